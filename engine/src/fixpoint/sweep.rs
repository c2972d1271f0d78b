//! Starts a stratum by running its prepending rules to their end in one pass.

use std::time::Instant;

use foldlog_schemes::{Access, Domain, Union, sweep};

use super::agenda::DeltaRule;
use super::rounds::Fixpoint;
use crate::database::TableId;
use crate::join::Output;
use crate::plan::Prepending;

/// A sweep visits every edge, while rounds visit only those that lead to a fact. So it needs a
/// fact for each this many edges.
const EDGES_PER_FACT: u64 = 16;

struct LinearRule<'a> {
    rule: DeltaRule,
    target: TableId,
    shape: &'a Prepending,
}

impl Fixpoint<'_> {
    /// Schedules all that some of the `fresh` tasks derive for one table, and takes those tasks out.
    ///
    /// They need not see the Δ that this makes, so they stay marked as fresh.
    pub(super) fn sweep_one(&mut self, fresh: &mut Vec<DeltaRule>) -> Option<Vec<DeltaRule>> {
        let plan = self.plan;
        let database = &*self.database;
        let linear = |&rule: &DeltaRule| {
            let shape = plan.kernels.get(rule.task)?.prepending.as_ref()?;
            self.spreading(rule).is_none().then_some(LinearRule {
                rule,
                target: plan.tasks[rule.task].target,
                shape,
            })
        };
        let mut rules: Vec<LinearRule<'_>> = fresh.iter().filter_map(linear).collect();
        rules.sort_by_key(|each| (each.target, each.shape.facts));
        let edges_of = |group: &[LinearRule<'_>]| {
            Union::new(2, group.iter().flat_map(|each| &each.shape.edges).copied())
        };
        let is_worthwhile = |group: &&[LinearRule<'_>]| {
            let facts = plan.views[group[0].shape.facts].len_bound(&database.tables, Domain::All);
            let edges = edges_of(group).len_bound(&database.tables, Domain::All);
            (1..=facts.saturating_mul(EDGES_PER_FACT)).contains(&edges)
                && database.tables[group[0].target].scheduled() == 0
        };
        let group = rules
            .chunk_by(|a, b| a.target == b.target && a.shape.facts == b.shape.facts)
            .find(is_worthwhile)?;

        let start = self.context.is_profiled.then(Instant::now);
        let batches = {
            let access = Access::primary(2);
            let edges = database.view(&edges_of(group), Domain::All);
            let facts = database.view(&plan.views[group[0].shape.facts], Domain::All);
            facts.prepare(&access, u64::MAX, database.cutoffs);
            let known = facts.reader(&access, edges.len_bound(), database.cutoffs);
            sweep(edges.copy(database.cutoffs), &known, database.cutoffs)
        };
        self.accept(group[0].rule.task, 0, Output::of(batches, start));
        let swept: Vec<DeltaRule> = group.iter().map(|each| each.rule).collect();
        fresh.retain(|rule| !swept.contains(rule));
        Some(swept)
    }
}
