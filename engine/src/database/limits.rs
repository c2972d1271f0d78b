//! What stops a materialisation, a query or a proof: its time, its memory, or another thread.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use crate::{Error, ErrorKind, Result};

/// The least time between two readings of the memory, which cost a system call each.
const READING_MICROSECONDS: u64 = 5_000;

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

/// What an error says was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Activity {
    Reasoning,
    Query,
    Proof,
}

#[derive(Debug)]
pub(crate) struct Limits {
    activity: Activity,
    start: Instant,
    timeout: Option<Duration>,
    memory_limit: Option<u64>,
    cancellation: Option<Cancellation>,
    /// The last reading of the memory, and its time since the start.
    resident_bytes: AtomicU64,
    read_at: AtomicU64,
}

impl Limits {
    pub(crate) fn new(start: Instant, timeout: Option<Duration>, memory_limit: Option<u64>) -> Self {
        Self {
            activity: Activity::Reasoning,
            start,
            timeout,
            memory_limit,
            cancellation: None,
            resident_bytes: AtomicU64::new(0),
            read_at: AtomicU64::new(0),
        }
    }

    pub(crate) fn unlimited() -> Self {
        Self::new(Instant::now(), None, None)
    }

    pub(crate) fn of(self, activity: Activity) -> Self {
        Self { activity, ..self }
    }

    pub(crate) fn cancelled_by(self, cancellation: Option<Cancellation>) -> Self {
        Self { cancellation, ..self }
    }

    /// It reads the clock, so a loop of cheap steps should not call it for each.
    pub(crate) fn check(&self) -> Result<()> {
        if self.cancellation.as_ref().is_some_and(Cancellation::is_cancelled) {
            return Err(Error::new(ErrorKind::Cancelled, "the query was cancelled"));
        }
        if self.timeout.is_none() && self.memory_limit.is_none() {
            return Ok(());
        }
        let elapsed = self.start.elapsed();
        if let Some(timeout) = self.timeout.filter(|&timeout| elapsed > timeout) {
            let message = match self.activity {
                Activity::Query => format!("the query took more than its limit of {timeout:?}"),
                _ => self.reached("the time limit"),
            };
            return Err(Error::new(ErrorKind::TimedOut, message));
        }
        let Some(limit) = self.memory_limit else { return Ok(()) };
        let now = elapsed.as_micros() as u64;
        if now >= self.read_at.load(Relaxed) + READING_MICROSECONDS
            && self.resident_bytes.load(Relaxed) <= limit
        {
            self.read_at.store(now, Relaxed);
            self.resident_bytes.store(resident_bytes().unwrap_or(0), Relaxed);
        }
        if self.resident_bytes.load(Relaxed) <= limit {
            return Ok(());
        }
        let message = self.reached(&format!("the memory limit of {} MB", limit.div_ceil(1_000_000)));
        Err(Error::new(ErrorKind::Limit, message))
    }

    fn reached(&self, limit: &str) -> String {
        match self.activity {
            Activity::Reasoning => format!("reasoning reached {limit}"),
            Activity::Query => format!("the query reached {limit}"),
            Activity::Proof => format!("reasoning reached {limit} while it searched for a proof"),
        }
    }
}

/// The memory of the process, where the system tells.
fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.trim().strip_suffix("kB")?;
    Some(kibibytes.trim().parse::<u64>().ok()? * 1024)
}
