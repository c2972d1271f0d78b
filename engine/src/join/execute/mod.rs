//! Runs a plan's steps on chunks of bindings, depth first.
//!
//! [`scan`] and [`sets`] make more bindings, [`filter`] drops some, and [`emit`] takes them at the end. What is left
//! to do is a list of [`task`]s: those are shared out among workers, and kept when a [`run`] is paused.

mod context;
mod emit;
mod execution;
mod filter;
mod find;
mod images;
mod run;
mod scan;
mod sets;
mod task;
mod worker;

pub(crate) use self::context::Context;
pub(crate) use self::run::OpenJoin;
pub(super) use self::run::Run;
pub(crate) use self::worker::Output;
