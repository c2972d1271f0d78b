//! Sorts rows into one run, and unites those that have the same key.
//!
//! Large inputs are cut into ranges of keys by a sample, and each range is one task.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Runs;
use super::page::{PAGE_ROWS, Page, Source};
use super::sort_key::{Packing, SortKey};
use crate::id_map::VACANT;
use crate::rows::slot::{self, Slot};
use crate::rows::union::{less_known, unite_sets};
use crate::set::IdSet;
use crate::{Cutoffs, Id};

/// Sorting a row costs about this many memory accesses.
const WORK_PER_ROW: u64 = 4;
/// A source is cut into pieces of this many rows, so that one large batch is many tasks.
const SOURCE_ROWS: usize = 1 << 14;
/// The sort keys of so many rows stay in a core's cache.
const RANGE_ROWS: usize = 1 << 14;
const MOST_RANGES: usize = 1 << 10;
const SAMPLES_PER_RANGE: usize = 8;

/// What the tasks of one sort share.
struct Sort<'a> {
    sources: &'a [Source<'a>],
    /// By position in a new row: the position in a source's row.
    positions: &'a [usize],
    /// The positions of the key in a source's row, in the order to sort by.
    sorted_by: &'a [usize],
    packing: Packing,
    known: Option<&'a Runs>,
}

impl Runs {
    /// Fills these empty runs with the facts of `sources` that `known` lacks.
    ///
    /// `positions` says where a source has each id of the key, and then the values. Only that last one
    /// may be the source's slot.
    pub(crate) fn collect<'a>(
        mut self,
        sources: impl Iterator<Item = Source<'a>>,
        positions: &[usize],
        known: Option<&Self>,
        cutoffs: Cutoffs,
    ) -> Self {
        let pieces = |source: Source<'a>| {
            source.cells.chunks(SOURCE_ROWS * source.width).map(move |cells| Source { cells, ..source })
        };
        let sources: SmallVec<[Source<'_>; 4]> = sources.flat_map(pieces).collect();
        let rows: usize = sources.iter().map(Source::rows).sum();
        let known = known.filter(|known| known.facts > 0 && rows > 0);
        known.inspect(|known| known.prepare_directory(&known.key_positions(), cutoffs));
        let sorted_by: SmallVec<[usize; 6]> =
            self.sort_order.iter().map(|&at| positions[at as usize]).collect();
        let packing = Packing::new(&sources, &sorted_by, rows as u64, cutoffs);
        let sort = Sort { sources: &sources, positions, sorted_by: &sorted_by, packing, known };

        let work = rows as u64 * WORK_PER_ROW;
        if cutoffs.is_large(work) {
            let ranges = sort.partition(rows, cutoffs);
            for run in cutoffs.map(work, ranges, |pieces| sort.fill(self.emptied(), pieces.concat())) {
                self.keys += run.keys;
                self.facts += run.facts;
                self.pages.extend(run.pages);
            }
            return self;
        }
        let mut keys = Vec::with_capacity(rows);
        sources.iter().enumerate().for_each(|(number, source)| sort.packing.pack(source, number, &mut keys));
        sort.fill(self, keys)
    }
}

impl Sort<'_> {
    /// The sort keys of all rows: by range, and in pieces.
    fn partition(&self, rows: usize, cutoffs: Cutoffs) -> Vec<Vec<Vec<SortKey>>> {
        let work = rows as u64 * WORK_PER_ROW;
        let tasks = rows.div_ceil(cutoffs.chunk_len(rows, work));
        let bounds = self.bounds(rows, tasks.max(rows / RANGE_ROWS).min(MOST_RANGES));
        let per_task = cutoffs.chunk_len(self.sources.len(), work);
        let routed = cutoffs.map(work, self.sources.chunks(per_task).enumerate(), |(task, sources)| {
            let mut by_range = vec![Vec::new(); bounds.len() + 1];
            let mut keys = Vec::new();
            let mut range = 0;
            for (number, source) in (task * per_task..).zip(sources) {
                self.packing.pack(source, number, &mut keys);
                for key in keys.drain(..) {
                    // Rows mostly arrive near their order, so the last range is tried first.
                    if bounds.get(range).is_some_and(|&end| key >= end)
                        || range > 0 && key < bounds[range - 1]
                    {
                        range = bounds.partition_point(|&bound| bound <= key);
                    }
                    by_range[range].push(key);
                }
            }
            by_range
        });
        let mut ranges = vec![Vec::with_capacity(routed.len()); bounds.len() + 1];
        for by_range in routed {
            ranges.iter_mut().zip(by_range).for_each(|(range, piece)| range.push(piece));
        }
        ranges
    }

    /// The ascending keys that cut the rows into about `ranges` equal parts.
    fn bounds(&self, rows: usize, ranges: usize) -> Vec<SortKey> {
        let step = (rows / (ranges * SAMPLES_PER_RANGE)).max(1);
        let mut sample = Vec::new();
        let mut next = step / 2;
        for source in self.sources {
            while next < source.rows() {
                sample.push(self.packing.pack_row(&source.cells[next * source.width..]));
                next += step;
            }
            next -= source.rows();
        }
        sample.sort_unstable();
        let mut bounds: Vec<SortKey> = sample.into_iter().step_by(SAMPLES_PER_RANGE).skip(1).collect();
        bounds.dedup();
        bounds
    }

    fn cells(&self, key: SortKey) -> &[u32] {
        self.packing.row(key, self.sources).1
    }

    fn whole_key(&self, key: SortKey) -> impl Iterator<Item = Id> {
        let cells = self.cells(key);
        self.sorted_by.iter().map(move |&position| cells[position])
    }

    /// Fills the empty `run` with the rows behind `keys`.
    fn fill(&self, mut run: Runs, mut keys: Vec<SortKey>) -> Runs {
        keys.sort_unstable();
        let packing = &self.packing;
        if !packing.is_whole {
            for ties in keys.chunk_by_mut(|&a, &b| packing.has_same_key(a, b)).filter(|ties| ties.len() > 1) {
                ties.sort_unstable_by(|&a, &b| self.whole_key(a).cmp(self.whole_key(b)));
            }
        }
        let is_same = |&a: &SortKey, &b: &SortKey| {
            packing.has_same_key(a, b) && (packing.is_whole || self.whole_key(a).eq(self.whole_key(b)))
        };
        let width = self.positions.len();
        let mut left = keys.len();
        let mut page = Page::with_capacity(width, left);
        let mut ids = Vec::new();
        for group in keys.chunk_by(is_same) {
            left -= group.len();
            run.facts += self.push_group(group, &mut page, &mut ids);
            if page.is_full() {
                run.push_page(std::mem::replace(&mut page, Page::with_capacity(width, left)));
            }
        }
        run.push_page(page);
        run
    }

    /// Adds one row for the rows behind `group`, unless it has no new fact. It gives the number of those.
    #[inline]
    fn push_group(&self, group: &[SortKey], page: &mut Page, ids: &mut Vec<Id>) -> u64 {
        let (&value_position, key_positions) = self.positions.split_last().expect("a row has values");
        let first = self.cells(group[0]);
        let start = page.cells.len();
        page.cells.extend(key_positions.iter().map(|&position| first[position]));
        let is_one_id = group.len() == 1
            && first[first.len() - 1] != VACANT
            && slot::set_index(first[value_position]).is_none();
        if is_one_id && self.known.is_none() {
            page.cells.push(first[value_position]);
            return 1;
        }
        ids.clear();
        let mut sets = SmallVec::<[&IdSet; 8]>::new();
        for (source, cells) in group.iter().map(|&key| self.packing.row(key, self.sources)) {
            let slot: Slot = cells[value_position];
            match slot::set_index(slot) {
                _ if cells[cells.len() - 1] == VACANT => {}
                None => ids.push(slot),
                Some(index) => sets.push(&source.sets[index]),
            }
        }
        ids.sort_unstable();
        let known = self.known.and_then(|known| known.stored(known.key_directory(), &page.cells[start..]));
        let known = known.map(|stored| stored.as_row());
        let values = if sets.is_empty() { less_known(ids, known) } else { unite_sets(ids, &sets, known) };
        let facts = values.len() as u64;
        match facts {
            0 => page.cells.truncate(start),
            _ => page.cells.push(slot::store(&mut page.sets, values)),
        }
        facts
    }
}

impl Runs {
    fn push_page(&mut self, mut page: Page) {
        if page.cells.is_empty() {
            return;
        }
        if page.cells.capacity() > page.cells.len() + PAGE_ROWS / 64 {
            page.cells.shrink_to_fit();
        }
        page.sets.shrink_to_fit();
        self.keys += page.len() as u64;
        self.pages.push(Arc::new(page));
    }
}
