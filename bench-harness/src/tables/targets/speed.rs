//! Targets that set foldlog against a rival.

use anyhow::Result;
use foldlog_datasets::{DEFAULT_CATEGORIES, Dataset};

use crate::bench::Bench;
use crate::contestants::{Peer, TC_MODULE, parse_only, yardsticks};
use crate::inputs::{Program, Workload, number};
use crate::measure::Contestant;
use crate::tables::finding::{Finding, Goal, Measured, THREADS, lead, peaks_of};
use crate::units;

/// Nodes and edges, from a forest of tiny pieces to two fifths of all possible edges.
const DAGS: [(u32, u32); 6] = [
    (1_000_000, 1_000_000),
    (500_000, 1_000_000),
    (100_000, 400_000),
    (10_000, 100_000),
    (10_000, 1_000_000),
    (3_000, 1_800_000),
];

pub(super) fn against_yardstick(bench: &mut Bench) -> Result<Vec<Finding>> {
    let mut workloads = Vec::new();
    for (nodes, edges) in DAGS {
        let nodes_left = bench.preset.scale(nodes).max(100);
        let edges = u64::from(bench.preset.scale(edges)).min(u64::from(nodes_left).pow(2) / 5);
        workloads.push(bench.workloads.closure(Dataset::Dag { nodes: nodes_left, edges })?);
    }
    workloads.push(bench.workloads.categories(100)?);
    let judge = |workload: &Workload| {
        let mut contestants = vec![bench.foldlog.contestant(workload, THREADS)];
        contestants.extend(yardsticks(&workload.inputs[0].path)?);
        Ok(lead(&bench.race(workload, contestants)?, 1.5, "as fast as the yardstick"))
    };
    workloads.iter().map(judge).collect()
}

pub(super) fn against_duckdb(bench: &mut Bench) -> Result<Vec<Finding>> {
    let (workload, tables) = number(&bench.workloads.cache, bench.workloads.dag_r_edges()?)?;
    let duckdb = bench.peers.contestant(Peer::Duckdb, Program::CLOSURE, &tables, THREADS)?;
    let contest = bench.race(&workload, vec![bench.foldlog.contestant(&workload, THREADS), duckdb])?;
    Ok(vec![lead(&contest, 100.0, "as fast as DuckDB")])
}

pub(super) fn relations(bench: &mut Bench) -> Result<Vec<Finding>> {
    let workload = bench.workloads.relations()?;
    let tc_module = Contestant::new(TC_MODULE, bench.foldlog.launch(&workload, TC_MODULE, THREADS));
    let contest = bench.race(&workload, vec![bench.foldlog.contestant(&workload, THREADS), tc_module])?;
    let memory = Finding {
        work: workload.label,
        goal: Goal::AtMost(500e6),
        unit: units::bytes,
        meaning: "at peak (the paper: 4.9 GB)",
        runs: peaks_of(&contest.series),
        measured: Measured::own(contest.series[0].peak_bytes()).unless_wrong(&contest),
    };
    Ok(vec![memory, lead(&contest, 2.0, "as fast as tc-module (the paper: 3.4× slower)")])
}

pub(super) fn loading(bench: &mut Bench) -> Result<Vec<Finding>> {
    let preset = bench.preset;
    let skos = |articles: u32, categories| Dataset::Skos {
        percent: 100,
        articles: preset.scale(articles).into(),
        categories: preset.scale(categories),
    };
    // A bare thesaurus, and DBpedia's mix of articles and categories.
    let files = [skos(0, DEFAULT_CATEGORIES), skos(580_000, DEFAULT_CATEGORIES / 10)];
    let judge = |data| {
        let workload = bench.workloads.loading(data)?;
        let contestants =
            vec![bench.foldlog.contestant(&workload, THREADS), parse_only(&workload.inputs[0].path)?];
        Ok(lead(&bench.race(&workload, contestants)?, 1.0, "as fast as only parsing"))
    };
    files.into_iter().map(judge).collect()
}
