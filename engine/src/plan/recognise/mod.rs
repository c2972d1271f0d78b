//! Finds the rules that a storage scheme can stand for.
//!
//! A recogniser claims a family for a [`TableKind`], and marks the rules that such a table makes
//! redundant. The planner then feeds the table with all else that holds of the family: its given
//! facts, what it includes, and what its other rules derive. Nothing outside this folder needs to know
//! a new scheme. `looped.rs` is a whole one, for the tests and to copy from.

mod claim;
mod closure;
#[cfg(test)]
mod looped;

pub(crate) use self::claim::Claim;
pub(super) use self::claim::Claims;
use self::claim::Recogniser;
use super::Mode;
use super::families::Families;
use crate::database::TableKind;
use crate::program::Program;

/// The first to claim a family has it.
const RECOGNISERS: &[Recogniser] = &[
    closure::RECOGNISER,
    #[cfg(test)]
    looped::RECOGNISER,
];

impl TableKind {
    pub(crate) fn all() -> impl Iterator<Item = &'static Self> {
        RECOGNISERS.iter().flat_map(|recogniser| recogniser.kinds).copied()
    }
}

impl Claims {
    pub(super) fn new(program: &Program, families: &Families, mode: Mode) -> Self {
        let mut claims = Self {
            by_family: vec![None; families.all.len()],
            is_redundant: vec![false; program.rules.len()],
        };
        for recogniser in RECOGNISERS.iter().filter(|recogniser| recogniser.modes.contains(&mode)) {
            (recogniser.claim)(program, families, &mut claims);
        }
        claims
    }
}
