//! Stops a query from outside, at its deadline, or at a limit.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::{Error, ErrorKind, Result};

/// Lets any thread stop the queries that were given a clone of it.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// A token that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes those queries fail with [`ErrorKind::Cancelled`]. It does not wait for them.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// No more rows are wanted. If that is for a failure, the [`Watch`] has it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stop;

pub(super) type Flow<T = ()> = Result<T, Stop>;

/// After a failure, any step may return early with a wrong result. So nothing is written once
/// [`has_failed`](Self::has_failed) is true.
pub(super) struct Watch {
    cancellation: Option<Cancellation>,
    deadline: Option<(Instant, Duration)>,
    failure: OnceLock<Error>,
}

impl Watch {
    pub(super) fn start(cancellation: Option<Cancellation>, timeout: Option<Duration>) -> Self {
        let deadline = timeout.and_then(|timeout| Some((Instant::now().checked_add(timeout)?, timeout)));
        Self { cancellation, deadline, failure: OnceLock::new() }
    }

    /// It reads the clock, so a loop of cheap steps should not call it for each.
    pub(super) fn check(&self) -> Flow {
        if self.has_failed() {
            Err(Stop)
        } else if self.cancellation.as_ref().is_some_and(Cancellation::is_cancelled) {
            Err(self.fail(ErrorKind::Cancelled, "the query was cancelled"))
        } else if let Some((_, timeout)) = self.deadline.filter(|&(deadline, _)| Instant::now() >= deadline) {
            Err(self.fail(ErrorKind::TimedOut, format!("the query took more than its limit of {timeout:?}")))
        } else {
            Ok(())
        }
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
