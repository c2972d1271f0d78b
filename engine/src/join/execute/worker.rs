//! What one thread holds while it joins, and what it hands back.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use foldlog_schemes::{Accumulator, Batch, CachedIntersection, Values};
use smallvec::SmallVec;

use super::images::Images;
use super::task::Task;
use crate::expr::{Chunk, Groups, Scratch};
use crate::ir::Variable;
use crate::join::corrections::Counts;
use crate::terms::Id;

/// A buffer that has grown beyond this many ids is not kept for the next join.
const MOST_KEPT_IDS: usize = 1 << 16;

thread_local! {
    /// Setting a worker up would cost more than a small round, so idle ones are kept.
    #[expect(clippy::vec_box, reason = "a worker is too large to move for each join")]
    static IDLE: RefCell<Vec<Box<Worker>>> = const { RefCell::new(Vec::new()) };
}

#[derive(Default)]
pub(crate) struct Output {
    pub(crate) batches: Vec<Batch>,
    /// The rows of a stream, end to end, and the number of matches behind each.
    pub(crate) rows: Vec<Id>,
    pub(crate) weights: Vec<u64>,
    /// The matches that were dropped because an expression had no value.
    pub(crate) dropped: u64,
    /// By step.
    pub(in crate::join) counts: SmallVec<[Counts; 4]>,
    /// What was [tried](Self::tried) outside those steps: by orders that were given up, or by a kernel.
    pub(in crate::join) abandoned: u64,
    /// The time of all workers, if it is measured.
    pub(crate) time: Duration,
    /// What a pause has left to do, the deepest first.
    pub(super) deferred: Vec<Task>,
}

impl Output {
    /// What a kernel has found. If it was timed, it began at `start`.
    pub(crate) fn of(batches: Vec<Batch>, start: Option<Instant>) -> Self {
        let abandoned = batches.iter().map(Batch::len).sum();
        Self {
            batches,
            abandoned,
            time: start.map(|start| start.elapsed()).unwrap_or_default(),
            ..Self::default()
        }
    }

    /// The whole and partial matches that the steps have made.
    pub(crate) fn tried(&self) -> u64 {
        self.counts.iter().map(|counts| counts.outputs).fold(self.abandoned, u64::saturating_add)
    }

    pub(super) fn absorb(&mut self, mut other: Self) {
        fn append<T>(list: &mut Vec<T>, more: &mut Vec<T>) {
            if list.is_empty() { std::mem::swap(list, more) } else { list.append(more) }
        }
        append(&mut self.batches, &mut other.batches);
        append(&mut self.rows, &mut other.rows);
        append(&mut self.weights, &mut other.weights);
        append(&mut self.deferred, &mut other.deferred);
        self.dropped += other.dropped;
        self.time += other.time;
        if self.counts.is_empty() {
            self.counts = other.counts;
        } else {
            self.counts.iter_mut().zip(other.counts).for_each(|(own, more)| *own += more);
        }
    }
}

/// Which bindings of a chunk a subjoin has matched so far.
pub(super) struct Marks {
    /// The column in which the subjoin's bindings have their row of that chunk.
    pub(super) origin: Variable,
    pub(super) is_matched: Vec<u32>,
}

/// Short rows of the head that wait to be looked up together among the known facts.
#[derive(Default)]
pub(super) struct Candidates {
    /// End to end.
    pub(super) keys: Vec<Id>,
    /// By key: where its values start. They may repeat, in any order.
    pub(super) starts: Vec<u32>,
    pub(super) values: Vec<Id>,
}

#[derive(Default)]
pub(super) struct Worker {
    pub(super) output: Output,
    pub(super) scratch: Scratch,
    spare_chunks: Vec<Chunk>,
    spare_ids: Vec<Vec<Id>>,
    spare_values: Vec<Values>,
    pub(super) spare_intersections: Vec<CachedIntersection>,
    /// It is empty between two uses.
    pub(super) union: Accumulator,
    pub(super) images: Images,
    /// The long rows that were found for the head's latest key, and that key.
    pub(super) found: Accumulator,
    pub(super) found_key: Vec<Id>,
    pub(super) candidates: Candidates,
    pub(super) batch: Option<Batch>,
    pub(super) compaction_size: u64,
    pub(super) groups: Groups,
    /// The innermost comes last.
    pub(super) subjoins: Vec<Marks>,
    /// The bindings at which a step passes its chunk on.
    pub(super) capacity: usize,
    /// The work that the run has not been told of, and how much of that is due for a look at the limits.
    pub(super) untold_work: u64,
    pub(super) polling_work: u64,
    pub(super) is_paused: bool,
    pub(super) is_fork: bool,
    pub(super) started: Option<Instant>,
}

impl Worker {
    pub(super) fn hire() -> Box<Self> {
        IDLE.with_borrow_mut(Vec::pop).unwrap_or_default()
    }

    /// Its sinks must be empty.
    pub(super) fn retire(mut self: Box<Self>) -> Output {
        self.stop_clock();
        self.output.dropped += std::mem::take(&mut self.scratch.dropped);
        self.images.forget();
        let output = std::mem::take(&mut self.output);
        IDLE.with_borrow_mut(|idle| idle.push(self));
        output
    }

    /// Says whether it was running.
    pub(super) fn stop_clock(&mut self) -> bool {
        self.started.take().inspect(|started| self.output.time += started.elapsed()).is_some()
    }

    /// A chunk of `columns` without bindings.
    pub(super) fn chunk(&mut self, columns: usize) -> Chunk {
        let mut chunk = self.spare_chunks.pop().unwrap_or_default();
        chunk.len = 0;
        chunk.weights.clear();
        if chunk.columns.len() < columns {
            chunk.columns.resize_with(columns, Vec::new);
        }
        chunk
    }

    pub(super) fn recycle_chunk(&mut self, chunk: Chunk) {
        if chunk.columns.len() <= 64 && chunk.columns.iter().all(|column| column.capacity() <= MOST_KEPT_IDS)
        {
            self.spare_chunks.push(chunk);
        }
    }

    /// An empty list.
    #[inline]
    pub(super) fn ids(&mut self) -> Vec<Id> {
        self.spare_ids.pop().unwrap_or_default()
    }

    #[inline]
    pub(super) fn recycle_ids(&mut self, mut ids: Vec<Id>) {
        if ids.capacity() <= MOST_KEPT_IDS {
            ids.clear();
            self.spare_ids.push(ids);
        }
    }

    #[inline]
    pub(super) fn values(&mut self) -> Values {
        self.spare_values.pop().unwrap_or_default()
    }

    #[inline]
    pub(super) fn recycle_values(&mut self, mut values: Values) {
        if values.clear().capacity() <= MOST_KEPT_IDS {
            self.spare_values.push(values);
        }
    }

    /// Whether a subjoin has a match already for the origin of `row`.
    #[inline]
    pub(super) fn is_settled(&self, chunk: &Chunk, row: usize) -> bool {
        self.subjoins
            .last()
            .is_some_and(|marks| marks.is_matched[chunk.column(marks.origin)[row] as usize] != 0)
    }
}
