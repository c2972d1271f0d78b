//! The time and memory that one step may take.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use crate::{Error, ErrorKind, Result};

/// The least time between two readings of the memory, which cost a system call each.
const READING_MICROSECONDS: u64 = 5_000;

#[derive(Debug)]
pub(crate) struct Limits {
    start: Instant,
    timeout: Option<Duration>,
    memory_limit: Option<u64>,
    /// The last reading of the memory, and its time since the start.
    resident_bytes: AtomicU64,
    read_at: AtomicU64,
}

impl Limits {
    pub(crate) fn new(start: Instant, timeout: Option<Duration>, memory_limit: Option<u64>) -> Self {
        Self { start, timeout, memory_limit, resident_bytes: AtomicU64::new(0), read_at: AtomicU64::new(0) }
    }

    pub(crate) fn unlimited() -> Self {
        Self::new(Instant::now(), None, None)
    }

    pub(crate) fn check(&self) -> Result<()> {
        let elapsed = self.start.elapsed();
        if self.timeout.is_some_and(|timeout| elapsed > timeout) {
            return Err(Error::new(ErrorKind::TimedOut, "reasoning reached the time limit"));
        }
        let Some(limit) = self.memory_limit else { return Ok(()) };
        let (now, read_at) = (elapsed.as_micros() as u64, self.read_at.load(Ordering::Relaxed));
        if now >= read_at + READING_MICROSECONDS && self.resident_bytes.load(Ordering::Relaxed) <= limit {
            self.read_at.store(now, Ordering::Relaxed);
            self.resident_bytes.store(resident_bytes().unwrap_or(0), Ordering::Relaxed);
        }
        if self.resident_bytes.load(Ordering::Relaxed) <= limit {
            return Ok(());
        }
        let message = format!("reasoning reached the memory limit of {} MB", limit.div_ceil(1_000_000));
        Err(Error::new(ErrorKind::Limit, message))
    }
}

/// The memory of the process, where the system tells.
fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.trim().strip_suffix("kB")?;
    Some(kibibytes.trim().parse::<u64>().ok()? * 1024)
}
