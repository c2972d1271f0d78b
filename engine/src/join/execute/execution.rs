//! Passes chunks from step to step, counts the work, and shares it out.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use foldlog_schemes::{Reader, RowView};

use super::context::Context;
use super::task::{Items, Task, pieces};
use super::worker::{Output, Worker};
use crate::Result;
use crate::expr::{Chunk, Groups};
use crate::join::corrections::Counts;
use crate::join::plan::{Plan, Sink, Source, Step, StepKind};
use crate::terms::Id;

/// A worker looks at the limits whenever it has done this much work.
const POLLING_WORK: u64 = 1 << 14;
/// A trial gives each step this many bindings, and this much work on them.
pub(super) const SAMPLE_ROWS: usize = 256;
const SAMPLE_WORK: u64 = 1 << 16;

/// One stretch of a run, which pauses once it has done its work.
pub(super) struct Execution<'r> {
    pub(super) plan: &'r Plan,
    /// By probe.
    pub(super) readers: &'r [Reader<'r>],
    /// The atoms that have no facts.
    pub(super) empty_atoms: &'r [usize],
    pub(super) context: Context<'r>,
    pub(super) budget: u64,
    pub(super) spent: AtomicU64,
    /// What the plan's estimates have turned out to be short by.
    pub(super) underestimate: f64,
    /// The rows of a stream at which a worker pauses.
    pub(super) wanted_rows: usize,
    /// Whether each step gets only a sample, and nothing reaches the sink.
    pub(super) is_trial: bool,
    /// Workers that follow each other share their groups, so that there are few to merge.
    pub(super) idle_groups: Mutex<Vec<Groups>>,
}

impl Execution<'_> {
    fn idle_groups(&self) -> MutexGuard<'_, Vec<Groups>> {
        self.idle_groups.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets a worker do `work`, and takes its output.
    #[inline]
    pub(super) fn with_worker(
        &self,
        is_fork: bool,
        work: impl FnOnce(&mut Worker) -> Result<()>,
    ) -> Result<Output> {
        let mut worker = Worker::hire();
        worker.started = self.context.is_profiled.then(Instant::now);
        worker.output.counts.resize(self.plan.step_count, Counts::default());
        worker.is_fork = is_fork;
        worker.is_paused = false;
        worker.polling_work = self.budget.saturating_sub(self.spent.load(Relaxed)).min(POLLING_WORK);
        worker.capacity = usize::from(self.context.cutoffs.thresholds().chunk_rows).min(self.wanted_rows);
        let aggregates = matches!(self.plan.sink, Sink::Groups { .. });
        if aggregates {
            worker.groups = self.idle_groups().pop().unwrap_or_default();
        }
        work(&mut worker)?;
        self.finish_facts(&mut worker);
        if aggregates && !worker.groups.is_empty() {
            self.idle_groups().push(std::mem::take(&mut worker.groups));
        }
        self.spent.fetch_add(std::mem::take(&mut worker.untold_work), Relaxed);
        Ok(worker.retire())
    }

    /// Does `task`, or puts it off again if the budget is spent.
    pub(super) fn run_task(&self, mut task: Task, is_fork: bool) -> Result<Output> {
        if self.spent.load(Relaxed) >= self.budget {
            return Ok(Output { deferred: vec![task], ..Output::default() });
        }
        let steps = &self.plan.steps[self.plan.steps.len() - task.steps..];
        self.with_worker(is_fork, |worker| match task.items {
            Items::Bindings => self.push(steps, &mut task.chunk, worker),
            Items::Values(values) => self.resume_loop(steps, &task.chunk, &values, worker),
            Items::Rows(positions) => self.resume_scan(steps, &task.chunk, positions, worker),
        })
    }

    /// Counts `work` for `step`.
    #[inline]
    pub(super) fn spend(&self, step: &Step, work: u64, worker: &mut Worker) -> Result<()> {
        worker.output.counts[step.number].work += work;
        worker.untold_work += work;
        if worker.untold_work < worker.polling_work { Ok(()) } else { self.poll(worker) }
    }

    #[cold]
    fn poll(&self, worker: &mut Worker) -> Result<()> {
        let told = std::mem::take(&mut worker.untold_work);
        let spent = self.spent.fetch_add(told, Relaxed) + told;
        worker.is_paused |= self.is_trial || spent >= self.budget;
        worker.polling_work = POLLING_WORK;
        self.context.limits.check()
    }

    /// Whether to put off what is left of a step. A subjoin runs to its end, unless it is only tried.
    #[inline]
    pub(super) fn must_yield(&self, worker: &Worker) -> bool {
        worker.is_paused && (worker.subjoins.is_empty() || self.is_trial)
    }

    /// Keeps `items` of the `rows` of `chunk` for later.
    pub(super) fn defer(
        &self,
        steps: &[Step],
        chunk: &Chunk,
        rows: std::ops::Range<usize>,
        items: Items,
        worker: &mut Worker,
    ) {
        if !self.is_trial && !rows.is_empty() {
            worker.output.deferred.push(Task::new(steps, chunk, rows, items));
        }
    }

    /// How many of `len` items go into one task, if at `work_per_item` they are worth more workers.
    #[inline]
    pub(super) fn piece_len(&self, len: usize, work_per_item: f64, worker: &Worker) -> Option<usize> {
        let cutoffs = self.context.cutoffs;
        let work = (len as f64 * work_per_item * self.underestimate) as u64;
        let is_worth_it = if worker.is_fork { cutoffs.is_heavy(work) } else { cutoffs.is_large(work) };
        let may_fork = is_worth_it && worker.subjoins.is_empty() && !self.is_trial;
        may_fork.then(|| cutoffs.chunk_len(len, work)).filter(|&piece_len| piece_len < len)
    }

    /// Gives each of `items` to a new worker, and takes over their output.
    pub(super) fn fork<T: Send>(
        &self,
        items: Vec<T>,
        worker: &mut Worker,
        run: impl Fn(T) -> Result<Output> + Sync + Send,
    ) -> Result<()> {
        let is_timed = worker.stop_clock();
        for output in self.context.cutoffs.map(u64::MAX, items, run) {
            worker.output.absorb(output?);
        }
        worker.started = is_timed.then(Instant::now);
        worker.is_paused |= !worker.output.deferred.is_empty();
        Ok(())
    }

    /// Runs `steps` on `chunk`, which they may change.
    pub(super) fn push(&self, steps: &[Step], chunk: &mut Chunk, worker: &mut Worker) -> Result<()> {
        if chunk.len == 0 {
            return Ok(());
        }
        let Some(step) = steps.first() else { return self.sink(chunk, worker) };
        if self.is_trial {
            if worker.subjoins.is_empty() {
                sample(chunk, step, worker);
            }
        } else if self.must_yield(worker) {
            self.defer(steps, chunk, 0..chunk.len, Items::Bindings, worker);
            return Ok(());
        } else if let Some(len) = self.piece_len(chunk.len, step.work_per_input, worker) {
            let task = |rows| self.run_task(Task::new(steps, chunk, rows, Items::Bindings), true);
            return self.fork(pieces(0..chunk.len, len).collect(), worker, task);
        }
        match &step.kind {
            StepKind::Scan(scan) => self.scan(scan, steps, chunk, worker),
            StepKind::Sets(sets) => self.find_sets(sets, steps, chunk, worker),
            _ => self.filter(steps, chunk, worker),
        }
    }

    /// Counts `inputs` of `step`, and what they cost it in any case.
    #[inline]
    pub(super) fn count_inputs(&self, step: &Step, inputs: usize, worker: &mut Worker) -> Result<()> {
        worker.output.counts[step.number].inputs += inputs as f64;
        self.spend(step, inputs as u64 * step.overhead, worker)
    }

    /// Passes on `output`, which has the new columns, with the carried ones of the rows `origins` of `input`.
    pub(super) fn pass_on(
        &self,
        steps: &[Step],
        (input, output): (&Chunk, &mut Chunk),
        origins: &mut Vec<u32>,
        factors: &[u64],
        worker: &mut Worker,
    ) -> Result<()> {
        if origins.is_empty() {
            return Ok(());
        }
        output.gather(input, origins, &steps[0].carried);
        origins.clear();
        if !factors.is_empty() {
            output.weigh(factors.iter().copied());
        }
        // A stream starts with small chunks, so that its first rows come soon.
        worker.capacity = usize::from(self.context.cutoffs.thresholds().chunk_rows).min(worker.capacity * 2);
        self.push(&steps[1..], output, worker)
    }

    /// The bindings at which an expanding step passes its chunk on.
    #[inline]
    pub(super) fn capacity(&self, worker: &Worker) -> usize {
        if self.is_trial && worker.subjoins.is_empty() { usize::MAX } else { worker.capacity }
    }

    /// Appends to `keys` what [`Self::seek`] needs for `source`.
    #[inline]
    pub(super) fn append_keys(&self, source: Source, chunk: &Chunk, keys: &mut Vec<Id>) {
        if source.handle.is_none() {
            chunk.append_tuples(&self.plan.probes[source.probe].key, keys);
        }
    }

    /// Appends the row of `source` for each binding. It takes its keys off the front of `keys`.
    #[inline]
    pub(super) fn seek<'s>(
        &'s self,
        source: Source,
        chunk: &Chunk,
        keys: &mut &'s [Id],
        rows: &mut Vec<RowView<'s>>,
    ) {
        let reader = &self.readers[source.probe];
        match source.handle {
            Some(handle) => reader.recall(chunk.column(handle), rows),
            None => {
                let own = keys.split_off(..chunk.len * self.plan.probes[source.probe].key.len());
                reader.seek(own.expect("the keys were appended"), chunk.len, rows);
            }
        }
    }
}

/// Thins the input of `step` out for a trial, and gives the step its own budget.
fn sample(chunk: &mut Chunk, step: &Step, worker: &mut Worker) {
    if chunk.len > SAMPLE_ROWS {
        let rows = Vec::from_iter((0..SAMPLE_ROWS).map(|place| (place * chunk.len / SAMPLE_ROWS) as u32));
        chunk.keep(&rows, &step.input);
    }
    worker.is_paused = false;
    worker.untold_work = 0;
    worker.polling_work = SAMPLE_WORK;
}
