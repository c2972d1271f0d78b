//! The six comparison operators. They run in the innermost loop of a join, so IRIs, strings and
//! plain integers are compared without building a [`Value`].

use crate::ir::Comparison;
use crate::terms::value::{Relation, Value};
use crate::terms::vocabulary::XSD_INTEGER;
use crate::terms::{Id, Term};

impl Comparison {
    #[inline]
    pub(crate) fn evaluate<'d>(self, left: Id, right: Id, term: &impl Fn(Id) -> Term<'d>) -> Option<bool> {
        let same_term = left == right;
        let left = term(left);
        if self.is_equality() && !left.is_literal() {
            return Some(same_term == (self == Self::Equal));
        }
        match (left, term(right)) {
            (Term::String(_), Term::String(_)) if self.is_equality() => {
                Some(same_term == (self == Self::Equal))
            }
            (left, right) => self.evaluate_on_terms(left, right),
        }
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
