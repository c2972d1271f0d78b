//! The regression gate. Wall time is too noisy for CI, so it compares instructions and static bytes.

mod baseline;
mod callgrind;
mod workloads;

use std::collections::BTreeMap;
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};

use self::baseline::{Baseline, Cost};
use crate::arguments::GateArguments;
use crate::console::{show, tell};
use crate::contestants::Foldlog;
use crate::inputs::{Cache, Workloads};
use crate::measure::Launch;
use crate::preset::Preset;

/// Each takes a few hundred megabytes under Callgrind.
const MOST_RUNS_AT_ONCE: usize = 8;

pub(crate) fn run(arguments: &GateArguments) -> Result<()> {
    let baseline = if arguments.renew { None } else { Some(Baseline::read(&arguments.baseline)?) };
    let mut measured = Baseline::for_this_machine(callgrind::version()?);
    let foldlog = Foldlog::find(arguments.places.foldlog.as_deref())?;
    let workloads = Workloads::new(Cache::new(&arguments.places.work)?, None, Preset::Smoke)?;
    measured.workloads = measure_all(workloads::all(&workloads, &foldlog)?)?;
    let Some(baseline) = baseline else {
        measured.write(&arguments.baseline)?;
        show(format_args!("renewed {}", arguments.baseline.display()));
        return Ok(());
    };
    let comparison = baseline.compare(&measured);
    show(&comparison.grid);
    comparison.remarks.iter().for_each(|remark| show(format_args!("note: {remark}")));
    ensure!(
        comparison.failures.is_empty(),
        "the gate failed:\n  {}\nIf this is intended, run `ci/gate.sh --renew` and commit the baseline.",
        comparison.failures.join("\n  ")
    );
    show("the gate passed");
    Ok(())
}

/// A count does not depend on what else runs, so each core takes workloads until none is left.
fn measure_all(launches: Vec<(&str, Launch)>) -> Result<BTreeMap<String, Cost>> {
    let waiting = Mutex::new(launches);
    let work_on = |core| -> Result<Vec<_>> {
        let measure = |(name, launch): (&str, _)| {
            tell(format_args!("counting {name}"));
            Ok((name.to_owned(), callgrind::measure(launch, core).with_context(|| format!("in {name}"))?))
        };
        std::iter::from_fn(|| waiting.lock().ok()?.pop()).map(measure).collect()
    };
    let cores = callgrind::cores()?.into_iter().take(MOST_RUNS_AT_ONCE);
    std::thread::scope(|scope| {
        let workers: Vec<_> = cores.map(|core| scope.spawn(move || work_on(core))).collect();
        workers.into_iter().try_fold(BTreeMap::new(), |mut costs, worker| {
            costs.extend(worker.join().expect("a run does not panic")?);
            Ok(costs)
        })
    })
}
