//! One application of tasks: choose join orders, build indexes, join, and schedule the results.
//!
//! Tables change only while indexes are built, each under one writer. The joins then share them.

use std::sync::Arc;

use foldlog_schemes::{Batch, Domain, Table, Union};
use smallvec::SmallVec;

use super::shrink::INDEX_USES;
use super::{Evaluator, Stop};
use crate::join::{Context, IndexRequests, Join, Output, Reading};
use crate::plan::{JoinRule, Plan, TableId, TaskKey, Work};

/// A task to run, on the Δ of one of its atoms or else on all facts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Activation {
    pub(super) task: usize,
    pub(super) delta_atom: Option<usize>,
}

impl Activation {
    /// What the positive atom at `position` reads, which is `view`.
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

impl Evaluator {
    /// Runs `activations`, less those that cannot match, which it removes.
    pub(super) fn apply(
        &mut self,
        activations: &mut Vec<Activation>,
        context: Context<'_>,
    ) -> Result<(), Stop> {
        self.apply_by_class(activations);
        activations.retain(|&activation| self.update_join(activation));
        self.run_tasks(activations, context)
    }

    /// Their join orders must be up to date.
    fn run_tasks(&mut self, activations: &[Activation], context: Context<'_>) -> Result<(), Stop> {
        let (mut indexes, mut work) = (IndexRequests::default(), 0_u64);
        for &activation in activations {
            let task = &self.plan.tasks[activation.task];
            let own_work = match &task.work {
                Work::Feed(view) => {
                    let view = &self.plan.views[*view];
                    view.len_bound(&self.tables, activation.domain(0, view, &self.tables))
                }
                Work::Join(rule) => {
                    let (reading, CachedJoin { join, .. }) = self.reading(rule, activation);
                    reading.request_indexes(join, &self.tables, &mut indexes);
                    join.work as u64
                }
            };
            work = work.saturating_add(own_work);
            self.spent[task.target] = self.spent[task.target].saturating_add(own_work);
        }
        indexes.build(&mut self.tables, self.cutoffs);
        let outputs =
            self.cutoffs.map(work, activations.iter(), |&activation| self.execute(activation, context));

        let (mut stop, mut reordered) = (None, Vec::new());
        for (&activation @ Activation { task, .. }, output) in activations.iter().zip(outputs) {
            let output = match output {
                Ok(output) => output,
                Err(better) => {
                    self.joins[task][activation.slot()].as_mut().expect("the join was updated").join =
                        *better;
                    reordered.push(activation);
                    continue;
                }
            };
            self.growth[task] += output.batches.iter().map(Batch::len).sum::<u64>();
            self.schedule(self.plan.tasks[task].target, output.batches);
            if let (TaskKey::Rule(rule), 1..) = (&self.plan.tasks[task].key, output.dropped) {
                *self.dropped.entry((Arc::clone(&rule.origin.file), rule.origin.line)).or_default() +=
                    output.dropped;
            }
            stop = stop.or(output.failure.map(|error| Stop { error, task: Some(task) }));
        }
        stop.map_or(Ok(()), Err)?;
        if reordered.is_empty() { Ok(()) } else { self.run_tasks(&reordered, context) }
    }

    pub(super) fn schedule(&mut self, target: TableId, batches: Vec<Batch>) {
        let table = &mut self.tables[target];
        let was_idle = table.scheduled() == 0;
        batches.into_iter().for_each(|batch| table.schedule(batch));
        if was_idle && table.scheduled() > 0 {
            self.waiting[self.plan.strata.of(target)].push(target);
        }
    }

    /// Brings the activation's join order up to date. False means that one of its atoms is empty.
    fn update_join(&mut self, activation: Activation) -> bool {
        let (Plan { tasks, views, .. }, tables) = (&self.plan, self.tables.as_slice());
        let Work::Join(rule) = &tasks[activation.task].work else { return true };
        let (mut domains, mut magnitudes) = (SmallVec::<[Domain; 8]>::new(), SmallVec::<[u8; 8]>::new());
        // Among tiny sizes the order does not matter, and choosing it would cost more than the join.
        let magnitude = |facts: u64| facts.max(8).ilog2() as u8;
        for (position, atom) in rule.body.atoms.iter().enumerate() {
            let domain = activation.domain(position, &views[atom.view], tables);
            let facts = views[atom.view].len_bound(tables, domain);
            if facts == 0 && rule.needs_a_match() {
                return false;
            }
            domains.push(domain);
            magnitudes.push(magnitude(facts));
        }
        for atom in rule.body.negated_atoms() {
            domains.push(Domain::All);
            magnitudes.push(magnitude(views[atom.view].len_bound(tables, Domain::All)));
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
                // An index on lasting facts is taken to serve as many rounds again as have passed.
                // During a removal, the joins that find what is lost will share it.
                let uses = if self.shrinkage.is_idle() { runs } else { runs.max(INDEX_USES) };
                let join = Reading { rule, views, domains: &domains }.choose_order(tables, uses, false);
                *slot = Some(CachedJoin { join, magnitudes, domains, runs });
            }
        }
        true
    }

    fn reading<'a>(&'a self, rule: &'a JoinRule, activation: Activation) -> (Reading<'a>, &'a CachedJoin) {
        let cached = self.joins[activation.task][activation.slot()].as_ref().expect("the join was updated");
        (Reading { rule, views: &self.plan.views, domains: &cached.domains }, cached)
    }

    /// The error is the order to run in place of one that was given up.
    fn execute(&self, activation: Activation, context: Context<'_>) -> Result<Output, Box<Join>> {
        match &self.plan.tasks[activation.task].work {
            Work::Join(rule) => {
                let (reading, cached) = self.reading(rule, activation);
                reading.attempt(&cached.join, &self.tables, cached.runs, context)
            }
            Work::Feed(view) => {
                let (view, mut output) = (&self.plan.views[*view], Output::default());
                output.batches =
                    view.copy(&self.tables, activation.domain(0, view, &self.tables), self.cutoffs);
                Ok(output)
            }
        }
    }
}
