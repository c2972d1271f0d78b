//! Evaluates a condition on all rows of a chunk.

#![allow(dead_code, reason = "the batched join is not in yet")]

use super::evaluate::Match;
use super::{Chunk, Environment, Fault};
use crate::Result;
use crate::ir::{Condition, Variable};
use crate::terms::Id;

/// One worker's buffers.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    /// The matches that were dropped because an expression had no value.
    pub(crate) dropped: u64,
    /// One row, by variable.
    pub(super) bindings: Vec<Id>,
}

impl Scratch {
    /// The value, if there is one. A match without one is counted as dropped.
    pub(super) fn accept<T>(&mut self, outcome: Result<T, Fault>) -> Result<Option<T>> {
        match outcome {
            Ok(value) => return Ok(Some(value)),
            Err(Fault::Undefined) => self.dropped += 1,
            Err(Fault::Limit(error)) => return Err(error),
        }
        Ok(None)
    }
}

/// Fills the empty `kept` with the ascending rows for which the fully bound `condition` holds.
pub(crate) fn select(
    condition: &Condition,
    chunk: &Chunk,
    environment: Environment<'_>,
    scratch: &mut Scratch,
    kept: &mut Vec<u32>,
) -> Result<()> {
    for row in 0..chunk.len {
        if scratch.accept(Match::of_chunk(chunk, row, environment).satisfies(condition))? == Some(true) {
            kept.push(row as u32);
        }
    }
    Ok(())
}

/// [`Condition::value`] for each row. Both lists start empty, and `values[i]` belongs to row `kept[i]`.
pub(crate) fn compute(
    condition: &Condition,
    variable: Variable,
    chunk: &Chunk,
    environment: Environment<'_>,
    scratch: &mut Scratch,
    kept: &mut Vec<u32>,
    values: &mut Vec<Id>,
) -> Result<()> {
    for row in 0..chunk.len {
        let outcome = Match::of_chunk(chunk, row, environment).solve(condition, variable);
        if let Some(value) = scratch.accept(outcome)?.flatten() {
            kept.push(row as u32);
            values.push(value);
        }
    }
    Ok(())
}
