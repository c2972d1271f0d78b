use super::adjacency::Node;
use super::cells::Cells;
use super::condense::Condensation;
use super::fragmentation::Fragmentation;
use super::graph::Graph;
use super::label::Label;
use super::label_union::LabelUnion;
use super::{cover, propagate};
use crate::id_map::IdMap;
use crate::{Cutoffs, Id};

/// A closure as read in one direction: what each node reaches, as intervals of ranks.
///
/// Ranks number nodes, not components, so an interval is a slice of `ranked` and a label's length
/// is a count of facts. A component reaches its own members only if it has a cycle.
#[derive(Debug)]
pub(super) struct Labelling {
    /// The column that labels are looked up by.
    pub(super) direction: usize,
    /// By node.
    pub(super) component: Vec<u32>,
    /// By node.
    pub(super) rank: Vec<u32>,
    /// By rank.
    pub(super) ranked: Vec<Id>,
    /// By component. They cover I ∪ Δ.
    pub(super) labels: Vec<Label>,
    pub(super) facts: u64,
    /// Δ, if it was patched into this labelling.
    pub(super) gains: Option<Gains>,
    pub(super) fragmentation: Fragmentation,
}

/// The part of each node's label that is new.
#[derive(Debug)]
pub(super) struct Gains {
    pub(super) position: IdMap,
    pub(super) labels: Vec<Label>,
}

impl Gains {
    pub(super) fn of(&self, node: Node) -> Option<&Label> {
        self.position.get(node).map(|&position| &self.labels[position as usize])
    }
}

impl Labelling {
    pub(super) fn new(graph: &Graph, direction: usize, cutoffs: Cutoffs) -> Self {
        let oriented = graph.oriented(direction);
        let condensation = Condensation::new(oriented, cutoffs);
        let rank = cover::post_order_ranks(oriented, &condensation, |_| true, cutoffs);
        let labels =
            propagate::label_components(oriented.successors, &condensation, &rank, usize::MAX, cutoffs)
                .expect("there is no limit to pass");
        Self::assemble(graph, direction, condensation.component, rank, labels, cutoffs)
    }

    pub(super) fn assemble(
        graph: &Graph,
        direction: usize,
        component: Vec<u32>,
        rank: Vec<u32>,
        labels: Vec<Label>,
        cutoffs: Cutoffs,
    ) -> Self {
        let ranked = Cells::new(graph.len(), cutoffs, |_| 0);
        let facts = cutoffs.map_pieces(0..graph.len(), |nodes| {
            nodes.clone().for_each(|node| ranked.set(rank[node], graph.id(node as Node)));
            nodes.map(|node| u64::from(labels[component[node] as usize].len())).sum::<u64>()
        });
        let (ranked, facts) = (ranked.into_vec(), facts.iter().sum());
        let fragmentation = Fragmentation::new(&labels, cutoffs);
        Self { direction, component, rank, ranked, labels, facts, gains: None, fragmentation }
    }

    #[inline]
    pub(super) fn label(&self, node: Node) -> &Label {
        &self.labels[self.component[node as usize] as usize]
    }

    /// Gives `component` a patched label, and returns the one that it had.
    pub(super) fn replace_label(&mut self, component: u32, label: Label) -> Label {
        self.fragmentation.note(&label);
        std::mem::replace(&mut self.labels[component as usize], label)
    }

    /// Moves `members` to a new component.
    pub(super) fn add_component(&mut self, members: impl Iterator<Item = Node>, label: Label) {
        let component = self.labels.len();
        grow(&mut self.labels, component + 1);
        self.replace_label(component as u32, label);
        members.for_each(|member| self.component[member as usize] = component as u32);
    }

    /// The key node and the value's rank of the fact `edge`, if this labelling has both nodes.
    #[inline]
    fn place(&self, edge: [Node; 2]) -> Option<(Node, u32)> {
        let (key, value) = (edge[self.direction], edge[1 - self.direction]);
        ((key as usize) < self.rank.len()).then_some((key, *self.rank.get(value as usize)?))
    }

    /// Whether a path leads from the tail of `edge` to its head.
    #[inline]
    pub(super) fn implies(&self, edge: [Node; 2]) -> bool {
        self.place(edge).is_some_and(|(key, rank)| self.label(key).contains(rank))
    }

    /// Whether the patch brought the path from the tail of `edge` to its head.
    pub(super) fn gained(&self, edge: [Node; 2]) -> bool {
        let gain = |(key, rank)| Some(self.gains.as_ref()?.of(key)?.contains(rank));
        self.place(edge).and_then(gain).unwrap_or(false)
    }

    pub(super) fn visit(&self, label: &Label, visit: &mut dyn FnMut(&[Id])) {
        label.for_each_run(|run| visit(&self.ranked[run.start as usize..run.end as usize]));
    }

    /// Visits what `keys` reach, or only their `gains`, in disjoint pieces.
    pub(super) fn visit_image(
        &self,
        keys: impl Iterator<Item = Node>,
        gains: Option<&Gains>,
        visit: &mut dyn FnMut(&[Id]),
    ) {
        let mut union = LabelUnion::default();
        match gains {
            Some(gains) => keys.filter_map(|key| gains.of(key)).for_each(|gain| union.add(gain, None)),
            None => keys.for_each(|key| union.add(self.label(key), Some(self.rank[key as usize]))),
        }
        self.visit(&union.finish(), visit);
    }

    /// The number of facts whose reverse is a fact too: the pairs inside each cyclic component.
    /// `inner` must have each id that lies on a cycle.
    pub(super) fn mutual_facts(&self, graph: &Graph, inner: &[Id], cutoffs: Cutoffs) -> u64 {
        let mut cyclic = cutoffs.gather(0..inner.len(), |at, found| {
            let node = graph.node(inner[at]).filter(|&node| self.implies([node; 2]));
            found.extend(node.map(|node| self.component[node as usize]));
        });
        cutoffs.sort(&mut cyclic);
        cyclic.chunk_by(|a, b| a == b).map(|members| (members.len() as u64).pow(2)).sum()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let arrays = (self.component.capacity() + self.rank.capacity() + self.ranked.capacity()) * 4;
        arrays
            + self.labels.capacity() * size_of::<Label>()
            + self.labels.iter().map(Label::heap_bytes).sum::<usize>()
    }
}

/// Doubling would waste much memory on an array that mostly grows by a few entries.
pub(super) fn grow<T: Clone + Default>(array: &mut Vec<T>, len: usize) {
    if len > array.capacity() {
        array.reserve_exact((len - array.len()).max(array.len() / 8));
    }
    array.resize(len, T::default());
}
