//! What one thread holds while it joins, and what it hands back.

use foldlog_schemes::{Accumulator, Batch, Values};
use smallvec::SmallVec;

use super::find::SteadyRows;
use super::images::Images;
use crate::Error;
use crate::expr::Fault;
use crate::join::groups::Groups;
use crate::syntax::Argument;
use crate::terms::Id;

/// A batch is rid of repeats at this size, and again whenever it has doubled.
const COMPACTION_SIZE: u64 = 1 << 20;

pub(crate) type Key = SmallVec<[Id; 4]>;

#[derive(Default)]
pub(crate) struct Output {
    pub(crate) batches: Vec<Batch>,
    /// The matches that were dropped because an expression had no value.
    pub(crate) dropped: u64,
    /// Why the join failed, which leaves the batches incomplete.
    pub(crate) failure: Option<Error>,
    /// Whether it was given up for another order.
    pub(in crate::join) is_abandoned: bool,
}

impl Output {
    pub(in crate::join) fn absorb(&mut self, other: Self) {
        self.batches.extend(other.batches);
        self.dropped += other.dropped;
        self.failure = self.failure.take().or(other.failure);
        self.is_abandoned |= other.is_abandoned;
    }

    #[inline]
    pub(super) fn is_incomplete(&self) -> bool {
        self.is_abandoned || self.failure.is_some()
    }

    pub(in crate::join) fn accept<T>(&mut self, outcome: Result<T, Fault>) -> Option<T> {
        match outcome {
            Ok(value) => return Some(value),
            Err(Fault::Undefined) => self.dropped += 1,
            Err(Fault::Limit(error)) => self.failure = Some(error),
        }
        None
    }
}

pub(super) struct Worker {
    /// By variable.
    pub(super) bindings: SmallVec<[Id; 8]>,
    pub(super) spare_values: SmallVec<[Values; 4]>,
    /// By the probe of a step's first source.
    pub(super) steady_rows: Vec<Option<Box<SteadyRows>>>,
    pub(super) images: Images,
    /// The values found for the head's current key.
    pub(super) found: Accumulator,
    pub(super) scratch: Accumulator,
    pub(super) batch: Batch,
    pub(super) groups: Groups,
    compaction_size: u64,
    pub(super) unpolled_values: usize,
    /// The single facts that the join's patience has not been told of.
    pub(super) untold_facts: u64,
    pub(super) output: Output,
    pub(super) is_fork: bool,
}

impl Worker {
    pub(super) fn new(bindings: SmallVec<[Id; 8]>, head_width: usize) -> Self {
        Self {
            bindings,
            spare_values: SmallVec::new(),
            steady_rows: Vec::new(),
            images: Images::default(),
            found: Accumulator::default(),
            scratch: Accumulator::default(),
            batch: Batch::new(head_width),
            groups: Groups::default(),
            compaction_size: COMPACTION_SIZE,
            unpolled_values: 0,
            untold_facts: 0,
            output: Output::default(),
            is_fork: false,
        }
    }

    #[inline]
    pub(super) fn value(&self, argument: Argument) -> Id {
        match argument {
            Argument::Variable(variable) => self.bindings[variable as usize],
            Argument::Constant(id) => id,
        }
    }

    #[inline]
    pub(super) fn key(&self, arguments: &[Argument]) -> Key {
        let ids = match *arguments {
            [] => [0; 4],
            [a] => [self.value(a), 0, 0, 0],
            [a, b] => [self.value(a), self.value(b), 0, 0],
            [a, b, c] => [self.value(a), self.value(b), self.value(c), 0],
            _ => return arguments.iter().map(|&argument| self.value(argument)).collect(),
        };
        Key::from_buf_and_len(ids, arguments.len())
    }

    /// A join that meets a key many times would otherwise hold each derivation of each fact.
    #[inline]
    pub(super) fn compact(&mut self) {
        let size = |batch: &Batch| batch.rows() as u64 + batch.len() / 32;
        if size(&self.batch) >= self.compaction_size {
            self.batch.compact();
            self.compaction_size = COMPACTION_SIZE.max(size(&self.batch) * 2);
        }
    }

    pub(super) fn finish(mut self) -> Output {
        if !self.batch.is_empty() {
            self.output.batches.push(self.batch.known_to_be_new());
        }
        self.output
    }
}
