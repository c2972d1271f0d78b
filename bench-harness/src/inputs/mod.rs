//! Workloads, and the files behind them.

mod cache;
mod holdout;
mod known_counts;
mod numbering;
mod workload;
mod workloads;

pub(crate) use cache::{Cache, write_whole};
pub(crate) use holdout::hold_out;
pub(crate) use numbering::number;
pub(crate) use workload::{Input, Program, Workload};
pub(crate) use workloads::Workloads;
