//! The tables, and the limits of the work on them.

mod limits;

pub(crate) use self::limits::Limits;
