//! The rules and predicates of a store, with every predicate position made constant.
//!
//! A rule as written is a [`Clause`], and may have variables where a property or a class belongs.
//! The planner sees only [`Rule`]s, which have none.

mod catalog;
mod clause;
mod instantiate;

use std::sync::Arc;

use foldhash::HashSet;

pub(crate) use self::catalog::{Catalog, Name, PredicateId};
pub(crate) use self::clause::{Clause, Pattern};
use self::instantiate::Templates;
use crate::condition::Condition;
use crate::syntax::{Argument, Variable};
use crate::terms::Id;

/// The one value of a predicate without columns, which is stored as if it had one.
pub(crate) const UNIT: Id = 0;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Atom {
    pub(crate) predicate: PredicateId,
    /// Never empty: see [`UNIT`].
    pub(crate) arguments: Vec<Argument>,
}

/// Where a rule was written.
#[derive(Debug)]
pub(crate) struct Origin {
    pub(crate) file: Arc<str>,
    pub(crate) line: u64,
    pub(crate) variable_names: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub(crate) head: Atom,
    /// Without repeats.
    pub(crate) body: Vec<Atom>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) origin: Arc<Origin>,
}

impl Rule {
    /// How often each variable occurs in the head, the body and the conditions.
    pub(crate) fn occurrences(&self) -> Vec<usize> {
        let mut counts = vec![0; self.origin.variable_names.len()];
        let in_atoms = self.body.iter().chain([&self.head]).flat_map(|atom| variables(&atom.arguments));
        for variable in in_atoms.chain(self.conditions.iter().flat_map(Condition::variables)) {
            counts[variable as usize] += 1;
        }
        counts
    }
}

pub(crate) fn variables(arguments: &[Argument]) -> impl Iterator<Item = Variable> + Clone + '_ {
    arguments.iter().filter_map(|argument| argument.variable())
}

/// It only grows, so positions in it are stable.
#[derive(Debug)]
pub(crate) struct Program {
    pub(crate) catalog: Catalog,
    pub(crate) rules: Vec<Rule>,
    /// The heads of the rules as written, some of which may have no instance.
    pub(crate) written_heads: HashSet<Name>,
    templates: Templates,
}

impl Program {
    pub(crate) fn new(rdf_type: Id) -> Self {
        Self {
            catalog: Catalog::new(rdf_type),
            rules: Vec::new(),
            written_heads: HashSet::default(),
            templates: Templates::default(),
        }
    }

    /// A number that rises whenever a plan for the program may have to change.
    pub(crate) fn version(&self) -> usize {
        self.catalog.version() + self.rules.len()
    }
}
