//! What an expression reads besides the values of its variables.

use std::sync::OnceLock;

use super::ranks::Ranks;
use crate::Result;
use crate::builtin::Number;
use crate::terms::{Dictionary, Id, Kind, Term};

/// The terms of one query or proof that the store lacks. Their ids follow the store's.
///
/// Requests run side by side, so none may add to the store's dictionary.
pub(crate) struct LocalTerms {
    first: Id,
    terms: OnceLock<Dictionary>,
}

impl LocalTerms {
    pub(crate) fn beyond(dictionary: &Dictionary) -> Self {
        Self { first: dictionary.len() as Id, terms: OnceLock::new() }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Environment<'a> {
    pub(crate) dictionary: &'a Dictionary,
    pub(super) ranks: Option<&'a Ranks>,
    local: Option<&'a LocalTerms>,
}

impl<'a> Environment<'a> {
    pub(crate) fn new(dictionary: &'a Dictionary) -> Self {
        Self { dictionary, ranks: None, local: None }
    }

    /// For work that may compare many strings or IRIs.
    pub(crate) fn with_ranks(self, ranks: &'a Ranks) -> Self {
        Self { ranks: Some(ranks), ..self }
    }

    /// New terms then go to `local`.
    pub(crate) fn with_local_terms(self, local: &'a LocalTerms) -> Self {
        Self { local: Some(local), ..self }
    }

    /// The dictionary that has `id`, and the id there.
    #[inline]
    fn locate(self, id: Id) -> (&'a Dictionary, Id) {
        match self.local {
            Some(local) if id >= local.first && !self.dictionary.window().contains(id) => {
                (local.terms.get().expect("the id was given out"), id - local.first)
            }
            _ => (self.dictionary, id),
        }
    }

    /// The text of an inline integer is kept for good, so loops should use [`Self::with_term`].
    #[inline]
    pub(crate) fn term(self, id: Id) -> Term<'a> {
        let (dictionary, id) = self.locate(id);
        dictionary.term(id)
    }

    #[inline]
    pub(crate) fn with_term<T>(self, id: Id, read: impl FnOnce(Term<'_>) -> T) -> T {
        let (dictionary, id) = self.locate(id);
        read(dictionary.term_in(id, &mut itoa::Buffer::new()))
    }

    #[inline]
    pub(crate) fn kind(self, id: Id) -> Kind {
        let (dictionary, id) = self.locate(id);
        dictionary.kind(id)
    }

    /// The value of a term of [`Kind::Integer`].
    #[inline]
    pub(crate) fn integer(self, id: Id) -> Option<i64> {
        let (dictionary, id) = self.locate(id);
        dictionary.integer(id)
    }

    #[inline]
    pub(super) fn number(self, id: Id) -> Option<Number> {
        self.integer(id).map(|integer| Number::Integer(integer.into())).or_else(|| Number::of(self.term(id)))
    }

    /// Whether `=` on any two terms so far is equality of their ids.
    #[inline]
    pub(super) fn equality_is_identity(self) -> bool {
        let local = self.local.and_then(|local| local.terms.get());
        self.dictionary.equality_is_identity() && local.is_none_or(Dictionary::equality_is_identity)
    }

    pub(crate) fn find(self, term: Term<'_>) -> Option<Id> {
        self.dictionary.find(term).or_else(|| {
            let local = self.local?;
            Some(local.first + local.terms.get()?.find(term)?)
        })
    }

    pub(crate) fn intern(self, term: Term<'_>) -> Result<Id> {
        let Some(local) = self.local else { return Ok(self.dictionary.intern(term)?) };
        match self.dictionary.find(term) {
            Some(id) => Ok(id),
            None => Ok(local.first + local.terms.get_or_init(Dictionary::default).intern(term)?),
        }
    }

    #[inline]
    pub(super) fn intern_integer(self, integer: i64) -> Result<Id> {
        match self.dictionary.inline_id(integer) {
            Some(id) => Ok(id),
            None => self.intern(Term::Typed(
                itoa::Buffer::new().format(integer),
                crate::terms::vocabulary::XSD_INTEGER,
            )),
        }
    }

    /// Appends the id of each of `integers` to `ids`.
    pub(super) fn intern_integers(self, integers: &[i64], ids: &mut Vec<Id>) -> Result<()> {
        if self.local.is_none() {
            return Ok(self.dictionary.intern_integers(integers, ids)?);
        }
        integers.iter().try_for_each(|&integer| self.intern_integer(integer).map(|id| ids.push(id)))
    }
}
