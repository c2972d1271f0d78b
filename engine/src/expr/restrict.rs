//! Applies a comparison to a whole set of values of one variable.

#![allow(dead_code, reason = "the batched join is not in yet")]

use std::ops::RangeInclusive;

use foldlog_schemes::Values;

use super::{Chunk, Environment, Scratch};
use crate::ir::{Argument, Comparison, Condition, Expression, Variable};
use crate::terms::Id;

/// `condition` as `variable`, an operator, and an expression of the other variables.
fn as_comparison(condition: &Condition, variable: Variable) -> Option<(Comparison, &Expression)> {
    let Condition::Filter(Expression::Compare(comparison, pair)) = condition else { return None };
    let tested = Argument::Variable(variable);
    let (comparison, other) = match &**pair {
        [left, right] if left.as_argument() == Some(tested) => (*comparison, right),
        [left, right] if right.as_argument() == Some(tested) => (comparison.mirrored(), left),
        _ => return None,
    };
    other.all_terms(&mut |term| term != tested).then_some((comparison, other))
}

/// Whether [`bounds`] can have an answer.
pub(crate) fn may_bound(condition: &Condition, variable: Variable) -> bool {
    as_comparison(condition, variable).is_some_and(|(comparison, _)| comparison != Comparison::NotEqual)
}

/// The inline ids of `variable` that can pass in `row`. Ids outside the window must still be tested.
pub(crate) fn bounds(
    _condition: &Condition,
    _variable: Variable,
    _chunk: &Chunk,
    _row: usize,
    _environment: Environment<'_>,
) -> Option<RangeInclusive<Id>> {
    // No dictionary has an inline window yet.
    None
}

/// Keeps the `values` of `variable` that pass in `row`, and returns true. Or it does nothing.
pub(crate) fn restrict(
    condition: &Condition,
    variable: Variable,
    chunk: &Chunk,
    row: usize,
    values: &mut Values,
    environment: Environment<'_>,
    scratch: &mut Scratch,
) -> bool {
    let Some((_, &Expression::Term(known))) = as_comparison(condition, variable) else { return false };
    let Scratch { bindings, dropped } = scratch;
    bindings.resize(chunk.columns.len().max(variable as usize + 1), 0);
    if let Argument::Variable(other) = known {
        bindings[other as usize] = chunk.value(known, row);
    }
    values.list().retain(|&value| {
        bindings[variable as usize] = value;
        let outcome = condition.holds(bindings, environment);
        *dropped += u64::from(outcome.is_err());
        outcome.unwrap_or(false)
    });
    true
}
