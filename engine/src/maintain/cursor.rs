//! Lists a predicate's facts.

use foldlog_schemes::{Domain, Facts};

use super::materialisation::Materialisation;
use crate::program::PredicateId;
use crate::terms::Id;

/// Facts of one predicate, in its own order of columns.
pub(crate) struct Cursor<'a> {
    /// None for a predicate that is newer than the plan.
    facts: Option<Facts<'a>>,
    is_inverted: bool,
    inverse: [Id; 2],
}

impl Cursor<'_> {
    #[inline]
    pub(crate) fn advance(&mut self) -> Option<&[Id]> {
        let fact = self.facts.as_mut()?.advance()?;
        if self.is_inverted {
            self.inverse = [fact[1], fact[0]];
            return Some(&self.inverse);
        }
        Some(fact)
    }
}

impl Materialisation {
    /// The facts that agree with `pattern`, which may be shorter than they are.
    pub(crate) fn matching(&self, predicate: PredicateId, pattern: &[Option<Id>]) -> Cursor<'_> {
        let placement = self.plan.predicates.get(predicate.index());
        let is_inverted = placement.is_some_and(|placement| placement.is_inverted);
        let facts = placement.map(|placement| {
            let (view, mut pattern) = (&self.plan.views[placement.view], pattern.to_vec());
            pattern.resize(view.arity(), None);
            if is_inverted {
                pattern.reverse();
            }
            view.matching(&self.database.tables, Domain::All, pattern)
        });
        Cursor { facts, is_inverted, inverse: [0; 2] }
    }
}
