//! The six comparison operators. They run in the innermost loop of a join, so IRIs, strings and
//! plain integers are compared without building a [`Value`].

use crate::ir::Comparison;
use crate::terms::Term;
use crate::terms::value::{Relation, Value};
use crate::terms::vocabulary::XSD_INTEGER;

impl Comparison {
    /// `is_same` says whether the two are one term.
    #[inline]
    pub(crate) fn evaluate(self, left: Term<'_>, right: Term<'_>, is_same: bool) -> Option<bool> {
        let is_by_identity =
            !left.is_literal() || matches!((left, right), (Term::String(_), Term::String(_)));
        if self.is_equality() && is_by_identity {
            return Some(is_same == (self == Self::Equal));
        }
        self.evaluate_on_terms(left, right)
    }

    #[inline]
    pub(crate) fn evaluate_on_terms(self, left: Term<'_>, right: Term<'_>) -> Option<bool> {
        match (left, right) {
            // UTF-8 sorts by code point.
            (Term::Iri(left), Term::Iri(right)) | (Term::String(left), Term::String(right)) => {
                Some(self.accepts(left.cmp(right)))
            }
            _ => match (small_integer(left), small_integer(right)) {
                (Some(left), Some(right)) => Some(self.accepts(left.cmp(&right))),
                _ => self.evaluate_on_values(left, right),
            },
        }
    }

    pub(crate) fn evaluate_on_values(self, left: Term<'_>, right: Term<'_>) -> Option<bool> {
        match Value::of(left).relate(Value::of(right)) {
            Relation::Ordered(ordering) => Some(self.accepts(ordering)),
            Relation::NotANumber => Some(self == Self::NotEqual),
            Relation::Equal => self.is_equality().then_some(self == Self::Equal),
            Relation::Unequal => self.is_equality().then_some(self == Self::NotEqual),
            Relation::Unknown => None,
        }
    }
}

#[inline]
pub(crate) fn small_integer(term: Term<'_>) -> Option<i64> {
    match term {
        Term::Typed(lexical, XSD_INTEGER) => lexical.parse().ok(),
        _ => None,
    }
}
