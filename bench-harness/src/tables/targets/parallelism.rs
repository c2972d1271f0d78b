//! Targets for the use of more cores.

use anyhow::Result;

use crate::bench::Bench;
use crate::contestants::MULTI_SCHEME;
use crate::inputs::Workload;
use crate::measure::Contestant;
use crate::tables::finding::{Finding, Goal, Measured, THREADS, times_of};
use crate::tables::projection::whole_run;
use crate::units;

fn workloads(bench: &Bench) -> Result<[Workload; 2]> {
    Ok([bench.workloads.relations()?, bench.workloads.thesaurus()?])
}

/// Two separate processes share no work, so their gain is all that the hardware has to give.
pub(super) fn two_threads(bench: &mut Bench) -> Result<Vec<Finding>> {
    let workloads = workloads(bench)?;
    let judge = |workload: Workload| {
        let on = |threads| bench.foldlog.launch(&workload, MULTI_SCHEME, threads);
        let contestants = vec![
            Contestant::new("one thread", on(1)),
            Contestant::new("two threads", on(THREADS)),
            Contestant::new("two processes", on(1).copies(2)),
        ];
        let contest = bench.race(&workload, contestants)?;
        let seconds = |index: usize| contest.series[index].seconds();
        let speed_up = seconds(0).zip(seconds(1)).map(|(one, two)| one / two);
        let gain = seconds(0).zip(seconds(2)).map(|(alone, together)| 2.0 * alone / together);
        let [ours, theirs] = [speed_up, gain].map(|ratio| units::or_none(ratio, units::times));
        Ok(Finding {
            work: workload.label,
            goal: Goal::AtLeast(0.85),
            unit: units::percent,
            meaning: "of the gain of two processes",
            runs: format!("{}: {ours} against {theirs}", times_of(&contest.series)),
            measured: Measured::own(speed_up.zip(gain).map(|(ours, theirs)| ours / theirs))
                .unless_wrong(&contest),
        })
    };
    workloads.into_iter().map(judge).collect()
}

pub(super) fn serial_share(bench: &mut Bench) -> Result<Vec<Finding>> {
    let workloads = workloads(bench)?;
    let judge = |workload: Workload| {
        let contest = bench.race(&workload, vec![bench.foldlog.measuring_parallelism(&workload)])?;
        let share = contest.series[0].summary(|sample| {
            whole_run(&sample.figures.as_ref()?.parallelism).map(|run| run.serial_seconds / run.seconds)
        });
        Ok(Finding {
            work: workload.label,
            goal: Goal::AtMost(0.05),
            unit: units::percent,
            meaning: "serial",
            runs: times_of(&contest.series),
            measured: Measured::own(share.map(|share| share.median)).unless_wrong(&contest),
        })
    };
    workloads.into_iter().map(judge).collect()
}
