use oxrdf::Literal;

use super::Number;
use crate::Term;
use crate::maxima::MAX_TERM_BYTES;
use crate::terms::vocabulary::{XSD, XSD_BOOLEAN};
use crate::terms::{borrow, own};

/// An argument or the result of a function.
#[derive(Debug)]
pub(crate) enum Operand<'a> {
    Borrowed(Term<'a>),
    Owned(oxrdf::Term),
}

impl<'a> Operand<'a> {
    pub(crate) fn boolean(truth: bool) -> Self {
        Self::Borrowed(Term::Typed(if truth { "true" } else { "false" }, XSD_BOOLEAN))
    }

    pub(crate) fn number(number: Number) -> Self {
        Self::Owned(number.to_term())
    }

    pub(crate) fn copy(term: Term<'_>) -> Self {
        Self::Owned(own(term))
    }

    /// A literal of the XSD type with this name.
    pub(super) fn typed(value: impl ToString, name: &str) -> Self {
        Self::copy(Term::typed(&value.to_string(), &format!("{XSD}{name}")))
    }

    pub(super) fn string(text: String, language: Option<&str>) -> Self {
        Self::Owned(match language {
            Some(language) => Literal::new_language_tagged_literal_unchecked(text, language).into(),
            None => Literal::new_simple_literal(text).into(),
        })
    }

    pub(crate) fn term(&self) -> Term<'_> {
        match self {
            Self::Borrowed(term) => *term,
            Self::Owned(term) => borrow(term),
        }
    }

    /// A term made of pieces of this one. They are copied only if this one owns them.
    pub(super) fn part(&self, choose: impl FnOnce(Term<'_>) -> Option<Term<'_>>) -> Option<Operand<'a>> {
        match self {
            Self::Borrowed(term) => choose(*term).map(Self::Borrowed),
            Self::Owned(term) => choose(borrow(term)).map(Self::copy),
        }
    }

    /// A few doublings would fill the memory, so whoever calls a function must stop at such a result.
    pub(crate) fn is_too_long(&self) -> bool {
        crate::terms::text_bytes(self.term()) > MAX_TERM_BYTES
    }
}
