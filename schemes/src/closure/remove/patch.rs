//! Patches the loss of any batch of edges into a labelling.
//!
//! As for an insertion, the ancestors of the edges are condensed and walked from the sinks up. A broken cycle
//! shows as several components that were one. Each rechecks only what its successors have lost and what lay
//! below its own removed edges, unless that is so much that uniting its successors' labels again is faster.

use super::ledger::Ledger;
use super::uncovered::Uncovered;
use crate::Cutoffs;
use crate::closure::adjacency::{Edge, Node, Oriented};
use crate::closure::ancestry::Ancestry;
use crate::closure::graph::Graph;
use crate::closure::holes::{Eraser, Loss};
use crate::closure::label::Label;
use crate::closure::label_union::LabelUnion;
use crate::closure::labelling::Labelling;
use crate::closure::run::{self, Run};
use crate::set::Accumulator;

/// Rechecking a run costs about as much as uniting this many runs or words.
const RECHECK_COST: usize = 8;

/// What a component tells its parents.
#[derive(Clone)]
enum Lost {
    Nothing,
    Ranks(Loss),
    /// Too much to be worth finding out.
    Much,
}

/// A removed edge.
struct Cut {
    /// The position of its tail among the ancestors.
    at: u32,
    head_rank: u32,
    /// As it was.
    head_label: Label,
}

/// The state of the walk, as the tasks of one level see it.
struct Walk<'a> {
    labelling: &'a Labelling,
    graph: Oriented<'a>,
    ancestry: &'a Ancestry,
    /// Sorted by tail.
    cuts: &'a [Cut],
    /// By component of the ancestry, for the lower levels.
    lost: &'a [Lost],
    cutoffs: Cutoffs,
}

impl Labelling {
    /// Takes out `edges`, which `graph` has lost already.
    ///
    /// Gives up, with `None`, if their ancestors have more than `most_steps` nodes and edges, or if the labels
    /// grow too much. The labelling is then of no more use.
    pub(super) fn patch_out(
        &mut self,
        graph: &Graph,
        edges: &[Edge],
        most_steps: u64,
        ledger: &mut Ledger,
        cutoffs: Cutoffs,
    ) -> Option<()> {
        let (from, to) = (self.direction, 1 - self.direction);
        let nodes = graph.search_within(to, edges.iter().map(|edge| edge[from]), most_steps)?;
        let ancestry = Ancestry::new(graph.oriented(from), nodes, cutoffs);
        let mut cuts = cutoffs.tabulate(edges.len(), |index| Cut {
            at: ancestry.position_of(edges[index][from]),
            head_rank: self.rank[edges[index][to] as usize],
            head_label: self.label(edges[index][to]).clone(),
        });
        cuts.sort_unstable_by_key(|cut| cut.at);
        self.separate_pieces(&ancestry);

        let mut lost = Vec::with_capacity(ancestry.condensation.len());
        for level in ancestry.condensation.levels() {
            if !ledger.is_listing() && self.fragmentation.is_excessive(&self.labels, cutoffs) {
                return None;
            }
            let (oriented, cuts) = (graph.oriented(from), &cuts);
            let walk =
                Walk { labelling: self, graph: oriented, ancestry: &ancestry, cuts, lost: &lost, cutoffs };
            let work = level.clone().map(|component| 16 + walk.old(component).body.weight() as u64 / 8).sum();
            let updates = cutoffs.map_pieces_costing(work, level.clone(), |piece| {
                let mut eraser = Eraser::new(cutoffs);
                piece.map(|component| walk.update(component, &mut eraser)).collect::<Vec<_>>()
            });
            for (component, update) in level.zip(updates.into_iter().flatten()) {
                let Some((label, loss)) = update else {
                    lost.push(Lost::Nothing);
                    continue;
                };
                let leader = ancestry.leader(component);
                let old = self.replace_label(self.component[leader as usize], label);
                let lens =
                    [ancestry.members(component).count(), (old.len() - self.label(leader).len()) as usize];
                ledger.record(self, lens, |labelling| {
                    let values = match &loss {
                        Lost::Ranks(runs) => labelling.ids_in(runs),
                        _ => labelling.ids_in(&old.minus(labelling.label(leader))),
                    };
                    [ancestry.members(component).map(|node| graph.id(node)).collect(), values]
                });
                lost.push(loss);
            }
        }
        Some(())
    }

    /// Makes a component of each piece of a broken one, with the old label to begin with.
    fn separate_pieces(&mut self, ancestry: &Ancestry) {
        let mut taken = Accumulator::default();
        for piece in 0..ancestry.condensation.len() {
            let old = self.component[ancestry.leader(piece) as usize];
            if taken.contains(old) {
                self.add_component(ancestry.members(piece), self.labels[old as usize].clone());
            }
            taken.insert(old);
        }
    }
}

impl<'a> Walk<'a> {
    fn old(&self, component: usize) -> &'a Label {
        self.labelling.label(self.ancestry.leader(component))
    }

    /// The new label, unless it is the old one.
    fn update(&self, component: usize, eraser: &mut Eraser) -> Option<(Label, Lost)> {
        let (old, condensation) = (self.old(component), &self.ancestry.condensation);
        let (mut losses, mut cuts, mut has_lost_much) = (Vec::<&Loss>::new(), Vec::new(), false);
        for at in condensation.members(component) {
            for successor in self.ancestry.adjacency[0].of(at) {
                match self.lost.get(condensation.component[successor as usize] as usize) {
                    Some(Lost::Ranks(loss)) => losses.push(loss),
                    Some(Lost::Much) => has_lost_much = true,
                    _ => {}
                }
            }
            let own = &self.cuts[self.cuts.partition_point(|cut| cut.at < at)..];
            cuts.extend(own.iter().take_while(|cut| cut.at == at));
        }
        losses.sort_unstable_by_key(|loss| loss.as_ptr());
        losses.dedup_by_key(|loss| loss.as_ptr());
        let inherited = if has_lost_much { usize::MAX } else { losses.iter().map(|loss| loss.len()).sum() };
        let weight =
            cuts.iter().fold(inherited, |sum, cut| sum.saturating_add(1 + cut.head_label.body.weight()));
        let most = usize::from(self.cutoffs.removal.free_rechecks) + old.body.weight() / RECHECK_COST;
        if weight == 0 {
            return None;
        } else if weight > most * losses.len().clamp(1, 4) {
            return self.unite_again(component, inherited <= most);
        }

        let mut candidates: Vec<Run> = losses.iter().flat_map(|loss| loss.iter().copied()).collect();
        for cut in cuts {
            cut.head_label.for_each_run(|run| candidates.push(run));
            candidates.push(Run::single(cut.head_rank));
        }
        run::normalise(&mut candidates);
        let runs = self.recheck(component, candidates);
        if runs.is_empty() {
            return None;
        }
        // An equal loss keeps its memory, so that a parent of both nodes sees it once.
        let loss =
            losses.into_iter().find(|loss| loss[..] == runs[..]).map_or_else(|| runs.into(), Loss::clone);
        Some((eraser.without(old.clone(), &loss), Lost::Ranks(loss)))
    }

    /// Each successor's rank, with its label unless it is in `component` itself.
    fn successors(&self, component: usize) -> impl Iterator<Item = (u32, Option<&'a Label>)> {
        let labelling = self.labelling;
        let own = labelling.component[self.ancestry.leader(component) as usize];
        self.ancestry.members(component).flat_map(|node| self.graph.successors.of(node)).map(
            move |next: Node| {
                let is_outside = labelling.component[next as usize] != own;
                (labelling.rank[next as usize], is_outside.then(|| labelling.label(next)))
            },
        )
    }

    /// The `candidates` that `component` no longer reaches.
    fn recheck(&self, component: usize, candidates: Vec<Run>) -> Vec<Run> {
        let mut uncovered = Uncovered::new(candidates);
        for (rank, label) in self.successors(component) {
            uncovered.cover_run(Run::single(rank));
            label.into_iter().for_each(|label| uncovered.cover(label));
            if uncovered.is_spent() {
                break;
            }
        }
        uncovered.finish()
    }

    /// `is_origin` says that the successors have lost little, so that the loss may well be small.
    fn unite_again(&self, component: usize, is_origin: bool) -> Option<(Label, Lost)> {
        let (old, mut union) = (self.old(component), LabelUnion::default());
        self.successors(component).for_each(|(rank, label)| {
            label.into_iter().for_each(|label| union.add(label, Some(rank)));
            union.add_rank(rank);
        });
        let label = union.finish_in_parallel(self.cutoffs);
        let lost = (old.len() - label.len()) as usize;
        if lost == 0 {
            return None;
        }
        // The difference costs a pass over both labels, which pays only if it spares a parent its union.
        let parents = self.ancestry.members(component).flat_map(|node| self.graph.predecessors.of(node));
        let mut weights = parents.map(|parent| self.labelling.label(parent).body.weight());
        let is_useful =
            is_origin || weights.any(|weight| lost.min(old.body.weight()) * RECHECK_COST <= weight);
        let loss = if is_useful { Lost::Ranks(old.minus(&label).into()) } else { Lost::Much };
        Some((label, loss))
    }
}
