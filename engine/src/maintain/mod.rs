//! Keeps the tables equal to what the program implies, as facts and rules come and go.
//!
//! | Job | Modules |
//! |---|---|
//! | Own the tables and their plan, and run the strata | [`materialisation`], [`replan`], [`cursor`] |
//! | Take out what has lost its support | [`deletions`], [`stratum`], [`cost`], [`dred`], [`joins`], [`totals`] |
//! | Undo a step, or count what it has changed | [`step`] |

mod cost;
mod cursor;
mod deletions;
mod dred;
mod joins;
mod materialisation;
mod replan;
mod step;
mod stratum;
mod totals;

pub(crate) use self::cursor::Cursor;
pub(crate) use self::deletions::Maintenance;
pub(crate) use self::materialisation::Materialisation;
