//! Workloads that lose facts or rules, each beside a fresh run on what is left.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use foldlog_datasets::DEFAULT_SEED;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::{Cache, Input, Step, Workload, text};
use crate::counts::Counts;

/// Two ways to the same facts.
pub(crate) struct Change {
    pub(crate) stepwise: Workload,
    pub(crate) fresh: Workload,
}

/// Lines of a workload's first input, or of its rules.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Removal {
    Random(usize),
    Half,
    /// A (child, parent) edge whose child has no children.
    LeafEdge,
    /// A tenth of the edges inside the largest strongly connected component.
    CycleEdges,
    LastRule,
}

impl Removal {
    fn choose(self, text: &str) -> Result<Vec<&str>> {
        let lines = distinct_lines(text);
        let (candidates, count) = match self {
            Self::Random(count) => (lines, count),
            Self::Half => share(lines, 2),
            Self::LeafEdge => (leaf_edges(lines), 1),
            Self::CycleEdges => share(largest_cycle(lines), 10),
            Self::LastRule => (lines.into_iter().rfind(|line| line.contains(":-")).into_iter().collect(), 1),
        };
        draw(candidates, count)
    }
}

/// `whole`, and then one step that removes.
pub(crate) fn remove(cache: &Cache, whole: &Workload, removal: Removal) -> Result<Change> {
    let is_rule = matches!(removal, Removal::LastRule);
    let source = if is_rule { Input::file(whole.rule_file()?.to_owned()) } else { whole.inputs[0].clone() };
    let name = format!("removal{removal:?}").replace(['(', ')'], "");
    let parts = text::parts(cache, &name, &source, |text| {
        let removed = removal.choose(text).with_context(|| format!("in {}", whole.label))?;
        Ok(vec![without(text, &removed), text::join(removed)])
    })?;
    let unknown = Workload { known_counts: Counts::new(), ..whole.clone() };
    let fresh = if is_rule {
        Workload { rules: Some(parts[0].path.clone()), ..unknown.clone() }
    } else {
        unknown.clone().starting_from(parts[0].clone())
    };
    Ok(Change { stepwise: Workload { steps: vec![Step::Remove(parts[1].clone())], ..unknown }, fresh })
}

/// Steps that in turn add a fact of `whole`, which was held out, and remove another.
pub(crate) fn alternate(cache: &Cache, whole: &Workload, steps: usize) -> Result<Change> {
    let parts = text::parts(cache, &format!("turns{steps}"), &whole.inputs[0], |text| {
        let changed = draw(distinct_lines(text), steps)?;
        let ends = [0, 1].map(|first| {
            let every_other: Vec<_> = changed.iter().copied().skip(first).step_by(2).collect();
            without(text, &every_other)
        });
        Ok(ends.into_iter().chain(changed.iter().map(|line| text::join([line]))).collect())
    })?;
    let turns = [Step::Add, Step::Remove].into_iter().cycle();
    let steps = turns.zip(&parts[2..]).map(|(step, fact)| step(fact.clone())).collect();
    let unknown = Workload { known_counts: Counts::new(), ..whole.clone() };
    Ok(Change {
        stepwise: Workload { steps, ..unknown.clone().starting_from(parts[0].clone()) },
        fresh: unknown.starting_from(parts[1].clone()),
    })
}

fn distinct_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().filter(|line| !line.is_empty()).collect();
    lines.sort_unstable();
    lines.dedup();
    lines
}

fn share(lines: Vec<&str>, divisor: usize) -> (Vec<&str>, usize) {
    let count = lines.len().div_ceil(divisor).max(1);
    (lines, count)
}

fn draw(mut lines: Vec<&str>, count: usize) -> Result<Vec<&str>> {
    ensure!(lines.len() >= count, "cannot draw {count} lines from {} that qualify", lines.len());
    Rng::with_seed(DEFAULT_SEED).shuffle(&mut lines);
    lines.truncate(count);
    Ok(lines)
}

/// A line that is given twice goes twice.
fn without(text: &str, removed: &[&str]) -> String {
    let removed: HashSet<_> = removed.iter().collect();
    text::join(text.lines().filter(|line| !removed.contains(line)))
}

fn ends(edge: &str) -> [&str; 2] {
    edge.split_once('\t').unwrap_or((edge, "")).into()
}

fn leaf_edges(mut edges: Vec<&str>) -> Vec<&str> {
    let parents: HashSet<_> = edges.iter().map(|edge| ends(edge)[1]).collect();
    edges.retain(|edge| !parents.contains(ends(edge)[0]));
    edges
}

fn largest_cycle(edges: Vec<&str>) -> Vec<&str> {
    let (mut graph, mut nodes) = (DiGraph::<(), &str>::new(), HashMap::new());
    for edge in edges {
        let [from, to] = ends(edge).map(|end| *nodes.entry(end).or_insert_with(|| graph.add_node(())));
        graph.add_edge(from, to, edge);
    }
    let largest: HashSet<_> =
        kosaraju_scc(&graph).into_iter().max_by_key(Vec::len).into_iter().flatten().collect();
    let inside = graph
        .raw_edges()
        .iter()
        .filter(|edge| largest.contains(&edge.source()) && largest.contains(&edge.target()));
    inside.map(|edge| edge.weight).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// A cycle of three, a cycle of two below it, and a leaf whose edge is given twice.
    const EDGES: &str = "a\tb\nb\tc\nc\ta\nd\ta\nd\te\ne\td\nleaf\te\nleaf\te\n";

    #[test]
    fn each_removal_draws_from_its_own_lines() {
        assert_eq!(Removal::LeafEdge.choose(EDGES).unwrap(), ["leaf\te"]);
        assert_eq!(largest_cycle(distinct_lines(EDGES)), ["a\tb", "b\tc", "c\ta"]);
        assert_eq!(Removal::Half.choose(EDGES).unwrap().len(), 4);
        assert_eq!(Removal::LastRule.choose("p :- q .\nr :- p .\nq .\n").unwrap(), ["r :- p ."]);
        assert!(Removal::Random(8).choose(EDGES).is_err());
        assert!(Removal::CycleEdges.choose("a\tb\n").is_err());
    }

    #[test]
    fn every_step_has_an_effect_and_the_last_ends_at_the_fresh_input() {
        let work = tempfile::tempdir().unwrap();
        let (cache, path) = (Cache::new(work.path()).unwrap(), work.path().join("edge.tsv"));
        std::fs::write(&path, EDGES).unwrap();
        let whole = Workload::new("edges", None, vec![Input::table("edge", path)]);
        let facts = |input: &Input| -> BTreeSet<_> {
            text::read(&input.path).unwrap().lines().map(str::to_owned).collect()
        };
        let changes = [remove(&cache, &whole, Removal::LeafEdge), alternate(&cache, &whole, 6)];
        for (change, steps) in changes.into_iter().zip([1, 6]) {
            let Change { stepwise, fresh } = change.unwrap();
            let mut given = facts(&stepwise.inputs[0]);
            for step in &stepwise.steps {
                assert!(match step {
                    Step::Add(input) => facts(input).into_iter().all(|fact| given.insert(fact)),
                    Step::Remove(input) => facts(input).iter().all(|fact| given.remove(fact)),
                });
            }
            assert_eq!((stepwise.steps.len(), given), (steps, facts(&fresh.inputs[0])));
        }
    }
}
