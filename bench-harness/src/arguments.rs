use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;

use clap::Args;

use crate::checkout::repository;
use crate::contestants::Peer;
use crate::preset::Preset;

#[derive(Debug, Args)]
pub(crate) struct Places {
    /// The binary to measure [default: a release build of this checkout]
    #[arg(long, value_name = "PATH")]
    pub(crate) foldlog: Option<PathBuf>,

    /// Where generated inputs are kept
    #[arg(long, value_name = "DIR", default_value_os_t = repository().join("target/bench"))]
    pub(crate) work: PathBuf,
}

#[derive(Debug, Args)]
pub(crate) struct RunArguments {
    /// Sizes, repeats and caps
    #[arg(long, value_enum, default_value_t = Preset::Quick)]
    pub(crate) preset: Preset,

    /// Measure only these rows; `list` shows their names
    #[arg(long, value_name = "ROW", value_delimiter = ',')]
    pub(crate) only: Vec<String>,

    /// A folder of the public data sets [default: generated stand-ins]
    #[arg(long, value_name = "DIR")]
    pub(crate) data: Option<PathBuf>,

    #[command(flatten)]
    pub(crate) places: Places,

    /// Where results are written [default: `results` in the work folder]
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,

    /// Threads for each contestant; `targets` and `general` always use two [default: every core]
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<NonZeroUsize>,

    /// The most runs of each contestant [default: by preset]
    #[arg(long, value_name = "N")]
    pub(crate) repeats: Option<NonZeroUsize>,

    /// Stop a run after this many seconds [default: by preset]
    #[arg(long, value_name = "SECONDS")]
    pub(crate) time_cap: Option<NonZeroU32>,

    /// Stop a run above this much resident memory [default: 80% of what is available]
    #[arg(long, value_name = "MB")]
    pub(crate) memory_cap: Option<NonZeroU32>,

    /// The Datalog peers to run [default: all]
    #[arg(long, value_enum, value_name = "PEER", value_delimiter = ',')]
    pub(crate) peers: Vec<Peer>,

    /// The Python that has the packages `duckdb` and `reasonable`
    #[arg(long, value_name = "PATH", default_value = "python3")]
    pub(crate) python: PathBuf,
}

#[derive(Debug, Args)]
pub(crate) struct GateArguments {
    /// Write the measured figures as the new baseline
    #[arg(long)]
    pub(crate) renew: bool,

    /// The figures to compare with
    #[arg(long, value_name = "FILE", default_value_os_t = repository().join("ci/baseline.json"))]
    pub(crate) baseline: PathBuf,

    #[command(flatten)]
    pub(crate) places: Places,
}
