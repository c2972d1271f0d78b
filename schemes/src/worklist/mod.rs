//! Holds derived facts back, and lets them into their table in the order of a graph.
//!
//! A rule such as `live(F, V, P) :- live(F, V, Q), edge(F, P, Q)` carries sets along edges. In plain semi-naive rounds, a
//! node gets its values a few at a time, once for each length of path that leads to it. Here a node waits for the nodes
//! before it, and so gets its set whole. This is the worklist of a dataflow analysis, in reverse postorder.
//!
//! Any order gives the same facts, so the graph may have edges that the rule does not follow.

mod levels;

use std::collections::BTreeMap;

use self::levels::Levels;
use crate::rows::Key;
use crate::{Batch, Cutoffs, Id};

/// A round takes at least one in this many of the waiting rows, so that a wide graph keeps its parallel rounds.
const ROUNDS_PER_PASS: usize = 256;
/// A level is rid of repeats at this many rows, and again whenever it has doubled.
const COMPACTED_ROWS: usize = 1 << 16;

/// The facts that wait to become a table's Δ.
pub struct Worklist {
    /// The columns of a fact that name its node.
    node_columns: Vec<usize>,
    levels: Levels,
    waiting: BTreeMap<u32, Level>,
    rows: usize,
    /// The lowest level that this pass has not left. Facts for the levels below wait for the next pass.
    cursor: u32,
}

struct Level {
    facts: Batch,
    compaction_rows: usize,
}

impl Worklist {
    /// `edges` stand end to end. Each is two nodes, and a node has an id for each of `node_columns`.
    pub fn new(node_columns: &[usize], edges: &[Id]) -> Self {
        Self {
            levels: Levels::new(node_columns.len(), edges),
            node_columns: node_columns.to_vec(),
            waiting: BTreeMap::new(),
            rows: 0,
            cursor: 0,
        }
    }

    /// Whether no fact waits.
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Takes in `derived`, and gives the facts whose turn has come. Some have, unless none is left.
    pub fn exchange(&mut self, derived: Vec<Batch>, cutoffs: Cutoffs) -> Vec<Batch> {
        let mut due: Vec<Batch> = derived.into_iter().map(|batch| self.hold(batch)).collect();
        let share = usize::from(cutoffs.thresholds().least_ordered_rows).max(self.rows / ROUNDS_PER_PASS);
        let left = self.rows.saturating_sub(share);
        let first = self.next_level().or_else(|| self.waiting.keys().next().copied());
        self.cursor = first.unwrap_or(0);
        while let Some(level) = self.next_level().filter(|_| self.rows > left) {
            let facts = self.waiting.remove(&level).expect("the level waits").facts;
            self.rows -= facts.rows();
            due.push(facts);
        }
        due
    }

    fn next_level(&self) -> Option<u32> {
        self.waiting.range(self.cursor..).next().map(|(&level, _)| level)
    }

    /// Gives back the rows that have no place in the order.
    fn hold(&mut self, batch: Batch) -> Batch {
        let set_column = batch.set_column();
        if self.node_columns.contains(&set_column) {
            return batch.perhaps_known();
        }
        let positions: Vec<usize> =
            self.node_columns.iter().map(|&column| column - usize::from(column > set_column)).collect();
        let empty = batch.emptied();
        let mut unplaced = empty.clone();
        let mut node = Key::new();
        batch.drain(|key, values| {
            node.clear();
            node.extend(positions.iter().map(|&position| key[position]));
            let level = self.levels.of(&node).map(|level| {
                let start = || Level { facts: empty.clone(), compaction_rows: COMPACTED_ROWS };
                self.waiting.entry(level).or_insert_with(start)
            });
            let Some(level) = level.filter(|level| level.facts.set_column() == set_column) else {
                return unplaced.push_set(key, values);
            };
            self.rows -= level.facts.rows();
            level.facts.push_set(key, values);
            if level.facts.rows() >= level.compaction_rows {
                level.facts.compact();
                level.compaction_rows = COMPACTED_ROWS.max(level.facts.rows() * 2);
            }
            self.rows += level.facts.rows();
        });
        unplaced
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{FactSet, for_seeds, random_facts};

    /// A fact may come twice.
    fn facts_of(batches: &[Batch]) -> FactSet {
        let mut facts = FactSet::new();
        batches.iter().for_each(|batch| batch.for_each(|fact| _ = facts.insert(fact.to_vec())));
        facts
    }

    #[test]
    fn every_fact_comes_out_in_the_end() {
        for_seeds(100, |random, cutoffs| {
            let edges: Vec<Id> = random_facts(random, 4, 40, 4).into_iter().flatten().collect();
            let mut worklist = Worklist::new(&[0, 2], &edges);
            let mut given = FactSet::new();
            let mut released = FactSet::new();
            for _ in 0..5 {
                let facts = random_facts(random, 4, 80, 5);
                let batch = Batch::from_tuples(4, facts.iter().flatten().copied().collect());
                given.extend(facts);
                released
                    .extend(facts_of(&worklist.exchange(vec![batch.transposed(random.usize(..4))], cutoffs)));
            }
            while !worklist.is_empty() {
                let due = facts_of(&worklist.exchange(Vec::new(), cutoffs));
                assert!(!due.is_empty());
                released.extend(due);
            }
            assert_eq!(released, given);
        });
    }

    #[test]
    fn a_fact_behind_the_cursor_waits_for_the_next_pass() {
        let mut worklist = Worklist::new(&[0], &[0, 1, 1, 2, 2, 3, 3, 1]);
        let mut next = |tuples: &[Id]| {
            let due = worklist.exchange(vec![Batch::from_tuples(2, tuples.to_vec())], Cutoffs::forced());
            Vec::from_iter(facts_of(&due).into_iter().map(|fact| fact[0]))
        };
        assert_eq!(next(&[3, 7, 2, 7]), [2]);
        assert_eq!(next(&[1, 7]), [3]);
        assert_eq!(next(&[]), [1]);
    }
}
