//! Sets of ids: stored ([`IdSet`]), borrowed ([`Row`]) and under construction ([`Accumulator`]).

mod accumulator;
mod id_set;
mod image;
mod row;
mod window;

pub use accumulator::Accumulator;
pub use id_set::IdSet;
pub(crate) use row::Row;
pub(crate) use window::{BitWindow, for_each_bit};

#[cfg(test)]
mod tests;
