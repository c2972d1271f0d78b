//! foldlog beside other engines, on the same tables.

use anyhow::Result;

use super::Table;
use crate::bench::Bench;
use crate::inputs::{Program, number};
use crate::output::{Bar, Chart, Grid, Page};
use crate::units;

pub(super) const TABLE: Table = Table {
    name: "peers",
    title: "foldlog and other engines",
    rows: || ROWS.map(|row| row.0).into(),
    measure,
};

/// Names, programs and data.
const ROWS: [(&str, Program, &str); 7] = [
    ("dag-r", Program::CLOSURE, "DAG-R"),
    ("gnutella", Program::CLOSURE, "p2p-Gnutella04"),
    ("categories", Program::CLOSURE, "DBpedia"),
    ("same-generation", Program::SAME_GENERATION, "ego-Facebook"),
    ("cliques", Program::CLIQUES, "ego-Facebook"),
    ("value-flow", Program::VALUE_FLOW, "nab"),
    ("field-alias", Program::FIELD_ALIAS, "leela"),
];

fn measure(bench: &mut Bench) -> Result<Page> {
    let threads = bench.threads;
    let mut grid =
        Grid::new("", &["Work", "Engine"], &["Time", "Peak", "Time / foldlog's", "Peak / foldlog's"]);
    let mut closures = Chart::new("headline", format!("Transitive closure (threads: {threads})"));
    let mut others = Chart::new("peers", format!("General Datalog (threads: {threads})"));
    for (name, program, data) in ROWS {
        if !bench.selects(name) {
            continue;
        }
        let workload = match data {
            "DAG-R" => bench.workloads.dag_r_edges(),
            "DBpedia" => bench.workloads.categories(50),
            _ => bench.workloads.general(program, data),
        }?;
        let (workload, tables) = number(&bench.workloads.cache, workload.naming(program))?;
        let mut contestants = vec![bench.foldlog.contestant(&workload, threads)];
        for peer in bench.peers.chosen.clone() {
            contestants.push(bench.peers.contestant(peer, program, &tables, threads)?);
        }
        let contest = bench.race(&workload, contestants)?;

        let ours = &contest.series[0];
        let ratio = |theirs: Option<f64>, ours: Option<f64>| {
            units::or_none(theirs.zip(ours).map(|(theirs, ours)| theirs / ours), units::times)
        };
        for (index, series) in contest.series.iter().enumerate() {
            grid.push([
                if index == 0 { workload.label.clone() } else { String::new() },
                series.contestant.clone(),
                series.timing(series.time()),
                units::or_none(series.peak_bytes(), units::bytes),
                ratio(series.seconds(), ours.seconds()),
                ratio(series.peak_bytes(), ours.peak_bytes()),
            ]);
        }
        let facts: u64 = program.results.iter().filter_map(|&name| contest.counts.get(name)).sum();
        let chart = if program == Program::CLOSURE { &mut closures } else { &mut others };
        let bars = contest.series.iter().enumerate().map(|(index, series)| Bar::of(series, index == 0));
        chart.push(format!("{}: {} facts", workload.label, units::count(facts as f64)), bars);
    }
    let notes = vec![
        format!(
            "Threads: {threads}, but one for serial Ascent and Nemo. Times are for the whole process, which reads \
             the same tables of integers, derives the result and counts it. Compiling is left out, and \
             starting Python is part of DuckDB's time."
        ),
        "foldlog runs each program as it is written. The peers get it rewritten in their favour: closures are \
         linear, and same-generation joins two atoms at a time."
            .to_owned(),
        "The peers store a closure pair by pair. foldlog stores it as intervals, and counts it without listing it."
            .to_owned(),
    ];
    Ok(Page { grids: vec![grid], notes, charts: vec![closures, others] })
}
