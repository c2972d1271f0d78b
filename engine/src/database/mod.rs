//! The tables, and the limits of the work on them.

mod limits;
mod pairs;

pub(crate) use self::limits::Limits;
pub(crate) use self::pairs::Pairs;
