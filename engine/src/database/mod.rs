//! The tables, and the limits of the work on them.

mod limits;
mod pairs;

pub use self::limits::Cancellation;
pub(crate) use self::limits::{Activity, Limits};
pub(crate) use self::pairs::Pairs;
