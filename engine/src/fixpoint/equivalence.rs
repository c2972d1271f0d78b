//! Runs the rules around a symmetric closure, such as `owl:sameAs`, a class at a time and not as joins.

use std::time::Instant;

use foldlog_schemes::{
    Access, Cutoffs, Domain, Reader, Union, link, longest_group, spread_keys, spread_values,
};

use super::agenda::DeltaRule;
use super::rounds::Fixpoint;
use crate::database::{Database, Support};
use crate::join::Output;
use crate::plan::{Grouping, Spreading};

impl<'a> Fixpoint<'a> {
    /// Runs those of `rules` that have such a kernel, and takes them out.
    pub(super) fn apply_by_class(&mut self, rules: &mut Vec<DeltaRule>) {
        if self.plan.kernels.is_empty() {
            return;
        }
        let plan = self.plan;
        let mut spreadings: Vec<(DeltaRule, &Spreading)> = Vec::new();
        rules.retain(|&rule| {
            let Some(own) = self.spreading(rule) else { return !self.link_groups(rule) };
            // A property and its inverse have the same rules, the other way round.
            let is_same = |&(other, theirs): &(DeltaRule, &Spreading)| {
                plan.tasks[other.task].target == plan.tasks[rule.task].target
                    && other.lone_domain() == rule.lone_domain()
                    && (&theirs.facts, theirs.column, theirs.edges, theirs.known)
                        == (&own.facts, own.column, own.edges, own.known)
            };
            if !spreadings.iter().rev().any(is_same) {
                spreadings.push((rule, own));
            }
            false
        });
        self.spread(&spreadings);
    }

    /// New edges are left to the join. It takes one step along them, and the facts that it finds spread from there.
    pub(super) fn spreading(&self, rule: DeltaRule) -> Option<&'a Spreading> {
        self.plan.kernels.get(rule.task)?.spreading.as_ref().filter(|spreading| {
            rule.delta_atom != Some(spreading.edge_atom)
                && self.plan.views[spreading.edges].len_bound(&self.database.tables, Domain::All) > 0
        })
    }

    fn spread(&mut self, spreadings: &[(DeltaRule, &Spreading)]) {
        let views = &self.plan.views;
        let database = &*self.database;
        for (rule, Spreading { facts, edges, known, .. }) in spreadings {
            prepare(facts, rule.lone_domain(), database);
            [edges, known].into_iter().for_each(|&view| prepare(&views[view], Domain::All, database));
        }
        let work = |(rule, spreading): &(DeltaRule, &Spreading)| {
            spreading.facts.len_bound(&database.tables, rule.lone_domain())
        };
        let is_profiled = self.context.is_profiled;
        let found = database.cutoffs.map(
            spreadings.iter().map(work).sum(),
            spreadings,
            |entry @ (rule, spreading)| {
                let start = is_profiled.then(Instant::now);
                let [edges, known] =
                    [spreading.edges, spreading.known].map(|view| rows(&views[view], Domain::All, database));
                let run = if spreading.column == 0 { spread_keys } else { spread_values };
                let batches = run(
                    &rows(&spreading.facts, rule.lone_domain(), database),
                    &edges,
                    &known,
                    database.cutoffs,
                );
                (rule.task, work(entry), Output::of(batches, start))
            },
        );
        found.into_iter().for_each(|(task, work, output)| self.accept(task, work, output));
    }

    /// Connects large groups by a few edges, and says whether it did.
    fn link_groups(&mut self, rule: DeltaRule) -> bool {
        let Some(Grouping { groups, has_loops }) = &self.plan.kernels[rule.task].grouping else {
            return false;
        };
        let start = self.context.is_profiled.then(Instant::now);
        let cutoffs = self.database.cutoffs;
        prepare(groups, Domain::All, self.database);
        let new = rows(groups, rule.lone_domain(), self.database);
        let all = rows(groups, Domain::All, self.database);
        if longest_group(&new, &all, cutoffs) <= cutoffs.thresholds().max_pairwise_class.into() {
            return false;
        }
        // The Δ of the first atom has done the work of both.
        let edges =
            if rule.delta_atom == Some(1) { Vec::new() } else { link(&new, &all, *has_loops, cutoffs) };
        drop((new, all));
        let support = &mut self.database.support[self.plan.tasks[rule.task].target];
        if *support == Support::Exact {
            *support = Support::Linked;
        }
        self.accept(
            rule.task,
            groups.len_bound(&self.database.tables, rule.lone_domain()),
            Output::of(edges, start),
        );
        true
    }
}

/// The kernels read stored rows only, so every index is built.
fn prepare(view: &Union, domain: Domain, database: &Database) {
    database.view(view, domain).prepare(&Access::primary(2), u64::MAX, database.cutoffs);
}

/// The view must be [prepared](prepare).
fn rows<'d>(view: &Union, domain: Domain, database: &'d Database) -> Reader<'d> {
    database.view(view, domain).reader(&Access::primary(2), 0, Cutoffs::default())
}
