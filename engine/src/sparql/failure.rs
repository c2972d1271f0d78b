//! The first failure of a query, which all its threads see.

use std::sync::OnceLock;

use crate::database::Limits;
use crate::{Error, ErrorKind, Result};

/// No more rows are wanted. If that is for a failure, the run's [`Status`] has it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stop;

pub(super) type Flow<T = ()> = Result<T, Stop>;

/// After a failure, any step may return early with a wrong result. So nothing is written once
/// [`has_failed`](Self::has_failed) is true.
pub(super) struct Status {
    pub(super) limits: Limits,
    failure: OnceLock<Error>,
}

impl Status {
    pub(super) fn new(limits: Limits) -> Self {
        Self { limits, failure: OnceLock::new() }
    }

    /// It reads the clock, so a loop of cheap steps should not call it for each.
    pub(super) fn check(&self) -> Flow {
        if self.has_failed() { Err(Stop) } else { self.pass(self.limits.check()) }
    }

    #[inline]
    pub(super) fn pass<T>(&self, outcome: Result<T>) -> Flow<T> {
        outcome.map_err(|error| self.fail_with(error))
    }

    pub(super) fn fail(&self, kind: ErrorKind, message: impl Into<String>) -> Stop {
        self.fail_with(Error::new(kind, message))
    }

    /// The first failure is the one that is reported.
    pub(super) fn fail_with(&self, error: Error) -> Stop {
        let _ = self.failure.set(error);
        Stop
    }

    #[inline]
    pub(super) fn has_failed(&self) -> bool {
        self.failure.get().is_some()
    }

    pub(super) fn finish(self) -> Result<()> {
        self.failure.into_inner().map_or(Ok(()), Err)
    }
}
