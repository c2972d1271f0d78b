//! Runs a join's steps. [`find`] and [`filter`] give a step its values, [`emit`] records what the
//! steps find, and [`fork`] shares them out.

mod emit;
mod filter;
mod find;
mod fork;
mod images;
mod worker;

use std::ops::Range;
use std::sync::{Mutex, MutexGuard};

use foldlog_schemes::{Cutoffs, Reader, RowView};
use smallvec::SmallVec;

pub(super) use self::worker::Key;
pub(crate) use self::worker::Output;
use self::worker::Worker;
use super::groups::{self, Groups};
use super::patience::Patience;
use super::{Action, Goal, Join, Probe, ProbeId, Scan, Step};
use crate::database::Limits;
use crate::expr::Environment;
use crate::ir::Condition;
use crate::plan::JoinRule;
use crate::syntax::Argument;
use crate::terms::Id;

/// A worker looks at the budget whenever it has found this many values.
const POLLING_VALUES: usize = 1 << 14;

/// What all joins of a materialisation share.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) environment: Environment<'a>,
    pub(crate) budget: &'a Limits,
    pub(crate) cutoffs: Cutoffs,
}

/// One run of a join over frozen tables.
#[derive(Clone, Copy)]
pub(super) struct Execution<'a, 't> {
    pub(super) rule: &'a JoinRule,
    pub(super) join: &'a Join,
    pub(super) conditions: &'a [Condition],
    pub(super) probes: &'a [Probe],
    /// By probe.
    pub(super) readers: &'a [Reader<'t>],
    /// By negation: whether one of its atoms is empty.
    pub(super) is_void: &'a [bool],
    /// The facts that need not be derived again.
    pub(super) known: &'a Reader<'t>,
    pub(super) patience: Option<&'a Patience<'a>>,
    /// Workers that follow each other share their groups, so that there are few to merge.
    pub(super) idle_groups: &'a Mutex<Vec<Groups>>,
    pub(super) context: Context<'a>,
}

impl<'a> Execution<'a, '_> {
    /// Without `can_match`, one of the positive atoms is empty.
    pub(super) fn run(&self, can_match: bool) -> Output {
        let mut worker =
            Worker::new(SmallVec::from_elem(0, self.rule.variables), self.rule.head.arguments.len());
        if can_match {
            self.start(&mut worker);
        }
        if !self.rule.aggregates() {
            return worker.finish();
        }
        let mut all = std::mem::take(&mut *self.idle_groups());
        all.push(std::mem::take(&mut worker.groups));
        groups::finish(self.rule, &self.join.aggregations, all, worker.finish(), self.context)
    }

    fn idle_groups(&self) -> MutexGuard<'a, Vec<Groups>> {
        self.idle_groups.lock().expect("nothing panics under this lock")
    }

    fn start(&self, worker: &mut Worker) -> bool {
        self.passes(&self.join.preconditions, worker) && self.enter(0, &[], worker)
    }

    #[inline]
    fn spend(&self, values: usize, worker: &mut Worker) {
        worker.unpolled_values += values;
        if worker.unpolled_values >= POLLING_VALUES {
            self.poll(worker);
        }
    }

    #[cold]
    fn poll(&self, worker: &mut Worker) {
        worker.unpolled_values = 0;
        worker.output.failure = worker.output.failure.take().or_else(|| self.context.budget.check().err());
    }

    #[inline]
    fn key(&self, probe: ProbeId, worker: &Worker) -> Key {
        worker.key(&self.probes[probe].key)
    }

    #[inline]
    fn row(&self, probe: ProbeId, worker: &Worker) -> RowView<'a> {
        self.readers[probe].row(&self.key(probe, worker))
    }

    /// Runs the steps from `depth` on, and says if they are known to have matched.
    ///
    /// `kept` is the set of the step before, if that keeps one.
    fn enter(&self, depth: usize, kept: &[Id], worker: &mut Worker) -> bool {
        let matched = match self.join.steps.get(depth) {
            Some(Step { scan: Some(scan), .. }) => self.run_scan(scan, worker),
            Some(step) => self.run_step(step, depth, kept, worker),
            None => match self.join.goal {
                Goal::Facts | Goal::Distinct => self.emit_bound(worker),
                Goal::Matches => self.tally(1, worker),
                Goal::Existence => true,
            },
        };
        if depth == self.join.key_depth {
            self.flush(worker);
        }
        matched
    }

    fn run_step(&self, step: &Step, depth: usize, kept: &[Id], worker: &mut Worker) -> bool {
        if step.guards.iter().any(|&probe| self.readers[probe].len_bound(&self.key(probe, worker)) == 0) {
            return false;
        }
        match (step.action, step.only_row(), step.only_image()) {
            (Action::Count, Some(probe), _) => return self.tally_row(probe, worker),
            (Action::Emit, Some(probe), _) => return self.emit_row(probe, depth, worker),
            (Action::Emit, _, Some(image)) => return self.emit_image(image, depth, kept, worker),
            _ => {}
        }
        let mut values = worker.spare_values.pop().unwrap_or_default();
        self.find_values(step, kept, &mut values, worker);
        self.spend(values.len() + 1, worker);
        let matched = !values.is_empty()
            && match step.action {
                Action::Emit => self.emit_values(depth, &mut values, worker),
                Action::Count => self.tally(values.len() as u64, worker),
                Action::Exists => self.enter(depth + 1, &[], worker),
                Action::Loop | Action::Keep => self.share_out(depth, values.list(), worker),
            };
        worker.spare_values.push(values);
        matched
    }

    /// Runs the later steps for `values`, on several workers if they are worth it.
    fn share_out(&self, depth: usize, values: &[Id], worker: &mut Worker) -> bool {
        let step = &self.join.steps[depth];
        // The images of two pieces overlap, so steps after them would be repeated.
        let can_split = step.action == Action::Loop || self.join.steps[depth + 1].action == Action::Emit;
        let work = (values.len() as f64 * step.work_per_value) as u64;
        if can_split && self.should_fork(values.len(), work, worker) {
            return self.fork_steps(depth, values.len(), work, worker, |piece, fork| {
                self.act(depth, &values[piece], fork)
            });
        }
        self.act(depth, values, worker)
    }

    fn act(&self, depth: usize, values: &[Id], worker: &mut Worker) -> bool {
        let step = &self.join.steps[depth];
        if step.action == Action::Keep {
            return self.enter(depth + 1, values, worker);
        }
        values.iter().any(|&value| {
            worker.bindings[step.variable as usize] = value;
            self.take_turn(depth, worker)
        })
    }

    /// Runs the steps inside the loop at `depth` once, and says whether that ends the loop.
    #[inline]
    fn take_turn(&self, depth: usize, worker: &mut Worker) -> bool {
        worker.output.is_incomplete() || self.enter(depth + 1, &[], worker) && depth >= self.join.head_depth
    }

    /// A scan is always the first step.
    fn run_scan(&self, scan: &Scan, worker: &mut Worker) -> bool {
        let (step, reader) = (&self.join.steps[0], &self.readers[scan.probe]);
        let visit = |positions: Range<usize>, worker: &mut Worker| {
            reader.scan(positions, |key| {
                self.spend(1, worker);
                let fits = scan.columns.iter().zip(key).all(|(&(argument, is_fixed), &id)| {
                    if let (Argument::Variable(variable), false) = (argument, is_fixed) {
                        worker.bindings[variable as usize] = id;
                    }
                    worker.value(argument) == id
                });
                worker.output.is_incomplete()
                    || fits && self.passes(&step.tests, worker) && self.take_turn(0, worker)
            })
        };
        let (len, work) = (reader.scan_len(), self.join.work as u64);
        if self.should_fork(len, work, worker) {
            return self.fork_steps(0, len, work, worker, visit);
        }
        visit(0..len, worker)
    }
}
