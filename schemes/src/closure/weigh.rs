//! Counts and weighs a closure's rows by their labels, a run at a time.

use std::sync::OnceLock;

use super::adjacency::Node;
use super::labelling::Labelling;
use super::lookup::ClosureRows;
use crate::{Id, Weights};

/// Weights of ids, summed up for one closure.
#[derive(Debug, Default)]
pub(crate) struct RankedWeights {
    /// By direction, then by rank: the weight of all lower ranks.
    below: [OnceLock<Vec<u128>>; 2],
    by_component: OnceLock<Vec<u128>>,
}

impl ClosureRows<'_> {
    pub(crate) fn is_labelled(&self) -> bool {
        self.labelling().is_some()
    }

    /// Whether it has labels, and is the closure of `other` in the other direction.
    pub(crate) fn mirrors(&self, other: &Self) -> bool {
        std::ptr::eq(self.closure, other.closure) && self.direction != other.direction && self.is_labelled()
    }

    fn sums<'w>(&self, weights: &'w Weights) -> &'w RankedWeights {
        weights.ranked(std::ptr::from_ref(self.closure).addr())
    }

    /// The length of the row at `key` in I ∪ Δ, or the sum of its `weights`. It must have labels.
    pub(crate) fn weigh(&self, key: Id, weights: Option<&Weights>) -> u128 {
        let labelling = self.labelling().expect("it has labels");
        let Some(node) = self.closure.graph.node(key) else { return 0 };
        let label = labelling.label(node);
        let Some(weights) = weights else { return label.len().into() };
        let below = self.sums(weights).below[self.direction].get_or_init(|| {
            let running = labelling.ranked.iter().scan(0, |sum, &id| {
                *sum += u128::from(weights.of(id));
                Some(*sum)
            });
            std::iter::once(0).chain(running).collect()
        });
        let mut total = 0;
        label.for_each_run(|run| total += below[run.end as usize] - below[run.start as usize]);
        total
    }

    /// Like [`Self::weigh`], for the ids that `key` both reaches and is reached by.
    pub(crate) fn weigh_cycle(&self, key: Id, weights: Option<&Weights>) -> u128 {
        let graph = &self.closure.graph;
        let labelling = &self.closure.labellings[0];
        let Some(node) = graph.node(key).filter(|&node| labelling.implies([node, node])) else { return 0 };
        let component = labelling.component[node as usize] as usize;
        let Some(weights) = weights else {
            return self.closure.component_sizes.get_or_init(|| sum_by_component(labelling, |_| 1))
                [component]
                .into();
        };
        let weigh_node = |node| u128::from(weights.of(graph.id(node)));
        self.sums(weights).by_component.get_or_init(|| sum_by_component(labelling, weigh_node))[component]
    }
}

fn sum_by_component<T: Copy + Default + std::ops::AddAssign>(
    labelling: &Labelling,
    weight: impl Fn(Node) -> T,
) -> Vec<T> {
    let mut sums = vec![T::default(); labelling.labels.len()];
    (0..).zip(&labelling.component).for_each(|(node, &component)| sums[component as usize] += weight(node));
    sums
}
