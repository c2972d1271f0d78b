//! Targets for changing a store. A fresh run on the final facts is both the rival and the check.

use anyhow::Result;
use foldlog_datasets::Dataset;

use crate::bench::Bench;
use crate::inputs::{Change, Program, Removal, Workload, alternate, hold_out, remove};
use crate::measure::{Contest, Contestant};
use crate::tables::finding::{Finding, Goal, Measured, THREADS, times_of};
use crate::units;

/// How a step's time is held against that of a fresh run.
#[derive(Clone, Copy)]
enum Target {
    Share(f64),
    SpeedUp(f64),
    Multiple(f64),
}

pub(super) fn insertion(bench: &mut Bench) -> Result<Vec<Finding>> {
    let fresh = bench.workloads.categories(75)?;
    let change = Change { stepwise: hold_out(&bench.workloads.cache, &fresh, 1)?, fresh };
    Ok(vec![judge_step(bench, "Adding 1,000 edges to", change, Target::Share(0.1))?])
}

pub(super) fn deletion(bench: &mut Bench) -> Result<Vec<Finding>> {
    let (graph, lubm) = (bench.workloads.categories(75)?, bench.workloads.lubm()?);
    let deletions = [
        ("1,000 random edges", &graph, Removal::Random(1000), Target::SpeedUp(3.0)),
        ("one edge of a leaf", &graph, Removal::LeafEdge, Target::SpeedUp(1000.0)),
        ("100 random triples", &lubm, Removal::Random(100), Target::SpeedUp(10.0)),
    ];
    deletions
        .into_iter()
        .map(|(what, whole, removal, target)| delete(bench, what, whole, removal, target))
        .collect()
}

pub(super) fn harsh_deletion(bench: &mut Bench) -> Result<Vec<Finding>> {
    // The smallest graph needs all its edges to have a cycle.
    let graph = bench.workloads.categories(bench.preset.pick(100, 75, 75))?;
    let analysis = |program, data| bench.workloads.general(program, data).map(|work| work.naming(program));
    let (flows, aliases) = (analysis(Program::VALUE_FLOW, "leela")?, analysis(Program::FIELD_ALIAS, "nab")?);
    let deletions = [
        ("half the edges", &graph, Removal::Half),
        ("a tenth of the largest cycle's edges", &graph, Removal::CycleEdges),
        ("the transitive rule", &graph, Removal::LastRule),
        ("100 random assignments", &flows, Removal::Random(100)),
        ("100 random assignments", &aliases, Removal::Random(100)),
    ];
    let judge = |(what, whole, removal)| delete(bench, what, whole, removal, Target::Multiple(2.0));
    deletions.into_iter().map(judge).collect()
}

fn delete(
    bench: &mut Bench,
    what: &str,
    whole: &Workload,
    removal: Removal,
    target: Target,
) -> Result<Finding> {
    let change = remove(&bench.workloads.cache, whole, removal)?;
    judge_step(bench, &format!("Deleting {what} from"), change, target)
}

fn judge_step(bench: &mut Bench, action: &str, mut change: Change, target: Target) -> Result<Finding> {
    change.fresh.label = format!("{action} {}", change.fresh.label);
    let contest = bench.race(&change.fresh, both_ways(bench, &change))?;
    let (step, fresh) = (contest.series[0].last_update_time(), &contest.series[1]);
    let share = step.zip(fresh.seconds()).map(|(step, fresh)| step.median / fresh);
    let (goal, unit, meaning, figure): (_, fn(f64) -> String, _, _) = match target {
        Target::Share(most) => (Goal::AtMost(most), units::percent, "of a fresh run's time", share),
        Target::Multiple(most) => (Goal::AtMost(most), units::times, "a fresh run's time", share),
        Target::SpeedUp(least) => {
            (Goal::AtLeast(least), units::times, "as fast as a fresh run", share.map(f64::recip))
        }
    };
    Ok(Finding {
        work: change.fresh.label,
        goal,
        unit,
        meaning,
        runs: format!("the step {}; {}", contest.series[0].timing(step), times_of([fresh])),
        measured: Measured::own(figure).unless_wrong(&contest),
    })
}

fn both_ways(bench: &Bench, change: &Change) -> Vec<Contestant> {
    let way = |workload, name: &str| bench.foldlog.contestant(workload, THREADS).named(name);
    vec![way(&change.stepwise, "in steps"), way(&change.fresh, "fresh run")]
}

/// The inputs are small, so that what the steps leave behind is not lost beside the rest.
pub(super) fn alternation(bench: &mut Bench) -> Result<Vec<Finding>> {
    let steps = bench.preset.pick(40, 400, 10_000);
    let graph = Dataset::Categories { percent: 100, categories: bench.preset.pick(200, 1_000, 20_000) };
    let workloads = [bench.workloads.closure(graph)?, bench.workloads.lubm()?];
    let judge = |whole: Workload| {
        let mut change = alternate(&bench.workloads.cache, &whole, steps)?;
        change.fresh.label =
            format!("{} insertions and deletions in turn, on {}", units::count(steps as f64), whole.label);
        let contest = bench.race_once(&change.fresh, both_ways(bench, &change))?;
        Ok(compare_static_bytes(&contest))
    };
    workloads.into_iter().map(judge).collect()
}

fn compare_static_bytes(contest: &Contest) -> Finding {
    let bytes = [0, 1].map(|side| contest.series[side].figure(|figures| figures.static_bytes));
    let [stepwise, fresh] = bytes.map(|bytes| units::or_none(bytes, units::bytes));
    Finding {
        work: contest.workload.clone(),
        goal: Goal::AtMost(1.5),
        unit: units::times,
        meaning: "a fresh run's static memory",
        runs: format!("{}, {stepwise}; fresh run {fresh}", times_of([&contest.series[0]])),
        measured: Measured::own(bytes[0].zip(bytes[1]).map(|(stepwise, fresh)| stepwise / fresh))
            .unless_wrong(contest),
    }
}
