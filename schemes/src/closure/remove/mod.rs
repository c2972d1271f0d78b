//! Takes edges out of a closure.
//!
//! A large share of the edges goes by laying out and labelling the graph afresh. Of a smaller batch, the
//! edges that have a `detour` change no label. The others go by the first way that applies: `split` for a
//! symmetric closure, `subgraph` for one edge with little below it, and `patch` for any batch. Each gives up
//! early if much of the graph is affected, and the closure is then labelled afresh too.

mod detour;
mod ledger;
mod patch;
mod resting;
mod split;
mod subgraph;
mod uncovered;

use self::detour::Detours;
use self::ledger::Ledger;
use self::subgraph::SmallSubgraph;
use super::Closure;
use super::adjacency::Edge;
use super::graph::pairs_of;
use super::labelling::Labelling;
use crate::{Batch, Cutoffs, Domain};

/// Patching a node or an edge costs up to this many times as much as labelling it afresh.
const PATCHING_COST: u64 = 4;
/// One edge in this many has so many ancestors, as a rule, that labelling afresh is faster than patching.
const BULK_SHARE: u64 = 128;
/// Once one edge in this many came or went, labelling afresh gives memory back at a small cost for each.
const WORN_SHARE: u64 = 8;

impl Closure {
    /// The facts of `batches` whose ends are nodes and that `is_wanted` accepts. In a symmetric closure,
    /// their reverses too.
    fn edges_among(
        &self,
        batches: &[Batch],
        is_wanted: impl Fn(Edge) -> bool + Sync,
        cutoffs: Cutoffs,
    ) -> Vec<Edge> {
        let pairs = pairs_of(batches, cutoffs);
        cutoffs.gather(0..pairs.len(), |at, found| {
            if let Some([tail, head]) = self.graph.edge(pairs[at]).filter(|&edge| is_wanted(edge)) {
                found.push([tail, head]);
                found.extend(self.is_symmetric.then_some([head, tail]));
            }
        })
    }

    /// Takes out those of `facts` that are edges. Returns the lost facts, if `most_work` lists them.
    pub(super) fn remove_facts(
        &mut self,
        facts: &[Batch],
        most_work: u64,
        cutoffs: Cutoffs,
    ) -> Option<Vec<Batch>> {
        let (asked, before) = (facts.iter().map(Batch::len).sum::<u64>(), self.facts(Domain::All));
        // Only a patch can list the lost facts.
        let is_listed = most_work >= asked;
        let is_many =
            |count: u64, share: u64| count > u64::from(cutoffs.removal.free_steps) + self.edges() / share;
        let is_worn = is_many(self.patched_edges as u64, WORN_SHARE);
        let mut lost = None;
        if !is_listed && is_many(asked, BULK_SHARE) {
            if self.graph.repack_without(&self.edges_among(facts, |_| true, cutoffs), cutoffs) {
                self.columns = self.graph.columns(cutoffs);
                self.start_afresh(cutoffs);
            }
        } else {
            let edges = distinct(self.edges_among(facts, |edge| self.graph.has(edge), cutoffs), cutoffs);
            if edges.is_empty() {
                return Some(Vec::new());
            }
            self.graph.remove_edges(&edges, cutoffs);
            self.patched_edges += edges.len();
            self.remove_bare_values(&edges, cutoffs);
            if is_listed || !is_worn {
                lost = self.patch_labellings(&edges, most_work, cutoffs);
            }
            self.labellings.retain_mut(|Labelling { fragmentation, labels, .. }| {
                !fragmentation.is_excessive(labels, cutoffs)
            });
            if is_worn || self.labellings.is_empty() || edges.len() > self.graph.edges() {
                self.graph.tidy(cutoffs);
                self.start_afresh(cutoffs);
            }
        }
        self.old_facts = self.facts(Domain::All);
        lost.or_else(|| (self.old_facts == before).then(Vec::new))
    }

    /// Labels a graph that may have been renumbered, or be empty.
    fn start_afresh(&mut self, cutoffs: Cutoffs) {
        (self.labellings, self.patched_edges) = (Vec::new(), 0);
        if self.graph.len() > 0 {
            self.relabel(cutoffs);
        }
    }

    /// Takes out of each column the ends of `edges` that have no other edge.
    fn remove_bare_values(&mut self, edges: &[Edge], cutoffs: Cutoffs) {
        for (column, values) in self.columns.iter_mut().enumerate() {
            let neighbours = self.graph.oriented(column).successors;
            let bare = cutoffs.gather(0..edges.len(), |at, found| {
                let node = edges[at][column];
                found.extend((neighbours.degree(node) == 0).then(|| self.graph.id(node)));
            });
            values.remove(vec![Batch::from_tuples(1, bare)], cutoffs);
        }
    }

    /// Drops the labellings that are cheaper to make afresh.
    fn patch_labellings(&mut self, edges: &[Edge], most_work: u64, cutoffs: Cutoffs) -> Option<Vec<Batch>> {
        let (graph, is_symmetric) = (&self.graph, self.is_symmetric);
        let size = (graph.len() + graph.edges()) as u64;
        let free_steps = u64::from(cutoffs.removal.free_steps);
        let most_steps = free_steps + size / PATCHING_COST;
        // In a symmetric closure, searches are all that there is to do.
        let steps_left = if is_symmetric { free_steps + size } else { most_steps };
        let mut detours = Detours { graph, labelling: &self.labellings[0], steps_left };
        let edges = detours.essential(edges, is_symmetric);
        if edges.is_empty() {
            return Some(Vec::new());
        } else if let Some(splits) = is_symmetric.then(|| detours.splits(&edges)).flatten() {
            let mut ledger = Ledger::new(most_work);
            splits.into_iter().for_each(|split| self.labellings[0].split(graph, split, &mut ledger, cutoffs));
            return ledger.finish();
        }
        let (mut lost, mut most_work) = (None, most_work);
        self.labellings.retain_mut(|labelling| {
            let mut ledger = Ledger::new(most_work);
            let most_steps = most_steps.max(most_work);
            let subgraph = if let [only] = edges[..] {
                SmallSubgraph::below(only, graph, labelling, cutoffs)
            } else {
                None
            };
            let is_patched = match subgraph {
                Some(subgraph) => {
                    labelling.cut_subgraph(graph, &subgraph, most_steps, &mut ledger, cutoffs).is_some()
                }
                None => labelling.patch_out(graph, &edges, most_steps, &mut ledger, cutoffs).is_some(),
            };
            if is_patched && std::mem::take(&mut most_work) > 0 {
                lost = ledger.finish();
            }
            is_patched
        });
        lost
    }
}

/// `edges`, sorted and each once.
fn distinct(mut edges: Vec<Edge>, cutoffs: Cutoffs) -> Vec<Edge> {
    cutoffs.sort(&mut edges);
    edges.dedup();
    edges
}

#[cfg(test)]
mod tests;
