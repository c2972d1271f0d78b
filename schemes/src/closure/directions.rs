//! Which directions of a closure have labels. The other one is read by searches, until those cost more.

use std::sync::atomic::Ordering::Relaxed;

use super::Closure;
use super::labelling::Labelling;
use crate::{Cutoffs, Domain};

/// Labelling an edge costs about as much as visiting this many nodes in a search.
const LABELLING_COST: u64 = 8;

impl Closure {
    /// A direction that joins have read, or else the better one.
    fn preferred_direction(&self) -> usize {
        self.is_read.iter().position(|read| read.load(Relaxed)).unwrap_or(self.better_direction())
    }

    /// Labels the graph afresh, and returns a labelling that this replaces.
    pub(super) fn relabel(&mut self, cutoffs: Cutoffs) -> Option<Labelling> {
        let replaced = std::mem::take(&mut self.labellings).into_iter().next();
        self.labellings.push(Labelling::new(&self.graph, self.preferred_direction(), cutoffs));
        self.patched_edges = 0;
        replaced
    }

    /// The direction in which more nodes have a parent, so that the tree cover takes more edges.
    pub(super) fn better_direction(&self) -> usize {
        self.canonical_direction(usize::from(self.columns[0].facts() > self.columns[1].facts()))
    }

    /// What labelling a direction costs, in nodes that a search visits.
    pub(super) fn labelling_cost(&self) -> u64 {
        self.edges() * LABELLING_COST
    }

    /// The nodes that `reads` searches in `direction` visit.
    pub(super) fn searching_cost(&self, direction: usize, reads: u64) -> u64 {
        (self.facts(Domain::All) / self.columns[direction].facts().max(1)).saturating_mul(reads)
    }

    /// Labels `direction`, unless searches would serve `reads` more lookups for less.
    pub(super) fn expect_reads(&self, direction: usize, reads: u64, cutoffs: Cutoffs) {
        if self.labelling(direction).is_some() {
            self.is_read[direction].store(true, Relaxed);
        } else if self.searching_cost(direction, reads).saturating_add(self.searched.load(Relaxed))
            > self.labelling_cost()
        {
            self.label_late(direction, cutoffs);
        }
    }

    /// Notes that a search has visited `nodes`, and says whether that has just reached the cost of labels.
    pub(super) fn note_search(&self, nodes: u64) -> bool {
        let before = self.searched.fetch_add(nodes, Relaxed);
        before / self.labelling_cost() < (before + nodes) / self.labelling_cost()
    }

    /// No lock is held meanwhile, since a worker that waits for its tasks takes up others.
    pub(super) fn label_late(&self, direction: usize, cutoffs: Cutoffs) {
        if self.labelling(direction).is_none() {
            _ = self.late_labelling.set(Labelling::new(&self.graph, direction, cutoffs));
            self.is_read[direction].store(true, Relaxed);
        }
    }
}
