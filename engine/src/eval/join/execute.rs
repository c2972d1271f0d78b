use foldlog_schemes::{Accumulator, Batch, Cutoffs, Reader};
use smallvec::SmallVec;

use super::{Action, Join, ProbeId, Step, Tests};
use crate::plan::JoinRule;
use crate::syntax::Argument;
use crate::terms::{Dictionary, Id};

/// A worker's batch is rid of repeats at this many rows, and again whenever it has doubled.
const COMPACTION_ROWS: usize = 1 << 20;

/// One run of a join over frozen tables.
pub(crate) struct Execution<'a> {
    pub(crate) rule: &'a JoinRule,
    pub(crate) join: &'a Join,
    /// By probe.
    pub(crate) readers: Vec<Reader<'a>>,
    /// The facts that need not be derived again.
    pub(crate) known: Reader<'a>,
    pub(crate) dictionary: &'a Dictionary,
    pub(crate) cutoffs: Cutoffs,
}

#[derive(Default)]
pub(crate) struct Output {
    pub(crate) batches: Vec<Batch>,
    /// The times that a condition was neither true nor false.
    pub(crate) type_errors: u64,
}

struct Worker {
    /// By variable.
    bindings: SmallVec<[Id; 8]>,
    /// A buffer for each step's values.
    lists: SmallVec<[Vec<Id>; 4]>,
    /// The values found for the head's current key.
    found: Accumulator,
    scratch: Accumulator,
    batch: Batch,
    compaction_rows: usize,
    output: Output,
    is_fork: bool,
}

type Key = SmallVec<[Id; 4]>;

impl Worker {
    #[inline]
    fn value(&self, argument: Argument) -> Id {
        match argument {
            Argument::Variable(variable) => self.bindings[variable as usize],
            Argument::Constant(id) => id,
        }
    }

    #[inline]
    fn key(&self, arguments: &[Argument]) -> Key {
        match *arguments {
            [only] => Key::from_buf_and_len([self.value(only), 0, 0, 0], 1),
            _ => arguments.iter().map(|&argument| self.value(argument)).collect(),
        }
    }

    fn finish(mut self) -> Output {
        if !self.batch.is_empty() {
            self.output.batches.push(self.batch.known_to_be_new());
        }
        self.output
    }
}

impl Execution<'_> {
    pub(crate) fn run(&self) -> Output {
        let mut worker = self.worker(SmallVec::from_elem(0, self.rule.origin.variable_names.len()), false);
        if self.passes(&self.join.preconditions, &mut worker) {
            self.enter(0, &[], &mut worker);
        }
        worker.finish()
    }

    fn worker(&self, bindings: SmallVec<[Id; 8]>, is_fork: bool) -> Worker {
        Worker {
            bindings,
            lists: SmallVec::from_elem(Vec::new(), self.join.steps.len()),
            found: Accumulator::default(),
            scratch: Accumulator::default(),
            batch: Batch::new(self.rule.head.arguments.len()),
            compaction_rows: COMPACTION_ROWS,
            output: Output::default(),
            is_fork,
        }
    }

    /// Runs the steps from `depth` on, and says if they are known to have matched.
    ///
    /// `kept` is the set of the step before, if that keeps one.
    fn enter(&self, depth: usize, kept: &[Id], worker: &mut Worker) -> bool {
        let matched = match self.join.steps.get(depth) {
            Some(step) => self.run_step(step, depth, kept, worker),
            None => self.emit_bound(worker),
        };
        if depth == self.join.key_depth {
            self.flush(worker);
        }
        matched
    }

    fn run_step(&self, step: &Step, depth: usize, kept: &[Id], worker: &mut Worker) -> bool {
        if step.action == Action::Emit && step.tests.is_empty() {
            match (step.image, step.sources.as_slice()) {
                (Some((probe, hole)), []) => {
                    self.readers[probe].unite_image(
                        &mut self.key(probe, worker),
                        hole,
                        kept,
                        &mut worker.found,
                    );
                    return false;
                }
                (None, &[probe]) => {
                    self.readers[probe].unite(&self.key(probe, worker), &mut worker.found);
                    return false;
                }
                _ => {}
            }
        }
        let mut values = std::mem::take(&mut worker.lists[depth]);
        values.clear();
        self.find_values(step, kept, &mut values, worker);
        let work = (values.len() as f64 * step.work_per_value) as u64;
        let matched = if values.len() > 1 && self.should_split(step, depth, work, worker) {
            self.split(depth, &values, work, worker);
            false
        } else {
            !values.is_empty() && self.act(depth, &values, worker)
        };
        worker.lists[depth] = values;
        matched
    }

    fn act(&self, depth: usize, values: &[Id], worker: &mut Worker) -> bool {
        let step = &self.join.steps[depth];
        match step.action {
            Action::Emit => {
                values.iter().for_each(|&value| worker.found.insert(value));
                true
            }
            Action::Keep | Action::Exists => self.enter(depth + 1, values, worker),
            Action::Loop => values.iter().any(|&value| {
                worker.bindings[step.variable as usize] = value;
                self.enter(depth + 1, &[], worker) && depth >= self.join.head_depth
            }),
        }
    }

    fn should_split(&self, step: &Step, depth: usize, work: u64, worker: &Worker) -> bool {
        let can_split = match step.action {
            Action::Loop => true,
            // The images of two pieces overlap, so steps after them would be repeated.
            Action::Keep => self.join.steps[depth + 1].action == Action::Emit,
            Action::Exists | Action::Emit => false,
        };
        can_split && if worker.is_fork { self.cutoffs.is_heavy(work) } else { self.cutoffs.is_large(work) }
    }

    fn split(&self, depth: usize, values: &[Id], work: u64, worker: &mut Worker) {
        let pieces = values.chunks(self.cutoffs.chunk_len(values.len(), work));
        let bindings = &worker.bindings;
        for output in self.cutoffs.map(work, pieces, |piece| {
            let mut fork = self.worker(bindings.clone(), true);
            self.act(depth, piece, &mut fork);
            self.flush(&mut fork);
            fork.finish()
        }) {
            worker.output.batches.extend(output.batches);
            worker.output.type_errors += output.type_errors;
        }
    }

    #[inline]
    fn key(&self, probe: ProbeId, worker: &Worker) -> Key {
        worker.key(&self.join.probes[probe].key)
    }

    fn find_values(&self, step: &Step, kept: &[Id], values: &mut Vec<Id>, worker: &mut Worker) {
        // Row lengths vary, so the shortest is chosen afresh for each key.
        let shortest = match step.sources.as_slice() {
            &[only] if step.image.is_none() => Some((1, only)),
            sources => sources
                .iter()
                .map(|&probe| (self.readers[probe].len_bound(&self.key(probe, worker)), probe))
                .min(),
        };
        let listed = match (step.image, shortest) {
            (_, Some((0, _))) | (None, None) => return,
            (Some((probe, hole)), _) => {
                self.readers[probe].unite_image(
                    &mut self.key(probe, worker),
                    hole,
                    kept,
                    &mut worker.scratch,
                );
                worker.scratch.drain_into(values);
                probe
            }
            (None, Some((_, probe))) => {
                self.readers[probe].list(&self.key(probe, worker), values, &mut worker.scratch);
                probe
            }
        };
        for &probe in step.sources.iter().filter(|&&probe| probe != listed) {
            self.readers[probe].intersect(&self.key(probe, worker), values);
        }
        if !step.tests.is_empty() {
            values.retain(|&value| {
                worker.bindings[step.variable as usize] = value;
                self.passes(&step.tests, worker)
            });
        }
    }

    fn passes(&self, tests: &Tests, worker: &mut Worker) -> bool {
        let is_member = |&(probe, value): &(ProbeId, Argument)| {
            self.readers[probe].contains(&self.key(probe, worker), worker.value(value))
        };
        tests.members.iter().all(is_member)
            && tests.conditions.iter().all(|&condition| {
                let outcome = self.rule.conditions[condition]
                    .evaluate(&worker.bindings, &|id| self.dictionary.term(id));
                worker.output.type_errors += u64::from(outcome.is_none());
                outcome == Some(true)
            })
    }

    fn head(&self, worker: &Worker) -> (Key, Id) {
        let (last, key) = self.rule.head.arguments.split_last().expect("a head has a column");
        (worker.key(key), worker.value(*last))
    }

    /// Records the match that the bindings now hold.
    fn emit_bound(&self, worker: &mut Worker) -> bool {
        let (key, value) = self.head(worker);
        if self.join.key_depth < self.join.head_depth {
            worker.found.insert(value);
        } else if !self.known.contains(&key, value) {
            worker.batch.push(&key, value);
            Self::compact(worker);
        }
        true
    }

    /// Records what is new among the values found for the head's current key.
    #[inline]
    fn flush(&self, worker: &mut Worker) {
        if !worker.found.is_untouched() {
            let (key, _) = self.head(worker);
            worker.batch.push_set(&key, self.known.take_missing(&key, &mut worker.found));
            Self::compact(worker);
        }
    }

    /// A join that meets a key many times would otherwise hold each derivation of each fact.
    #[inline]
    fn compact(worker: &mut Worker) {
        if worker.batch.rows() >= worker.compaction_rows {
            worker.batch.compact();
            worker.compaction_rows = COMPACTION_ROWS.max(worker.batch.rows() * 2);
        }
    }
}
