//! The project's performance targets, each with its measured figure and a verdict.

mod answers;
mod finding;
mod growth;
mod parallelism;
mod speed;

use anyhow::Result;

use self::finding::Finding;
use super::{PAPER_CAVEAT, Table};
use crate::bench::Bench;
use crate::output::{Grid, Page};
use crate::preset::Preset;

pub(super) const TABLE: Table =
    Table { name: "targets", title: "Targets", rows: || TARGETS.map(|target| target.0).into(), measure };

const THREADS: usize = 2;

type Target = (&'static str, fn(&mut Bench) -> Result<Vec<Finding>>);

const TARGETS: [Target; 12] = [
    ("closure", speed::against_yardstick),
    ("duckdb", speed::against_duckdb),
    ("relations", speed::relations),
    ("insertion", speed::insertion),
    ("skos-memory", growth::dbpedia_memory),
    ("loading", speed::loading),
    ("two-threads", parallelism::two_threads),
    ("serial-share", parallelism::serial_share),
    ("scaling", growth::tenfold_input),
    ("queries", answers::against_plain_tables),
    ("bound-count", answers::bound_count),
    ("opening", answers::opening),
];

fn measure(bench: &mut Bench) -> Result<Page> {
    let mut grid = Grid::new("", &["Row", "Work", "Target", "Runs"], &["Measured", "Verdict"]);
    for (name, measure) in TARGETS {
        if bench.selects(name) {
            measure(bench)?.into_iter().for_each(|finding| grid.push(finding.cells(name)));
        }
    }
    let mut notes = vec![
        "Two threads and the default mode. Times are for the whole process, except that an insertion's is its own."
            .to_owned(),
        PAPER_CAVEAT.to_owned(),
    ];
    if bench.preset != Preset::Full {
        notes.insert(
            0,
            "**The inputs are smaller than the targets ask. Only `--preset full` judges them.**".to_owned(),
        );
    }
    Ok(Page { grids: vec![grid], notes, charts: Vec::new() })
}
