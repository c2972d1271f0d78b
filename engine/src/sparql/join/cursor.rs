//! Runs a join in slices of bounded work.
//!
//! It starts on the calling thread with a tiny slice, so that a `LIMIT` or an `EXISTS` pays little.
//! A join that goes on is split into cursors, which take a slice each on the pool, wave after wave.
//! Rows are handed over between waves. So no worker ever waits for a slow reader, memory is bounded,
//! and other queries get their turn.

use rayon::prelude::*;

use super::Plan;
use super::order::Step;
use crate::sparql::context::Context;
use crate::sparql::graph::Graph;
use crate::sparql::watch::Flow;
use crate::sparql::with_stack;
use crate::terms::Id;

const FIRST_SLICE: u64 = 4;
const LONGEST_SLICE: u64 = 1 << 15;
const CURSORS_PER_THREAD: usize = 4;
/// The work between two looks at the clock.
const CHECK_INTERVAL: u64 = 128;
/// Listing this many ids is one unit of work.
const IDS_PER_UNIT: usize = 8;

/// The values of one variable, under the bindings of those before it.
#[derive(Default)]
struct Level {
    values: Vec<Id>,
    next: usize,
    /// The number of solutions that the earlier bindings stand for.
    weight: u64,
}

struct Cursor {
    bindings: Vec<Id>,
    /// By step. Only the first `depth` are in use.
    levels: Vec<Level>,
    depth: usize,
    /// The rows of the last slice, end to end.
    rows: Vec<Id>,
    counts: Vec<u64>,
}

pub(super) fn run<'a>(
    plan: &Plan<'a>,
    bindings: Vec<Id>,
    weight: u64,
    context: &Context<'a>,
    sink: &mut dyn FnMut(&[Id], u64) -> Flow,
) -> Flow {
    let workers = context.graph.snapshot.workers;
    let mut cursor = Cursor::new(bindings, plan.steps.len());
    let mut work = cursor.open(plan, weight, &context.graph);
    let threads = workers.pool().current_num_threads();
    let mut slice = FIRST_SLICE;
    while threads == 1 || !workers.cutoffs().is_large(slice) {
        work += cursor.advance(plan, slice, context)?;
        cursor.hand_over(plan, sink)?;
        if cursor.depth == 0 {
            return if work > CHECK_INTERVAL { context.watch.check() } else { Ok(()) };
        }
        slice = (slice * 2).min(LONGEST_SLICE);
    }
    let mut cursors = vec![cursor];
    while !cursors.is_empty() {
        context.watch.check()?;
        multiply(&mut cursors, threads * CURSORS_PER_THREAD);
        let advance = |cursor: &mut Cursor| {
            with_stack(context.parts, || cursor.advance(plan, slice, context)).map(drop)
        };
        workers.pool().install(|| cursors.par_iter_mut().with_max_len(1).try_for_each(advance))?;
        let has_match = cursors.iter().any(|cursor| !cursor.counts.is_empty());
        cursors.iter_mut().try_for_each(|cursor| cursor.hand_over(plan, sink))?;
        if has_match && !plan.counts && plan.columns.is_empty() {
            break;
        }
        cursors.retain(|cursor| cursor.depth > 0);
        slice = (slice * 2).min(LONGEST_SLICE);
    }
    Ok(())
}

/// Splits cursors, the one with the most to give first, until there are `wanted` of them.
fn multiply(cursors: &mut Vec<Cursor>, wanted: usize) {
    while cursors.len() < wanted {
        let spares =
            cursors.iter().enumerate().filter_map(|(position, cursor)| Some((cursor.spare()?, position)));
        let Some(((level, count), position)) =
            spares.min_by_key(|&((level, count), _)| (level, usize::MAX - count))
        else {
            return;
        };
        let half = cursors[position].split_off(level, count);
        cursors.push(half);
    }
}

impl Cursor {
    fn new(bindings: Vec<Id>, steps: usize) -> Self {
        let levels = (0..steps).map(|_| Level::default()).collect();
        Self { bindings, levels, depth: 0, rows: Vec::new(), counts: Vec::new() }
    }

    /// The first level that has values to give away, and how many.
    fn spare(&self) -> Option<(usize, usize)> {
        let counts = self.levels[..self.depth].iter().enumerate().map(|(index, level)| {
            let is_busy_below = index + 1 < self.depth;
            (index, (level.values.len() - level.next + usize::from(is_busy_below)) / 2)
        });
        counts.into_iter().find(|&(_, count)| count > 0)
    }

    fn split_off(&mut self, index: usize, count: usize) -> Self {
        let (mut other, level) =
            (Self::new(self.bindings.clone(), self.levels.len()), &mut self.levels[index]);
        let values = level.values.split_off(level.values.len() - count);
        other.levels[index] = Level { values, next: 0, weight: level.weight };
        other.depth = index + 1;
        other
    }

    /// Goes on for about `slice` units of work, and returns how many it took.
    fn advance<'a>(&mut self, plan: &Plan<'a>, slice: u64, context: &Context<'a>) -> Flow<u64> {
        let (mut work, mut checked) = (0, 0);
        while self.depth > 0 && work < slice {
            let (level, step) = (&mut self.levels[self.depth - 1], &plan.steps[self.depth - 1]);
            let Some(&value) = level.values.get(level.next) else {
                self.depth -= 1;
                continue;
            };
            level.next += 1;
            self.bindings[step.slot] = value;
            work += 1 + (step.testing_work as u64).min(LONGEST_SLICE);
            match plan.weigh(&step.tests, level.weight, &self.bindings, context) {
                0 => {}
                weight if self.depth == plan.steps.len() => self.emit(plan, weight),
                weight => work += self.open(plan, weight, &context.graph),
            }
            if work - checked >= CHECK_INTERVAL {
                checked = work;
                context.watch.check()?;
            }
        }
        Ok(work)
    }

    /// Lists the values of the next step, and returns the work that took.
    fn open<'a>(&mut self, plan: &Plan<'a>, weight: u64, graph: &Graph<'a>) -> u64 {
        let (level, step) = (&mut self.levels[self.depth], &plan.steps[self.depth]);
        (level.next, level.weight) = (0, weight);
        let listed = list_values(step, &self.bindings, &mut level.values, graph);
        let is_only_counted = self.depth + 1 == plan.steps.len()
            && self.depth >= plan.column_depth
            && step.tests.atoms.is_empty()
            && step.tests.filters.is_empty();
        match level.values.len() as u64 {
            0 => {}
            count if is_only_counted => self.emit(plan, weight.saturating_mul(count)),
            _ => self.depth += 1,
        }
        (step.sources.len() + listed / IDS_PER_UNIT) as u64
    }

    fn emit(&mut self, plan: &Plan<'_>, weight: u64) {
        let row = plan.columns.iter().map(|&slot| self.bindings[slot]);
        let last = self.rows.len().saturating_sub(plan.columns.len());
        match self.counts.last_mut() {
            Some(count)
                if plan.column_depth < plan.steps.len()
                    && row.clone().eq(self.rows[last..].iter().copied()) =>
            {
                *count = count.saturating_add(weight);
            }
            _ => {
                self.rows.extend(row);
                self.counts.push(weight);
            }
        }
        if !plan.counts {
            self.depth = self.depth.min(plan.column_depth);
        }
    }

    fn hand_over(&mut self, plan: &Plan<'_>, sink: &mut dyn FnMut(&[Id], u64) -> Flow) -> Flow {
        let width = plan.columns.len();
        for (index, count) in self.counts.drain(..).enumerate() {
            sink(&self.rows[index * width..][..width], count)?;
        }
        self.rows.clear();
        Ok(())
    }
}

/// Lists the shortest source of `step` and cuts it by the others. Returns the length before the cuts.
fn list_values<'a>(step: &Step<'a>, bindings: &[Id], values: &mut Vec<Id>, graph: &Graph<'a>) -> usize {
    let mut shortest = 0;
    if step.sources.len() > 1 {
        let mut least = step.sources[0].len_bound(bindings, graph).unwrap_or(step.expected as usize);
        for (index, source) in step.sources.iter().enumerate().skip(1) {
            if least > 1
                && let Some(len) = source.len_bound(bindings, graph).filter(|&len| len < least)
            {
                (shortest, least) = (index, len);
            }
        }
    }
    values.clear();
    step.sources[shortest].list(bindings, values, graph);
    let listed = values.len();
    for (index, source) in step.sources.iter().enumerate() {
        if index != shortest && !values.is_empty() {
            source.intersect(bindings, values, graph);
        }
    }
    listed
}
