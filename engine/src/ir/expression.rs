//! The tree of an expression.

use super::{Argument, Arithmetic, Comparison, Function, Variable};

/// The parser bounds the depth, and a run of operators is one node, so the methods may recurse.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expression {
    Term(Argument),
    Compare(Comparison, Box<[Expression; 2]>),
    Not(Box<Expression>),
    All(Vec<Expression>),
    Any(Vec<Expression>),
    In(Box<Expression>, Vec<Expression>),
    /// Operators that are applied from left to right.
    Calculate(Box<Expression>, Vec<(Arithmetic, Expression)>),
    Signed {
        is_negated: bool,
        inner: Box<Expression>,
    },
    Call(Function, Vec<Expression>),
}

impl Expression {
    pub(crate) fn as_argument(&self) -> Option<Argument> {
        if let Self::Term(argument) = *self { Some(argument) } else { None }
    }

    /// Whether `test` accepts each variable and constant.
    pub(crate) fn all_terms(&self, test: &mut impl FnMut(Argument) -> bool) -> bool {
        match self {
            Self::Term(argument) => test(*argument),
            Self::Not(inner) | Self::Signed { inner, .. } => inner.all_terms(test),
            Self::Compare(_, pair) => pair.iter().all(|part| part.all_terms(test)),
            Self::All(parts) | Self::Any(parts) | Self::Call(_, parts) => {
                parts.iter().all(|part| part.all_terms(test))
            }
            Self::In(needle, list) => needle.all_terms(test) && list.iter().all(|part| part.all_terms(test)),
            Self::Calculate(first, steps) => {
                first.all_terms(test) && steps.iter().all(|(_, part)| part.all_terms(test))
            }
        }
    }

    pub(crate) fn collect_variables(&self, variables: &mut Vec<Variable>) {
        self.all_terms(&mut |term| {
            variables.extend(term.variable());
            true
        });
    }

    pub(super) fn substitute(&self, replacement: &impl Fn(Variable) -> Argument) -> Self {
        self.map_terms(&|term| term.variable().map_or(term, replacement))
    }

    /// The expression with other variables and constants.
    pub(crate) fn map_terms(&self, map: &dyn Fn(Argument) -> Argument) -> Self {
        let one = |part: &Self| part.map_terms(map);
        let each = |parts: &[Self]| parts.iter().map(one).collect();
        match self {
            Self::Term(argument) => Self::Term(map(*argument)),
            Self::Compare(comparison, pair) => Self::Compare(*comparison, Box::new(pair.each_ref().map(one))),
            Self::Not(inner) => Self::Not(Box::new(one(inner))),
            Self::All(parts) => Self::All(each(parts)),
            Self::Any(parts) => Self::Any(each(parts)),
            Self::In(needle, list) => Self::In(Box::new(one(needle)), each(list)),
            Self::Calculate(first, steps) => {
                let steps = steps.iter().map(|(operator, part)| (*operator, one(part)));
                Self::Calculate(Box::new(one(first)), steps.collect())
            }
            Self::Signed { is_negated, inner } => {
                Self::Signed { is_negated: *is_negated, inner: Box::new(one(inner)) }
            }
            Self::Call(function, arguments) => Self::Call(function.clone(), each(arguments)),
        }
    }
}
