//! Evaluates conditions and aggregations: on the columns of a [`Chunk`], or on one match.

mod adjust;
mod aggregation;
mod chunk;
mod columns;
mod condition;
mod environment;
mod evaluate;
mod extreme;
mod fault;
mod groups;
mod outcome;
mod ranks;
mod restrict;
#[cfg(test)]
mod tests;
mod total;
mod vector;

pub(crate) use self::aggregation::AggregateState;
pub(crate) use self::chunk::Chunk;
pub(crate) use self::columns::{compute, select};
pub(crate) use self::environment::{Environment, LocalTerms};
pub(crate) use self::evaluate::{Match, Solution};
pub(crate) use self::extreme::sort_terms;
pub(crate) use self::fault::Fault;
pub(crate) use self::groups::Groups;
pub(crate) use self::outcome::Outcome;
pub(crate) use self::ranks::Ranks;
pub(crate) use self::restrict::{Bounds, comparison_on, restrict};
pub(crate) use self::vector::Scratch;
