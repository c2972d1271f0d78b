//! Shares part of a join out among workers.

use std::ops::Range;

use foldlog_schemes::IdSet;

use super::Execution;
use super::worker::Worker;
use crate::join::Goal;

impl Execution<'_, '_> {
    /// Whether `len` items, which cost `work` in all, are worth more workers.
    #[inline]
    pub(super) fn should_fork(&self, len: usize, work: u64, worker: &Worker) -> bool {
        let cutoffs = self.context.cutoffs;
        len > 1
            && self.join.goal != Goal::Existence
            && if worker.is_fork { cutoffs.is_heavy(work) } else { cutoffs.is_large(work) }
    }

    /// Gives each piece of `0..len` to a new worker with the same bindings, and takes over its output.
    pub(super) fn fork<T: Send>(
        &self,
        len: usize,
        work: u64,
        worker: &mut Worker,
        run: impl Fn(Range<usize>, &mut Worker) -> T + Sync,
    ) -> Vec<T> {
        let (step, bindings) = (self.context.cutoffs.chunk_len(len, work), &worker.bindings);
        let outcomes = self.context.cutoffs.map(work, (0..len).step_by(step), |start| {
            let mut fork = Worker::new(bindings.clone(), self.rule.head.arguments.len());
            fork.is_fork = true;
            fork.output.is_abandoned =
                self.patience.is_some_and(|patience| patience.is_over(self.context.cutoffs));
            if self.rule.aggregates() {
                fork.groups = self.idle_groups().pop().unwrap_or_default();
            }
            let result = run(start..len.min(start + step), &mut fork);
            if !fork.groups.is_empty() {
                self.idle_groups().push(std::mem::take(&mut fork.groups));
            }
            if let Some(patience) = self.patience {
                patience.spend(fork.untold_facts, self.context.cutoffs);
            }
            (result, fork.finish())
        });
        let absorb = |(result, output)| {
            worker.output.absorb(output);
            result
        };
        outcomes.into_iter().map(absorb).collect()
    }

    /// Forks the step at `depth` and all after it. It is then not known whether they matched.
    pub(super) fn fork_steps(
        &self,
        depth: usize,
        len: usize,
        work: u64,
        worker: &mut Worker,
        run: impl Fn(Range<usize>, &mut Worker) -> bool + Sync,
    ) -> bool {
        // The parts of a set that is to be counted may overlap.
        let hands_back = self.join.goal == Goal::Distinct && depth >= self.join.key_depth;
        let parts = self.fork(len, work, worker, |piece, fork| {
            run(piece, fork);
            if hands_back {
                return fork.found.take();
            }
            self.flush(fork);
            IdSet::default()
        });
        parts.iter().for_each(|part| worker.found.insert_set(part));
        false
    }
}
