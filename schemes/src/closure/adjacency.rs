use foldhash::fast::FixedState;
use hashbrown::HashMap;

use crate::Cutoffs;

/// A vertex of a graph. Nodes are numbered from zero without gaps.
pub(super) type Node = u32;

/// A tail and a head.
pub(super) type Edge = [Node; 2];

/// Each node's neighbours in one direction: compressed sparse rows, and the edges added since.
#[derive(Debug, Default)]
pub(super) struct Adjacency {
    nodes: usize,
    starts: Vec<usize>,
    targets: Vec<Node>,
    added: HashMap<Node, Vec<Node>, FixedState>,
}

impl Adjacency {
    /// Both directions of `edges`: from tail to head, then from head to tail.
    pub(super) fn both_ways(nodes: usize, edges: &[Edge], cutoffs: Cutoffs) -> [Self; 2] {
        [0, 1].map(|from| Self::build(nodes, edges, from, cutoffs))
    }

    /// A counting sort in two passes, so that each task owns a range of nodes that fits its cache.
    fn build(nodes: usize, edges: &[Edge], from: usize, cutoffs: Cutoffs) -> Self {
        let work = edges.len() as u64;
        let buckets = if cutoffs.is_large(work) { 2 << cutoffs.shard_bits() } else { 1 };
        let width = nodes.div_ceil(buckets).next_power_of_two();
        let shift = width.ilog2();
        let pieces = cutoffs.map_pieces(0..edges.len(), |piece| {
            let mut routed: Vec<Vec<Edge>> = vec![Vec::new(); buckets];
            edges[piece].iter().for_each(|edge| routed[edge[from] as usize >> shift].push(*edge));
            routed
        });
        let (mut starts, mut targets) =
            (cutoffs.tabulate(nodes + 1, |_| 0), cutoffs.tabulate(edges.len(), |_| 0));
        let (mut unclaimed, mut offset) = (targets.as_mut_slice(), 0);
        // `starts[node + 1]` is the node's write cursor, and so ends as the next node's start.
        let tasks = starts[1..].chunks_mut(width).enumerate().map(|(bucket, cursors)| {
            let len = pieces.iter().map(|routed| routed[bucket].len()).sum();
            offset += len;
            (bucket, cursors, offset - len, unclaimed.split_off_mut(..len).expect("each edge has a bucket"))
        });
        cutoffs.map(work, tasks, |(bucket, cursors, offset, targets)| {
            let edges = || pieces.iter().flat_map(|routed| &routed[bucket]);
            edges().for_each(|edge| cursors[edge[from] as usize & (width - 1)] += 1);
            cursors.iter_mut().fold(offset, |start, cursor| start + std::mem::replace(cursor, start));
            edges().for_each(|edge| {
                let cursor = &mut cursors[edge[from] as usize & (width - 1)];
                targets[*cursor - offset] = edge[1 - from];
                *cursor += 1;
            });
        });
        Self { nodes, starts, targets, added: HashMap::default() }
    }

    /// `targets` holds each node's neighbours in turn. `None` if `degrees` do not add up to them.
    pub(super) fn from_degrees(degrees: &[u32], targets: Vec<Node>) -> Option<Self> {
        let (mut starts, mut end) = (Vec::with_capacity(degrees.len() + 1), 0_usize);
        starts.extend([0].iter().chain(degrees).map(|&degree| {
            end = end.saturating_add(degree as usize);
            end
        }));
        (end == targets.len()).then(|| Self {
            nodes: degrees.len(),
            starts,
            targets,
            added: HashMap::default(),
        })
    }

    pub(super) fn nodes(&self) -> usize {
        self.nodes
    }

    pub(super) fn add(&mut self, from: Node, to: Node) {
        self.nodes = self.nodes.max(from.max(to) as usize + 1);
        self.added.entry(from).or_default().push(to);
    }

    /// The neighbours of `node`, with repeats if an edge came twice.
    #[inline]
    pub(super) fn of(&self, node: Node) -> impl Iterator<Item = Node> + Clone + '_ {
        let packed = match self.starts.get(node as usize..node as usize + 2) {
            Some(&[start, end]) => &self.targets[start..end],
            _ => &[],
        };
        let added = if self.added.is_empty() { None } else { self.added.get(&node) };
        packed.iter().chain(added.map_or(&[][..], Vec::as_slice)).copied()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let added: usize = self.added.values().map(|list| list.capacity() * 4).sum();
        self.starts.capacity() * 8 + self.targets.capacity() * 4 + self.added.allocation_size() + added
    }
}

/// A graph as seen in one direction.
#[derive(Clone, Copy)]
pub(super) struct Oriented<'a> {
    pub(super) successors: &'a Adjacency,
    pub(super) predecessors: &'a Adjacency,
}

impl<'a> Oriented<'a> {
    /// Direction 0 goes from tail to head.
    pub(super) fn new(both_ways: &'a [Adjacency; 2], direction: usize) -> Self {
        Self { successors: &both_ways[direction], predecessors: &both_ways[1 - direction] }
    }

    pub(super) fn nodes(self) -> usize {
        self.successors.nodes()
    }
}
