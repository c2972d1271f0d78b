//! The step that finds a set for each binding, and loops over it, counts it, tests it or emits it.

use foldlog_schemes::{RowView, Values, append_few};
use smallvec::SmallVec;

use super::execution::{Execution, SAMPLE_ROWS};
use super::find::{Invariant, Sought};
use super::task::{Items, Task};
use super::worker::Worker;
use crate::Result;
use crate::expr::Chunk;
use crate::ir::Variable;
use crate::join::plan::{Action, Link, Sets, Step, StepKind};
use crate::terms::Id;

/// In a subjoin, this many values are tried before more are passed on for the same binding.
const FIRST_TRIED_VALUES: usize = 8;

/// Finds the sets of a step, one binding at a time.
pub(super) struct Finder<'s> {
    pub(super) sought: Sought<'s>,
    pub(super) links: &'s [Link],
    pub(super) values: Values,
    /// By link.
    invariants: SmallVec<[Invariant; 1]>,
    shape: Shape,
}

/// How much it takes to find a set.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    OneRow,
    /// The first so many rows hold it, and the others do not.
    Rows {
        sources: usize,
        all: usize,
    },
    /// It has images or conditions.
    Chain,
}

impl Shape {
    fn of(links: &[Link]) -> Self {
        match links {
            [link] if link.sources.len() == 1 && link.is_unfiltered() => Self::OneRow,
            [link] if link.conditions.is_empty() => {
                Self::Rows { sources: link.sources.len(), all: link.sources.len() + link.excluded.len() }
            }
            _ => Self::Chain,
        }
    }
}

impl<'s> Finder<'s> {
    /// Whether each row that the set of `binding` is cut by may have values.
    #[inline(always)]
    fn may_find(&self, binding: usize) -> bool {
        let has_values = |source| self.sought.row(source, binding).len_bound() > 0;
        let mut first = 0;
        match self.shape {
            Shape::OneRow => has_values(0),
            Shape::Rows { sources, .. } => (0..sources).all(has_values),
            Shape::Chain => self.links.iter().all(|link| {
                let mut sources = first..first + link.sources.len();
                first = sources.end + link.excluded.len();
                sources.all(has_values)
            }),
        }
    }

    /// The row that is just the set of `binding`, if there is one.
    #[inline]
    pub(super) fn only_row(&self, binding: usize) -> Option<RowView<'s>> {
        (self.shape == Shape::OneRow).then(|| *self.sought.row(0, binding))
    }

    /// The set of `binding`, if it lies in memory as a list, or short rows leave it one value or none.
    #[inline(always)]
    pub(super) fn at_hand(&self, binding: usize) -> Option<&'s [Id]> {
        let row = |source| self.sought.row(source, binding);
        match self.shape {
            Shape::OneRow => row(0).as_slice(),
            Shape::Rows { sources, all } => {
                let Some(single) = (0..sources).find(|&source| row(source).len_bound() == 1) else {
                    return (sources > 1 && row(0).plainly_misses(row(1))).then_some(&[]);
                };
                let only = row(single).as_slice()?;
                let agrees = |other| other == single || row(other).contains(only[0]) == (other < sources);
                Some(if (0..all).all(agrees) { only } else { &[] })
            }
            Shape::Chain => None,
        }
    }

    /// Makes `values` the set of the last of the first `links` links.
    #[inline]
    pub(super) fn find(
        &mut self,
        links: usize,
        binding: usize,
        execution: &Execution<'_>,
        worker: &mut Worker,
    ) -> Result<()> {
        let mut first = 0;
        for (link, invariant) in self.links[..links].iter().zip(&mut self.invariants) {
            execution.find((link, first), (&self.sought, binding), &mut self.values, invariant, worker)?;
            if self.values.is_empty() {
                break;
            }
            first += link.sources.len() + link.excluded.len();
        }
        Ok(())
    }
}

/// The bindings that a loop has made, until they are passed on.
struct Looped<'s> {
    steps: &'s [Step],
    input: &'s Chunk,
    variable: Variable,
    /// By new binding: its binding in the input, and its value.
    origins: Vec<u32>,
    values: Vec<Id>,
    output: Chunk,
}

impl<'s> Looped<'s> {
    fn new(steps: &'s [Step], input: &'s Chunk, worker: &mut Worker) -> Self {
        let StepKind::Sets(sets) = &steps[0].kind else { unreachable!("only a set is looped over") };
        let variable = sets.links[sets.links.len() - 1].variable;
        Self {
            steps,
            input,
            variable,
            origins: worker.ids(),
            values: worker.ids(),
            output: worker.chunk(input.columns.len()),
        }
    }

    #[inline]
    fn add(&mut self, origin: usize, values: &[Id]) {
        if let [only] = *values {
            self.values.push(only);
            return self.origins.push(origin as u32);
        }
        append_few(&mut self.values, values);
        self.origins.resize(self.values.len(), origin as u32);
    }
}

impl Execution<'_> {
    pub(super) fn find_sets(
        &self,
        sets: &Sets,
        steps: &[Step],
        chunk: &mut Chunk,
        worker: &mut Worker,
    ) -> Result<()> {
        let step = &steps[0];
        let sources = || sets.links.iter().flat_map(|link| link.sources.iter().chain(&link.excluded));
        let mut keys = worker.ids();
        sources().for_each(|&source| self.append_keys(source, chunk, &mut keys));
        let mut rows = Vec::with_capacity(chunk.len * sources().count());
        let mut unread = keys.as_slice();
        sources().for_each(|&source| self.seek(source, chunk, &mut unread, &mut rows));
        let invariants = sets.links.iter().map(|_| Invariant::default()).collect();
        let mut finder = Finder {
            sought: Sought { step, chunk, rows },
            links: &sets.links,
            values: worker.values(),
            invariants,
            shape: Shape::of(&sets.links),
        };
        let mut kept = worker.ids();
        let mut sizes = Vec::new();
        let done = match sets.action {
            Action::Loop => self.loop_over_sets(&mut finder, steps, worker)?,
            Action::Emit if !self.is_trial => self.emit_sets(&mut finder, worker)?,
            action => self.measure_sets(&mut finder, action, &mut kept, &mut sizes, worker)?,
        };
        let Finder { values, invariants, .. } = finder;
        worker
            .spare_intersections
            .extend(invariants.into_iter().filter_map(|invariant| invariant.intersection));
        worker.recycle_values(values);
        worker.recycle_ids(keys);
        self.count_inputs(step, done, worker)?;
        self.defer(steps, chunk, done..chunk.len, Items::Bindings, worker);
        chunk.keep(&kept, &step.carried);
        worker.recycle_ids(kept);
        if sets.action == Action::Count {
            chunk.weigh(sizes.into_iter());
        }
        self.push(&steps[1..], chunk, worker)
    }

    /// Calls `visit` for each binding that may have a set, until a pause. It returns the number of those done.
    #[inline]
    pub(super) fn each_binding<'s>(
        &self,
        finder: &mut Finder<'s>,
        worker: &mut Worker,
        mut visit: impl FnMut(usize, &mut Finder<'s>, &mut Worker) -> Result<()>,
    ) -> Result<usize> {
        let chunk = finder.sought.chunk;
        for binding in 0..chunk.len {
            if binding > 0 && self.must_yield(worker) {
                return Ok(binding);
            }
            if finder.may_find(binding) && !worker.is_settled(chunk, binding) {
                visit(binding, finder, worker)?;
            }
        }
        Ok(chunk.len)
    }

    /// Fills `kept` with the bindings whose set has values, and for a count `sizes` with how many.
    fn measure_sets(
        &self,
        finder: &mut Finder<'_>,
        action: Action,
        kept: &mut Vec<u32>,
        sizes: &mut Vec<u64>,
        worker: &mut Worker,
    ) -> Result<usize> {
        let step = finder.sought.step;
        self.each_binding(finder, worker, |binding, finder, worker| {
            let size = match finder.only_row(binding) {
                Some(row) if action == Action::Exists => row.has_values(&mut worker.union).into(),
                Some(row) => {
                    self.spend(step, if row.is_stored() { 0 } else { 32 }, worker)?;
                    row.count(&mut worker.union)
                }
                None => match finder.at_hand(binding) {
                    Some(values) => values.len() as u64,
                    None => finder
                        .find(finder.links.len(), binding, self, worker)
                        .map(|()| finder.values.len() as u64)?,
                },
            };
            if size > 0 {
                worker.output.counts[step.number].outputs += if action == Action::Emit { size } else { 1 };
                kept.push(binding as u32);
                sizes.extend((action == Action::Count).then_some(size));
            }
            Ok(())
        })
    }

    fn loop_over_sets(&self, finder: &mut Finder<'_>, steps: &[Step], worker: &mut Worker) -> Result<usize> {
        let mut looped = Looped::new(steps, finder.sought.chunk, worker);
        let done = self.each_binding(finder, worker, |binding, finder, worker| {
            let values = match finder.at_hand(binding) {
                Some(values) => values,
                None => {
                    finder.find(finder.links.len(), binding, self, worker).map(|()| finder.values.list())?
                }
            };
            worker.output.counts[steps[0].number].outputs += values.len() as u64;
            if values.len() <= FIRST_TRIED_VALUES && looped.values.len() + values.len() < worker.capacity {
                looped.add(binding, values);
                return Ok(());
            }
            self.loop_over(binding, values, &mut looped, worker)
        })?;
        self.finish_loop(looped, worker).map(|()| done)
    }

    pub(super) fn resume_loop(
        &self,
        steps: &[Step],
        chunk: &Chunk,
        values: &[Id],
        worker: &mut Worker,
    ) -> Result<()> {
        let mut looped = Looped::new(steps, chunk, worker);
        self.loop_over(0, values, &mut looped, worker)?;
        self.finish_loop(looped, worker)
    }

    fn loop_over(
        &self,
        origin: usize,
        values: &[Id],
        looped: &mut Looped<'_>,
        worker: &mut Worker,
    ) -> Result<()> {
        let Looped { steps, input, .. } = *looped;
        if self.is_trial && worker.subjoins.is_empty() {
            let taken = values.len().min(SAMPLE_ROWS);
            (0..taken).for_each(|place| looped.add(origin, &values[place * values.len() / taken..][..1]));
            return self.spend(&steps[0], values.len() as u64, worker);
        }
        if let Some(len) = self.piece_len(values.len(), steps[0].work_per_output.max(1.0), worker) {
            let task =
                |piece: &[Id]| Task::new(steps, input, origin..origin + 1, Items::Values(piece.to_vec()));
            return self.fork(values.chunks(len).collect(), worker, |piece| self.run_task(task(piece), true));
        }
        let mut rest = values;
        let mut tried = if worker.subjoins.is_empty() { usize::MAX } else { FIRST_TRIED_VALUES };
        loop {
            let room = worker.capacity.saturating_sub(looped.values.len()).min(tried).min(rest.len());
            looped.add(origin, rest.split_off(..room).expect("there are as many"));
            if rest.is_empty() && looped.values.len() < worker.capacity {
                return Ok(());
            }
            self.pass_values_on(looped, worker)?;
            tried = tried.saturating_mul(2);
            if rest.is_empty() || worker.is_settled(input, origin) {
                return Ok(());
            }
            if self.must_yield(worker) {
                self.defer(steps, input, origin..origin + 1, Items::Values(rest.to_vec()), worker);
                return Ok(());
            }
        }
    }

    fn pass_values_on(&self, looped: &mut Looped<'_>, worker: &mut Worker) -> Result<()> {
        if !self.is_trial {
            self.spend(&looped.steps[0], looped.values.len() as u64, worker)?;
        }
        std::mem::swap(looped.output.restart(looped.variable), &mut looped.values);
        self.pass_on(looped.steps, (looped.input, &mut looped.output), &mut looped.origins, &[], worker)
    }

    fn finish_loop(&self, mut looped: Looped<'_>, worker: &mut Worker) -> Result<()> {
        self.pass_values_on(&mut looped, worker)?;
        worker.recycle_ids(looped.origins);
        worker.recycle_ids(looped.values);
        worker.recycle_chunk(looped.output);
        Ok(())
    }
}
