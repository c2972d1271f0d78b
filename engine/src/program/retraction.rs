//! Takes back the instances of templates whose schema facts may have gone.
//!
//! An instance does not test the match that made it, and it may derive that very match. So a match
//! that still holds proves nothing while such instances are in the program. They are taken back
//! first, and return if their matches do. All other instances stay unless their match is lost.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::{Cycle, Match, Name, PredicateId, Program, Rule, Templates};
use crate::dependencies::Successors;
use crate::ir::Argument;
use crate::terms::Id;

impl Program {
    /// Records that given facts were removed from the predicates `shrunk`, and added to those `grown`.
    pub(crate) fn note_changes(&mut self, shrunk: &[PredicateId], grown: &[PredicateId]) {
        if self.has_instances() {
            self.suspect(self.with_layers(shrunk), self.with_layers(grown));
        }
    }

    pub(crate) fn has_instances(&self) -> bool {
        self.templates.schemas.iter().any(|schema| !schema.seen.is_empty())
    }

    fn with_layers(&self, predicates: &[PredicateId]) -> Vec<usize> {
        let wanted: HashSet<_> = predicates.iter().copied().collect();
        let found = self.catalog.iter().filter(|(predicate, entry)| match entry.name {
            Name::Layer(whole, _) => wanted.contains(&whole),
            _ => wanted.contains(predicate),
        });
        found.map(|(predicate, _)| predicate.index()).collect()
    }

    fn dependency_edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.rules.iter().flat_map(|rule| {
            rule.dependencies().map(|(atom, _)| (atom.predicate.index(), rule.head.predicate.index()))
        })
    }

    pub(super) fn suspect(&mut self, mut shrunk: Vec<usize>, grown: Vec<usize>) {
        if !self.has_instances() || shrunk.is_empty() && (grown.is_empty() || self.is_monotone()) {
            return;
        }
        let dependents = Successors::new(self.catalog.len(), self.dependency_edges());
        let may_grow = dependents.reach(grown);
        let is_defeasible = |rule: &Rule| {
            rule.dependencies().any(|(atom, is_negative)| is_negative && may_grow[atom.predicate.index()])
        };
        shrunk.extend(
            self.rules.iter().filter(|rule| is_defeasible(rule)).map(|rule| rule.head.predicate.index()),
        );
        let may_shrink = dependents.reach(shrunk);
        let watched = self.templates.schemas.iter().filter(|schema| !schema.seen.is_empty());
        self.suspects
            .extend(watched.map(|schema| schema.matches).filter(|matches| may_shrink[matches.index()]));
    }

    pub(crate) fn has_suspects(&self) -> bool {
        !self.suspects.is_empty()
    }

    /// Declares that each instance's match holds, as it does in a store that was saved.
    pub(crate) fn clear_suspects(&mut self) {
        self.suspects.clear();
    }

    fn suspect_matches(&self, is_wanted: impl Fn(PredicateId, &[Id]) -> bool) -> Vec<Match> {
        let schemas = self.templates.schemas.iter().enumerate();
        let matches = schemas.filter(|(_, schema)| self.suspects.contains(&schema.matches)).flat_map(
            |(number, schema)| {
                let wanted = schema.seen.iter().filter(|values| is_wanted(schema.matches, values));
                wanted.map(move |values| (number, values.clone()))
            },
        );
        matches.collect()
    }

    /// The suspect matches whose instances could derive a schema match.
    pub(crate) fn self_supporting_matches(&self) -> Vec<Match> {
        if !self.has_suspects() {
            return Vec::new();
        }
        let sources =
            Successors::new(self.catalog.len(), self.dependency_edges().map(|(from, to)| (to, from)));
        let is_schema = sources.reach(self.templates.schemas.iter().map(|schema| schema.matches.index()));
        let feeding = self.rules.iter().filter(|rule| is_schema[rule.head.predicate.index()]);
        let guards: HashSet<(PredicateId, &[Argument])> = feeding
            .flat_map(|rule| &rule.guards)
            .map(|guard| (guard.predicate, guard.arguments.as_slice()))
            .collect();
        self.suspect_matches(|matches, values| {
            guards.contains(&(
                matches,
                Vec::from_iter(values.iter().copied().map(Argument::Constant)).as_slice(),
            ))
        })
    }

    /// The suspect matches that are not among those `found` for their predicate. That clears it.
    pub(crate) fn lost_matches(&mut self, found: &HashMap<PredicateId, BTreeSet<Vec<Id>>>) -> Vec<Match> {
        let lost = self.suspect_matches(|matches, values| {
            found.get(&matches).is_some_and(|found| !found.contains(values))
        });
        let Templates { schemas, .. } = &self.templates;
        self.suspects.retain(|matches| {
            !found.contains_key(matches) && schemas.iter().any(|schema| schema.matches == *matches)
        });
        lost
    }

    /// The matches that have an instance, by predicate.
    pub(crate) fn matches(&self) -> HashMap<PredicateId, BTreeSet<Vec<Id>>> {
        let mut all = HashMap::<PredicateId, BTreeSet<Vec<Id>>>::default();
        for schema in &self.templates.schemas {
            all.entry(schema.matches).or_default().extend(schema.seen.iter().cloned());
        }
        all
    }

    /// The matches that have an instance, and are not among `others`.
    pub(crate) fn matches_beyond(&self, others: &HashMap<PredicateId, BTreeSet<Vec<Id>>>) -> Vec<Match> {
        let beyond = self.templates.schemas.iter().enumerate().flat_map(|(number, schema)| {
            let others = others.get(&schema.matches);
            let own = schema
                .seen
                .iter()
                .filter(move |values| others.is_none_or(|others| !others.contains(*values)));
            own.map(move |values| (number, values.clone()))
        });
        beyond.collect()
    }

    /// Takes back every instance, as if no reasoning had been done, and gives their matches.
    pub(crate) fn retract_all(&mut self) -> Vec<Match> {
        let matches = self.matches_beyond(&HashMap::default());
        self.retract(&matches).expect("fewer rules close no cycle");
        matches
    }

    /// Takes back the instances of `matches`, and those of clauses that have been removed.
    pub(crate) fn retract(&mut self, matches: &[Match]) -> Result<(), Cycle> {
        let mut kept = self.matches();
        for (number, values) in matches {
            kept.entry(self.templates.schemas[*number].matches).or_default().remove(values);
        }
        let before = std::mem::take(&mut self.instances);
        self.rebuild(&kept);
        self.stratify()?;

        // An equal rule that remains may have other guards, which this one's facts could be all that supports.
        let remaining: HashSet<_> = self.instances.iter().map(|rule| (rule, &rule.guards)).collect();
        let gone = before.iter().filter(|rule| !remaining.contains(&(*rule, &rule.guards)));
        let heads: Vec<_> = gone.map(|rule| rule.head.predicate).collect();
        self.retractions += usize::from(!heads.is_empty());
        self.note_changes(&heads, &[]);
        Ok(())
    }
}
