//! The rules and predicates of a store.
//!
//! ```text
//! Clause → lower → instantiate → layers → Rule
//! ```
//!
//! A rule as written is a [`Clause`]. It may hold aggregates, and have variables where a property, a
//! class or a graph belongs. The planner sees only [`Rule`]s, which have neither, and which are
//! stratified by their predicates alone. [`retraction`] takes back the instances whose reason has gone.

mod catalog;
mod clause;
mod identity;
mod instantiate;
mod layers;
mod lower;
mod pattern;
mod retraction;
mod rule;
mod template;

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;

pub(crate) use self::catalog::{Catalog, Name, PredicateId};
pub(crate) use self::clause::{Aggregate, Clause};
pub(crate) use self::pattern::{Pattern, Visibility};
pub(crate) use self::rule::{Atom, Cycle, Kind, Origin, Rule};
pub(crate) use self::template::Match;
use self::template::{Definition, Templates};
pub(crate) use crate::ir::{Body, HasArguments, variables};
use crate::terms::Id;
pub(crate) use crate::terms::UNIT;

/// Its predicates keep their numbers, also when their rules are removed.
///
/// After a method has given a [`Cycle`], only the catalog is of any use.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(crate) catalog: Catalog,
    /// The rules as the user gave them.
    pub(crate) clauses: Vec<Clause>,
    /// What is planned: `instances` in order, over the layers of their predicates, and the layers' copy rules.
    pub(crate) rules: Vec<Arc<Rule>>,
    instances: Vec<Arc<Rule>>,
    templates: Templates,
    /// The number of each [`Name::Part`].
    parts: HashMap<Definition, u32>,
    /// The part that holds each aggregate's groups.
    groups: HashMap<Aggregate, Name>,
    /// By predicate: the most negations and aggregates on a path to it. Empty if there are none at all.
    depths: Vec<usize>,
    /// The schema matches that may have lost facts since they were instantiated.
    suspects: BTreeSet<PredicateId>,
    revisions: usize,
    /// Rises whenever rules are taken back.
    pub(crate) retractions: usize,
}

impl Program {
    pub(crate) fn new(rdf_type: Id) -> Self {
        Self {
            catalog: Catalog::new(rdf_type),
            clauses: Vec::new(),
            rules: Vec::new(),
            instances: Vec::new(),
            templates: Templates::default(),
            parts: HashMap::default(),
            groups: HashMap::default(),
            depths: Vec::new(),
            suspects: BTreeSet::new(),
            revisions: 0,
            retractions: 0,
        }
    }

    /// A number that rises whenever a plan for the program may have to change.
    pub(crate) fn version(&self) -> usize {
        self.catalog.version() + self.revisions
    }

    /// Takes the place of `earlier`, which has the same predicates, rules and instances in another order.
    pub(crate) fn succeed(&mut self, earlier: &Self) {
        (self.revisions, self.retractions) = (earlier.revisions + 1, earlier.retractions);
        self.clear_suspects();
    }

    /// Whether more facts can only imply more.
    pub(crate) fn is_monotone(&self) -> bool {
        self.depths.is_empty()
    }

    /// Whether it will stay monotone, whatever instances the facts bring.
    pub(crate) fn is_written_monotone(&self) -> bool {
        self.clauses.iter().all(Clause::is_monotone)
    }

    /// Adds rules as they were written, and copies templates for the predicates declared lately.
    pub(crate) fn extend(&mut self, clauses: Vec<Clause>) -> Result<(), Cycle> {
        self.enter(&clauses);
        self.clauses.extend(clauses);
        self.settle_and_stratify()
    }

    /// Removes the rules that are the same as one of `clauses`, and says how many of those it lacked.
    pub(crate) fn remove(&mut self, clauses: &[Clause]) -> Result<usize, Cycle> {
        let is_unknown = |clause: &&Clause| !self.clauses.iter().any(|own| own.is_same_rule(clause));
        let unknown = clauses.iter().filter(is_unknown).count();
        if unknown < clauses.len() {
            self.clauses.retain(|own| !clauses.iter().any(|clause| own.is_same_rule(clause)));
            self.retract(&[])?;
        }
        Ok(unknown)
    }

    fn settle_and_stratify(&mut self) -> Result<(), Cycle> {
        let known = self.instances.len();
        self.settle();
        self.stratify()?;
        let heads = self.rules[known..self.instances.len()].iter().map(|rule| rule.head.predicate.index());
        self.suspect(Vec::new(), heads.collect());
        Ok(())
    }
}
