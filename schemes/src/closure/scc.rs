//! Strongly connected components, found in parts that share none.
//!
//! The nodes are cut into weak components. A large one is cut again by what a pivot reaches and is
//! reached from. Tarjan's algorithm then runs on each part, and the parts run in parallel.

use super::adjacency::{Adjacency, Node, Oriented};
use super::cells::Cells;
use crate::Cutoffs;

const NONE: u32 = u32::MAX;
/// A pivot may cut off very little, so only this many are tried in a row.
const PIVOT_DEPTH: usize = 3;

/// The components among `nodes` that have more than one member.
pub(super) fn cycles(graph: Oriented<'_>, nodes: &[Node], cutoffs: Cutoffs) -> Vec<Vec<Node>> {
    let unset = || Cells::new(graph.nodes(), cutoffs, |_| NONE);
    let finder = Finder { graph, cutoffs, part: unset(), index: unset(), low: unset() };
    let by_root = finder.weak_components(nodes);
    let parts: Vec<&[[Node; 2]]> = by_root.chunk_by(|a, b| a[0] == b[0]).collect();
    let work = nodes.len() as u64;
    let tasks = parts.chunks(cutoffs.chunk_len(parts.len(), work));
    let found = cutoffs.map(work, tasks, |parts| {
        let members = |part: &[[Node; 2]]| part.iter().map(|entry| entry[1]).collect::<Vec<_>>();
        parts.iter().flat_map(|part| finder.solve(&members(part), PIVOT_DEPTH)).collect::<Vec<_>>()
    });
    found.into_iter().flatten().collect()
}

struct Finder<'a> {
    graph: Oriented<'a>,
    cutoffs: Cutoffs,
    /// A member of the node's part, which names it. `NONE` once the node's component is known.
    part: Cells,
    index: Cells,
    low: Cells,
}

impl Finder<'_> {
    /// Pairs of a weak component's root and a member, sorted. It is a lock-free union-find.
    fn weak_components(&self, nodes: &[Node]) -> Vec<[Node; 2]> {
        let parent = &self.part;
        let root = |mut node: Node| {
            while parent.get(node) != node {
                let grandparent = parent.get(parent.get(node));
                parent.set(node, grandparent);
                node = grandparent;
            }
            node
        };
        self.cutoffs.for_each(0..nodes.len(), |at| parent.set(nodes[at], nodes[at]));
        self.cutoffs.for_each(0..nodes.len(), |at| {
            for successor in self.graph.successors.of(nodes[at]).filter(|&node| parent.get(node) != NONE) {
                loop {
                    let (a, b) = (root(nodes[at]), root(successor));
                    if a == b || parent.replace(a.max(b), a.max(b), a.min(b)) {
                        break;
                    }
                }
            }
        });
        let mut by_root = self.cutoffs.tabulate(nodes.len(), |at| [root(nodes[at]), nodes[at]]);
        self.cutoffs.for_each(0..nodes.len(), |at| self.part.set(by_root[at][1], by_root[at][0]));
        self.cutoffs.sort(&mut by_root);
        by_root
    }

    /// The cycles within `nodes`, which are one whole part.
    fn solve(&self, nodes: &[Node], pivots_left: usize) -> Vec<Vec<Node>> {
        if pivots_left == 0 || !self.cutoffs.is_large(nodes.len() as u64) {
            return self.tarjan(nodes);
        }
        let degree = |adjacency: &Adjacency, node| adjacency.of(node).count();
        let busyness =
            |&&node: &&Node| degree(self.graph.successors, node) * degree(self.graph.predecessors, node);
        let pivot =
            *nodes.iter().step_by(nodes.len().div_ceil(1024)).max_by_key(busyness).expect("a large part");
        // Tarjan has not visited these nodes, so its arrays are free to hold the marks.
        self.mark_reached(pivot, self.graph.successors, &self.index);
        self.mark_reached(pivot, self.graph.predecessors, &self.low);
        let side =
            |node| usize::from(self.index.get(node) != NONE) * 2 + usize::from(self.low.get(node) != NONE);
        let [apart, before, after, cycle] = [0, 1, 2, 3].map(|wanted| {
            self.cutoffs.gather(0..nodes.len(), |at, found| {
                found.extend((side(nodes[at]) == wanted).then_some(nodes[at]))
            })
        });
        let rest: Vec<Vec<Node>> =
            [apart, before, after].into_iter().filter(|part| !part.is_empty()).collect();
        for (members, name) in rest.iter().map(|part| (part, part[0])).chain([(&cycle, NONE)]) {
            self.cutoffs.for_each(0..members.len(), |at| {
                self.part.set(members[at], name);
                self.index.set(members[at], NONE);
                self.low.set(members[at], NONE);
            });
        }
        let found = self.cutoffs.map(nodes.len() as u64, &rest, |part| self.solve(part, pivots_left - 1));
        found.into_iter().flatten().chain((cycle.len() > 1).then_some(cycle)).collect()
    }

    fn mark_reached(&self, pivot: Node, adjacency: &Adjacency, marks: &Cells) {
        let part = self.part.get(pivot);
        marks.set(pivot, 0);
        let mut frontier = vec![pivot];
        while !frontier.is_empty() {
            frontier = self.cutoffs.gather(0..frontier.len(), |at, next| {
                let is_new = |&node: &Node| self.part.get(node) == part && marks.replace(node, NONE, 0);
                next.extend(adjacency.of(frontier[at]).filter(is_new));
            });
        }
    }

    /// Tarjan's algorithm, with its own stack because a path may be as long as the graph.
    fn tarjan(&self, nodes: &[Node]) -> Vec<Vec<Node>> {
        let part = self.part.get(nodes[0]);
        let (mut cycles, mut open, mut path, mut visited) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for &root in nodes {
            let mut entering = (self.index.get(root) == NONE).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    self.index.set(node, visited);
                    self.low.set(node, visited);
                    visited += 1;
                    path.push((node, open.len(), self.graph.successors.of(node)));
                    open.push(node);
                }
                let Some((node, first_member, successors)) = path.last_mut() else { break };
                let (node, first_member) = (*node, *first_member);
                match successors.find(|&next| self.part.get(next) == part) {
                    Some(next) if self.index.get(next) == NONE => entering = Some(next),
                    Some(next) => self.low.set(node, self.low.get(node).min(self.index.get(next))),
                    None => {
                        path.pop();
                        if self.low.get(node) == self.index.get(node) {
                            open[first_member..].iter().for_each(|&member| self.part.set(member, NONE));
                            if open.len() > first_member + 1 {
                                cycles.push(open[first_member..].to_vec());
                            }
                            open.truncate(first_member);
                        } else if let Some(&(parent, ..)) = path.last() {
                            self.low.set(parent, self.low.get(parent).min(self.low.get(node)));
                        }
                    }
                }
            }
        }
        cycles
    }
}
