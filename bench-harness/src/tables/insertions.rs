//! The paper's Table 1: a closure, then three insertions of 1,000 edges. Three deletions take them back.

use anyhow::Result;
use foldlog_datasets::Dataset;

use super::{PAPER_CAVEAT, Table};
use crate::bench::Bench;
use crate::contestants::MULTI_SCHEME;
use crate::inputs::{Step, Workload, hold_out};
use crate::measure::{Contest, Series, Summary};
use crate::output::{Bar, Chart, Grid, Page};
use crate::units;

pub(super) const TABLE: Table = Table {
    name: "table1",
    title: "A closure, then three insertions of 1,000 edges (the paper's Table 1) and their deletion",
    rows: || GRAPHS.iter().map(|graph| graph.name).collect(),
    measure,
};

const INSERTIONS: usize = 3;
const STEPS: [&str; 1 + 2 * INSERTIONS] =
    ["closure", "insertion 1", "insertion 2", "insertion 3", "deletion 3", "deletion 2", "deletion 1"];

/// Seconds, peak MB and static MB after the closure and each insertion.
type PaperRow = Option<[[f64; 3]; 1 + INSERTIONS]>;

struct Graph {
    name: &'static str,
    /// By preset. The full size has about as many edges as the paper's graph.
    categories: [u32; 3],
    in_paper: &'static str,
    /// By mode.
    paper: [PaperRow; 3],
}

#[rustfmt::skip]
const GRAPHS: [Graph; 2] = [
    Graph {
        name: "smaller",
        categories: [1_800, 15_000, 82_000],
        in_paper: "159,561 edges, 29.1M facts",
        paper: [
            Some([[2845.08, 1480.58, 1251.77], [96.02, 1483.22, 1275.57], [92.07, 1483.22, 1305.44], [6352.03, 2750.76, 2340.10]]),
            Some([[28.24, 1554.44, 1320.64], [15.50, 1564.41, 1358.62], [2.78, 1564.41, 1374.29], [39.42, 2845.42, 2414.81]]),
            Some([[8.44, 249.64, 248.01], [0.84, 249.74, 248.01], [0.91, 249.77, 248.01], [6.06, 284.93, 278.26]]),
        ],
    },
    Graph {
        name: "larger",
        categories: [2_500, 40_000, 730_000],
        in_paper: "1,426,588 edges, 1.95B facts",
        paper: [
            None,
            Some([[3295.25, 97940.15, 82348.18], [138.40, 97940.15, 82101.52], [30.04, 97940.15, 82132.15], [1519.99, 98406.95, 82548.45]]),
            Some([[443.80, 2447.91, 2304.00], [2.22, 2447.91, 2304.84], [2.96, 2447.91, 2304.85], [14.84, 2447.91, 2304.87]]),
        ],
    },
];

fn measure(bench: &mut Bench) -> Result<Page> {
    let (mut page, mut chart) = (Page::default(), Chart::new("table1", "A closure, then 1,000 more edges"));
    for graph in &GRAPHS {
        if !bench.selects(graph.name) {
            continue;
        }
        let [smoke, quick, full] = graph.categories;
        let categories = bench.preset.pick(smoke, quick, full);
        let whole = bench.workloads.closure(Dataset::Categories { percent: 100, categories })?;
        let contests = race_steps(bench, &whole)?;
        page.grids.push(grid(graph, &whole.label, &contests));
        for (step, contest) in contests.iter().enumerate().take(2) {
            let bar = |series: &Series| Bar {
                seconds: step_time(series, step).map(|time| time.median),
                ..Bar::of(series, series.contestant == MULTI_SCHEME)
            };
            chart.push(&contest.workload, contest.series.iter().map(bar));
        }
    }
    page.charts.push(chart);
    page.notes = vec![
        format!(
            "Threads: {}. The closure's time is that of the whole process, and any other step's is its own. Each \
             step is a process that repeats the steps before it, so its peak covers those too. A deletion takes \
             back the insertion of its number, and must give the counts from before it. The paper has none.",
            bench.threads
        ),
        format!("{PAPER_CAVEAT} There, `standard` did not finish the larger graph in 38 hours."),
    ];
    Ok(page)
}

fn race_steps(bench: &mut Bench, whole: &Workload) -> Result<Vec<Contest>> {
    let mut all_steps = hold_out(&bench.workloads.cache, whole, INSERTIONS)?;
    let deletions: Vec<_> = all_steps.steps.iter().rev().map(Step::opposite).collect();
    all_steps.steps.extend(deletions);
    let mut contests: Vec<Contest> = Vec::new();
    for (step, name) in STEPS.iter().enumerate() {
        let mut workload = Workload { label: format!("{}: {name}", whole.label), ..all_steps.clone() };
        workload.steps.truncate(step);
        if step != INSERTIONS {
            let mirror = contests.get(2 * INSERTIONS - step);
            workload.known_counts = mirror.map(|contest| contest.counts.clone()).unwrap_or_default();
        }
        let mut contestants = bench.foldlog.in_each_mode(&workload, bench.threads);
        if let Some(previous) = contests.last() {
            previous.withdraw_capped(&mut contestants);
        }
        contests.push(bench.race(&workload, contestants)?);
    }
    Ok(contests)
}

fn step_time(series: &Series, step: usize) -> Option<Summary> {
    if step == 0 { series.time() } else { series.last_update_time() }
}

fn grid(graph: &Graph, label: &str, contests: &[Contest]) -> Grid {
    let mut grid = Grid::new(
        format!("{label}; in the paper {}", graph.in_paper),
        &["Step", "Mode"],
        &["Given", "Facts", "Time", "Peak", "Static", "Paper: time", "Paper: peak", "Paper: static"],
    );
    for (step, contest) in contests.iter().enumerate() {
        for (series, paper) in contest.series.iter().zip(graph.paper) {
            let paper = |column: usize| Some(paper?.get(step)?[column]);
            let paper_bytes =
                |column| units::or_none(paper(column).map(|megabytes| megabytes * 1e6), units::bytes);
            grid.push([
                STEPS[step].to_owned(),
                series.contestant.clone(),
                units::or_none(series.figure(|figures| figures.given_facts), units::count),
                units::or_none(series.figure(|figures| figures.facts), units::count),
                series.timing(step_time(series, step)),
                units::or_none(series.peak_bytes(), units::bytes),
                units::or_none(series.figure(|figures| figures.static_bytes), units::bytes),
                units::or_none(paper(0), units::seconds),
                paper_bytes(1),
                paper_bytes(2),
            ]);
        }
    }
    grid
}
