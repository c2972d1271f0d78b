//! `FILTER`, `BIND` and `SKOLEM`.

use super::argument::ascending;
use super::{Argument, Expression, Function, Variable};

/// A part of a rule body that reads no facts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Condition {
    Filter(Expression),
    Bind(Expression, Argument),
    /// The terms, and their node.
    Skolem(Vec<Argument>, Argument),
}

impl Condition {
    /// `BIND`, which runs both ways if it is a `SKOLEM` of plain terms.
    pub(crate) fn bind(expression: Expression, target: Argument) -> Self {
        if let Expression::Call(Function::Skolem, parts) = &expression
            && let Some(terms) = parts.iter().map(Expression::as_argument).collect()
        {
            return Self::Skolem(terms, target);
        }
        Self::Bind(expression, target)
    }

    /// Each variable once, in ascending order.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> + use<> {
        let mut variables = Vec::new();
        match self {
            Self::Filter(expression) => expression.collect_variables(&mut variables),
            Self::Bind(expression, target) => {
                expression.collect_variables(&mut variables);
                variables.extend(target.variable());
            }
            Self::Skolem(terms, node) => {
                variables.extend(terms.iter().chain([node]).filter_map(|term| term.variable()))
            }
        }
        ascending(variables)
    }

    pub(crate) fn substitute(&self, replacement: &impl Fn(Variable) -> Argument) -> Self {
        let replace = |argument: &Argument| argument.variable().map_or(*argument, replacement);
        match self {
            Self::Filter(expression) => Self::Filter(expression.substitute(replacement)),
            Self::Bind(expression, target) => Self::Bind(expression.substitute(replacement), replace(target)),
            Self::Skolem(terms, node) => Self::Skolem(terms.iter().map(replace).collect(), replace(node)),
        }
    }

    /// Whether it can compute the unbound `variable` from the bound ones.
    pub(crate) fn can_bind(&self, variable: Variable, is_bound: &impl Fn(Variable) -> bool) -> bool {
        let wanted = Argument::Variable(variable);
        let is_known = |argument: &Argument| *argument != wanted && argument.variable().is_none_or(is_bound);
        match self {
            Self::Filter(_) => false,
            Self::Bind(expression, target) => {
                *target == wanted && expression.all_terms(&mut |term| is_known(&term))
            }
            Self::Skolem(terms, node) if *node == wanted => terms.iter().all(is_known),
            Self::Skolem(terms, node) => is_known(node) && terms.contains(&wanted),
        }
    }
}
