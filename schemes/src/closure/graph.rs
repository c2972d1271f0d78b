use super::adjacency::{Adjacency, Edge, Node, Oriented};
use crate::id_map::IdMap;
use crate::set::{Accumulator, IdSet};
use crate::{Cutoffs, Id};

/// The edges that generate a closure. A node keeps its number for life.
#[derive(Debug, Default)]
pub(super) struct Graph {
    ids: Vec<Id>,
    nodes: IdMap,
    adjacency: [Adjacency; 2],
    /// The edges at the last repacking, and those added since.
    pub(super) packed_edges: usize,
    pub(super) added_edges: usize,
}

impl Graph {
    pub(super) fn new(
        ids: Vec<Id>,
        adjacency: [Adjacency; 2],
        packed_edges: usize,
        added_edges: usize,
    ) -> Self {
        let mut graph = Self { adjacency, packed_edges, added_edges, ..Self::default() };
        graph.add_nodes(ids);
        graph
    }

    pub(super) fn len(&self) -> usize {
        self.ids.len()
    }

    pub(super) fn edges(&self) -> usize {
        self.packed_edges + self.added_edges
    }

    #[inline]
    pub(super) fn node(&self, id: Id) -> Option<Node> {
        self.nodes.get(id).copied()
    }

    #[inline]
    pub(super) fn id(&self, node: Node) -> Id {
        self.ids[node as usize]
    }

    pub(super) fn oriented(&self, direction: usize) -> Oriented<'_> {
        Oriented::new(&self.adjacency, direction)
    }

    /// Makes nodes of the ends of `pairs`. Returns the pairs as edges, and the ids in each column.
    pub(super) fn admit(&mut self, pairs: &[[Id; 2]], cutoffs: Cutoffs) -> (Vec<Edge>, [IdSet; 2]) {
        let ends = [0, 1].map(|column| {
            let sets = cutoffs.map_pieces(0..pairs.len(), |piece| {
                let mut values = Accumulator::default();
                pairs[piece].iter().for_each(|pair| values.insert(pair[column]));
                values.take()
            });
            IdSet::unite_all(sets, cutoffs)
        });
        self.add_nodes(IdSet::unite_all(ends.to_vec(), cutoffs).to_vec());
        let edge = |at: usize| pairs[at].map(|id| self.node(id).expect("the ends are nodes"));
        (cutoffs.tabulate(pairs.len(), edge), ends)
    }

    /// Numbers those of the distinct `ids` that are new.
    fn add_nodes(&mut self, mut ids: Vec<Id>) {
        if self.ids.is_empty() {
            self.nodes = IdMap::from_entries(ids.iter().enumerate().map(|(node, &id)| (id, node as Node)));
            self.ids = ids;
            return;
        }
        ids.retain(|&id| self.node(id).is_none());
        if self.ids.len() + ids.len() > self.ids.capacity() {
            self.ids.reserve_exact(ids.len().max(self.ids.len() / 8));
        }
        for id in ids {
            *self.nodes.entry(id) = self.ids.len() as Node;
            self.ids.push(id);
        }
    }

    /// Adds a few edges, at a cost that follows their number.
    pub(super) fn add_edges(&mut self, edges: &[Edge]) {
        for &[tail, head] in edges {
            self.adjacency[0].add(tail, head);
            self.adjacency[1].add(head, tail);
        }
        self.added_edges += edges.len();
    }

    /// Adds many edges, by laying out the whole graph afresh.
    pub(super) fn repack_with(&mut self, mut edges: Vec<Edge>, cutoffs: Cutoffs) {
        let [successors, _] = std::mem::take(&mut self.adjacency);
        edges.extend(cutoffs.gather(0..successors.nodes(), |tail, found| {
            found.extend(successors.of(tail as Node).map(|head| [tail as Node, head]));
        }));
        self.adjacency = Adjacency::both_ways(self.len(), &edges, cutoffs);
        (self.packed_edges, self.added_edges) = (edges.len(), 0);
    }

    /// `seeds` and the nodes that they reach in `direction`, each once.
    pub(super) fn search(&self, direction: usize, seeds: impl IntoIterator<Item = Node>) -> Vec<Node> {
        let (mut seen, mut found) = (Accumulator::default(), Vec::new());
        let mut visit = |node: Node, found: &mut Vec<Node>| {
            if !seen.contains(node) {
                seen.insert(node);
                found.push(node);
            }
        };
        seeds.into_iter().for_each(|node| visit(node, &mut found));
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            self.adjacency[direction].of(node).for_each(|node| visit(node, &mut found));
            next += 1;
        }
        found
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let adjacency: usize = self.adjacency.iter().map(Adjacency::heap_bytes).sum();
        self.ids.capacity() * 4 + self.nodes.heap_bytes() + adjacency
    }
}
