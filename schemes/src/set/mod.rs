//! Sets of ids: stored ([`IdSet`]), borrowed ([`Row`]), growing ([`Accumulator`]) and shrinking ([`Values`]).

mod accumulator;
mod id_set;
mod image;
mod row;
mod sharing;
mod sorted;
mod values;
mod window;
mod words;

pub use accumulator::Accumulator;
pub use id_set::IdSet;
pub(crate) use row::Row;
pub(crate) use sharing::Sharing;
pub(crate) use sorted::are_disjoint;
pub use values::Values;
pub(crate) use window::{BitWindow, for_each_bit};

#[cfg(test)]
mod tests;
