//! `ORDER BY`, `DISTINCT`, `OFFSET` and `LIMIT`. Projection takes no work, as scopes share no other slots.

use foldhash::HashSet;

use super::sort::Sorter;
use super::table::Key;
use super::{Demand, Executor, Node, Sink, compile};
use crate::sparql::algebra::{Formula, Modifiers, Pattern, Slot, Slots};
use crate::sparql::cell::Cell;
use crate::sparql::context::Context;
use crate::sparql::failure::{Flow, Stop};

pub(crate) struct SelectNode<'a> {
    inner: Node<'a>,
    modifiers: &'a Modifiers,
    order: &'a [(Formula, bool)],
    columns: Vec<Slot>,
    deduplication: Option<Deduplication>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Deduplication {
    BeforeSorting,
    /// Rows that are the same once projected may differ in their keys.
    AfterSorting,
}

impl<'a> SelectNode<'a> {
    pub(super) fn compile(
        inner: &'a Pattern,
        modifiers: &'a Modifiers,
        outer: &Demand,
        bound: &Slots,
        context: &Context<'a>,
    ) -> Flow<Node<'a>> {
        let Modifiers { projection, is_distinct, .. } = modifiers;
        let is_sliced = modifiers.is_sliced();
        // A pattern that runs for many rows has no order of its own to keep.
        let order = if is_sliced || !outer.is_repeated { modifiers.order.as_slice() } else { &[] };
        let (keys, counts) = (order.iter().map(|(key, _)| key), outer.counts || is_sliced);
        let deduplicates = *is_distinct && counts && !inner.is_unique_on(projection);
        let demand = Demand {
            wanted: if deduplicates { projection.clone() } else { outer.wanted.and(projection) },
            tested: outer.tested.and(projection),
            counts: counts && !deduplicates,
            is_repeated: outer.is_repeated,
        };
        let columns = demand.columns(inner).iter().collect();
        let bound = if is_sliced { &Slots::default() } else { bound };
        let inner = compile(inner, demand.reading(keys.clone()), bound, context)?;
        if order.is_empty() && !deduplicates && !is_sliced {
            return Ok(inner);
        }
        let is_sorted_by_columns = keys.clone().all(|key| key.slots.is_within(projection));
        let when =
            if is_sorted_by_columns { Deduplication::BeforeSorting } else { Deduplication::AfterSorting };
        Ok(Node::Select(Box::new(Self {
            inner,
            modifiers,
            order,
            columns,
            deduplication: deduplicates.then_some(when),
        })))
    }

    pub(super) fn run(&self, executor: &Executor<'_, 'a>, row: &mut [Cell], sink: &mut Sink<'_>) -> Flow {
        let (mut skipped, mut left) = (self.modifiers.offset, self.modifiers.limit);
        if left == Some(0) {
            return Ok(());
        }
        let mut is_complete = false;
        let mut slice = |row: &mut [Cell], count: u64| {
            // A count that has overflowed stays so.
            let past = if count == u64::MAX { count } else { count.saturating_sub(skipped) };
            skipped = skipped.saturating_sub(count);
            let taken = left.map_or(past, |left| left.min(past));
            if taken > 0 {
                sink(row, taken)?;
            }
            left = left.map(|left| left - taken);
            is_complete = left == Some(0);
            if is_complete { Err(Stop) } else { Ok(()) }
        };
        let flow = if self.order.is_empty() {
            self.inner.run(executor, row, &mut self.distinct(Deduplication::BeforeSorting, &mut slice))
        } else {
            self.sort(executor, row, &mut slice)
        };
        if is_complete { Ok(()) } else { flow }
    }

    fn sort(&self, executor: &Executor<'_, 'a>, row: &mut [Cell], sink: &mut Sink<'_>) -> Flow {
        let Modifiers { offset, limit, .. } = *self.modifiers;
        let needed = limit.filter(|_| self.deduplication != Some(Deduplication::AfterSorting));
        let needed = needed.and_then(|limit| usize::try_from(limit.saturating_add(offset)).ok());
        let mut sorter = Sorter::new(self.order, self.columns.clone(), needed);
        let mut push = |row: &mut [Cell], count| sorter.push(executor, row, count);
        self.inner.run(executor, row, &mut self.distinct(Deduplication::BeforeSorting, &mut push))?;
        sorter.finish(executor, row, &mut self.distinct(Deduplication::AfterSorting, sink))
    }

    /// Drops repeats on their way to `sink`, if this is the place for it.
    fn distinct(&self, place: Deduplication, sink: &mut Sink<'_>) -> impl FnMut(&mut [Cell], u64) -> Flow {
        let mut seen = HashSet::<Key>::default();
        move |row, count| {
            if self.deduplication != Some(place) {
                sink(row, count)
            } else if seen.insert(self.columns.iter().map(|&slot| row[slot].clone()).collect()) {
                sink(row, 1)
            } else {
                Ok(())
            }
        }
    }
}
