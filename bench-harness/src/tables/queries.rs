//! The paper's Table 3: its 22 queries, on compressed and on plain tables.

use anyhow::Result;

use super::Table;
use crate::bench::Bench;
use crate::contestants::{MULTI_SCHEME, TC_MODULE};
use crate::inputs::Workload;
use crate::measure::{Contest, Contestant, answer_of};
use crate::output::{Grid, Page};
use crate::units;

pub(super) const TABLE: Table = Table {
    name: "table3",
    title: "Queries on compressed and on plain tables (the paper's Table 3)",
    rows: || vec!["queries"],
    measure,
};

/// The workload, and its contest: compressed tables first, and then plain ones.
pub(super) fn race(bench: &mut Bench, threads: usize) -> Result<(Workload, Contest)> {
    let workload = bench.workloads.thesaurus_part(50)?.with_paper_queries()?;
    let modes = [MULTI_SCHEME, TC_MODULE]
        .map(|mode| Contestant::new(mode, bench.foldlog.launch(&workload, mode, threads)));
    let contest = bench.race(&workload, modes.into())?;
    Ok((workload, contest))
}

fn measure(bench: &mut Bench) -> Result<Page> {
    let (workload, contest) = race(bench, bench.threads)?;
    let mut grid = Grid::new(&workload.label, &["Query"], &["Count", MULTI_SCHEME, TC_MODULE, "Speed-up"]);
    let all = 0..workload.queries.len();
    let names = workload
        .queries
        .iter()
        .map(|file| file.file_stem().unwrap_or_default().to_string_lossy().into_owned());
    let single =
        names.enumerate().map(|(at, name)| (name, contest.counts.get(&answer_of(at)).copied(), at..at + 1));
    for (name, count, queries) in single.chain([("all".to_owned(), None, all)]) {
        let [compressed, plain] = [0, 1].map(|side| contest.series[side].query_time(queries.clone()));
        grid.push([
            name,
            units::or_none(count.map(|count| count as f64), units::count),
            contest.series[0].timing(compressed),
            contest.series[1].timing(plain),
            units::or_none(
                plain.zip(compressed).map(|(plain, compressed)| plain.median / compressed.median),
                units::times,
            ),
        ]);
    }
    let note = format!(
        "Threads: {}. The queries run in turn in one process, and each time includes the indexes that it is the first to need. \
         That flatters compression: plain tables have no index by object, and most of their time goes into scans. \
         In the paper, compression makes a query up to 20 times slower.",
        bench.threads
    );
    Ok(Page { grids: vec![grid], notes: vec![note], charts: Vec::new() })
}
