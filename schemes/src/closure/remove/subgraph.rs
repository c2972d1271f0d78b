//! Takes out one edge that has little below it.
//!
//! What lies below the edge can only be entered by a few other edges, and the old labels tell who reaches
//! those. So each ancestor finds its loss alone, in any order, without a look at its successors.

use std::hint::black_box;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::ledger::Ledger;
use crate::Cutoffs;
use crate::closure::adjacency::{Edge, Node};
use crate::closure::graph::Graph;
use crate::closure::holes::{Eraser, Loss};
use crate::closure::labelling::Labelling;
use crate::closure::run::{self, Run};
use crate::set::Accumulator;

/// A set of a subgraph's entrances, as bits.
type Entrances = u32;

/// The head of a removed edge and all that it reaches, in the direction of a labelling.
pub(super) struct SmallSubgraph {
    /// The tail of the removed edge. It is not in the subgraph.
    stem: Node,
    ranks: Vec<Run>,
    entrances: Vec<Entrance>,
}

/// A remaining edge into a subgraph.
struct Entrance {
    edge: Edge,
    /// Its tail and all that reach it, sorted, if they are few. That spares a look into many large labels.
    above: Option<Vec<Node>>,
}

impl Entrance {
    fn is_reached_from(&self, node: Node, labelling: &Labelling) -> bool {
        let tail = self.edge[0];
        match &self.above {
            Some(above) => above.binary_search(&node).is_ok(),
            None => node == tail || labelling.label(node).contains(labelling.rank[tail as usize]),
        }
    }
}

impl SmallSubgraph {
    /// `None` if it would be large, have many entrances, or lead back to `edge`.
    pub(super) fn below(edge: Edge, graph: &Graph, labelling: &Labelling, cutoffs: Cutoffs) -> Option<Self> {
        let (stem, head) = (edge[labelling.direction], edge[1 - labelling.direction]);
        let most_steps = u64::from(cutoffs.removal.subgraph_steps);
        let search = |direction, start, most_steps| {
            let mut nodes = graph.search_within(direction, [start], most_steps)?;
            nodes.sort_unstable();
            Some(nodes)
        };
        let nodes = search(labelling.direction, head, most_steps)?;
        let is_outside = |node: &Node| nodes.binary_search(node).is_err();
        let predecessors = graph.oriented(labelling.direction).predecessors;
        let entering = |&node: &Node| predecessors.of(node).filter(is_outside).map(move |from| [from, node]);
        let entrances: Vec<Edge> =
            nodes.iter().flat_map(entering).take(Entrances::BITS as usize + 1).collect();
        (is_outside(&stem) && entrances.len() <= Entrances::BITS as usize).then(|| {
            let mut ranks = nodes.iter().map(|&node| Run::single(labelling.rank[node as usize])).collect();
            run::normalise(&mut ranks);
            let share = most_steps / 4 / entrances.len().max(1) as u64;
            let entrance =
                |edge: Edge| Entrance { edge, above: search(1 - labelling.direction, edge[0], share) };
            Self { stem, ranks, entrances: entrances.into_iter().map(entrance).collect() }
        })
    }

    fn entrances_of(&self, node: Node, labelling: &Labelling) -> Entrances {
        let reached = self.entrances.iter().rev().map(|entrance| entrance.is_reached_from(node, labelling));
        reached.fold(0, |set, is_reached| set << 1 | Entrances::from(is_reached))
    }

    /// The ranks that cannot be reached through `entrances`.
    fn loss(&self, entrances: Entrances, labelling: &Labelling) -> Loss {
        let (mut lost, mut scratch) = (self.ranks.clone(), Vec::new());
        for (_, &Entrance { edge: [_, node], .. }) in
            self.entrances.iter().enumerate().filter(|(at, _)| entrances >> at & 1 == 1)
        {
            run::subtract(&mut lost, &[Run::single(labelling.rank[node as usize])], &mut scratch);
            labelling.label(node).subtract_from(&mut lost, &mut scratch);
        }
        lost.into()
    }

    /// Each loss, with the nodes that suffer it. `None` if that takes more than `most_steps`.
    fn losers(
        &self,
        graph: &Graph,
        labelling: &Labelling,
        most_steps: u64,
    ) -> Option<Vec<(Loss, Vec<Node>)>> {
        let predecessors = graph.oriented(labelling.direction).predecessors;
        let mut losers = HashMap::<Entrances, (Loss, Vec<Node>), FixedState>::default();
        let (mut seen, mut frontier, mut lists) = (Accumulator::default(), vec![self.stem], Vec::new());
        let mut steps_left = most_steps;
        seen.insert(self.stem);
        while !frontier.is_empty() {
            // Whoever is above a node that keeps everything keeps it too.
            frontier.retain(|&node| {
                let entrances = self.entrances_of(node, labelling);
                let (loss, nodes) =
                    losers.entry(entrances).or_insert_with(|| (self.loss(entrances, labelling), Vec::new()));
                nodes.push(node);
                !loss.is_empty()
            });
            // In a pass of its own, the cache misses of these lookups overlap.
            lists.extend(frontier.drain(..).map(|node| predecessors.lists(node)));
            for [packed, added] in lists.drain(..) {
                steps_left =
                    steps_left.checked_sub((1 + self.entrances.len() + packed.len() + added.len()) as u64)?;
                for &parent in packed.iter().chain(added) {
                    if !seen.contains(parent) {
                        seen.insert(parent);
                        frontier.push(parent);
                    }
                }
            }
        }
        Some(losers.into_values().filter(|(loss, _)| !loss.is_empty()).collect())
    }
}

impl Labelling {
    /// Gives up, with `None` and no change, rather than visit more than `most_steps` nodes and edges.
    pub(super) fn cut_subgraph(
        &mut self,
        graph: &Graph,
        subgraph: &SmallSubgraph,
        most_steps: u64,
        ledger: &mut Ledger,
        cutoffs: Cutoffs,
    ) -> Option<()> {
        let mut eraser = Eraser::new(cutoffs);
        for (loss, nodes) in &subgraph.losers(graph, self, most_steps)? {
            let mut components: Vec<u32> = nodes.iter().map(|&node| self.component[node as usize]).collect();
            components.sort_unstable();
            components.dedup();
            // This fetches the bodies all at once. Erasing would wait for each in turn.
            black_box(components.iter().map(|&at| self.labels[at as usize].body.weight()).sum::<usize>());
            for component in components {
                let old = std::mem::take(&mut self.labels[component as usize]);
                self.replace_label(component, eraser.without(old, loss));
            }
            ledger.record(self, [nodes.len(), run::total(loss) as usize], |labelling| {
                [nodes.iter().map(|&node| graph.id(node)).collect(), labelling.ids_in(loss)]
            });
        }
        Some(())
    }
}
