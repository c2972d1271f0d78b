//! Who runs: foldlog, the two baselines and the peers.

mod baselines;
mod foldlog;
mod peers;
mod tools;

pub(crate) use baselines::{parse_only, yardsticks};
pub(crate) use foldlog::{Foldlog, MULTI_SCHEME, STANDARD, TC_MODULE};
pub(crate) use peers::{Peer, Peers};
pub(crate) use tools::{compiler_version, output_of};
