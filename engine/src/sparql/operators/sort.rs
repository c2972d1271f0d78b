//! A stable sort of solutions. With a limit, it holds little more than the rows that can still be among the first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use rayon::prelude::*;

use super::table::Table;
use super::{Executor, Sink};
use crate::builtin::SortKey;
use crate::expr::Outcome;
use crate::sparql::algebra::{Formula, Slot};
use crate::sparql::cell::Cell;
use crate::sparql::failure::Flow;

/// Rows are sorted in runs of this length and then merged, so that a sort can be cancelled.
const RUN_LENGTH: usize = 1 << 16;
const LEAST_BEFORE_PRUNING: usize = 64;

pub(super) struct Sorter<'a> {
    keys: Keys<'a>,
    rows: Table,
    needed: Option<usize>,
    /// The position of a row that no later one may follow and still be needed.
    last_needed: Option<usize>,
}

struct Keys<'a> {
    order: &'a [(Formula, bool)],
    /// Row after row.
    keys: Vec<SortKey<'a>>,
}

impl<'a> Keys<'a> {
    fn of(&self, position: usize) -> &[SortKey<'a>] {
        &self.keys[position * self.order.len()..][..self.order.len()]
    }

    fn compare(&self, first: usize, second: usize) -> Ordering {
        let pairs = self.of(first).iter().zip(self.of(second)).zip(self.order);
        let mut orderings = pairs.map(|((a, b), (_, descends))| if *descends { b.cmp(a) } else { a.cmp(b) });
        orderings.find(|ordering| ordering.is_ne()).unwrap_or(first.cmp(&second))
    }
}

impl<'a> Sorter<'a> {
    /// Only the first `needed` rows are certain to come out. It must not be zero.
    pub(super) fn new(order: &'a [(Formula, bool)], columns: Vec<Slot>, needed: Option<usize>) -> Self {
        Self { keys: Keys { order, keys: Vec::new() }, rows: Table::new(columns), needed, last_needed: None }
    }

    pub(super) fn push(&mut self, executor: &Executor<'_, 'a>, row: &[Cell], count: u64) -> Flow {
        let order = self.keys.order;
        executor.each(count, order.iter().any(|(key, _)| key.is_volatile), |count| {
            let environment = executor.context.terms.environment();
            let sort_key = |(key, _): &(Formula, bool)| match executor.solution(row).evaluate(key) {
                None => SortKey::Unbound,
                Some(Outcome::Stored(id)) if environment.integer(id).is_none() => {
                    SortKey::of(environment.term(id))
                }
                Some(computed) => computed.with_term(environment, |term| SortKey::of(term).into_owned()),
            };
            self.keys.keys.extend(order.iter().map(sort_key));
            let position = self.rows.len();
            if self.last_needed.is_some_and(|last| self.keys.compare(position, last).is_gt()) {
                self.keys.keys.truncate(position * order.len());
                return Ok(());
            }
            self.rows.push(row, count);
            if let Some(needed) =
                self.needed.filter(|&needed| position / 2 >= needed.max(LEAST_BEFORE_PRUNING))
            {
                self.prune(needed);
            }
            Ok(())
        })
    }

    fn prune(&mut self, needed: usize) {
        let mut positions: Vec<usize> = (0..self.rows.len()).collect();
        let last = *positions.select_nth_unstable_by(needed - 1, |&a, &b| self.keys.compare(a, b)).1;
        positions.truncate(needed);
        positions.sort_unstable();
        self.last_needed = positions.binary_search(&last).ok();
        self.keys.keys = positions.iter().flat_map(|&position| self.keys.of(position)).cloned().collect();
        self.rows.retain(&positions);
    }

    pub(super) fn finish(self, executor: &Executor<'_, 'a>, row: &mut [Cell], sink: &mut Sink<'_>) -> Flow {
        let (keys, pool) = (&self.keys, executor.context.graph.snapshot.workers.pool());
        let mut positions: Vec<usize> = (0..self.rows.len()).collect();
        let sort = |run: &mut [usize]| run.sort_unstable_by(|&a, &b| keys.compare(a, b));
        for wave in positions.chunks_mut(RUN_LENGTH * pool.current_num_threads()) {
            executor.context.status.check()?;
            if wave.len() > RUN_LENGTH {
                pool.install(|| wave.par_chunks_mut(RUN_LENGTH).for_each(sort))
            } else {
                sort(wave)
            }
        }
        let mut runs: BinaryHeap<_> = positions.chunks(RUN_LENGTH).map(|rest| Run { keys, rest }).collect();
        while let Some(mut first) = runs.peek_mut() {
            executor.tick()?;
            self.rows.emit(first.rest[0], row, sink)?;
            match first.rest {
                [_, rest @ ..] if !rest.is_empty() => first.rest = rest,
                _ => _ = PeekMut::pop(first),
            }
        }
        Ok(())
    }
}

/// What is left of a sorted run. The one whose head comes first is the greatest.
struct Run<'s, 'a> {
    keys: &'s Keys<'a>,
    rest: &'s [usize],
}

impl Ord for Run<'_, '_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.keys.compare(other.rest[0], self.rest[0])
    }
}

impl PartialOrd for Run<'_, '_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Run<'_, '_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Run<'_, '_> {}
