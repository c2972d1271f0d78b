//! What a program remembers of its templates and hidden predicates.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::{Atom, Body, HasArguments, Kind, Name, Origin, Pattern, PredicateId, variables};
use crate::ir::{Argument, Variable};
use crate::terms::Id;

/// The one rule of a hidden predicate. Equal definitions share the predicate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Definition {
    pub(super) columns: Vec<Argument>,
    pub(super) body: Body<Pattern>,
    pub(super) kind: Kind,
}

/// A template's number, and values for its open variables.
pub(crate) type Match = (usize, Vec<Id>);

#[derive(Clone, Debug, Default)]
pub(super) struct Templates {
    pub(super) schemas: Vec<Schema>,
    /// Drafts that are copied for each predicate that fits the body atom at this position.
    pub(super) enumerated: Vec<(Draft, usize)>,
    /// Instances that read a predicate that does not exist, so most matches never make one.
    pub(super) parked: HashMap<Name, Vec<Draft>>,
    /// The predicates before this one have their copies of `enumerated`.
    pub(super) announced: usize,
    pub(super) defined_parts: HashSet<u32>,
    pub(super) queue: Vec<Draft>,
}

#[derive(Clone, Debug)]
pub(super) struct Schema {
    pub(super) matches: PredicateId,
    pub(super) variables: Vec<Variable>,
    pub(super) draft: Draft,
    /// The matches that have an instance.
    pub(super) seen: BTreeSet<Vec<Id>>,
}

/// A rule that may still have open patterns.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub(super) head: Pattern,
    pub(super) body: Body<Pattern>,
    pub(super) kind: Kind,
    pub(super) guards: Vec<Atom>,
    pub(super) origin: Arc<Origin>,
    /// Whether this is one of a rule's copies for every predicate.
    pub(super) is_enumerated: bool,
}

impl Draft {
    pub(super) fn new(head: Pattern, body: Body<Pattern>, kind: Kind, origin: &Arc<Origin>) -> Self {
        Self { head, body, kind, guards: Vec::new(), origin: Arc::clone(origin), is_enumerated: false }
    }

    pub(super) fn substitute(&self, values: &[(Variable, Id)]) -> Self {
        let value_of = |variable| match values.iter().find(|entry| entry.0 == variable) {
            Some(&(_, id)) => Argument::Constant(id),
            None => Argument::Variable(variable),
        };
        Self {
            head: self.head.substitute(&value_of),
            body: self.body.substitute(&value_of),
            kind: self.kind.clone(),
            guards: self.guards.clone(),
            origin: Arc::clone(&self.origin),
            is_enumerated: self.is_enumerated,
        }
    }

    /// The copy in which the open body atom `at` reads `name`.
    pub(super) fn reading(&self, at: usize, name: Name) -> Option<Self> {
        Some(self.substitute(&self.body.atoms[at].values_for(name)?))
    }

    /// Whether it only carries a fact from `from` to `to`, so that its instances compose.
    pub(super) fn carries(&self, from: Variable, to: Variable) -> bool {
        let Some([only]) = self.body.only_atoms() else { return false };
        let times =
            |pattern: &Pattern, variable| variables(pattern.arguments()).filter(|&v| v == variable).count();
        let carried =
            only.substitute(&|variable| Argument::Variable(if variable == from { to } else { variable }));
        carried == self.head && (times(only, from), times(only, to)) == (1, 0)
    }
}

impl Schema {
    pub(super) fn instance(&mut self, values: &[Id]) -> Draft {
        self.seen.insert(values.to_vec());
        let mut draft = self
            .draft
            .substitute(&Vec::from_iter(self.variables.iter().copied().zip(values.iter().copied())));
        let arguments = values.iter().copied().map(Argument::Constant).collect();
        draft.guards.push(Atom { predicate: self.matches, arguments });
        draft
    }
}
