//! What an expression reads besides the values of its variables.

use super::Ranks;
use crate::Result;
use crate::builtin::Number;
use crate::terms::{Dictionary, Id, Term};

#[derive(Clone, Copy)]
pub(crate) struct Environment<'a> {
    pub(crate) dictionary: &'a Dictionary,
    pub(crate) ranks: Option<&'a Ranks>,
}

impl<'a> Environment<'a> {
    pub(crate) fn new(dictionary: &'a Dictionary) -> Self {
        Self { dictionary, ranks: None }
    }

    /// For work that may compare many strings or IRIs.
    pub(crate) fn with_ranks(self, ranks: &'a Ranks) -> Self {
        Self { ranks: Some(ranks), ..self }
    }

    #[inline]
    pub(crate) fn term(self, id: Id) -> Term<'a> {
        self.dictionary.term(id)
    }

    #[inline]
    pub(super) fn number(self, id: Id) -> Option<Number> {
        Number::of(self.term(id))
    }

    pub(crate) fn intern(self, term: Term<'_>) -> Result<Id> {
        Ok(self.dictionary.intern(term)?)
    }
}
