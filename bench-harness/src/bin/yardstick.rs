//! A yardstick: counts the transitive closure of an edge list with interval labels.
//!
//! One thread, no dependencies, no rules, no updates: about the least work that the job takes.
//!
//! `foldlog-yardstick EDGES.tsv` prints the number of pairs; sizes and phase times go to stderr.
//! `--reverse` labels the transposed graph, which has the same count and often a very different size.

use std::collections::HashMap;
use std::time::Instant;

use anyhow::{Context, Result};

const NONE: u32 = u32::MAX;

/// Adjacency lists in compressed sparse row form.
struct Graph {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Graph {
    fn new(nodes: usize, edges: &[(u32, u32)]) -> Self {
        let mut starts = vec![0; nodes + 1];
        edges.iter().for_each(|&(from, _)| starts[from as usize + 1] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        let mut next = starts.clone();
        let mut targets = vec![0; edges.len()];
        for &(from, to) in edges {
            targets[next[from as usize] as usize] = to;
            next[from as usize] += 1;
        }
        Self { starts, targets }
    }

    fn len(&self) -> usize {
        self.starts.len() - 1
    }

    fn successors(&self, node: usize) -> &[u32] {
        &self.targets[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}

/// Tarjan's algorithm without recursion. Successors get smaller component numbers.
fn components(graph: &Graph) -> (Vec<u32>, usize) {
    let mut component = vec![NONE; graph.len()];
    let mut index = vec![NONE; graph.len()];
    let mut low = vec![0; graph.len()];
    let (mut open, mut path) = (Vec::new(), Vec::new());
    let (mut visited, mut found) = (0, 0);
    for root in 0..graph.len() {
        if index[root] == NONE {
            path.push((root, 0));
        }
        while let Some((node, edge)) = path.pop() {
            if edge == 0 {
                (index[node], low[node]) = (visited, visited);
                visited += 1;
                open.push(node);
            }
            if let Some(&next) = graph.successors(node).get(edge) {
                let next = next as usize;
                path.push((node, edge + 1));
                if index[next] == NONE {
                    path.push((next, 0));
                } else if component[next] == NONE {
                    low[node] = low[node].min(index[next]);
                }
                continue;
            }
            if let Some(&(parent, _)) = path.last() {
                low[parent] = low[parent].min(low[node]);
            }
            if low[node] == index[node] {
                while let Some(member) = open.pop() {
                    component[member] = found;
                    if member == node {
                        break;
                    }
                }
                found += 1;
            }
        }
    }
    (component, found as usize)
}

/// The half-open range of ranks of each component's subtree; its own members come last.
///
/// The tree cover keeps the parent with the most paths leading to it, a cheap stand-in for the
/// most ancestors. Ranks count members, not components, so a label's length is a fact count.
fn subtrees(dag: &Graph, sizes: &[u32]) -> Vec<(u32, u32)> {
    let mut parent = vec![NONE; dag.len()];
    let mut paths: Vec<f64> = sizes.iter().map(|&size| f64::from(size)).collect();
    for node in (0..dag.len()).rev() {
        for &child in dag.successors(node) {
            let child = child as usize;
            paths[child] += paths[node];
            if parent[child] == NONE || paths[node] > paths[parent[child] as usize] {
                parent[child] = node as u32;
            }
        }
    }
    let mut width = sizes.to_vec();
    for node in (0..dag.len()).filter(|&node| parent[node] != NONE) {
        width[parent[node] as usize] += width[node];
    }
    let mut ranges = vec![(0, 0); dag.len()];
    let mut free = vec![0; dag.len() + 1];
    for node in (0..dag.len()).rev() {
        let slot = (parent[node] as usize).min(dag.len());
        let start = free[slot];
        free[slot] += width[node];
        free[node] = start;
        ranges[node] = (start, start + width[node]);
    }
    ranges
}

/// Everything that each component reaches, itself included, as sorted disjoint intervals.
fn labels(dag: &Graph, subtrees: &[(u32, u32)]) -> Vec<Box<[(u32, u32)]>> {
    let mut labels: Vec<Box<[(u32, u32)]>> = Vec::with_capacity(dag.len());
    let mut merged = Vec::new();
    for (node, &subtree) in subtrees.iter().enumerate() {
        merged.clear();
        merged.push(subtree);
        for &child in dag.successors(node) {
            merged.extend_from_slice(&labels[child as usize]);
        }
        merged.sort_by_key(|interval| interval.0);
        merged.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        labels.push(merged.as_slice().into());
    }
    labels
}

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let reverse = args.iter().any(|arg| arg == "--reverse");
    let path = args
        .iter()
        .find(|arg| *arg != "--reverse")
        .context("usage: foldlog-yardstick EDGES.tsv [--reverse]")?;
    let clock = Instant::now();
    let text = std::fs::read_to_string(path).with_context(|| format!("cannot read {path}"))?;
    let mut ids = HashMap::new();
    let mut edges = Vec::new();
    for (from, to) in text.lines().filter_map(|line| line.split_once('\t')) {
        let [from, to] = [from, to].map(|name| {
            let fresh = ids.len() as u32;
            *ids.entry(name).or_insert(fresh)
        });
        edges.push(if reverse { (to, from) } else { (from, to) });
    }
    let loaded = clock.elapsed();

    let (component, count) = components(&Graph::new(ids.len(), &edges));
    let mut sizes = vec![0; count];
    component.iter().for_each(|&id| sizes[id as usize] += 1);
    let mut cyclic = vec![false; count];
    let edge_count = edges.len();
    edges.retain_mut(|(from, to)| {
        (*from, *to) = (component[*from as usize], component[*to as usize]);
        cyclic[*from as usize] |= from == to;
        from != to
    });
    edges.sort_unstable();
    edges.dedup();
    let dag = Graph::new(count, &edges);
    let labels = labels(&dag, &subtrees(&dag, &sizes));

    let pairs: u64 = (0..count)
        .map(|node| {
            let reached: u64 = labels[node].iter().map(|&(start, end)| u64::from(end - start)).sum();
            u64::from(sizes[node]) * (reached - u64::from(!cyclic[node]))
        })
        .sum();
    let mutual: u64 = (0..count).filter(|&node| cyclic[node]).map(|node| u64::from(sizes[node]).pow(2)).sum();
    eprintln!(
        "{} nodes, {edge_count} edges, largest component {}, {mutual} mutual pairs, {} intervals; \
         load {loaded:.2?}, closure {:.2?}",
        ids.len(),
        sizes.iter().max().unwrap_or(&0),
        labels.iter().map(|label| label.len()).sum::<usize>(),
        clock.elapsed() - loaded,
    );
    println!("{pairs}");
    Ok(())
}
