//! Evaluates conditions and aggregations: on the columns of a [`Chunk`], or on one match.

mod adjust;
mod aggregation;
mod chunk;
mod columns;
mod condition;
mod environment;
mod evaluate;
mod extreme;
mod groups;
mod outcome;
mod ranks;
mod restrict;
#[cfg(test)]
mod tests;
mod total;

pub(crate) use self::aggregation::AggregateState;
pub(crate) use self::chunk::Chunk;
#[allow(unused_imports, reason = "the batched join is not in yet")]
pub(crate) use self::columns::{Scratch, compute, select};
pub(crate) use self::environment::Environment;
#[allow(unused_imports, reason = "the batched join is not in yet")]
pub(crate) use self::groups::{Finished, Groups};
pub(crate) use self::ranks::Ranks;
#[allow(unused_imports, reason = "the batched join is not in yet")]
pub(crate) use self::restrict::{bounds, may_bound, restrict};
use crate::Error;

/// Why an expression has no value.
#[derive(Debug)]
pub(crate) enum Fault {
    /// An expression error, such as a division by zero. It drops the match.
    Undefined,
    /// A term is too long, or there are too many. It stops the run.
    Limit(Error),
}
