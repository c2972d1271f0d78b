//! The thread sweep: measured speed-up on the cores that this machine has.

use anyhow::Result;

use super::Table;
use crate::bench::Bench;
use crate::contestants::MULTI_SCHEME;
use crate::inputs::{Workload, Workloads};
use crate::measure::Contestant;
use crate::output::{Bar, Chart, Grid, Page};
use crate::units;

pub(super) const TABLE: Table =
    Table { name: "threads", title: "Thread sweep", rows: || ROWS.map(|row| row.0).into(), measure };

type Row = (&'static str, fn(&Workloads) -> Result<Workload>);

/// The projection has the same rows, so that it can be held against the sweep.
pub(super) const ROWS: [Row; 4] = [
    ("relations", Workloads::relations),
    ("skos", Workloads::thesaurus),
    ("categories", |workloads| workloads.categories(100)),
    ("db100", |workloads| workloads.dbpedia(100)),
];

/// The powers of two below `most`, and `most`.
fn thread_counts(most: usize) -> Vec<usize> {
    (0..).map(|power| 1 << power).take_while(|&threads| threads < most).chain([most]).collect()
}

fn measure(bench: &mut Bench) -> Result<Page> {
    let mut grid = Grid::new("", &["Work"], &["Threads", "Time", "Speed-up", "Efficiency", "Peak"]);
    let mut chart = Chart::new("threads", "Thread sweep");
    let counts = thread_counts(bench.threads);
    for (name, workload) in ROWS {
        if !bench.selects(name) {
            continue;
        }
        let workload = workload(&bench.workloads)?;
        let on = |&threads: &usize| {
            Contestant::new(
                format!("threads: {threads}"),
                bench.foldlog.launch(&workload, MULTI_SCHEME, threads),
            )
        };
        let contest = bench.race(&workload, counts.iter().map(on).collect())?;
        for (series, &threads) in contest.series.iter().zip(&counts) {
            let speed_up = contest.series[0].seconds().zip(series.seconds()).map(|(one, many)| one / many);
            grid.push([
                if threads == 1 { workload.label.clone() } else { String::new() },
                threads.to_string(),
                series.timing(series.time()),
                units::or_none(speed_up, units::times),
                units::or_none(speed_up.map(|speed_up| speed_up / threads as f64), units::percent),
                units::or_none(series.peak_bytes(), units::bytes),
            ]);
        }
        chart.push(&workload.label, contest.series.iter().map(|series| Bar::of(series, true)));
    }
    let notes = vec!["Times are for the whole process. Efficiency is the speed-up per thread.".to_owned()];
    Ok(Page { grids: vec![grid], notes, charts: vec![chart] })
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_sweep_ends_at_the_last_core() {
        assert_eq!([1, 2, 6].map(super::thread_counts), [vec![1], vec![1, 2], vec![1, 2, 4, 6]]);
    }
}
