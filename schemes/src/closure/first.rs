//! Finds the first value of each row of a closure, in some order of the values, without listing a row.

use super::Closure;
use super::adjacency::Node;
use crate::Id;

impl Closure {
    /// For each value of the column `key`: the fact whose other value comes first after `sort`.
    ///
    /// Each value in turn goes to all the nodes that reach it and have none yet. So each edge is followed once.
    pub(crate) fn first_facts(&self, key: usize, sort: &dyn Fn(&mut [Id])) -> Vec<[Id; 2]> {
        let graph = &self.graph;
        let predecessors = graph.oriented(self.canonical_direction(1 - key)).successors;
        let mut values: Vec<Id> = (0..graph.len() as Node).map(|node| graph.id(node)).collect();
        sort(&mut values);
        let mut has_value = vec![false; graph.len()];
        let mut facts = Vec::new();
        let mut open = Vec::new();
        for value in values {
            open.extend(graph.node(value));
            while let Some(node) = open.pop() {
                for earlier in predecessors.of(node) {
                    if !std::mem::replace(&mut has_value[earlier as usize], true) {
                        facts.push(if key == 0 {
                            [graph.id(earlier), value]
                        } else {
                            [value, graph.id(earlier)]
                        });
                        open.push(earlier);
                    }
                }
            }
        }
        facts
    }
}
