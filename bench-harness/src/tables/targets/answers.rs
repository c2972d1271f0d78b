//! Targets for using a result: queries, proofs and saved stores.

use anyhow::Result;
use foldlog_datasets::DEFAULT_CATEGORIES;

use crate::bench::Bench;
use crate::contestants::MULTI_SCHEME;
use crate::inputs::{Input, Workload};
use crate::measure::{Contestant, Series};
use crate::tables::finding::{Finding, Goal, Measured, THREADS, times_of};
use crate::tables::queries;
use crate::units;

/// A shorter query is too noisy to be held to a ratio.
const NOTABLE_SECONDS: f64 = 0.01;

pub(super) fn against_plain_tables(bench: &mut Bench) -> Result<Vec<Finding>> {
    let (workload, contest) = queries::race(bench, THREADS)?;
    let times = |queries: std::ops::Range<usize>| {
        let [compressed, plain] = [0, 1].map(|side| contest.series[side].query_time(queries.clone()));
        compressed.zip(plain).map(|(compressed, plain)| (compressed.median, plain.median))
    };
    let together = times(0..workload.queries.len());
    let notable = (0..workload.queries.len())
        .filter_map(|at| times(at..at + 1))
        .filter(|pair| pair.0 > NOTABLE_SECONDS);
    let notable: Vec<_> = notable.collect();
    let worst = notable.iter().copied().max_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    let finding = |work: String, most: f64, pair: Option<(f64, f64)>| Finding {
        work,
        goal: Goal::AtMost(most),
        unit: units::times,
        meaning: "as long as on plain tables",
        runs: pair.map_or_else(String::new, |(ours, plain)| {
            format!("compressed {}; plain {}", units::seconds(ours), units::seconds(plain))
        }),
        measured: together
            .map_or(Measured::Unknown, |_| Measured::Exactly(pair.map_or(0.0, |(ours, plain)| ours / plain)))
            .unless_wrong(&contest),
    };
    Ok(vec![
        finding(format!("The paper's queries on {}", workload.label), 1.0, together),
        finding(format!("The worst of the {} that take over 10 ms", notable.len()), 2.0, worst),
    ])
}

pub(super) fn bound_count(bench: &mut Bench) -> Result<Vec<Finding>> {
    // The general category has most of the graph below it, and the last one has a long way up.
    let patterns = [
        "?x skos:broaderTransitive <http://example.org/c0>",
        "<http://example.org/c0> skos:semanticRelation ?x",
        "<http://example.org/c1369999> skos:broaderTransitive ?x",
    ];
    let whole = bench.workloads.thesaurus()?;
    let mut findings = Vec::new();
    for pattern in patterns {
        let query = format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}");
        let launch = bench.foldlog.launch(&whole, MULTI_SCHEME, THREADS).args(["--query", &query]);
        let contest = bench.race(&whole, vec![Contestant::new("foldlog", launch)])?;
        let series = &contest.series[0];
        let (count, reasoning) = (series.query_time(0..1), reasoning_time(series));
        findings.push(Finding {
            work: format!("Counting `{pattern}` on {}", whole.label),
            goal: Goal::AtMost(0.01),
            unit: units::percent,
            meaning: "of the materialisation",
            runs: format!(
                "count {}; reasoning {}",
                series.timing(count),
                units::or_none(reasoning, units::seconds)
            ),
            measured: Measured::own(count.zip(reasoning).map(|(count, whole)| count.median / whole))
                .unless_wrong(&contest),
        });
    }
    Ok(findings)
}

fn reasoning_time(series: &Series) -> Option<f64> {
    Some(series.summary(|sample| Some(sample.figures.as_ref()?.reason_seconds))?.median)
}

/// The search is held against the rest of its own process. Two processes differ by more than a tenth anyway.
pub(super) fn proof(bench: &mut Bench) -> Result<Vec<Finding>> {
    // The proof leads through a union and a closure, over the whole depth of the graph.
    let last = bench.preset.scale(DEFAULT_CATEGORIES) - 1;
    let fact = format!("skos:semanticRelation[<http://example.org/c0>, <http://example.org/c{last}>]");
    let workload = bench.workloads.thesaurus()?;
    let why = Contestant::new("why", bench.foldlog.why(&fact, &workload, THREADS));
    let contest =
        bench.race(&workload, vec![why, bench.foldlog.contestant(&workload, THREADS).named("run")])?;
    let why = &contest.series[0];
    let share = why.summary(|sample| sample.search_seconds.map(|search| search / (sample.seconds - search)));
    let search = why.timing(why.summary(|sample| sample.search_seconds));
    Ok(vec![Finding {
        work: format!("Proving `{fact}` on {}", workload.label),
        goal: Goal::AtMost(0.1),
        unit: units::percent,
        meaning: "added to the run by the search",
        runs: format!("the search {search}; {}", times_of(&contest.series)),
        measured: Measured::own(share.map(|share| share.median)).unless_wrong(&contest),
    }])
}

pub(super) fn opening(bench: &mut Bench) -> Result<Vec<Finding>> {
    let (workload, folder) = (bench.workloads.thesaurus_part(75)?, tempfile::tempdir()?);
    let store = folder.path().join("saved.fold");
    let building = bench.foldlog.launch(&workload, MULTI_SCHEME, THREADS);
    // If this fails, so does the run that opens the store, and that is reported.
    _ = building.clone().arg("--save").arg(&store).run_in(folder.path(), bench.schedule.caps)?;
    let saved = Workload::new(&workload.label, None, vec![Input::file(store)]);
    let opening = bench.foldlog.launch(&saved, MULTI_SCHEME, THREADS);
    let contest = bench
        .race(&workload, vec![Contestant::new("opening", opening), Contestant::new("building", building)])?;
    Ok(vec![Finding {
        work: format!("The saved store of {}", workload.label),
        goal: Goal::AtLeast(5.0),
        unit: units::times,
        meaning: "as fast to open as to build",
        runs: times_of(&contest.series),
        measured: Measured::speed_up(&contest.series[0], &contest.series[1]).unless_wrong(&contest),
    }])
}
