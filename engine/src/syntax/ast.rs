//! Rules and facts as the parser gives them, with their constants already numbered.

use super::Span;
use crate::ir::{Aggregation, Argument, Condition, Variable};
use crate::terms::Id;

#[derive(Clone, Debug)]
pub(crate) enum Atom {
    /// Subject, predicate and object, however they were spelt. A constant predicate is an IRI.
    /// Without `graph`, the triple is in the default graph.
    Triple { arguments: [Argument; 3], graph: Option<Argument>, span: Span },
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

    pub(crate) fn graph(&self) -> Option<Argument> {
        match self {
            Self::Triple { graph, .. } => *graph,
            Self::Table { .. } => None,
        }
    }

    /// Those of the arguments and of the graph, with repeats.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> {
        self.arguments().iter().copied().chain(self.graph()).filter_map(Argument::variable)
    }

    pub(crate) fn span(&self) -> Span {
        match self {
            Self::Triple { span, .. } | Self::Table { span, .. } => *span,
        }
    }
}

/// Holds if its parts have no match. It has at least one atom. Its variables are bound around it,
/// or else occur nowhere else and are bound by its parts.
#[derive(Clone, Debug)]
pub(crate) struct Negation {
    pub(crate) atoms: Vec<Atom>,
    pub(crate) conditions: Vec<Condition>,
}

/// Binds `groups` and the variables of `results`. It has at least one atom, and needs nothing from
/// the rest of the rule, in which its other variables do not occur.
#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub(crate) body: Vec<Atom>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) negations: Vec<Negation>,
    /// Without repeats.
    pub(crate) groups: Vec<Variable>,
    pub(crate) results: Vec<(Aggregation, Variable)>,
}

/// A safe rule: `body`, `aggregates` and `conditions` bind every variable that is not local. Any of
/// the four parts of the body may be empty, but not all.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) head: Vec<Atom>,
    pub(crate) body: Vec<Atom>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) negations: Vec<Negation>,
    pub(crate) aggregates: Vec<Aggregate>,
    /// By [`Variable`], as first written: `?x`, `X` or `_`.
    pub(crate) variable_names: Vec<String>,
    /// The line on which the rule starts, from 1.
    pub(crate) line: u64,
    /// The column at which it starts, in characters from 1.
    pub(crate) column: u64,
    /// The rule as it was written, with its final dot.
    pub(crate) text: String,
}

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    /// An atom whose arguments are all constants.
    Fact(Atom),
    Rule(Rule),
}
