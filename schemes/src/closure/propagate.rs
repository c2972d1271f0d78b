//! Labels for a whole graph, from the sinks up.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::adjacency::Adjacency;
use super::condense::Condensation;
use super::cover::UNRANKED;
use super::label::Label;
use super::label_union::LabelUnion;
use crate::Cutoffs;

/// Each component's label: the `ranks` of what it reaches. Unranked nodes are passed through.
///
/// It gives up, with `None`, once the labels take more than `byte_limit`.
pub(super) fn label_components(
    successors: &Adjacency,
    condensation: &Condensation,
    ranks: &[u32],
    byte_limit: usize,
    cutoffs: Cutoffs,
) -> Option<Vec<Label>> {
    let mut labels = cutoffs.tabulate(condensation.len(), |_| Label::default());
    let bytes = AtomicUsize::new(0);
    // Labels grow towards the top, where levels are narrow, so the level below gives the estimate.
    let mut work_per_label = 1;
    for level in condensation.levels() {
        let (below, current) = labels[..level.end].split_at_mut(level.start);
        let work = level.len() as u64 * work_per_label;
        let step = cutoffs.chunk_len(level.len(), work);
        let weights =
            cutoffs.map(work, current.chunks_mut(step).zip(level.clone().step_by(step)), |(piece, first)| {
                let (mut union, mut weight, mut unreported) = (LabelUnion::default(), 0, 0);
                for (component, label) in (first..).zip(piece) {
                    for member in condensation.members(component) {
                        successors.of(member).for_each(|successor| {
                            let rank = Some(ranks[successor as usize]).filter(|&rank| rank != UNRANKED);
                            // The component's own label is not below: an edge inside it adds only a rank.
                            if let Some(reached) =
                                below.get(condensation.component[successor as usize] as usize)
                            {
                                union.add(reached, rank);
                            }
                            rank.into_iter().for_each(|rank| union.add_rank(rank));
                        });
                    }
                    *label = union.finish_in_parallel(cutoffs);
                    weight += 8 + label.body.weight();
                    unreported += label.heap_bytes();
                    if unreported > byte_limit / 256 {
                        let new = std::mem::take(&mut unreported);
                        if bytes.fetch_add(new, Relaxed) + new > byte_limit {
                            return None;
                        }
                    }
                }
                (bytes.fetch_add(unreported, Relaxed) + unreported <= byte_limit).then_some(weight)
            });
        work_per_label = (weights.into_iter().sum::<Option<usize>>()? / level.len()) as u64;
    }
    Some(labels)
}
