//! The regression gate. Wall time is too noisy for CI, so it compares instructions and static bytes.

mod baseline;
mod callgrind;
mod workloads;

use anyhow::{Context, Result, ensure};

use self::baseline::Baseline;
use crate::arguments::GateArguments;
use crate::contestants::Foldlog;
use crate::inputs::{Cache, Workloads};
use crate::preset::Preset;
use crate::{show, tell};

pub(crate) fn run(arguments: &GateArguments) -> Result<()> {
    let baseline = if arguments.renew { None } else { Some(Baseline::read(&arguments.baseline)?) };
    let mut measured = Baseline::for_this_machine(callgrind::version()?);
    let foldlog = Foldlog::find(arguments.places.foldlog.as_deref())?;
    let workloads = Workloads::new(Cache::new(&arguments.places.work)?, None, Preset::Smoke)?;
    for (name, mode, workload) in workloads::all(&workloads)? {
        tell(format_args!("counting {name}"));
        let cost =
            callgrind::measure(foldlog.launch(&workload, mode, 1)).with_context(|| format!("in {name}"))?;
        measured.workloads.insert(name.to_owned(), cost);
    }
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
