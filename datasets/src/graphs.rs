//! Graphs of simple shapes, as TSV edge lists.

use std::io::{self, Write};

use crate::impossible;
use crate::random::{Random, Stream};

pub(crate) fn write_dag(nodes: u32, edges: u64, seed: u64, out: &mut impl Write) -> io::Result<()> {
    let nodes = u64::from(nodes);
    let possible = nodes * nodes.saturating_sub(1) / 2;
    if edges > possible {
        return Err(impossible(format!("a DAG of {nodes} nodes has at most {possible} edges, not {edges}")));
    }
    let mut random = Random::new(seed, Stream::Edges);
    let mut seen = foldhash::HashSet::default();
    while (seen.len() as u64) < edges {
        let (one, other) = (random.below(nodes), random.below(nodes));
        let (from, to) = (one.min(other), one.max(other));
        seen.try_reserve(1)?;
        if from != to && seen.insert(from * nodes + to) {
            writeln!(out, "n{from}\tn{to}")?;
        }
    }
    Ok(())
}

pub(crate) fn write_chain(edges: u64, out: &mut impl Write) -> io::Result<()> {
    (0..edges).try_for_each(|node| writeln!(out, "n{node}\tn{}", node + 1))
}

/// Each node's parent is any earlier node, so the depth grows with the logarithm of the size.
pub(crate) fn write_tree(edges: u64, seed: u64, out: &mut impl Write) -> io::Result<()> {
    let mut random = Random::new(seed, Stream::Edges);
    (1..=edges).try_for_each(|child| writeln!(out, "n{child}\tn{}", random.below(child)))
}

pub(crate) fn write_grid(width: u32, height: u32, out: &mut impl Write) -> io::Result<()> {
    let width = u64::from(width);
    let nodes = width * u64::from(height);
    for node in 0..nodes {
        if (node + 1) % width != 0 {
            writeln!(out, "n{node}\tn{}", node + 1)?;
        }
        if node + width < nodes {
            writeln!(out, "n{node}\tn{}", node + width)?;
        }
    }
    Ok(())
}

/// It has few triangles, and any two of a triangle's edges join to a quadratic number of pairs.
pub(crate) fn write_hub(nodes: u64, out: &mut impl Write) -> io::Result<()> {
    write_chain(nodes.saturating_sub(1), out)?;
    (0..nodes).try_for_each(|node| writeln!(out, "hub\tn{node}\nn{node}\thub"))
}
