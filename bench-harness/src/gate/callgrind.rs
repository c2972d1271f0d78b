//! Counting the instructions of one run, with as little left to chance as possible.

use std::process::Command;

use anyhow::{Context, Result, anyhow};

use super::baseline::Cost;
use crate::contestants::output_of;
use crate::machine::proc_field;
use crate::measure::{Caps, Launch, Stop};

const PROFILE_FILE: &str = "callgrind.out";
const CAPS: Caps = Caps { seconds: 600.0, bytes: Some(4_000_000_000) };

pub(super) fn version() -> Result<String> {
    output_of(Command::new("valgrind").arg("--version"))
        .context("the gate needs valgrind: run ci/install-tools.sh")
}

/// The numbers of the cores that this process may use.
pub(super) fn cores() -> Result<Vec<u32>> {
    let allowed = proc_field("/proc/self/status", "Cpus_allowed_list");
    allowed.as_deref().and_then(parse_cores).context("the gate needs Linux")
}

fn parse_cores(list: &str) -> Option<Vec<u32>> {
    let mut cores = Vec::new();
    for range in list.split(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        cores.extend(first.parse::<u32>().ok()?..=last.parse().ok()?);
    }
    Some(cores)
}

pub(super) fn measure(launch: Launch, core: u32) -> Result<Cost> {
    let launch = launch
        .under("valgrind", &["--tool=callgrind", "--quiet", &format!("--callgrind-out-file={PROFILE_FILE}")])
        // mimalloc returns memory after a delay on the clock, which would make its work depend on speed.
        .under("env", &["MIMALLOC_PURGE_DELAY=-1"])
        // The dictionary has more shards where there are more cores.
        .under("taskset", &["--cpu-list", &core.to_string()]);
    let folder = tempfile::tempdir()?;
    let sample = launch.run_in(folder.path(), CAPS)?.map_err(|stop| match stop {
        Stop::Failed { reason } => anyhow!(reason),
        capped => anyhow!("{capped}"),
    })?;
    let profile = std::fs::read(folder.path().join(PROFILE_FILE)).context("Callgrind wrote no profile")?;
    let instructions =
        total(&String::from_utf8_lossy(&profile)).context("Callgrind's profile has no total")?;
    let (facts, static_bytes) =
        sample.figures.map_or((0, 0), |figures| (figures.facts, figures.static_bytes));
    Ok(Cost { facts, instructions, static_bytes })
}

fn total(profile: &str) -> Option<u64> {
    profile.lines().find_map(|line| line.strip_prefix("totals:"))?.trim().parse().ok()
}
