//! Orders the nodes of a dependency graph.

use petgraph::graph::DiGraph;

/// The strongly connected components, such that every edge between two leads to a later one.
pub(super) fn components(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), (), usize>::with_capacity(nodes, 0);
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges);
    // Unlike petgraph's Tarjan, its Kosaraju does not recurse.
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter().rev();
    components.map(|nodes| nodes.iter().map(|node| node.index()).collect()).collect()
}

/// Each node's stratum: the most tables that a path to its component passes in other components.
///
/// The first `tables` nodes are tables. Independent components share a stratum, and so run together.
pub(super) fn stratify(tables: usize, nodes: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let mut dependents = vec![Vec::new(); nodes];
    edges.iter().for_each(|&(from, to)| dependents[from].push(to));
    let (mut earliest, mut strata) = (vec![0; nodes], vec![0; nodes]);
    for component in components(nodes, edges.iter().copied()) {
        let stratum = component.iter().map(|&node| earliest[node]).max().unwrap_or(0);
        let next = stratum + usize::from(component.iter().any(|&node| node < tables));
        for &node in &component {
            strata[node] = stratum;
            dependents[node]
                .iter()
                .for_each(|&dependent| earliest[dependent] = earliest[dependent].max(next));
        }
    }
    strata.truncate(tables);
    strata
}
