//! The paper's Table 2: time and memory of a whole materialisation, in each mode.

use anyhow::Result;

use super::{PAPER_CAVEAT, Table};
use crate::bench::Bench;
use crate::contestants::MULTI_SCHEME;
use crate::measure::Contest;
use crate::output::{Bar, Chart, Grid, Page};
use crate::units;

pub(super) const TABLE: Table = Table {
    name: "table2",
    title: "Materialisation in each mode (the paper's Table 2)",
    rows: || ROWS.iter().map(|row| row.name).collect(),
    measure,
};

enum Data {
    Dbpedia { percent: u8 },
    DagR,
    Relations,
}

struct Row {
    name: &'static str,
    data: Data,
    in_paper: &'static str,
    /// By mode: seconds, peak GB and static GB.
    paper: [Option<[f64; 3]>; 3],
}

const ROWS: [Row; 6] = [
    Row {
        name: "db25",
        data: Data::Dbpedia { percent: 25 },
        in_paper: "DB25%: 23.0M given, 32.7M facts",
        paper: [Some([33.42, 2.7, 2.2]), Some([33.88, 3.2, 2.7]), Some([31.39, 3.6, 3.1])],
    },
    Row {
        name: "db50",
        data: Data::Dbpedia { percent: 50 },
        in_paper: "DB50%: 46.0M given, 609M facts",
        paper: [Some([12_879.90, 30.8, 25.4]), Some([984.86, 31.8, 26.4]), Some([479.35, 8.7, 7.7])],
    },
    Row {
        name: "db75",
        data: Data::Dbpedia { percent: 75 },
        in_paper: "DB75%: 69.0M given, 8.6B facts",
        paper: [None, None, Some([5_973.34, 16.3, 14.9])],
    },
    Row {
        name: "db100",
        data: Data::Dbpedia { percent: 100 },
        in_paper: "DBAll: 92.0M given, 34.9B facts",
        paper: [None, None, Some([23_092.37, 17.3, 15.1])],
    },
    Row {
        name: "dag-r",
        data: Data::DagR,
        in_paper: "100k given, 22.9M facts",
        paper: [Some([3_973.21, 1.1, 0.9]), Some([36.04, 1.2, 1.0]), Some([26.45, 0.9, 0.9])],
    },
    Row {
        name: "relations",
        data: Data::Relations,
        in_paper: "846k given, 212M facts",
        paper: [Some([14_277.00, 11.0, 9.3]), Some([2_046.36, 11.1, 9.4]), Some([6_905.72, 4.9, 4.1])],
    },
];

fn measure(bench: &mut Bench) -> Result<Page> {
    let (mut page, mut chart) = (Page::default(), Chart::new("table2", "Materialisation in each mode"));
    let mut smaller_dbpedia: Option<Contest> = None;
    for row in &ROWS {
        if !bench.selects(row.name) {
            continue;
        }
        let workload = match row.data {
            Data::Dbpedia { percent } => bench.workloads.dbpedia(percent),
            Data::DagR => bench.workloads.dag_r(),
            Data::Relations => bench.workloads.relations(),
        }?;
        let mut contestants = bench.foldlog.in_each_mode(&workload, bench.threads);
        let is_dbpedia = matches!(row.data, Data::Dbpedia { .. });
        if let Some(smaller) = smaller_dbpedia.as_ref().filter(|_| is_dbpedia) {
            smaller.withdraw_capped(&mut contestants);
        }
        let contest = bench.race(&workload, contestants)?;
        page.grids.push(grid(row, &contest));
        let bars = contest.series.iter().map(|series| Bar::of(series, series.contestant == MULTI_SCHEME));
        chart.push(&contest.workload, bars);
        smaller_dbpedia = is_dbpedia.then_some(contest);
    }
    page.charts.push(chart);
    page.notes = vec![
        format!(
            "Threads: {}. Times are for the whole process, with loading. Static memory is the plain tables, the \
             other schemes (closures and unions) and the dictionary.",
            bench.threads
        ),
        format!("{PAPER_CAVEAT} There, only `multi-scheme` finished DB75% within 86 hours."),
    ];
    Ok(page)
}

fn grid(row: &Row, contest: &Contest) -> Grid {
    let mut grid = Grid::new(
        format!("{}; in the paper {}", contest.workload, row.in_paper),
        &["Mode"],
        &[
            "Given",
            "Facts",
            "Time",
            "Peak",
            "Static",
            "Plain",
            "Other",
            "Paper: time",
            "Paper: peak",
            "Paper: static",
        ],
    );
    for (series, paper) in contest.series.iter().zip(row.paper) {
        let paper = |column: usize| paper.map(|figures| figures[column]);
        let paper_bytes = |column| units::or_none(paper(column), |gigabytes| format!("{gigabytes:.1} GB"));
        grid.push([
            series.contestant.clone(),
            units::or_none(series.figure(|figures| figures.given_facts), units::count),
            units::or_none(series.figure(|figures| figures.facts), units::count),
            series.timing(series.time()),
            units::or_none(series.peak_bytes(), units::bytes),
            units::or_none(series.figure(|figures| figures.static_bytes), units::bytes),
            units::or_none(series.figure(|figures| figures.plain_bytes), units::bytes),
            units::or_none(series.figure(|figures| figures.other_bytes), units::bytes),
            units::or_none(paper(0), units::seconds),
            paper_bytes(1),
            paper_bytes(2),
        ]);
    }
    grid
}
