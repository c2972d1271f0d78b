//! Counts the work of a search, and stops it at the store's limits.

use std::cell::Cell;

use crate::database::Limits;
use crate::{Error, Result};

const WORK_BETWEEN_CHECKS: u64 = 4096;

/// Why a loop over matches ends early.
pub(super) enum Stop {
    Enough,
    Limit(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Limit(error)
    }
}

pub(super) type Flow = Result<(), Stop>;

/// Whether the loop that gave `flow` ran to its end.
pub(super) fn is_finished(flow: Flow) -> Result<bool> {
    match flow {
        Ok(()) => Ok(true),
        Err(Stop::Enough) => Ok(false),
        Err(Stop::Limit(error)) => Err(error),
    }
}

/// A unit of work is about one lookup in a table. The search goes by work and never by the clock, so a busy
/// machine finds the same proof as an idle one.
pub(super) struct Meter<'a> {
    pub(super) limits: &'a Limits,
    work: Cell<u64>,
    next_check: Cell<u64>,
}

impl<'a> Meter<'a> {
    pub(super) fn new(limits: &'a Limits) -> Self {
        Self { limits, work: Cell::new(0), next_check: Cell::new(0) }
    }

    pub(super) fn work(&self) -> u64 {
        self.work.get()
    }

    #[inline]
    pub(super) fn spend(&self, work: usize) -> Result<()> {
        self.work.set(self.work() + work as u64);
        if self.work() < self.next_check.get() {
            return Ok(());
        }
        self.next_check.set(self.work() + WORK_BETWEEN_CHECKS);
        self.limits.check()
    }
}
