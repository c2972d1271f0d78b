//! Given facts. They are sparse on purpose: a relation that ends up complete hides every fault.

use super::template::fact;
use super::{Generator, Predicate, Profile};
use crate::tests::model::{Argument, Fact, Relation, Value};

impl Generator {
    pub(super) fn add_data(&mut self, profile: Profile) {
        let head_share = self.pick(&[0.0, 0.2, 0.5, 0.9]);
        let is_all_defined = self.predicates.iter().all(|predicate| self.defined.contains(predicate));
        for predicate in self.predicates.clone() {
            let share = if self.defined.contains(&predicate) && !is_all_defined { head_share } else { 0.97 };
            if !self.chance(share) {
                continue;
            }
            let count = self.nodes.len();
            let rows = match (profile, predicate.arity()) {
                (Profile::Wide, arity) => self.random_rows(arity, 1),
                (Profile::Joins, arity) => self.random_rows(arity, (count * arity * arity).max(1)),
                (Profile::Dense | Profile::Flows, arity) => self.dense_rows(arity),
                (Profile::Medium, 2) => self.medium_graph(),
                (_, 2) => (0..self.pick(&[1, 1, 2])).flat_map(|_| self.small_graph(count)).collect(),
                (_, arity) => self.random_rows(arity, count),
            };
            rows.into_iter().for_each(|row| self.give(predicate, row));
        }
    }

    /// A few facts for any predicate, defined or not.
    pub(super) fn add_stray_facts(&mut self) {
        for predicate in self.predicates.clone() {
            if self.chance(0.6) {
                self.random_rows(predicate.arity(), 3).into_iter().for_each(|row| self.give(predicate, row));
            }
        }
    }

    fn give(&mut self, predicate: Predicate, row: Vec<Value>) {
        let fact = fact(predicate.atom(row.into_iter().map(Argument::Constant).collect()));
        if self.profile == Profile::Graphs && fact.relation == Relation::Triples && self.chance(0.7) {
            let values = [fact.values.clone(), vec![self.graph()]].concat();
            self.facts.push(Fact { relation: Relation::Quads, values });
        }
        if self.chance(0.03) {
            self.facts.push(fact.clone());
        }
        self.facts.push(fact);
    }

    fn random_rows(&mut self, arity: usize, most: usize) -> Vec<Vec<Value>> {
        (0..self.rng.usize(1..=most)).map(|_| (0..arity).map(|_| self.node()).collect()).collect()
    }

    /// A graph on up to `most` nodes, which are drawn from all.
    fn small_graph(&mut self, most: usize) -> Vec<Vec<Value>> {
        let mut nodes = self.nodes.clone();
        self.rng.shuffle(&mut nodes);
        let count = self.rng.usize(2..=most);
        let rng = &mut self.rng;
        let edges: Vec<(usize, usize)> = match rng.u8(..8) {
            0 | 1 => (1..count).map(|to| (to - 1, to)).collect(),
            2 => (0..count.min(5)).map(|from| (from, (from + 1) % count.min(5))).collect(),
            3 => (1..count).map(|to| (rng.usize(..to), to)).collect(),
            4 => (1..count).flat_map(|from| [(from, rng.usize(..from)), (from, rng.usize(..from))]).collect(),
            5 => vec![(0, 0), (rng.usize(..count), 1)],
            _ => (0..count).map(|_| (rng.usize(..count), rng.usize(..count))).collect(),
        };
        edges.into_iter().map(|(from, to)| vec![nodes[from], nodes[to]]).collect()
    }

    /// Small graphs and a few hubs: rows get long while the closure stays small enough for the oracle.
    fn medium_graph(&mut self) -> Vec<Vec<Value>> {
        let mut edges: Vec<_> = (0..self.rng.usize(1..8)).flat_map(|_| self.small_graph(20)).collect();
        let points_out = self.rng.bool();
        for _ in 0..self.rng.usize(..3) {
            let (hub, share) = (self.node(), self.pick(&[0.05, 0.3, 0.95]));
            for node in self.nodes.clone() {
                if self.chance(share) {
                    edges.push(if points_out { vec![hub, node] } else { vec![node, hub] });
                }
            }
        }
        edges
    }
}
