//! The targets for programs that are not closures: against Ascent, and in any order of their bodies.

use std::path::PathBuf;

use anyhow::Result;

use super::Table;
use super::finding::{self, Finding, Goal, Measured, THREADS, peaks_of, times_of};
use crate::bench::Bench;
use crate::contestants::Peer;
use crate::inputs::{Program, Workload, number, shuffle_bodies};
use crate::measure::{Contest, Contestant, Series};
use crate::output::Page;
use crate::units;

pub(super) const TABLE: Table = Table {
    name: "general",
    title: "Targets for general Datalog",
    rows: || all_work().map(|work| work.0.name).chain(LATER_ROWS.map(|row| row.0)).collect(),
    measure,
};

/// Programs of one kind, and what is asked of them against Ascent.
struct Group {
    kind: &'static str,
    /// Programs and their public data. Each is a row, under the program's name.
    work: &'static [(Program, &'static str)],
    least_speed_up: f64,
    mean_speed_up: f64,
    share_of_peak: f64,
}

const GROUPS: [Group; 2] = [
    Group {
        kind: "dense",
        work: &[
            (Program::SAME_GENERATION, "ego-Facebook"),
            (Program::CLIQUES, "ego-Facebook"),
            (Program::VALUE_FLOW, "leela"),
            (Program::FIELD_ALIAS, "nab"),
        ],
        least_speed_up: 2.0,
        mean_speed_up: 5.0,
        share_of_peak: 0.5,
    },
    Group {
        kind: "wide and sparse",
        work: &[
            (Program::CALL_GRAPH, "objects"),
            (Program::CONTEXTS, "objects"),
            (Program::LIVENESS, "objects"),
        ],
        least_speed_up: 1.5,
        mean_speed_up: 3.0,
        share_of_peak: 1.0,
    },
];
const HEAVY_WORK: (Program, &str) = (Program::VALUE_FLOW, "mcf");

const LATER_ROWS: [finding::Row; 3] =
    [("mcf", heavy_work), ("mcf-modes", modes_agree), ("shuffled", shuffled)];

const SHUFFLES: usize = 4;

fn all_work() -> impl Iterator<Item = (Program, &'static str)> {
    GROUPS.iter().flat_map(|group| group.work).copied()
}

fn measure(bench: &mut Bench) -> Result<Page> {
    let mut findings = Vec::new();
    for group in &GROUPS {
        let mut speed_ups = Vec::new();
        for &work in group.work {
            if bench.selects(work.0.name) {
                let [speed, memory] = against_ascent(bench, group, work)?;
                speed_ups.push(speed.measured);
                findings.extend([(work.0.name, speed), (work.0.name, memory)]);
            }
        }
        if speed_ups.len() == group.work.len() {
            let mean = Finding {
                work: format!("The geometric mean of the {} programs", group.kind),
                goal: Goal::AtLeast(group.mean_speed_up),
                unit: units::times,
                meaning: "as fast as Ascent",
                runs: String::new(),
                measured: Measured::geometric_mean(&speed_ups),
            };
            findings.push(("", mean));
        }
    }
    findings.extend(finding::measure(bench, &LATER_ROWS)?);
    let notes = [
        "Times are for the whole process, which reads the same tables of integers, derives the result and \
         counts it. Ascent gets each program rewritten in its favour.",
        "The faster of serial and parallel Ascent is judged against, in time and in memory. The serial one is \
         stopped once it is the slower, and on mcf both are stopped once the target is shown. A figure after \
         `>` is what a run had taken by then, and so a lower bound.",
    ];
    Ok(finding::page(bench, findings, &notes))
}

/// The workload, and Ascent on it: parallel, and serial.
fn with_ascent(bench: &mut Bench, work: (Program, &str)) -> Result<(Workload, [Contestant; 2])> {
    let (workload, tables) = numbered(bench, work)?;
    let mut ascent = |peer| bench.peers.contestant(peer, work.0, &tables, THREADS);
    Ok((workload, [ascent(Peer::AscentParallel)?, ascent(Peer::Ascent)?]))
}

fn numbered(bench: &Bench, (program, data): (Program, &str)) -> Result<(Workload, PathBuf)> {
    number(&bench.workloads.cache, bench.workloads.general(program, data)?.naming(program))
}

/// Each variant takes turns with foldlog in a contest of its own, so that the first can bound the second.
fn against_ascent(bench: &mut Bench, group: &Group, work: (Program, &str)) -> Result<[Finding; 2]> {
    let (workload, [parallel, serial]) = with_ascent(bench, work)?;
    let foldlog = bench.foldlog.contestant(&workload, THREADS);
    let first = bench.race(&workload, vec![foldlog.clone(), parallel])?;
    let second = bench.race(&workload, vec![foldlog, serial.given_up_after(first.series[1].seconds())])?;
    let (best, other) = if first.series[1].by_time(&second.series[1]).is_le() {
        (&first, &second)
    } else {
        (&second, &first)
    };
    let (ours, rival) = (&best.series[0], &best.series[1]);
    let checked = |measured: Measured| measured.unless_wrong(best).unless_wrong(other);
    Ok([
        Finding {
            work: workload.label.clone(),
            goal: Goal::AtLeast(group.least_speed_up),
            unit: units::times,
            meaning: "as fast as Ascent",
            runs: times_of([ours, rival, &other.series[1]]),
            measured: checked(Measured::speed_up(ours, rival)),
        },
        Finding {
            work: workload.label,
            goal: Goal::AtMost(group.share_of_peak),
            unit: units::percent,
            meaning: "of its peak",
            runs: peaks_of([ours, rival]),
            measured: checked(Measured::share_of_peak(ours, rival)),
        },
    ])
}

fn heavy_work(bench: &mut Bench) -> Result<Vec<Finding>> {
    const LEAD: f64 = 10.0;
    let (workload, ascent) = with_ascent(bench, HEAVY_WORK)?;
    let own = bench.race(&workload, vec![bench.foldlog.contestant(&workload, THREADS)])?;
    let ours = &own.series[0];
    // The margin keeps rounding from leaving the bound just short of the target.
    let rivals =
        ours.seconds().map(|seconds| ascent.map(|peer| peer.given_up_after(Some(1.01 * LEAD * seconds))));
    let checked = Workload { known_counts: own.counts.clone(), ..workload };
    let rivals = bench.race(&checked, rivals.into_iter().flatten().collect())?;
    let faster = rivals.series.iter().min_by(|a, b| a.by_time(b));
    let speed_up = faster.map_or(Measured::Failure, |rival| Measured::speed_up(ours, rival));
    let all = || own.series.iter().chain(&rivals.series);
    Ok(vec![Finding {
        work: checked.label,
        goal: Goal::AtLeast(LEAD),
        unit: units::times,
        meaning: "as fast as Ascent",
        runs: format!("{}. At peak: {}", times_of(all()), peaks_of(all())),
        measured: speed_up.unless_wrong(&own).unless_wrong(&rivals),
    }])
}

fn modes_agree(bench: &mut Bench) -> Result<Vec<Finding>> {
    let (workload, _) = numbered(bench, HEAVY_WORK)?;
    let contest = bench.race_once(&workload, bench.foldlog.in_each_mode(&workload, THREADS))?;
    let finished = contest.series.iter().filter_map(Series::seconds).count() as f64;
    let is_open = contest.series.iter().any(Series::is_out_of_reach);
    let counted = |&name: &&str| Some(format!("{name} {}", units::count(*contest.counts.get(name)? as f64)));
    let counts: Vec<_> = HEAVY_WORK.0.results.iter().filter_map(counted).collect();
    Ok(vec![Finding {
        work: workload.label,
        goal: Goal::AtLeast(contest.series.len() as f64),
        unit: units::count,
        meaning: "modes agree",
        runs: format!("{}: {}", times_of(&contest.series), counts.join("; ")),
        measured: if is_open { Measured::Unknown } else { Measured::Exactly(finished) }
            .unless_wrong(&contest),
    }])
}

fn shuffled(bench: &mut Bench) -> Result<Vec<Finding>> {
    let judge = |work| {
        let (written, _) = numbered(bench, work)?;
        let mut orders = vec![bench.foldlog.contestant(&written, THREADS).named("as written")];
        for (number, order) in (1..).zip(shuffle_bodies(&bench.workloads.cache, &written, SHUFFLES)?) {
            orders.push(bench.foldlog.contestant(&order, THREADS).named(format!("shuffle {number}")));
        }
        let contest = bench.race(&written, orders)?;
        Ok(Finding {
            work: written.label,
            goal: Goal::AtMost(1.5),
            unit: units::times,
            meaning: "the best order's time, in the worst",
            runs: times_of(&contest.series),
            measured: Measured::own(worst_over_best(&contest)).unless_wrong(&contest),
        })
    };
    all_work().map(judge).collect()
}

fn worst_over_best(contest: &Contest) -> Option<f64> {
    let times: Vec<_> = contest.series.iter().map(Series::seconds).collect::<Option<_>>()?;
    Some(times.iter().copied().reduce(f64::max)? / times.into_iter().reduce(f64::min)?)
}
