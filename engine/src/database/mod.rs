//! The tables, the record of a step's changes to them, and the limits of the work on them.

mod journal;
mod limits;
mod pairs;
mod roles;
mod tables;

pub(crate) use self::journal::{Journal, Recording};
pub use self::limits::Cancellation;
pub(crate) use self::limits::{Activity, Limits};
pub(crate) use self::pairs::Pairs;
pub use self::roles::Scheme;
pub(crate) use self::roles::{Role, TableId, TableKind, TableRegistry};
pub(crate) use self::tables::{Database, Support};
