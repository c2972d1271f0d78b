//! The value of an expression. It gets its text, or its id, only when that is asked for.

use super::Fault;
use crate::builtin::{DECIMAL_UNIT, Number, Operand};
use crate::terms::vocabulary::{XSD_DECIMAL, XSD_INTEGER};
use crate::terms::{Dictionary, Id, Term, own};

#[derive(Debug)]
pub(super) enum Outcome<'a> {
    Stored(Id),
    Number(Number),
    Other(Operand<'a>),
}

impl<'a> Outcome<'a> {
    #[inline]
    pub(super) fn number(&self, dictionary: &Dictionary) -> Option<Number> {
        match self {
            Self::Stored(id) => Number::of(dictionary.term(*id)),
            Self::Number(number) => Some(*number),
            Self::Other(operand) => Number::of(operand.term()),
        }
    }

    pub(super) fn with_term<T>(&self, dictionary: &Dictionary, read: impl FnOnce(Term<'_>) -> T) -> T {
        match self {
            Self::Stored(id) => read(dictionary.term(*id)),
            Self::Number(Number::Integer(number)) => {
                read(Term::Typed(itoa::Buffer::new().format(*number), XSD_INTEGER))
            }
            Self::Number(number) => read(spell(*number).term()),
            Self::Other(operand) => read(operand.term()),
        }
    }

    pub(super) fn into_operand(self, dictionary: &'a Dictionary) -> Operand<'a> {
        match self {
            Self::Stored(id) => Operand::Borrowed(dictionary.term(id)),
            Self::Number(number) => spell(number),
            Self::Other(operand) => operand,
        }
    }

    pub(super) fn into_owned(self) -> Outcome<'static> {
        match self {
            Self::Stored(id) => Outcome::Stored(id),
            Self::Number(number) => Outcome::Number(number),
            Self::Other(Operand::Borrowed(term)) => Outcome::Other(Operand::Owned(own(term))),
            Self::Other(Operand::Owned(term)) => Outcome::Other(Operand::Owned(term)),
        }
    }

    pub(super) fn intern(&self, dictionary: &Dictionary) -> Result<Id, Fault> {
        match self {
            Self::Stored(id) => Ok(*id),
            _ => self.with_term(dictionary, |term| dictionary.intern(term)).map_err(Fault::Limit),
        }
    }

    pub(super) fn is_same_term(&self, other: Outcome<'_>, dictionary: &Dictionary) -> bool {
        match (self, &other) {
            (Self::Stored(left), Outcome::Stored(right)) => left == right,
            _ => self.with_term(dictionary, |left| other.with_term(dictionary, |right| left == right)),
        }
    }
}

/// A whole decimal is `3.0`, so that it joins the one that people write and prints as a plain number.
fn spell(number: Number) -> Operand<'static> {
    match number {
        Number::Decimal(units) if units % DECIMAL_UNIT == 0 => {
            Operand::copy(Term::Typed(&format!("{}.0", units / DECIMAL_UNIT), XSD_DECIMAL))
        }
        _ => Operand::number(number),
    }
}
