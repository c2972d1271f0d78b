//! Targets for large inputs.

use anyhow::Result;
use foldlog_datasets::{DEFAULT_CATEGORIES, Dataset};

use crate::bench::Bench;
use crate::inputs::Workload;
use crate::measure::Series;
use crate::tables::finding::{Finding, Goal, Measured, THREADS, peaks_of, times_of};
use crate::units;

pub(super) fn dbpedia_memory(bench: &mut Bench) -> Result<Vec<Finding>> {
    let workload = bench.workloads.dbpedia(100)?;
    let contest = bench.race(&workload, vec![bench.foldlog.contestant(&workload, THREADS)])?;
    let ours = &contest.series[0];
    let facts = units::or_none(ours.figure(|figures| figures.facts), units::count);
    Ok(vec![Finding {
        work: workload.label,
        goal: Goal::AtMost(4e9),
        unit: units::bytes,
        meaning: "at peak (the paper: 17.3 GB)",
        runs: format!("{}, {facts} facts", times_of([ours])),
        measured: Measured::own(ours.peak_bytes()).unless_wrong(&contest),
    }])
}

pub(super) fn tenfold_input(bench: &mut Bench) -> Result<Vec<Finding>> {
    let preset = bench.preset;
    let edges = |factor: u32| u64::from(preset.scale(500_000) * factor);
    let triples = |factor: u32| Dataset::Skos {
        percent: 100,
        articles: u64::from(preset.scale(58_000) * factor),
        categories: preset.scale(DEFAULT_CATEGORIES / 100).max(40) * factor,
    };
    let (workloads, factors) = (&bench.workloads, [1, 10]);
    let pairs = [
        ("closure", factors.map(|factor| workloads.closure(Dataset::Chain { edges: edges(factor) }))),
        ("closure", factors.map(|factor| workloads.closure(Dataset::Tree { edges: edges(factor) }))),
        ("loading", factors.map(|factor| workloads.loading(triples(factor)))),
    ];
    let mut findings = Vec::new();
    for (job, [small, large]) in pairs {
        findings.extend(compare_sizes(bench, job, [small?, large?])?);
    }
    Ok(findings)
}

fn compare_sizes(bench: &mut Bench, job: &str, sizes: [Workload; 2]) -> Result<[Finding; 2]> {
    let work = format!("{job} of {}, and ten times that", sizes[0].label);
    let heat =
        |name: &str, workload| (workload, vec![bench.foldlog.contestant(workload, THREADS).named(name)]);
    let contests = bench.race_together(vec![heat("small", &sizes[0]), heat("large", &sizes[1])])?;
    let (small, large) = (&contests[0].series[0], &contests[1].series[0]);
    let finding = |meaning, runs, figure: fn(&Series) -> Option<f64>| Finding {
        work: work.clone(),
        goal: Goal::AtMost(13.0),
        unit: units::times,
        meaning,
        runs,
        measured: Measured::own(figure(large).zip(figure(small)).map(|(large, small)| large / small))
            .unless_wrong(&contests[0])
            .unless_wrong(&contests[1]),
    };
    Ok([
        finding("the time", times_of([small, large]), Series::seconds),
        finding("the memory", peaks_of([small, large]), Series::peak_bytes),
    ])
}
