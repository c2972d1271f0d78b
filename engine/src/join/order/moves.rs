//! The pieces of an order, as the search holds them.

use smallvec::SmallVec;

use crate::ir::Variable;
use crate::join::corrections::Correction;
use crate::join::plan::{Action, Link, Probe, Scan, Test};

/// Binds one variable, or all that one wide atom lists.
#[derive(Clone)]
pub(super) struct Move {
    pub(super) binder: Binder,
    pub(super) checks: Checks,
    /// It is settled by the move that follows.
    pub(super) action: Action,
    pub(super) estimate: Estimate,
    /// The same for the same lookups in any order.
    pub(super) signature: u64,
    /// What the estimate was multiplied by.
    pub(super) correction: Correction,
}

#[derive(Clone)]
pub(super) enum Binder {
    Scan(Scan),
    /// Its conditions are still among the checks.
    Set(Link),
    /// A position in the body's conditions.
    Compute(usize, Variable),
}

impl Binder {
    pub(super) fn variables(&self) -> SmallVec<[Variable; 4]> {
        match self {
            Self::Scan(scan) => scan.bound.iter().map(|&(_, variable)| variable).collect(),
            Self::Set(Link { variable, .. }) | Self::Compute(_, variable) => {
                SmallVec::from_slice(&[*variable])
            }
        }
    }
}

/// What can be tested once a move has bound its variables.
#[derive(Clone, Default)]
pub(super) struct Checks {
    pub(super) tests: Vec<Test>,
    /// Positions in the body's conditions.
    pub(super) conditions: Vec<usize>,
    /// Positions in the body's negations. Each takes a join of its own.
    pub(super) negations: Vec<usize>,
}

impl Checks {
    pub(super) fn is_empty(&self) -> bool {
        self.conditions.is_empty() && !self.needs_bindings()
    }

    /// Whether one of them takes single bindings, and not a set.
    pub(super) fn needs_bindings(&self) -> bool {
        !self.tests.is_empty() || !self.negations.is_empty()
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    pub(super) inputs: f64,
    /// The values or rows that it finds for each input.
    pub(super) values: f64,
    pub(super) work: f64,
    /// Building indexes, which is not part of the join's own work.
    pub(super) setup: f64,
}

/// A move that may come next.
pub(super) struct Candidate {
    pub(super) binder: Binder,
    pub(super) checks: Checks,
    /// What the move before must do with its values.
    pub(super) action_before: Action,
    /// They will follow the probes of the order so far.
    pub(super) probes: Vec<Probe>,
    pub(super) estimate: Estimate,
    /// The mean length of the sets that a scan leaves for later.
    pub(super) deferred_len: f64,
}

/// A whole order.
#[derive(Clone, Default)]
pub(super) struct Order {
    /// For the atoms and conditions that have no variable to bind.
    pub(super) preconditions: Checks,
    pub(super) moves: Vec<Move>,
    pub(super) probes: Vec<Probe>,
    /// The next free column of a chunk.
    pub(super) columns: Variable,
    pub(super) output: Output,
    pub(super) cost: f64,
}

/// How the matches of an order reach the sink.
#[derive(Clone, Copy, Default)]
pub(super) struct Output {
    pub(super) set_column: usize,
    /// The number of moves after which all wanted variables are bound. Unless matches are counted, one match of
    /// the rest is enough.
    pub(super) head_depth: usize,
    pub(super) meets_keys_once: bool,
    /// Estimates of the matches, of the keys that they come under, and of the sink's work.
    pub(super) matches: f64,
    pub(super) keys: f64,
    pub(super) work: f64,
}
