//! The expressions of a query.

use std::sync::Arc;

use super::{Slot, Slots};
use crate::ir::{Argument, Comparison, Expression, Function};
use crate::terms::Id;

/// The constant that stands for `NOW()`.
pub(crate) const NOW: Id = Id::MAX;

/// An expression, and what it depends on.
#[derive(Clone)]
pub(crate) struct Formula {
    /// Its variables are slots, and its constants are [positions](super::Constant) or [`NOW`].
    pub(crate) expression: Arc<Expression>,
    pub(crate) slots: Slots,
    /// Those of `slots` that are read by more than `BOUND`.
    pub(crate) values: Slots,
    /// Whether two evaluations on one solution may differ.
    pub(crate) is_volatile: bool,
    /// Whether it has an `EXISTS`.
    pub(crate) has_pattern: bool,
}

/// A variable that must be one of some constants.
pub(crate) struct Choice {
    pub(crate) slot: Slot,
    pub(crate) constants: Vec<Id>,
}

impl Formula {
    /// Whether its value follows from the terms of its variables alone.
    pub(crate) fn is_pure(&self) -> bool {
        !self.is_volatile && !self.has_pattern
    }

    pub(crate) fn as_variable(&self) -> Option<Slot> {
        slot(&self.expression)
    }

    /// The choice that it makes, if it is true just where a variable equals one of some constants.
    pub(crate) fn as_choice(&self) -> Option<Choice> {
        choice(&self.expression)
    }
}

fn slot(expression: &Expression) -> Option<Slot> {
    Some(expression.as_argument()?.variable()? as Slot)
}

fn constant(expression: &Expression) -> Option<Id> {
    if let Expression::Term(Argument::Constant(constant)) = *expression { Some(constant) } else { None }
}

fn choice(expression: &Expression) -> Option<Choice> {
    let one = |variable, other| Some(Choice { slot: slot(variable)?, constants: vec![constant(other)?] });
    let either_way = |left, right| one(left, right).or_else(|| one(right, left));
    match expression {
        Expression::Compare(Comparison::Equal, pair) => either_way(&pair[0], &pair[1]),
        Expression::Call(Function::SameTerm, pair) => either_way(&pair[0], &pair[1]),
        Expression::In(needle, list) => {
            Some(Choice { slot: slot(needle)?, constants: list.iter().map(constant).collect::<Option<_>>()? })
        }
        Expression::Any(parts) => parts[1..].iter().try_fold(choice(&parts[0])?, |mut all, part| {
            let more = choice(part).filter(|more| more.slot == all.slot)?;
            all.constants.extend(more.constants);
            Some(all)
        }),
        _ => None,
    }
}
