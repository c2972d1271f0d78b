//! The one join, for rules, queries and proofs.
//!
//! ```text
//! problem → order (search, price, lower) → plan → execute
//!              ↑ corrections ← counts ←──────────────┘
//! ```
//!
//! Bindings pass from step to step in chunks, by column, so that the cache misses of many lookups overlap. A step
//! lists the rows of a wide table, or finds all values of one variable by intersecting a set from each atom that
//! holds it. A variable that only leads to the next is never looped over: its set is mapped through the atom in
//! one go. The last set goes to the head whole, and the known row is subtracted once.
//!
//! [`Join`] keeps a plan up to date, tries it on a sample if it is dear, and guards its run.

mod corrections;
mod execute;
mod extremes;
mod fallback;
mod guard;
mod indexes;
mod order;
mod plan;
mod planned;
mod problem;
mod relation;
mod stream;

pub(crate) use self::execute::{Context, OpenJoin, Output};
pub(crate) use self::indexes::IndexRequests;
pub(crate) use self::order::choose_order;
pub(crate) use self::plan::Action;
pub(crate) use self::planned::Join;
pub(crate) use self::problem::{Goal, Problem};
pub(crate) use self::relation::Relation;
