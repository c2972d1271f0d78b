//! The value of an expression. It gets its text, or its id, only when that is asked for.

use super::{Environment, Fault};
use crate::builtin::{DECIMAL_UNIT, Number, Operand};
use crate::terms::vocabulary::{XSD_DECIMAL, XSD_INTEGER};
use crate::terms::{Id, Term, own};

#[derive(Debug)]
pub(crate) enum Outcome<'a> {
    Stored(Id),
    Number(Number),
    Other(Operand<'a>),
}

impl<'a> Outcome<'a> {
    #[inline]
    pub(super) fn number(&self, environment: Environment<'_>) -> Option<Number> {
        match self {
            Self::Stored(id) => environment.number(*id),
            Self::Number(number) => Some(*number),
            Self::Other(operand) => Number::of(operand.term()),
        }
    }

    /// The value, if it is an integer of 64 bits in its canonical spelling.
    #[inline]
    pub(crate) fn integer(&self, environment: Environment<'_>) -> Option<i64> {
        match *self {
            Self::Stored(id) => environment.integer(id),
            Self::Number(Number::Integer(integer)) => integer.try_into().ok(),
            _ => None,
        }
    }

    pub(crate) fn with_term<T>(&self, environment: Environment<'_>, read: impl FnOnce(Term<'_>) -> T) -> T {
        match self {
            Self::Stored(id) => environment.with_term(*id, read),
            Self::Number(Number::Integer(number)) => {
                read(Term::Typed(itoa::Buffer::new().format(*number), XSD_INTEGER))
            }
            Self::Number(number) => read(spell(*number).term()),
            Self::Other(operand) => read(operand.term()),
        }
    }

    pub(crate) fn into_operand(self, environment: Environment<'a>) -> Operand<'a> {
        match self {
            Self::Stored(id) if environment.dictionary.window().contains(id) => {
                environment.with_term(id, Operand::copy)
            }
            Self::Stored(id) => Operand::Borrowed(environment.term(id)),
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

    pub(super) fn intern(&self, environment: Environment<'_>) -> Result<Id, Fault> {
        match (self, self.integer(environment)) {
            (Self::Stored(id), _) => Ok(*id),
            (_, Some(integer)) => environment.intern_integer(integer).map_err(Fault::Limit),
            _ => self.with_term(environment, |term| environment.intern(term)).map_err(Fault::Limit),
        }
    }

    pub(super) fn is_same_term(&self, other: Outcome<'_>, environment: Environment<'_>) -> bool {
        match (self, &other) {
            (Self::Stored(left), Outcome::Stored(right)) => left == right,
            _ => self.with_term(environment, |left| other.with_term(environment, |right| left == right)),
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
