//! Evaluates a condition on all rows of a chunk, which must have one.

use super::evaluate::Match;
use super::vector::{Scratch, Vectors};
use super::{Chunk, Environment};
use crate::Result;
use crate::ir::{Comparison, Condition, Variable};
use crate::terms::Id;

/// Fills the empty `kept` with the ascending rows for which the fully bound `condition` holds.
pub(crate) fn select(
    condition: &Condition,
    chunk: &Chunk,
    environment: Environment<'_>,
    scratch: &mut Scratch,
    kept: &mut Vec<u32>,
) -> Result<()> {
    let mut vectors = Vectors { chunk, environment, scratch };
    let truths = match condition {
        Condition::Filter(expression) => vectors.truths(expression),
        Condition::Bind(expression, target) => {
            let pair = vectors.read(*target).and_then(|target| Some((vectors.integers(expression)?, target)));
            pair.map(|(computed, target)| vectors.compare_integers(Comparison::Equal, computed, target))
        }
        Condition::Skolem(..) => None,
    };
    if let Some(truths) = truths {
        // The outcome is unpredictable, so this loop avoids a branch on it.
        kept.resize(chunk.len, 0);
        let mut len = 0;
        for (row, &truth) in (0..).zip(&truths) {
            kept[len] = row;
            len += usize::from(truth);
        }
        kept.truncate(len);
        scratch.recycle_truths(truths);
        return Ok(());
    }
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
    if let Condition::Bind(expression, _) = condition
        && let Some(integers) = (Vectors { chunk, environment, scratch }).integers(expression)
    {
        kept.extend(0..chunk.len as u32);
        environment.intern_integers(&integers, values)?;
        scratch.recycle_integers(integers);
        return Ok(());
    }
    for row in 0..chunk.len {
        let outcome = Match::of_chunk(chunk, row, environment).solve(condition, variable);
        if let Some(value) = scratch.accept(outcome)?.flatten() {
            kept.push(row as u32);
            values.push(value);
        }
    }
    Ok(())
}
