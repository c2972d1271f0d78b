//! Finds the set of a link for one binding: an image, cut by some rows, less others.

use std::sync::{Mutex, PoisonError};

use foldlog_schemes::{CachedIntersection, RowView, Values};
use smallvec::SmallVec;

use super::execution::Execution;
use super::images::Key;
use super::task::pieces;
use super::worker::Worker;
use crate::Result;
use crate::expr::{Bounds, Chunk, restrict};
use crate::ir::variables;
use crate::join::plan::{Image, Link, Step};
use crate::terms::Id;

/// What a lookup and the filling of a intersection cost, in ids of a row.
const LOOKUP_COST: usize = 8;
const FILLING_COST: usize = 24;
/// The work of a condition on one value, without a fast path.
const EVALUATION_WORK: u64 = 6;

/// A shorter row is read whole, and not searched for the range that comparisons allow.
const LEAST_SEARCHED_ROW: usize = 64;

/// The rows of all links of a step, for each binding of a chunk.
pub(super) struct Sought<'s> {
    pub(super) step: &'s Step,
    pub(super) chunk: &'s Chunk,
    /// Source after source.
    pub(super) rows: Vec<RowView<'s>>,
}

impl<'s> Sought<'s> {
    /// The row of the source that is number `source` of the step.
    #[inline]
    pub(super) fn row(&self, source: usize, binding: usize) -> &RowView<'s> {
        &self.rows[source * self.chunk.len + binding]
    }
}

/// One of a worker's accumulators.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    Union,
    Found,
}

/// The intersection of a link's loop-invariant rows. It is cached once reading them again has cost as much.
#[derive(Default)]
pub(super) struct Invariant {
    /// The binding whose rows they are.
    binding: usize,
    spent: usize,
    pub(super) intersection: Option<CachedIntersection>,
    is_filled: bool,
}

/// The work of reading a set of `len` ids. Long ones go a word at a time.
#[inline]
pub(super) fn reading_work(len: usize) -> u64 {
    len.min(32 + len / 8).min(1 << 28) as u64
}

impl Execution<'_> {
    /// Makes `values` the set of `link`, whose sources start at number `first`. It holds that of the link before.
    pub(super) fn find(
        &self,
        (link, first): (&Link, usize),
        (sought, binding): (&Sought<'_>, usize),
        values: &mut Values,
        invariant: &mut Invariant,
        worker: &mut Worker,
    ) -> Result<()> {
        let Sought { step, chunk, .. } = *sought;
        let environment = self.context.environment;
        let several: SmallVec<[RowView<'_>; 3]>;
        let rows = match link.sources.len() {
            0 => &[],
            1 => std::slice::from_ref(sought.row(first, binding)),
            2 => &[*sought.row(first, binding), *sought.row(first + 1, binding)][..],
            len => {
                several = (first..first + len).map(|source| *sought.row(source, binding)).collect();
                &several
            }
        };
        let shortest = rows.iter().min_by_key(|row| row.len_bound());
        let bounds = || Bounds::of(&link.conditions, link.variable, chunk, binding, environment);
        match (link.image, shortest) {
            (Some(image), _) if values.len() == 1 => {
                let key = self.image_key(image, chunk, binding, values.list()[0]);
                let image_row = self.readers[image.probe].row(&key);
                match shortest.filter(|shortest| shortest.len_bound() < image_row.len_bound()) {
                    Some(shortest) => values.load_intersection(&[*shortest, image_row], &mut worker.union),
                    None => values.load(&image_row, &mut worker.union),
                }
                self.spend(step, image.work_per_key as u64, worker)?;
                rows.iter().for_each(|row| values.intersect(row));
            }
            (Some(image), _) => {
                self.unite_image(image, (sought, binding), values.list(), Target::Union, worker)?;
                if rows.is_empty() && link.excluded.is_empty() {
                    worker.union.drain_into(values.clear());
                } else {
                    values.take_from(&mut worker.union);
                }

                rows.iter().for_each(|row| values.intersect(row));
            }
            (None, None) => unreachable!("a variable has a source"),
            (None, Some(shortest)) => {
                if let Some(&[only]) = shortest.as_slice() {
                    values.clear().extend(rows.iter().all(|row| row.contains(only)).then_some(only));
                } else if let Some(bounds) =
                    (shortest.len_bound() >= LEAST_SEARCHED_ROW && rows.len() == 1).then(bounds).flatten()
                {
                    values.load_within(shortest, &bounds.0, &mut worker.union);
                } else if link.invariant > 0 {
                    self.intersect_invariant(link, rows, (chunk, binding), values, invariant, worker);
                } else {
                    values.load_intersection(rows, &mut worker.union);
                }
                let read = if rows.len() == 1 || shortest.as_slice().is_none() {
                    values.len()
                } else {
                    shortest.len_bound()
                };
                self.spend(step, reading_work(read), worker)?;
            }
        }
        for source in first + rows.len()..first + rows.len() + link.excluded.len() {
            if !values.is_empty() {
                values.subtract(sought.row(source, binding));
            }
        }
        for condition in &link.conditions {
            if !values.is_empty() {
                let evaluated = restrict(
                    condition,
                    link.variable,
                    (chunk, binding),
                    values,
                    environment,
                    &mut worker.scratch,
                )?;
                self.spend(step, evaluated * EVALUATION_WORK, worker)?;
            }
        }
        Ok(())
    }

    /// The key of `image` for `binding`, with `id` in its hole.
    #[inline]
    pub(super) fn image_key(&self, image: Image, chunk: &Chunk, binding: usize, id: Id) -> Key {
        let mut key = Key::new();
        for (position, &argument) in self.plan.probes[image.probe].key.iter().enumerate() {
            key.push(if position == image.hole { id } else { chunk.value(argument, binding) });
        }
        key
    }

    /// Adds to `target` the rows of `image` with each of `kept` in its hole.
    pub(super) fn unite_image(
        &self,
        image: Image,
        (sought, binding): (&Sought<'_>, usize),
        kept: &[Id],
        target: Target,
        worker: &mut Worker,
    ) -> Result<()> {
        let key = self.image_key(image, sought.chunk, binding, 0);
        let reader = &self.readers[image.probe];
        // Uniting the parts is serial, so only a share of the work counts.
        if let Some(len) = self.piece_len(kept.len(), image.work_per_key / 4.0, worker) {
            let parts = Mutex::new(Vec::new());
            self.fork(pieces(0..kept.len(), len).collect(), worker, |piece| {
                self.with_worker(true, |fork| {
                    fork.images.unite(reader, image, key.clone(), &kept[piece], &mut fork.union);
                    let part = fork.union.take();
                    parts.lock().unwrap_or_else(PoisonError::into_inner).push(part);
                    Ok(())
                })
            })?;
            let union = if target == Target::Found { &mut worker.found } else { &mut worker.union };
            parts
                .into_inner()
                .unwrap_or_else(PoisonError::into_inner)
                .iter()
                .for_each(|part| union.insert_set(part));
        } else {
            let union = if target == Target::Found { &mut worker.found } else { &mut worker.union };
            worker.images.unite(reader, image, key, kept, union);
        }
        self.spend(sought.step, (kept.len() as f64 * image.work_per_key) as u64, worker)
    }

    fn intersect_invariant(
        &self,
        link: &Link,
        rows: &[RowView<'_>],
        (chunk, binding): (&Chunk, usize),
        values: &mut Values,
        invariant: &mut Invariant,
        worker: &mut Worker,
    ) {
        let is_same = |variable| chunk.column(variable)[binding] == chunk.column(variable)[invariant.binding];
        let has_same_rows = link.sources[..link.invariant].iter().all(|source| match source.handle {
            Some(handle) => is_same(handle),
            None => variables(&self.plan.probes[source.probe].key).all(is_same),
        });
        if !has_same_rows {
            invariant.binding = binding;
            invariant.spent = 0;
            invariant.is_filled = false;
        }
        let (own, changing) = rows.split_at(link.invariant);
        if let Some(intersection) = invariant.intersection.as_ref().filter(|_| invariant.is_filled) {
            if intersection.is_empty() {
                values.clear();
            } else {
                intersection.pass(changing, values, &mut worker.union);
            }
            return;
        }
        values.load_intersection(rows, &mut worker.union);
        let shortest = |rows: &[RowView<'_>]| rows.iter().map(RowView::len_bound).min().unwrap_or(0);
        invariant.spent = invariant.spent.saturating_add(shortest(rows)).saturating_add(LOOKUP_COST);
        invariant.is_filled = invariant.spent > shortest(own).saturating_add(FILLING_COST);
        if invariant.is_filled {
            invariant
                .intersection
                .get_or_insert_with(|| worker.spare_intersections.pop().unwrap_or_default())
                .fill(own);
        }
    }
}
