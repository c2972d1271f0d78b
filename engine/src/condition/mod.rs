//! Tests on the terms of a match: comparisons, and SPARQL's three-valued logic over them.

mod comparison;
#[cfg(test)]
mod tests;

pub(crate) use comparison::Comparison;

use crate::syntax::{Argument, Variable};
use crate::terms::value::Value;
use crate::terms::{Id, Term};

/// A test in a rule body. The parser bounds its depth, so the methods may recurse.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Condition {
    Compare(Argument, Comparison, Argument),
    /// The effective boolean value of a term.
    Truth(Argument),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    /// The outcome for `bindings`, which are indexed by [`Variable`], or `None` for a type error.
    ///
    /// `term` must give different terms for different ids. Nothing is allocated.
    pub(crate) fn evaluate<'d>(&self, bindings: &[Id], term: &impl Fn(Id) -> Term<'d>) -> Option<bool> {
        let id = |argument| match argument {
            Argument::Variable(variable) => bindings[variable as usize],
            Argument::Constant(id) => id,
        };
        match self {
            Self::Compare(left, comparison, right) => comparison.evaluate(id(*left), id(*right), term),
            Self::Truth(argument) => Value::of(term(id(*argument))).truth(),
            Self::Not(inner) => inner.evaluate(bindings, term).map(|outcome| !outcome),
            Self::All(parts) | Self::Any(parts) => {
                // One decisive part settles the whole, even if another is an error.
                let decisive = matches!(self, Self::Any(_));
                let mut otherwise = Some(!decisive);
                for part in parts {
                    match part.evaluate(bindings, term) {
                        Some(outcome) if outcome == decisive => return Some(decisive),
                        Some(_) => {}
                        None => otherwise = None,
                    }
                }
                otherwise
            }
        }
    }

    /// Each variable once, in ascending order.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> + use<> {
        let mut variables = Vec::new();
        let mut pending = vec![self];
        while let Some(condition) = pending.pop() {
            match condition {
                Self::Compare(left, _, right) => {
                    variables.extend(left.variable().into_iter().chain(right.variable()))
                }
                Self::Truth(argument) => variables.extend(argument.variable()),
                Self::Not(inner) => pending.push(inner),
                Self::All(parts) | Self::Any(parts) => pending.extend(parts),
            }
        }
        variables.sort_unstable();
        variables.dedup();
        variables.into_iter()
    }

    pub(crate) fn substitute(&self, replacement: &impl Fn(Variable) -> Argument) -> Self {
        let replace = |argument: &Argument| argument.variable().map_or(*argument, replacement);
        let replace_in = |parts: &[Self]| parts.iter().map(|part| part.substitute(replacement)).collect();
        match self {
            Self::Compare(left, comparison, right) => {
                Self::Compare(replace(left), *comparison, replace(right))
            }
            Self::Truth(argument) => Self::Truth(replace(argument)),
            Self::Not(inner) => Self::Not(Box::new(inner.substitute(replacement))),
            Self::All(parts) => Self::All(replace_in(parts)),
            Self::Any(parts) => Self::Any(replace_in(parts)),
        }
    }

    /// Adds the parts of a conjunction one by one, so that each can run as soon as its own
    /// variables are bound.
    pub(crate) fn split_into(self, conditions: &mut Vec<Self>) {
        match self {
            Self::All(parts) => parts.into_iter().for_each(|part| part.split_into(conditions)),
            other => conditions.push(other),
        }
    }

    /// The condition as it could be written in a rule body.
    pub(crate) fn display(&self, name: &impl Fn(Argument) -> String) -> String {
        match self {
            Self::Compare(..) => self.expression(name),
            _ => format!("FILTER({})", self.expression(name)),
        }
    }

    fn expression(&self, name: &impl Fn(Argument) -> String) -> String {
        let join = |parts: &[Self], operator| {
            let parts = parts.iter().map(|part| match part {
                Self::All(_) | Self::Any(_) => format!("({})", part.expression(name)),
                _ => part.expression(name),
            });
            parts.collect::<Vec<_>>().join(operator)
        };
        match self {
            Self::Compare(left, comparison, right) => {
                format!("{} {} {}", name(*left), comparison.symbol(), name(*right))
            }
            Self::Truth(argument) => name(*argument),
            Self::Not(inner) => match **inner {
                Self::Truth(_) | Self::Not(_) => format!("!{}", inner.expression(name)),
                _ => format!("!({})", inner.expression(name)),
            },
            Self::All(parts) => join(parts, " && "),
            Self::Any(parts) => join(parts, " || "),
        }
    }
}
