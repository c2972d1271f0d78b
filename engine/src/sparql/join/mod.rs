//! Basic graph patterns, as set joins on the tables.
//!
//! ```text
//! atom → problem (sum variables out) → order → plan → cursor
//! ```
//!
//! A join binds one variable at a time, to the intersection of the rows that hold it. A variable that
//! nothing else reads is not bound at all where a length or a weighted sum can stand for it. So a
//! result is a row and the number of solutions that it stands for, and a count is the case of no columns.

mod atom;
mod cursor;
mod order;
mod plan;
mod problem;
mod source;

pub(super) use self::plan::Plan;
pub(super) use self::problem::Problem;
