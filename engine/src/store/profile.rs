//! What each rule has cost.

use std::time::Duration;

use foldhash::{HashMap, HashSet};
use foldlog_schemes::{Domain, Table};

use super::Store;
use crate::fixpoint::Usage;
use crate::plan::Reason;
use crate::program::Origin;

/// One rule's share of the reasoning, from [`Store::profile`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RuleProfile {
    /// The name of its input.
    pub file: String,
    /// The line that it starts on, from 1.
    pub line: u64,
    /// The rule as it was written.
    pub text: String,
    /// The time of its plans, indexes and joins on all threads, and its share of storing the facts.
    pub time: Duration,
    /// The whole and partial matches that its joins have made.
    pub matches_tried: u64,
    /// The facts that it was the first to find. A rule that only makes one predicate a view of another finds none.
    pub facts: u64,
}

impl Store {
    /// Each rule with what it has cost in all steps so far, the slowest first. The work of deleting facts is left out.
    ///
    /// It is empty without [`Options::profile`](crate::Options::profile).
    pub fn profile(&self) -> Vec<RuleProfile> {
        let Some(profiler) = &self.materialisation.agenda.profiler else { return Vec::new() };
        let inferred = self.inferred_facts();
        let mut seen = HashSet::default();
        let origins = self.program.clauses.iter().map(|clause| &*clause.origin);
        let describe = |origin: &Origin| {
            let Usage { time, tried, facts } = profiler.usage(origin);
            RuleProfile {
                file: origin.file.to_string(),
                line: origin.line,
                text: origin.text.clone(),
                time,
                matches_tried: tried,
                facts: facts + inferred.get(&place(origin)).copied().unwrap_or(0),
            }
        };
        let mut rules: Vec<RuleProfile> =
            origins.filter(|origin| seen.insert(place(origin))).map(describe).collect();
        rules.sort_by_key(|rule| std::cmp::Reverse(rule.time));
        rules
    }

    /// By the place of a transitive rule: the facts that its closures hold beyond their edges.
    fn inferred_facts(&self) -> HashMap<(&str, u64, u64), u64> {
        let database = &self.materialisation.database;
        let mut inferred = HashMap::default();
        for (role, table) in database.registry.roles().iter().zip(&database.tables) {
            let placement = self.materialisation.plan.predicates.get(role.predicate().index());
            if let (Table::Closure(closure), Some(Reason::Claimed(claim))) =
                (table, placement.map(|each| &each.reason))
            {
                *inferred.entry(place(&claim.rule)).or_default() +=
                    table.len(Domain::All).saturating_sub(closure.edges());
            }
        }
        inferred
    }
}

fn place(origin: &Origin) -> (&str, u64, u64) {
    (&origin.file, origin.line, origin.column)
}
