//! Every choice between serial and parallel work.
//!
//! Parallel work runs on the rayon pool that the caller has entered.

use std::ops::Range;

use rayon::prelude::*;

use crate::home::run_at_home;
use crate::tasks::{map_as_tasks, run_in_parallel, run_metered};
use crate::{Home, Section};

/// A metered run splits its work as if it had this many threads.
const METERED_THREADS: usize = 128;

/// The sizes at which work is split. Work is counted in steps of about one memory access.
#[derive(Clone, Copy, Debug)]
pub struct Cutoffs {
    /// The least work that is worth a task.
    grain: u64,
    /// Runs of `1 << block_bits` keys share a shard, so that a scan in key order stays in cache.
    block_bits: u8,
    /// The least number of edges that may be patched into a closure before it is renumbered.
    patch_budget: usize,
    pub(crate) removal: RemovalCutoffs,
    engine: Thresholds,
    is_metered: bool,
}

/// The sizes at which reasoning changes its way. They change speed, never facts.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Thresholds {
    /// The bindings that a join passes from step to step at once.
    pub chunk_rows: u16,
    /// A join is never stopped for another order before it has done this much work.
    pub least_budget: u32,
    /// A join order with a higher estimate is first tried on a sample.
    pub least_sampled_work: u32,
    /// A join wastes the work beyond this much for each fact that it reads or finds.
    pub most_work_per_fact: u8,
    /// A recursion is put in the order of its graph only after this many rows have come for keys that it had.
    pub least_repeated_rows: u16,
    /// A round in that order takes at least this many rows, since a round costs about as much itself.
    pub least_ordered_rows: u8,
    /// An equivalence class up to this size gets an edge for each pair, so that DRed can maintain it.
    pub max_pairwise_class: u8,
    /// A shorter list of a store's steps costs less to replay than to shorten.
    pub least_compacted_steps: u8,
    /// To count what a closure loses, this many facts are listed. Beyond that, the earlier closure is labelled again.
    pub most_listed_losses: u32,
}

impl Thresholds {
    const DEFAULT: Self = Self {
        chunk_rows: 1024,
        least_budget: 1 << 18,
        least_sampled_work: 1 << 20,
        most_work_per_fact: 16,
        least_repeated_rows: 1 << 12,
        least_ordered_rows: 32,
        max_pairwise_class: 32,
        least_compacted_steps: 32,
        most_listed_losses: 1 << 24,
    };
    const FORCED: Self = Self {
        chunk_rows: 3,
        least_budget: 0,
        least_sampled_work: 256,
        most_work_per_fact: 1,
        least_repeated_rows: 0,
        least_ordered_rows: 1,
        max_pairwise_class: 2,
        least_compacted_steps: 4,
        most_listed_losses: 2,
    };
}

/// The sizes that choose among the ways to take edges out of a closure. They change speed, never facts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RemovalCutoffs {
    /// So few steps are never worth labelling afresh.
    pub(crate) free_steps: u16,
    /// The nodes and edges that a subgraph may have.
    pub(crate) subgraph_steps: u16,
    /// So few runs are always rechecked, and not united again.
    pub(crate) free_rechecks: u8,
    /// A label weighs at least this many times its holes, or else they are cut out of a copy.
    pub(crate) weight_per_hole: u8,
}

impl RemovalCutoffs {
    const DEFAULT: Self = Self { free_steps: 64, subgraph_steps: 2048, free_rechecks: 8, weight_per_hole: 8 };
    const FORCED: Self = Self { free_steps: 16, subgraph_steps: 4, free_rechecks: 3, weight_per_hole: 1 };
}

impl Default for Cutoffs {
    fn default() -> Self {
        Self {
            grain: 4096,
            block_bits: 6,
            patch_budget: 1024,
            removal: RemovalCutoffs::DEFAULT,
            engine: Thresholds::DEFAULT,
            is_metered: false,
        }
    }
}

impl Cutoffs {
    /// Takes every parallel path on the tiniest input. It is for tests, and slow.
    pub fn forced() -> Self {
        Self {
            grain: 1,
            block_bits: 0,
            patch_budget: 4,
            removal: RemovalCutoffs::FORCED,
            engine: Thresholds::FORCED,
            is_metered: false,
        }
    }

    /// Splits work as for a large server, but runs the tasks in turn, each in a [`Section`].
    #[must_use]
    pub fn metered(self) -> Self {
        Self { is_metered: true, ..self }
    }

    /// Whether tasks are timed.
    pub fn is_metered(self) -> bool {
        self.is_metered
    }

    fn threads(self) -> usize {
        if self.is_metered { METERED_THREADS } else { rayon::current_num_threads() }
    }

    /// Never splits work.
    pub fn serial() -> Self {
        Self { grain: 1 << 52, ..Self::default() }
    }

    /// Whether `work` should be split over the pool.
    #[inline]
    pub fn is_large(self, work: u64) -> bool {
        work >= 2 * self.grain && self.splits()
    }

    /// How many of `items`, which cost `work` in all, go into one task.
    pub fn chunk_len(self, items: usize, work: u64) -> usize {
        let most = self.most_tasks() as u64;
        items.div_ceil((work / self.grain).clamp(1, most) as usize).max(1)
    }

    /// Whether work inside a task should be split again, as under a heavy key.
    #[inline]
    pub fn is_heavy(self, work: u64) -> bool {
        work >= 2 * self.grain * self.grain.min(256) && self.splits()
    }

    /// The sizes at which reasoning changes its way.
    #[inline]
    pub fn thresholds(self) -> Thresholds {
        self.engine
    }

    /// The same, but it never splits work.
    #[must_use]
    pub fn unsplit(self) -> Self {
        Self { grain: Self::serial().grain, ..self }
    }

    /// Whether it ever splits work.
    pub fn splits(self) -> bool {
        self.grain < Self::serial().grain
    }

    /// The most tasks that one piece of work is split into.
    pub fn most_tasks(self) -> usize {
        const TASKS_PER_THREAD: usize = 16;
        self.threads() * TASKS_PER_THREAD
    }

    /// How many parts a heavy union of labels is cut into. Parts repeat work, so they are few.
    pub(crate) fn union_parts(self, work: u64) -> usize {
        if self.is_heavy(work) { self.threads().min(32) } else { 1 }
    }

    pub(crate) fn block_bits(self) -> u8 {
        self.block_bits
    }

    /// A large table has `1 << shard_bits()` shards.
    pub(crate) fn shard_bits(self) -> u8 {
        let least = self.grain.clamp(4, 64) as usize;
        (self.threads() * least / 8).max(least).next_power_of_two().ilog2() as u8
    }

    /// Whether a closure that was numbered with `numbered` edges has had too many patched in.
    pub(crate) fn should_renumber(self, numbered: usize, patched: usize) -> bool {
        patched > self.patch_budget + numbered / 4
    }

    /// Maps `items`, which cost `work` in all, and keeps their order.
    pub fn map<T: Send, R: Send>(
        self,
        work: u64,
        items: impl IntoIterator<Item = T>,
        map: impl Fn(T) -> R + Sync + Send,
    ) -> Vec<R> {
        if !self.is_large(work) {
            return items.into_iter().map(map).collect();
        }
        map_as_tasks(items, map, if self.is_metered { run_metered } else { run_in_parallel })
    }

    /// Like [`map`](Self::map), for all the shards of a table, each on the NUMA node that owns it.
    pub(crate) fn map_shards<T: Send, R: Send>(
        self,
        work: u64,
        shards: impl IntoIterator<Item = T>,
        map: impl Fn(T) -> R + Sync + Send,
    ) -> Vec<R> {
        if self.is_large(work) && Home::is_one_of_several() {
            map_as_tasks(shards, map, run_at_home)
        } else {
            self.map(work, shards, map)
        }
    }

    /// Cuts `range`, whose items are all cheap, into pieces and maps each piece.
    pub(crate) fn map_pieces<R: Send>(
        self,
        range: Range<usize>,
        map: impl Fn(Range<usize>) -> R + Sync + Send,
    ) -> Vec<R> {
        self.map_pieces_costing(range.len() as u64 * 4, range, map)
    }

    /// Like [`map_pieces`](Self::map_pieces), for items that cost `work` in all.
    pub(crate) fn map_pieces_costing<R: Send>(
        self,
        work: u64,
        range: Range<usize>,
        map: impl Fn(Range<usize>) -> R + Sync + Send,
    ) -> Vec<R> {
        let step = self.chunk_len(range.len(), work);
        let end = range.end;
        self.map(work, range.step_by(step).map(|start| start..end.min(start + step)), map)
    }

    pub(crate) fn for_each(self, range: Range<usize>, visit: impl Fn(usize) + Sync + Send) {
        self.map_pieces(range, |piece| piece.for_each(&visit));
    }

    /// The list `[item(0), …, item(len - 1)]`.
    pub(crate) fn tabulate<R: Send>(self, len: usize, item: impl Fn(usize) -> R + Sync + Send) -> Vec<R> {
        if !self.is_large(len as u64) {
            return (0..len).map(item).collect();
        }
        // With a little room, a closure's first new nodes do not move its largest arrays to fresh pages.
        let mut list = Vec::with_capacity(len + len / 128);
        if self.is_metered {
            Section::opaque(self.grain as f64 / len as f64, || list.extend((0..len).map(item)));
        } else {
            list.par_extend((0..len).into_par_iter().with_min_len(self.grain as usize).map(item));
        }
        list
    }

    /// The concatenation of what `find` pushes for each index of `range`.
    pub(crate) fn gather<R: Send + Sync + Copy + Default>(
        self,
        range: Range<usize>,
        find: impl Fn(usize, &mut Vec<R>) + Sync + Send,
    ) -> Vec<R> {
        self.concat(self.map_pieces(range, |piece| {
            let mut found = Vec::new();
            piece.for_each(|index| find(index, &mut found));
            found
        }))
    }

    /// The numbers below `len` that pass `test`, ascending.
    pub(crate) fn select(self, len: usize, test: impl Fn(u32) -> bool + Sync + Send) -> Vec<u32> {
        self.gather(0..len, |index, found| found.extend(test(index as u32).then_some(index as u32)))
    }

    pub(crate) fn concat<R: Send + Sync + Copy + Default>(self, mut pieces: Vec<Vec<R>>) -> Vec<R> {
        if pieces.len() == 1 {
            return pieces.swap_remove(0);
        }
        let len = pieces.iter().map(Vec::len).sum();
        let work = len as u64 / 8;
        if !self.is_large(work) {
            return pieces.concat();
        }
        let mut whole = self.tabulate(len, |_| R::default());
        let mut rest = whole.as_mut_slice();
        let places = pieces.into_iter().map(|piece| (rest.split_off_mut(..piece.len()), piece));
        self.map(work, places, |(place, piece)| place.expect("the lengths add up").copy_from_slice(&piece));
        whole
    }

    pub(crate) fn sort<T: Ord + Send>(self, items: &mut [T]) {
        if !self.is_large(items.len() as u64) || self.threads() == 1 {
            items.sort_unstable();
        } else if self.is_metered {
            // The partitions along one branch of a quicksort add up to two passes.
            Section::opaque(2.0 / (items.len() as f64).log2(), || items.sort_unstable());
        } else {
            items.par_sort_unstable();
        }
    }
}
