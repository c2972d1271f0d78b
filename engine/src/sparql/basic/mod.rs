//! Basic graph patterns, as problems for the one [join](crate::join).
//!
//! ```text
//! atom → problem (sum variables out) → lower → plan
//!                                        └─ input → computed
//! ```
//!
//! A variable that nothing else reads is not bound at all where a length or a weighted sum can stand for it. So a
//! result is a row and the number of solutions that it stands for, and a count is the case of no columns.

mod atom;
mod computed;
mod input;
mod lower;
mod plan;
mod problem;

pub(super) use self::plan::Plan;
pub(super) use self::problem::Problem;
