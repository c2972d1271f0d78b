//! The operators and functions that rules and queries share. They work on terms as they were written.

mod cast;
mod comparison;
mod functions;
mod number;
mod operand;
mod sort_key;
mod strings;
mod temporal;

pub(crate) use functions::{calculate, call, on_number, sign};
pub(crate) use number::{DECIMAL_UNIT, Number};
pub(crate) use operand::Operand;
pub(crate) use sort_key::SortKey;
pub(crate) use strings::concatenate;
