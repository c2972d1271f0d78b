//! Rules and facts as the parser gives them, with their constants already numbered.

use super::Span;
use crate::condition::Condition;
use crate::terms::Id;

/// A variable's number in its rule, dense from 0. Each `_` has a number of its own.
pub(crate) type Variable = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Argument {
    Variable(Variable),
    Constant(Id),
}

impl Argument {
    pub(crate) fn variable(self) -> Option<Variable> {
        match self {
            Self::Variable(variable) => Some(variable),
            Self::Constant(_) => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Atom {
    /// Subject, predicate and object, however they were spelt. A constant predicate is an IRI.
    Triple { arguments: [Argument; 3], span: Span },
    /// `name` is a string for a plain name. It is an IRI only with no columns, or three or more.
    Table { name: Id, arguments: Vec<Argument>, span: Span },
}

impl Atom {
    pub(crate) fn arguments(&self) -> &[Argument] {
        match self {
            Self::Triple { arguments, .. } => arguments,
            Self::Table { arguments, .. } => arguments,
        }
    }

    pub(crate) fn span(&self) -> Span {
        match self {
            Self::Triple { span, .. } | Self::Table { span, .. } => *span,
        }
    }
}

/// A safe rule: every variable occurs in `body`. If `body` is empty, `conditions` is not.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) head: Vec<Atom>,
    pub(crate) body: Vec<Atom>,
    pub(crate) conditions: Vec<Condition>,
    /// By [`Variable`], as first written: `?x`, `X` or `_`.
    pub(crate) variable_names: Vec<String>,
    /// The line on which the rule starts, from 1.
    pub(crate) line: u64,
}

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    /// An atom whose arguments are all constants.
    Fact(Atom),
    Rule(Rule),
}
