//! One application of tasks: choose join orders, build indexes, join, and schedule the results.
//!
//! Tables change only while indexes are built, each under one writer. The joins then share them.

use std::sync::Arc;

use foldlog_schemes::{Access, Domain, Table, Union};
use smallvec::SmallVec;

use super::join::{AtomSize, Execution, Join, Output, choose_order};
use super::{Evaluator, pick};
use crate::plan::{JoinRule, Plan, TableId, Work};
use crate::terms::Dictionary;

/// The work of putting a fact into an index, in the units of the join order.
const INDEXING_WORK: f64 = 12.0;

/// A task to run, on the Δ of one of its atoms or else on all facts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Activation {
    pub(super) task: usize,
    pub(super) delta_atom: Option<usize>,
}

impl Activation {
    /// What the atom at `position` reads, which is `view`.
    ///
    /// Atoms after the Δ atom read I, so that two new facts meet only once.
    fn domain(self, position: usize, view: &Union, tables: &[Table]) -> Domain {
        // A growing closure has no labels for I, and meeting twice is cheaper than working them out.
        let lacks_old_labels = |table: &Table| {
            matches!(table, Table::Closure(_)) && table.len(Domain::Delta) > 0 && table.len(Domain::Old) > 0
        };
        match self.delta_atom {
            Some(delta) if position == delta => Domain::Delta,
            Some(delta)
                if position > delta
                    && !view.members().iter().any(|member| lacks_old_labels(&tables[member.table])) =>
            {
                Domain::Old
            }
            _ => Domain::All,
        }
    }

    fn slot(self) -> usize {
        self.delta_atom.map_or(0, |atom| atom + 1)
    }
}

/// A join order, kept while the sizes that it was chosen for roughly hold.
pub(super) struct CachedJoin {
    join: Join,
    /// By atom: the logarithm of its size then, and the domain that it reads now.
    magnitudes: SmallVec<[u8; 8]>,
    domains: SmallVec<[Domain; 8]>,
    runs: u64,
}

struct IndexRequest {
    table: TableId,
    domain: Domain,
    access: Access,
    reads: u64,
}

impl Evaluator {
    /// Runs `activations`, less those that cannot match, which it removes.
    pub(super) fn apply(&mut self, activations: &mut Vec<Activation>, dictionary: &Dictionary) {
        activations.retain(|&activation| self.update_join(activation));
        self.build_indexes(activations);
        let work =
            activations.iter().fold(0, |sum: u64, &activation| sum.saturating_add(self.work(activation)));
        let outputs =
            self.cutoffs.map(work, activations.iter(), |&activation| self.execute(activation, dictionary));
        for (activation, Output { batches, type_errors }) in activations.iter().zip(outputs) {
            let task = &self.plan.tasks[activation.task];
            let table = &mut self.tables[task.target];
            let was_idle = table.scheduled() == 0;
            batches.into_iter().for_each(|batch| table.schedule(batch));
            if was_idle && table.scheduled() > 0 {
                self.waiting[self.plan.strata[task.target]].push(task.target);
            }
            if let (Work::Join(JoinRule { origin, .. }), 1..) = (&task.work, type_errors) {
                *self.type_errors.entry((Arc::clone(&origin.file), origin.line)).or_default() += type_errors;
            }
        }
    }

    /// Brings the activation's join order up to date. False means that one of its atoms is empty.
    fn update_join(&mut self, activation: Activation) -> bool {
        let (Plan { tasks, views, .. }, tables) = (&self.plan, self.tables.as_slice());
        let Work::Join(rule) = &tasks[activation.task].work else { return true };
        let (mut domains, mut magnitudes) = (SmallVec::<[Domain; 8]>::new(), SmallVec::<[u8; 8]>::new());
        for (position, atom) in rule.body.iter().enumerate() {
            let domain = activation.domain(position, &views[atom.view], tables);
            let Some(magnitude) = views[atom.view].len_bound(tables, domain).checked_ilog2() else {
                return false;
            };
            domains.push(domain);
            // Among tiny sizes the order does not matter, and choosing it would cost more than the join.
            magnitudes.push(magnitude.max(3) as u8);
        }
        let joins = &mut self.joins[activation.task];
        joins.resize_with(joins.len().max(activation.slot() + 1), || None);
        let slot = &mut joins[activation.slot()];
        let runs = slot.as_ref().map_or(1, |cached| cached.runs + 1);
        match slot {
            Some(cached)
                if !runs.is_power_of_two()
                    && cached.magnitudes.iter().zip(&magnitudes).all(|(a, b)| a.abs_diff(*b) < 2) =>
            {
                (cached.runs, cached.domains) = (runs, domains);
            }
            _ => {
                let view = |atom: usize| &views[rule.body[atom].view];
                let sizes: Vec<_> = (0..rule.body.len())
                    .map(|atom| AtomSize::measure(view(atom), tables, domains[atom]))
                    .collect();
                // An index on lasting facts is taken to serve as many rounds again as have passed.
                let index_work = |atom: usize, access: &Access| {
                    let members = view(atom).occupied(tables, domains[atom]);
                    let facts: u64 = members
                        .map(|member| {
                            tables[member.table].preparation_cost(domains[atom], &member.translate(access))
                        })
                        .sum();
                    facts as f64 * INDEXING_WORK
                        / if domains[atom] == Domain::Delta { 1.0 } else { runs as f64 }
                };
                *slot = Some(CachedJoin {
                    join: choose_order(rule, &sizes, &index_work),
                    magnitudes,
                    domains,
                    runs,
                });
            }
        }
        true
    }

    fn cached_join(&self, activation: Activation) -> &CachedJoin {
        self.joins[activation.task][activation.slot()].as_ref().expect("the join was updated")
    }

    fn work(&self, activation: Activation) -> u64 {
        match &self.plan.tasks[activation.task].work {
            Work::Feed(view) => self.plan.views[*view]
                .len_bound(&self.tables, activation.domain(0, &self.plan.views[*view], &self.tables)),
            Work::Join(_) => self.cached_join(activation).join.work as u64,
        }
    }

    fn build_indexes(&mut self, activations: &[Activation]) {
        let (views, tables) = (&self.plan.views, self.tables.as_slice());
        let (mut requests, mut work) = (SmallVec::<[IndexRequest; 4]>::new(), 0);
        let mut request = |view: &Union, domain, access: &Access, reads: f64, most_work: f64| {
            for member in view.occupied(tables, domain) {
                let access = member.translate(access);
                let cost = tables[member.table].preparation_cost(domain, &access);
                if cost as f64 <= most_work {
                    work += cost;
                    requests.push(IndexRequest { table: member.table, domain, access, reads: reads as u64 });
                }
            }
        };
        for &activation in activations {
            let Work::Join(rule) = &self.plan.tasks[activation.task].work else { continue };
            let CachedJoin { join, domains, .. } = self.cached_join(activation);
            for probe in join.probes.iter().filter(|probe| probe.wants_index) {
                request(
                    &views[rule.body[probe.atom].view],
                    domains[probe.atom],
                    &probe.access,
                    probe.reads,
                    f64::INFINITY,
                );
            }
            // Known facts can be tested one by one, so an index must cost less than that.
            let known = &views[rule.head.view];
            if known.members().len() > 1 {
                request(known, Domain::All, &Access::primary(known.arity()), 0.0, join.facts);
            }
        }
        requests.sort_unstable_by_key(|request| request.table);
        let groups = || requests.chunk_by(|a, b| a.table == b.table);
        let ids: SmallVec<[TableId; 4]> = groups().map(|group| group[0].table).collect();
        let cutoffs = self.cutoffs;
        cutoffs.map(work, pick(&mut self.tables, &ids).zip(groups()), |(table, requests)| {
            requests
                .iter()
                .for_each(|request| table.prepare(request.domain, &request.access, request.reads, cutoffs));
        });
    }

    fn execute(&self, activation: Activation, dictionary: &Dictionary) -> Output {
        let (views, tables, cutoffs) = (&self.plan.views, self.tables.as_slice(), self.cutoffs);
        let rule = match &self.plan.tasks[activation.task].work {
            Work::Join(rule) => rule,
            Work::Feed(view) => {
                let domain = activation.domain(0, &views[*view], tables);
                return Output { batches: views[*view].copy(tables, domain, cutoffs), type_errors: 0 };
            }
        };
        let CachedJoin { join, domains, .. } = self.cached_join(activation);
        let readers = join.probes.iter().map(|probe| {
            views[rule.body[probe.atom].view].reader(
                tables,
                domains[probe.atom],
                &probe.access,
                probe.reads as u64,
                cutoffs,
            )
        });
        let known = &views[rule.head.view];
        let known =
            known.reader(tables, Domain::All, &Access::primary(known.arity()), join.rows as u64, cutoffs);
        Execution { rule, join, readers: readers.collect(), known, dictionary, cutoffs }.run()
    }
}
