//! Which CPUs each worker may run on.

use std::collections::BTreeMap;

/// A hardware thread and its NUMA node, by the system's numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cpu {
    pub(super) number: u32,
    pub(super) node: u32,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Seat {
    /// Among the nodes that have workers, from zero.
    pub(super) node: usize,
    pub(super) cpus: Vec<u32>,
}

/// A seat for each of `threads` workers, spread over the nodes in proportion to their `cpus`.
///
/// Workers that fill the machine get a CPU each. Fewer get their whole node, or every such process
/// would crowd onto the same first CPUs.
pub(super) fn seats(cpus: &[Cpu], threads: usize) -> Vec<Seat> {
    let mut by_node = BTreeMap::<u32, Vec<u32>>::new();
    cpus.iter().for_each(|cpu| by_node.entry(cpu.node).or_default().push(cpu.number));
    let mut nodes: Vec<Vec<u32>> = by_node.into_values().collect();
    // The larger nodes get their first workers first, so the nodes in use are numbered without gaps.
    nodes.sort_by_key(|node| std::cmp::Reverse(node.len()));
    let places = nodes.iter().enumerate().flat_map(|(node, cpus)| (0..cpus.len()).map(move |at| (node, at)));
    let mut turns: Vec<(usize, usize)> = places.collect();
    turns.sort_by(|&(a, a_at), &(b, b_at)| {
        ((2 * a_at + 1) * nodes[b].len()).cmp(&((2 * b_at + 1) * nodes[a].len()))
    });
    let seat = |&(node, at): &(usize, usize)| Seat {
        node,
        cpus: if threads >= cpus.len() { vec![nodes[node][at]] } else { nodes[node].clone() },
    };
    turns.iter().cycle().take(threads).map(seat).collect()
}
