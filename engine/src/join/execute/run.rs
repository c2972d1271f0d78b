//! One run of a plan, which can be paused and resumed.

use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use foldlog_schemes::{Access, Reader};

use super::context::Context;
use super::execution::Execution;
use super::task::Task;
use super::worker::Output;
use crate::Result;
use crate::expr::Groups;
use crate::ir::Variable;
use crate::join::plan::{Plan, Sink, Step, StepKind};
use crate::join::relation::Relations;
use crate::terms::Id;

/// A request leaves the pool after this much work, so that others get their turn.
const SLICE_WORK: u64 = 1 << 21;

/// A plan with a reader for each of its probes. It can be run any number of times.
pub(crate) struct OpenJoin<'a> {
    pub(in crate::join) plan: Arc<Plan>,
    readers: Vec<Reader<'a>>,
    /// Those that have no facts.
    empty_atoms: Vec<usize>,
}

impl<'a> OpenJoin<'a> {
    /// The plan's indexes should have been prepared.
    pub(in crate::join) fn new(plan: Arc<Plan>, relations: Relations<'a>, context: Context<'_>) -> Self {
        Self::with_readers(plan, relations, |atom, access, reads| {
            relations[atom].reader(access, reads, context.cutoffs)
        })
    }

    /// `open` gives a reader of an atom, for some number of lookups.
    pub(in crate::join) fn with_readers(
        plan: Arc<Plan>,
        relations: Relations<'_>,
        open: impl Fn(usize, &Access, u64) -> Reader<'a>,
    ) -> Self {
        let mut readers: Vec<_> =
            plan.probes.iter().map(|probe| open(probe.atom, &probe.access, probe.reads as u64)).collect();
        for step in plan.steps.iter().filter(|_| plan.counts) {
            if let Step { kind: StepKind::Scan(scan), .. } = step {
                readers[scan.probe].merge_wide_tables(&plan.probes[scan.probe].access);
            }
        }
        let empty_atoms = (0..plan.all_atoms).filter(|&atom| relations[atom].size() == 0).collect();
        Self { plan, readers, empty_atoms }
    }
}

pub(crate) struct Run<'r> {
    pub(in crate::join) join: &'r OpenJoin<'r>,
    /// The values of the bound variables, until the run has started.
    bindings: Option<&'r [(Variable, Id)]>,
    /// The next one comes last.
    pending: Vec<Task>,
    groups: Vec<Groups>,
    pub(in crate::join) output: Output,
    pub(in crate::join) spent: u64,
    /// What the plan's estimates have turned out to be short by.
    pub(in crate::join) underestimate: f64,
    /// The rows of a stream at which a worker pauses.
    pub(in crate::join) wanted_rows: usize,
}

impl<'r> Run<'r> {
    pub(in crate::join) fn new(join: &'r OpenJoin<'r>, bindings: &'r [(Variable, Id)]) -> Self {
        let can_match = join.empty_atoms.first().is_none_or(|&atom| atom >= join.plan.atoms);
        Self {
            join,
            bindings: can_match.then_some(bindings),
            pending: Vec::new(),
            groups: Vec::new(),
            output: Output::default(),
            spent: 0,
            underestimate: 1.0,
            wanted_rows: usize::MAX,
        }
    }

    pub(in crate::join) fn is_finished(&self) -> bool {
        self.bindings.is_none() && self.pending.is_empty()
    }

    /// Goes on until it is finished, has done about `budget` more work, or has rows to hand over.
    pub(in crate::join) fn advance(&mut self, budget: u64, context: Context<'_>) -> Result<()> {
        // A request starts on its own thread, since most are over before the pool would have woken up.
        if context.workers.is_some() && self.bindings.is_some() {
            let first_slice = u64::from(context.cutoffs.thresholds().least_budget / 16);
            return self.execute(budget.min(first_slice), false, context);
        }
        let budget = if context.workers.is_some() { budget.min(SLICE_WORK) } else { budget };
        context.share_out(self.spent, |context| self.execute(budget, false, context))
    }

    /// Runs each step on a sample, only to count.
    pub(in crate::join) fn sample(&mut self, context: Context<'_>) -> Result<()> {
        self.execute(u64::MAX, true, context)
    }

    fn execute(&mut self, budget: u64, is_trial: bool, context: Context<'_>) -> Result<()> {
        let mut execution = Execution {
            plan: &self.join.plan,
            readers: &self.join.readers,
            empty_atoms: &self.join.empty_atoms,
            context,
            budget: budget.max(1),
            spent: AtomicU64::new(0),
            underestimate: self.underestimate,
            wanted_rows: self.wanted_rows,
            is_trial,
            idle_groups: Mutex::new(std::mem::take(&mut self.groups)),
        };
        if let Some(bindings) = self.bindings.take() {
            self.output = execution.with_worker(false, |worker| {
                let mut chunk = worker.chunk(execution.plan.columns);
                chunk.len = 1;
                bindings.iter().for_each(|&(variable, id)| chunk.restart(variable).push(id));
                execution.push(&execution.plan.steps, &mut chunk, worker)?;
                worker.recycle_chunk(chunk);
                Ok(())
            })?;
        }
        loop {
            self.pending.extend(self.output.deferred.drain(..).rev());
            if self.pending.is_empty()
                || *execution.spent.get_mut() >= execution.budget
                || !self.output.rows.is_empty()
            {
                break;
            }
            let taken = if context.cutoffs.splits() { context.cutoffs.most_tasks() / 4 } else { 1 };
            let tasks = self.pending.split_off(self.pending.len().saturating_sub(taken));
            let work = if tasks.len() > 1 { u64::MAX } else { 0 };
            for output in
                context.cutoffs.map(work, tasks.into_iter().rev(), |task| execution.run_task(task, false))
            {
                self.output.absorb(output?);
            }
        }
        self.spent += execution.spent.into_inner();
        self.groups = execution.idle_groups.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(())
    }

    /// The output, in which groups have become facts.
    pub(in crate::join) fn finish(mut self, context: Context<'_>) -> Result<Output> {
        if let Sink::Groups { group, aggregations } = &self.join.plan.sink {
            let start = context.is_profiled.then(Instant::now);
            let finished =
                Groups::finish(self.groups, group.len(), aggregations, context.environment, context.cutoffs)?;
            self.output.batches = finished.batches;
            self.output.dropped += finished.dropped;
            self.output.time += start.map(|start| start.elapsed()).unwrap_or_default();
        }
        Ok(self.output)
    }
}
