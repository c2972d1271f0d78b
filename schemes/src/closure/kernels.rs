//! The stages of labelling a graph, one at a time, for the kernel benchmarks.

use super::adjacency::{Adjacency, Oriented};
use super::condense::Condensation;
use super::{cover, propagate};
use crate::Cutoffs;

/// A graph with the result of each stage, so that any stage can be repeated alone.
pub struct ClosureStages {
    adjacency: [Adjacency; 2],
    condensation: Condensation,
    ranks: Vec<u32>,
}

impl ClosureStages {
    /// The ends of `edges` are below `nodes`.
    pub fn new(nodes: usize, edges: &[[u32; 2]]) -> Self {
        let adjacency = Adjacency::both_ways(nodes, edges, Cutoffs::default());
        let condensation = Condensation::new(Oriented::new(&adjacency, 0), Cutoffs::default());
        let mut stages = Self { adjacency, condensation, ranks: Vec::new() };
        stages.ranks = stages.rank();
        stages
    }

    /// Finds the strongly connected components and their levels.
    pub fn condense(&self) -> impl Sized {
        Condensation::new(self.graph(), Cutoffs::default())
    }

    /// Chooses the tree cover, and numbers the nodes by it.
    pub fn rank(&self) -> Vec<u32> {
        cover::post_order_ranks(self.graph(), &self.condensation, |_| true, Cutoffs::default())
    }

    /// Unites the labels, from the sinks up.
    pub fn propagate(&self) -> impl Sized {
        let successors = self.graph().successors;
        propagate::label_components(
            successors,
            &self.condensation,
            &self.ranks,
            usize::MAX,
            Cutoffs::default(),
        )
    }

    fn graph(&self) -> Oriented<'_> {
        Oriented::new(&self.adjacency, 0)
    }
}
