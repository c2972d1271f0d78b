//! Starts a stratum by running its prepending rules to their end in one pass.

use foldlog_schemes::{Access, Domain, Member, Table, Union, sweep};

use super::Evaluator;
use super::apply::Activation;
use crate::plan::{TableId, Work, chain_legs};

/// A sweep visits every edge, while rounds visit only those that lead to a fact. So it needs a
/// fact for each this many edges.
const EDGES_PER_FACT: u64 = 16;

impl Evaluator {
    /// Schedules all that some of the `fresh` tasks derive for one table, and takes those tasks out.
    ///
    /// They need not see the Δ that this makes, so they stay marked as fresh.
    pub(super) fn sweep_one(&mut self, fresh: &mut Vec<Activation>) -> Option<(TableId, Vec<Activation>)> {
        let (tasks, tables, cutoffs) = (&self.plan.tasks, self.tables.as_slice(), self.cutoffs);
        let mut prepending: Vec<_> = fresh
            .iter()
            .filter(|activation| !self.is_spread(activation.task))
            .filter_map(|&activation| Some((self.prepended_edges(activation.task)?, activation)))
            .collect();
        prepending.sort_by_key(|&((view, _), activation)| (tasks[activation.task].target, view));
        let same_relation = |a: &((usize, _), Activation), b: &((usize, _), Activation)| {
            a.0.0 == b.0.0 && tasks[a.1.task].target == tasks[b.1.task].target
        };
        let (target, facts, edges, swept) = prepending.chunk_by(same_relation).find_map(|group| {
            let ((view, _), first) = group[0];
            let (target, facts) = (tasks[first.task].target, &self.plan.views[view]);
            let edges = Union::new(2, group.iter().flat_map(|((_, edges), _)| edges).copied());
            let edge_count = edges.len_bound(tables, Domain::All);
            let is_worthwhile = (1..=facts.len_bound(tables, Domain::All).saturating_mul(EDGES_PER_FACT))
                .contains(&edge_count);
            (is_worthwhile && tables[target].scheduled() == 0)
                .then(|| (target, facts, edges, group.iter().map(|entry| entry.1).collect::<Vec<_>>()))
        })?;

        let (access, reads) = (Access::primary(2), edges.len_bound(tables, Domain::All));
        let facts = facts.view(&self.tables, Domain::All);
        facts.prepare(&access, u64::MAX, cutoffs);
        let known = facts.reader(&access, reads, cutoffs);
        let batches = sweep(edges.view(&self.tables, Domain::All).copy(cutoffs), &known, cutoffs);
        drop(known);
        drop(facts);
        batches.into_iter().for_each(|batch| self.tables[target].schedule(batch));
        fresh.retain(|activation| !swept.contains(activation));
        Some((target, swept))
    }

    /// If the task is `S(x, z) :- E(x, y), S(y, z)`: the view of S, and the tables of E from x to y.
    fn prepended_edges(&self, task: usize) -> Option<(usize, Vec<Member>)> {
        let (task, views) = (&self.plan.tasks[task], &self.plan.views);
        let Work::Join(rule) = &task.work else { return None };
        let atoms @ [first, second] = rule.body.only_atoms().filter(|_| !rule.aggregates())? else {
            return None;
        };
        let [edge, recursive] = chain_legs(&rule.head.arguments, [&first.arguments, &second.arguments])?;
        let (view, members) = (rule.head.view, views[atoms[edge.atom].view].members());
        let is_fixed_and_plain = |member: &Member| {
            member.table != task.target && matches!(self.tables[member.table], Table::Plain(_))
        };
        // What the sweep finds must add neither edges nor facts the other way round.
        let is_sweepable = atoms[recursive.atom].view == view
            && !recursive.is_inverted
            && members.iter().all(is_fixed_and_plain)
            && !views[view].members().contains(&Member::new(task.target, true));
        let oriented =
            members.iter().map(|member| Member::new(member.table, member.inverted ^ edge.is_inverted));
        is_sweepable.then(|| (view, oriented.collect()))
    }
}
