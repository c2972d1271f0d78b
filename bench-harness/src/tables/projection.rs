//! A projection to more cores than were measured, by Brent's bound, and memory per given triple.

use anyhow::Result;

use super::Table;
use super::threads::ROWS;
use crate::bench::Bench;
use crate::measure::{Phase, Series};
use crate::output::{Bar, Chart, Grid, Page};
use crate::units;

pub(super) const TABLE: Table = Table {
    name: "projection",
    title: "Projection to 32 and 128 cores",
    rows: || ROWS.map(|row| row.0).into(),
    measure,
};

const CORES: [u32; 2] = [32, 128];

fn projected_seconds(phase: &Phase, cores: u32) -> f64 {
    phase.critical_path_seconds + (phase.seconds - phase.critical_path_seconds) / f64::from(cores)
}

/// The phases one after the other.
pub(super) fn whole_run(phases: &[Phase]) -> Option<Phase> {
    phases.iter().cloned().reduce(|sum, phase| Phase {
        phase: String::new(),
        seconds: sum.seconds + phase.seconds,
        serial_seconds: sum.serial_seconds + phase.serial_seconds,
        longest_task_seconds: sum.longest_task_seconds.max(phase.longest_task_seconds),
        critical_path_seconds: sum.critical_path_seconds + phase.critical_path_seconds,
    })
}

/// The phases of the run with the median critical path. Medians taken by column would not add up.
fn typical_phases(series: &Series) -> &[Phase] {
    let finished = series.samples.iter().filter(|_| series.stop.is_none());
    let mut runs: Vec<_> =
        finished.filter_map(|sample| Some(&sample.figures.as_ref()?.parallelism[..])).collect();
    let critical_path = |phases: &[Phase]| whole_run(phases).map_or(0.0, |run| run.critical_path_seconds);
    runs.sort_by(|a, b| critical_path(a).total_cmp(&critical_path(b)));
    runs.get(runs.len() / 2).copied().unwrap_or_default()
}

fn measure(bench: &mut Bench) -> Result<Page> {
    let figures = [
        "One thread",
        "Serial share",
        "Longest task",
        "Critical path",
        "32 cores, projected",
        "128 cores, projected",
    ];
    let mut times = Grid::new("Time", &["Work", "Phase"], &figures);
    let mut sizes = Grid::new("Memory per given triple", &["Work"], &["Given", "Facts", "Static", "Peak"]);
    let mut chart = Chart::new("projection", "Projection to many cores (not measured)");
    let mut notes = vec![
        "This is a projection, not a measurement. One thread runs the work, split as for many, and each task is \
         timed. Brent's bound then gives T(P) = critical path + (time − critical path) / P. It knows nothing of \
         memory bandwidth, remote memory or contention, so a real machine will be slower."
            .to_owned(),
        format!("Memory comes from an ordinary run (threads: {}).", bench.threads),
    ];
    for (name, workload) in ROWS {
        if !bench.selects(name) {
            continue;
        }
        let workload = workload(&bench.workloads)?;
        let contestants = vec![
            bench.foldlog.measuring_parallelism(&workload),
            bench.foldlog.contestant(&workload, bench.threads),
        ];
        let contest = bench.race(&workload, contestants)?;
        sizes.push(size_row(&workload.label, &contest.series[1]));
        let phases = typical_phases(&contest.series[0]);
        let Some(run) = whole_run(phases) else {
            notes.push(format!("{} has no projection: {}.", workload.label, contest.series[0].timing(None)));
            continue;
        };
        times.push(time_row(&workload.label, "all", &run));
        phases.iter().for_each(|phase| times.push(time_row("", &phase.phase, phase)));
        let bar = |label, seconds, is_ours| Bar {
            label,
            is_ours,
            seconds: Some(seconds),
            peak_bytes: None,
            stop: None,
        };
        let projected = CORES
            .map(|cores| bar(format!("{cores} cores, projected"), projected_seconds(&run, cores), false));
        chart.push(
            &workload.label,
            [bar("1 core, measured".to_owned(), run.seconds, true)].into_iter().chain(projected),
        );
    }
    Ok(Page { grids: vec![times, sizes], notes, charts: vec![chart] })
}

fn time_row(work: &str, name: &str, phase: &Phase) -> impl Iterator<Item = String> {
    let projected = CORES.map(|cores| {
        let seconds = projected_seconds(phase, cores);
        format!("{} ({})", units::seconds(seconds), units::times(phase.seconds / seconds))
    });
    let measured = [
        work.to_owned(),
        name.to_owned(),
        units::seconds(phase.seconds),
        units::percent(phase.serial_seconds / phase.seconds),
        units::seconds(phase.longest_task_seconds),
        units::seconds(phase.critical_path_seconds),
    ];
    measured.into_iter().chain(projected)
}

fn size_row(work: &str, series: &Series) -> [String; 5] {
    let given = series.figure(|figures| figures.given_facts);
    let per_triple = |bytes: Option<f64>| {
        units::or_none(bytes.zip(given).map(|(bytes, given)| bytes / given), units::bytes)
    };
    [
        work.to_owned(),
        units::or_none(given, units::count),
        units::or_none(series.figure(|figures| figures.facts), units::count),
        per_triple(series.figure(|figures| figures.static_bytes)),
        per_triple(series.peak_bytes()),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_work_off_the_critical_path_is_shared_out() {
        let phase = |seconds, critical_path_seconds, longest_task_seconds| Phase {
            phase: String::new(),
            seconds,
            serial_seconds: 0.25,
            longest_task_seconds,
            critical_path_seconds,
        };
        let run = whole_run(&[phase(33.0, 1.0, 0.5), phase(34.0, 2.0, 0.25)]).unwrap();
        assert_eq!((run.serial_seconds, run.longest_task_seconds), (0.5, 0.5));
        assert_eq!([1, 32, 128].map(|cores| projected_seconds(&run, cores)), [67.0, 5.0, 3.5]);
    }
}
