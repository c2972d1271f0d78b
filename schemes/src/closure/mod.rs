//! The closure scheme: a transitive relation as a graph with interval labels.
//!
//! ```text
//! edges → graph → condense (scc) → cover → propagate → labelling → lookup
//!                                  insert, remove ──────────┘
//! ```
//!
//! Labels always describe I ∪ Δ. The first Δ is the whole closure, and a later one is the gains of
//! a patch, or the difference from the labelling that a renumbering replaced. None is ever listed.

mod adjacency;
mod ancestry;
mod body;
mod cells;
mod condense;
mod cover;
mod derive;
mod directions;
mod first;
mod fragmentation;
mod graph;
mod holes;
mod image;
mod insert;
mod joint_count;
#[cfg(feature = "kernels")]
pub(crate) mod kernels;
mod label;
mod label_union;
mod labelling;
mod listing;
mod lookup;
mod propagate;
mod remove;
mod run;
mod scc;
mod scheme;
mod sweep;
mod weigh;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64};

use self::adjacency::{Edge, Node};
use self::graph::Graph;
pub(crate) use self::joint_count::joint_count;
use self::labelling::Labelling;
pub(crate) use self::lookup::ClosureRows;
pub use self::sweep::sweep;
pub(crate) use self::weigh::RankedWeights;
use crate::rows::Rows;
use crate::{Batch, Cutoffs, Domain};

/// A binary table that holds the transitive closure of the facts scheduled into it.
#[derive(Debug, Default)]
pub struct Closure {
    is_symmetric: bool,
    scheduled: Vec<Batch>,
    scheduled_facts: u64,
    graph: Graph,
    /// One for each labelled direction. None while the graph is empty.
    labellings: Vec<Labelling>,
    /// The other direction, if a reader has labelled it. It joins `labellings` at the next change.
    late_labelling: OnceLock<Labelling>,
    /// By component of the first labelling, if a reader has counted them.
    component_sizes: OnceLock<Vec<u32>>,
    /// The edges that came or went since the nodes were ranked.
    patched_edges: usize,
    /// The directions that joins have read by their labels.
    is_read: [AtomicBool; 2],
    /// The nodes that searches have visited for want of labels.
    searched: AtomicU64,
    /// The values of each column.
    columns: [Rows; 2],
    old_facts: u64,
    change: Option<Change>,
}

/// What is known of a Δ that came on top of older facts.
#[derive(Debug)]
struct Change {
    edges: Vec<Edge>,
    /// The labelling of I, if Δ was not patched in.
    replaced: Option<Labelling>,
    /// For each column, a superset of its values in Δ.
    columns: [OnceLock<Rows>; 2],
}

impl Closure {
    /// An empty closure. A symmetric one also holds the reverse of each fact.
    pub fn new(is_symmetric: bool) -> Self {
        Self { is_symmetric, ..Self::default() }
    }

    fn facts(&self, domain: Domain) -> u64 {
        let all = self.labellings.first().map_or(0, |labelling| labelling.facts);
        match domain {
            Domain::Old => self.old_facts,
            Domain::Delta => all - self.old_facts,
            Domain::All => all,
        }
    }

    /// The generating edges, each with its column `key` first.
    pub(crate) fn list_edges(&self, key: usize, cutoffs: Cutoffs) -> Vec<Batch> {
        let graph = &self.graph;
        let successors = graph.oriented(self.canonical_direction(key)).successors;
        cutoffs.map_pieces(0..graph.len(), |nodes| {
            let mut batch = Batch::new(2);
            for node in nodes.map(|node| node as Node) {
                successors.of(node).for_each(|next| batch.push(&[graph.id(node)], graph.id(next)));
            }
            batch
        })
    }

    /// The number of edges that generate the closure.
    pub fn edges(&self) -> u64 {
        self.graph.edges() as u64
    }

    fn canonical_direction(&self, direction: usize) -> usize {
        if self.is_symmetric { 0 } else { direction }
    }

    /// Takes over what readers have built, before a change.
    fn settle(&mut self) {
        self.labellings.extend(self.late_labelling.take());
        self.component_sizes.take();
    }

    #[inline]
    fn labelling(&self, direction: usize) -> Option<&Labelling> {
        self.labellings
            .iter()
            .chain(self.late_labelling.get())
            .find(|labelling| labelling.direction == direction)
    }

    fn holds(&self, domain: Domain, edge: Edge) -> bool {
        let labelling = &self.labellings[0];
        let is_new = || match &self.change {
            None => self.old_facts == 0,
            Some(Change { replaced: Some(old), .. }) => !old.implies(edge),
            Some(_) => labelling.gained(edge),
        };
        labelling.implies(edge) && (domain == Domain::All || is_new() == (domain == Domain::Delta))
    }
}

#[cfg(test)]
mod tests;
