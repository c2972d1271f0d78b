//! Keeps what tables lose during a step, to count the facts that went apart from those that came.

use foldlog_schemes::{Domain, Member, Table, Union};

use super::Evaluator;
use crate::plan::TableId;
use crate::program::PredicateId;

/// The most that listing a closure's lost facts may cost, when it only serves to count them.
const LISTING_WORK: u64 = 1 << 24;

pub(super) struct Losses {
    /// By predicate: its view before the step, and whether that was inverted.
    views: Vec<(Union, bool)>,
    /// A table, and facts that it had.
    parts: Vec<(TableId, Table)>,
}

impl Evaluator {
    pub(crate) fn record_losses(&mut self) {
        let placements = self.plan.predicates.iter();
        let views =
            placements.map(|placement| (self.plan.views[placement.view].clone(), placement.is_inverted));
        self.losses = Some(Losses { views: views.collect(), parts: Vec::new() });
    }

    pub(super) fn listing_allowance(&self) -> u64 {
        if self.losses.is_some() { LISTING_WORK } else { 0 }
    }

    pub(super) fn record_loss(&mut self, table: TableId, facts: Table) {
        if let Some(losses) = self.losses.as_mut().filter(|_| facts.len(Domain::All) > 0) {
            losses.parts.push((table, facts));
        }
    }

    /// Ends the recording. For each of `predicates` that may have lost facts, it gives the number that
    /// it has now or had before.
    pub(crate) fn count_with_losses(&mut self, predicates: &[PredicateId]) -> Vec<Option<u64>> {
        let Some(Losses { views, parts }) = self.losses.take() else { return vec![None; predicates.len()] };
        let lasting = self.tables.len();
        let mut parts_of = vec![Vec::new(); lasting];
        for (table, facts) in parts {
            parts_of[table].push(self.tables.len());
            self.tables.push(facts);
        }
        let (plan, tables, cutoffs) = (&self.plan, &self.tables, self.cutoffs);
        let counts = cutoffs.map(u64::MAX, predicates, |predicate| {
            let ((before, was_inverted), now) =
                (views.get(predicate.index())?, &plan.predicates[predicate.index()]);
            let had = before.members().iter().flat_map(|member| {
                let is_inverted = member.inverted ^ was_inverted ^ now.is_inverted;
                parts_of[member.table]
                    .iter()
                    .chain([&member.table])
                    .map(move |&table| Member::new(table, is_inverted))
            });
            let has = &plan.views[now.view];
            let both = Union::new(has.arity(), has.members().iter().copied().chain(had));
            (both != *has).then(|| both.count(tables, cutoffs))
        });
        self.tables.truncate(lasting);
        counts
    }
}
