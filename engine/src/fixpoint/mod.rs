//! Seminaive evaluation of a plan: the paper's loop of schedule, derive and merge.
//!
//! Strata are finished from the lowest up. A task is run once in full, when its stratum is first
//! reached. From then on it is triggered by the Δ of whatever it reads, also from a lower stratum, and its
//! results are pending in its target until that table's turn. So no Δ outlives its round.

mod agenda;
mod apply;
mod equivalence;
mod ordering;
mod profile;
mod rounds;
mod sweep;

pub(crate) use self::agenda::{Agenda, DeltaRule, Stop};
pub(crate) use self::apply::{as_relations, problem};
pub(crate) use self::profile::Usage;
pub(crate) use self::rounds::{Fixpoint, Round, Watcher};
