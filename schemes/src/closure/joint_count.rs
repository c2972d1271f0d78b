//! Counts the union of closures without listing their facts.

use super::Closure;
use super::adjacency::Node;
use super::condense::Condensation;
use super::cover::UNRANKED;
use super::label_union::LabelUnion;
use super::propagate::label_components;
use crate::id_map::{IdMap, VACANT};
use crate::{Cutoffs, Domain, Id};

/// Labels in a foreign order may fragment. Beyond this size, the ranks are taken a window at a time.
const LABEL_BYTE_LIMIT: usize = 256 << 20;

/// The number of facts in the union of `closures`, each with whether it is inverted.
///
/// None may be empty, and the largest should come first.
pub(crate) fn joint_count(closures: &[(&Closure, bool)], cutoffs: Cutoffs) -> u64 {
    match *closures {
        [] => 0,
        [(only, _)] => only.facts(Domain::All),
        [(a, a_inverted), (b, b_inverted)] if std::ptr::eq(a, b) && a_inverted != b_inverted => {
            let [tails, heads] = [0, 1].map(|column| a.columns[column].get(&[]).expect("it is not empty"));
            let (few, many) = if tails.len() < heads.len() { (tails, heads) } else { (heads, tails) };
            let mut inner = few.to_vec();
            many.filter(&mut inner, true);
            2 * a.facts(Domain::All) - a.labellings[0].mutual_facts(&a.graph, &inner, cutoffs)
        }
        _ => count_in_common_ranks(closures, LABEL_BYTE_LIMIT, cutoffs),
    }
}

/// Labels every closure with the ranks of the first, so that each key's labels can be united.
pub(super) fn count_in_common_ranks(
    closures: &[(&Closure, bool)],
    byte_limit: usize,
    cutoffs: Cutoffs,
) -> u64 {
    let (mut rank_of, mut ids) = (IdMap::default(), Vec::<Id>::new());
    for &id in closures.iter().flat_map(|(closure, _)| &closure.labellings[0].ranked) {
        let rank = rank_of.entry(id);
        if *rank == VACANT {
            *rank = ids.len() as u32;
            ids.push(id);
        }
    }
    let direction = closures[0].0.labellings[0].direction ^ usize::from(closures[0].1);
    let graphs = closures.iter().map(|(closure, inverted)| {
        let oriented = closure.graph.oriented(direction ^ usize::from(*inverted));
        (&closure.graph, oriented.successors, Condensation::new(oriented, cutoffs))
    });
    let graphs: Vec<_> = graphs.collect();

    let (mut total, mut start, mut width) = (0, 0, ids.len() as u32);
    while (start as usize) < ids.len() {
        let labels = graphs.iter().map(|(graph, successors, condensation)| {
            let ranks = cutoffs.tabulate(graph.len(), |node| {
                let rank = rank_of.get(graph.id(node as Node)).copied();
                rank.filter(|rank| (start..start + width).contains(rank)).unwrap_or(UNRANKED)
            });
            let limit = if width > 1 { byte_limit } else { usize::MAX };
            label_components(successors, condensation, &ranks, limit, cutoffs)
        });
        let Some(labels) = labels.collect::<Option<Vec<_>>>() else {
            width = width.div_ceil(2);
            continue;
        };
        let counts = cutoffs.map_pieces(0..ids.len(), |keys| {
            let mut union = LabelUnion::default();
            let count = |&id: &Id| {
                for ((graph, _, condensation), labels) in graphs.iter().zip(&labels) {
                    if let Some(node) = graph.node(id) {
                        union.add(&labels[condensation.component[node as usize] as usize], None);
                    }
                }
                u64::from(union.finish().len())
            };
            ids[keys].iter().map(count).sum::<u64>()
        });
        total += counts.iter().sum::<u64>();
        start += width;
    }
    total
}
