//! A piece of a join that can be put off, or given to another worker.

use std::ops::Range;

use crate::expr::Chunk;
use crate::join::plan::Step;
use crate::terms::Id;

pub(super) struct Task {
    /// The number of steps that are left. The first of them takes the chunk.
    pub(super) steps: usize,
    pub(super) chunk: Chunk,
    pub(super) items: Items,
}

pub(super) enum Items {
    /// All that the step does with the bindings.
    Bindings,
    /// Some of the values that the step has found for the one binding.
    Values(Vec<Id>),
    /// Some positions of a table that the step scans for the one binding.
    Rows(Range<usize>),
}

impl Task {
    /// `items` of the `rows` of `chunk`, which is the input of the first of `steps`.
    pub(super) fn new(steps: &[Step], chunk: &Chunk, rows: Range<usize>, items: Items) -> Self {
        let mut copy =
            Chunk { len: rows.len(), columns: vec![Vec::new(); chunk.columns.len()], weights: Vec::new() };
        for &variable in &steps[0].input {
            copy.restart(variable).extend_from_slice(&chunk.column(variable)[rows.clone()]);
        }
        copy.weights.extend(chunk.weights.get(rows).into_iter().flatten());
        Self { steps: steps.len(), chunk: copy, items }
    }
}

/// `range` in pieces of `len`.
pub(super) fn pieces(range: Range<usize>, len: usize) -> impl Iterator<Item = Range<usize>> {
    range.clone().step_by(len).map(move |start| start..range.end.min(start + len))
}
