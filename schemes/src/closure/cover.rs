//! The tree cover, and the ranks that it gives the nodes.

use super::adjacency::{Node, Oriented};
use super::cells::Cells;
use super::condense::Condensation;
use crate::Cutoffs;

/// The rank of a node that has none.
pub(super) const UNRANKED: u32 = u32::MAX;

const NO_PARENT: u32 = u32::MAX;

/// Numbers the nodes that `is_ranked` accepts from zero, in the post-order of a tree cover.
///
/// A subtree then has consecutive ranks. Each component keeps the parent that most paths lead to:
/// that stands in for the most ancestors, who all gain by finding it inside their own interval.
pub(super) fn post_order_ranks(
    graph: Oriented<'_>,
    condensation: &Condensation,
    is_ranked: impl Fn(Node) -> bool + Sync,
    cutoffs: Cutoffs,
) -> Vec<u32> {
    let components = condensation.len();
    let parent = Cells::new(components, cutoffs, |_| NO_PARENT);
    let paths = Cells::new(components, cutoffs, |_| 0);
    for level in condensation.levels().rev() {
        cutoffs.for_each(level, |component| {
            let (mut total, mut most) = (0.0, 0.0);
            for member in condensation.members(component) {
                total += 1.0;
                graph.predecessors.of(member).for_each(|predecessor| {
                    // A component's own count is still zero.
                    let above = condensation.component[predecessor as usize];
                    let count = f32::from_bits(paths.get(above));
                    total += count;
                    if count > most {
                        most = count;
                        parent.set(component as u32, above);
                    }
                });
            }
            paths.set(component as u32, total.to_bits());
        });
    }

    // A subtree's offset within its parent's is the width of the siblings that came before it.
    let (below, start) = (Cells::new(components, cutoffs, |_| 0), paths);
    let own_members = |component| condensation.members(component).filter(|&member| is_ranked(member));
    let roots_width = Cells::new(1, cutoffs, |_| 0);
    for level in condensation.levels() {
        cutoffs.map_pieces(level, |piece| {
            let width =
                |component: usize| below.get(component as u32) + own_members(component).count() as u32;
            let roots = piece.clone().filter(|&component| parent.get(component as u32) == NO_PARENT);
            let mut next_root = roots_width.add(0, roots.map(width).sum());
            for component in piece {
                let offset = match (parent.get(component as u32), width(component)) {
                    (NO_PARENT, width) => {
                        next_root += width;
                        next_root - width
                    }
                    (above, width) => below.add(above, width),
                };
                start.set(component as u32, offset);
            }
        });
    }

    let ranks = Cells::new(graph.nodes(), cutoffs, |_| UNRANKED);
    for level in condensation.levels().rev() {
        cutoffs.for_each(level, |component| {
            let (at, above) = (component as u32, parent.get(component as u32));
            if above != NO_PARENT {
                start.set(at, start.get(at) + start.get(above));
            }
            own_members(component)
                .zip(start.get(at) + below.get(at)..)
                .for_each(|(member, rank)| ranks.set(member, rank));
        });
    }
    ranks.into_vec()
}
