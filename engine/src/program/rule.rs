//! Rules as the planner sees them: over known predicates, and with no aggregate inside a body.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Body, HasArguments, PredicateId, variables};
use crate::Location;
use crate::ir::{Aggregation, Argument};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Atom {
    pub(crate) predicate: PredicateId,
    /// Never empty: see [`UNIT`](super::UNIT).
    pub(crate) arguments: Vec<Argument>,
}

impl HasArguments for Atom {
    fn arguments(&self) -> &[Argument] {
        &self.arguments
    }
}

/// Where a rule was written, and how.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    pub(crate) file: Arc<str>,
    /// Whether the file is a built-in rule set.
    pub(crate) is_built_in: bool,
    pub(crate) line: u64,
    pub(crate) column: u64,
    pub(crate) text: String,
    pub(crate) variable_names: Vec<String>,
}

impl Origin {
    pub(crate) fn location(&self) -> Location {
        let indent = " ".repeat(self.column.saturating_sub(1) as usize);
        let source_line = self.text.lines().next().map(|first| indent + first);
        Location { file: self.file.to_string(), line: self.line, column: self.column, source_line }
    }
}

/// What a rule makes of the matches of its body.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// A fact for each.
    Each,
    /// The same, but the head only needs facts that have the body's transitive closure.
    Steps,
    /// A fact for each group. The head has the group's columns, and then one for each aggregation.
    Groups(Vec<Aggregation>),
}

/// Two rules are equal if they derive the same, wherever they come from.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) head: Atom,
    /// Its positive atoms have no repeats.
    pub(crate) body: Body<Atom>,
    pub(crate) kind: Kind,
    /// The schema matches that this rule is an instance for. It does not test them.
    pub(super) guards: Vec<Atom>,
    pub(crate) origin: Arc<Origin>,
}

impl Rule {
    /// The body of a rule that only joins atoms.
    pub(crate) fn only_atoms(&self) -> Option<&[Atom]> {
        self.body.only_atoms().filter(|_| self.kind == Kind::Each)
    }

    /// Whether more facts can only make it derive more.
    pub(crate) fn is_monotone(&self) -> bool {
        self.body.negations.is_empty() && !matches!(self.kind, Kind::Groups(_))
    }

    /// How often each variable occurs in the head and the body.
    pub(crate) fn occurrences(&self) -> Vec<usize> {
        let mut counts = vec![0; self.origin.variable_names.len()];
        for variable in self.body.variables().chain(variables(&self.head.arguments)) {
            counts[variable as usize] += 1;
        }
        counts
    }

    /// What the rule depends on, each with whether it must be complete before the rule runs.
    pub(super) fn dependencies(&self) -> impl Iterator<Item = (&Atom, bool)> {
        let aggregates = matches!(self.kind, Kind::Groups(_));
        let positive = self.body.atoms.iter().map(move |atom| (atom, aggregates));
        let negated = self.body.negated_atoms().map(|atom| (atom, true));
        positive.chain(negated).chain(self.guards.iter().map(|guard| (guard, false)))
    }
}

impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        (&self.head, &self.body, &self.kind) == (&other.head, &other.body, &other.kind)
    }
}

impl Eq for Rule {}

impl Hash for Rule {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.head, &self.body, &self.kind).hash(state);
    }
}

/// Rules of which each reads what the next derives, and the last what the first derives.
#[derive(Debug)]
pub(crate) struct Cycle {
    pub(crate) rules: Vec<Arc<Rule>>,
    /// Whether the first negates what it reads. If not, it aggregates it.
    pub(crate) negates: bool,
}
