//! Gives each node of a graph a level, so that all edges lead upwards but those that close a cycle.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::Id;

pub(super) struct Levels {
    node_len: usize,
    /// The ids of each node, end to end.
    nodes: Vec<Id>,
    numbers: HashTable<u32>,
    /// By the number of a node.
    levels: Vec<u32>,
}

fn hash(node: &[Id]) -> u64 {
    FixedState::default().hash_one(node)
}

impl Levels {
    /// `edges` are pairs of nodes of `node_len` ids each, end to end.
    pub(super) fn new(node_len: usize, edges: &[Id]) -> Self {
        let mut levels = Self { node_len, nodes: Vec::new(), numbers: HashTable::new(), levels: Vec::new() };
        let ends: Vec<u32> = edges.chunks_exact(node_len).map(|node| levels.number(node)).collect();
        let graph = Graph::new(levels.numbers.len(), ends.as_chunks().0);
        levels.levels = vec![0; graph.len()];
        let mut is_placed = vec![false; graph.len()];
        for node in graph.postorder().into_iter().rev() {
            is_placed[node] = true;
            for next in graph.successors(node).filter(|&next| !is_placed[next]) {
                levels.levels[next] = levels.levels[next].max(levels.levels[node] + 1);
            }
        }
        levels
    }

    fn number(&mut self, node: &[Id]) -> u32 {
        let Self { node_len, nodes, numbers, .. } = self;
        let next = numbers.len() as u32;
        let ids = |&number: &u32| &nodes[number as usize * *node_len..][..*node_len];
        let entry = numbers.entry(hash(node), |number| ids(number) == node, |number| hash(ids(number)));
        let number = *entry.or_insert(next).get();
        if number == next {
            nodes.extend_from_slice(node);
        }
        number
    }

    /// None if no edge touches `node`.
    #[inline]
    pub(super) fn of(&self, node: &[Id]) -> Option<u32> {
        let is_node = |&number: &u32| {
            self.nodes[number as usize * self.node_len..].iter().zip(node).all(|(a, b)| a == b)
        };
        self.numbers.find(hash(node), is_node).map(|&number| self.levels[number as usize])
    }
}

struct Graph {
    /// By node: where its successors start in `targets`.
    starts: Vec<usize>,
    targets: Vec<u32>,
}

impl Graph {
    fn new(nodes: usize, edges: &[[u32; 2]]) -> Self {
        let mut starts = vec![0; nodes + 1];
        edges.iter().for_each(|&[from, _]| starts[from as usize] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        let mut targets = vec![0; edges.len()];
        for &[from, to] in edges {
            starts[from as usize] -= 1;
            targets[starts[from as usize]] = to;
        }
        Self { starts, targets }
    }

    fn len(&self) -> usize {
        self.starts.len() - 1
    }

    fn successors(&self, node: usize) -> impl Iterator<Item = usize> {
        self.targets[self.starts[node]..self.starts[node + 1]].iter().map(|&next| next as usize)
    }

    /// The search starts at the sources, so that it enters each loop by its head.
    fn postorder(&self) -> Vec<usize> {
        let mut is_source = vec![true; self.len()];
        self.targets.iter().for_each(|&node| is_source[node as usize] = false);
        let mut is_seen = vec![false; self.len()];
        let mut order = Vec::with_capacity(self.len());
        let mut path = Vec::new();
        for root in (0..self.len()).filter(|&node| is_source[node]).chain(0..self.len()) {
            if !std::mem::replace(&mut is_seen[root], true) {
                path.push((root, self.successors(root)));
            }
            while let Some((node, unvisited)) = path.last_mut() {
                match unvisited.find(|&next| !std::mem::replace(&mut is_seen[next], true)) {
                    Some(next) => path.push((next, self.successors(next))),
                    None => {
                        order.push(*node);
                        path.pop();
                    }
                }
            }
        }
        order
    }
}
