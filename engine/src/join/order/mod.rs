//! Chooses the order of a join by estimated work, whatever order its body is written in.
//!
//! An order is a list of [`moves`], each of which binds variables. [`search`] tries orders. [`set`] and [`scan`]
//! make and price one move, [`checks`] adds what can be tested after it, and [`output`] prices the result.
//! [`lower`] turns the best order into steps.

mod checks;
mod choose;
mod estimate;
mod live;
mod lower;
mod moves;
mod output;
mod scan;
mod search;
mod set;

pub(crate) use self::choose::choose_order;
pub(super) use self::choose::{Preferences, choose_with};
