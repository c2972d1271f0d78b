//! One process under a time cap and a memory cap.
//!
//! The memory cap watches resident memory. A limit on address space would not do: mimalloc and DuckDB
//! reserve far more than they touch.

use std::io;
use std::process::{Command, ExitStatus};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use rustix::io::retry_on_intr;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, waitid};
use serde::Serialize;
use wait4::Wait4;

use super::Stop;
use crate::machine::proc_bytes;

const WATCH_INTERVAL: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Caps {
    pub(crate) seconds: f64,
    pub(crate) bytes: Option<u64>,
}

#[derive(Clone, Copy)]
enum Cap {
    Time,
    Memory,
}

#[derive(Debug)]
pub(super) struct Exit {
    pub(super) status: ExitStatus,
    pub(super) seconds: f64,
    pub(super) peak_bytes: u64,
    /// The cap that it hit.
    pub(super) stop: Option<Stop>,
}

pub(super) fn run(command: &mut Command, caps: Caps) -> io::Result<Exit> {
    forget_own_peak();
    let start = Instant::now();
    let mut child = command.spawn()?;
    let pid = Pid::from_child(&child);
    let (ended, has_ended) = mpsc::channel();
    let watcher = std::thread::spawn(move || watch(pid, start, caps, &has_ended));
    // The child is reaped only after the watcher has gone, so the watcher cannot kill a reused id.
    let waited = retry_on_intr(|| waitid(WaitId::Pid(pid), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT));
    let seconds = start.elapsed().as_secs_f64();
    drop(ended);
    let passed = watcher.join().expect("the watcher does not panic");
    waited?;
    let usage = child.wait4()?;
    let peak_bytes = usage.rusage.maxrss;
    // The peak also tells of a cap that was passed between two looks.
    let stop = match (passed, caps.bytes) {
        (Some(Cap::Time), _) => Some(Stop::TimeCap { seconds: caps.seconds, peak_bytes }),
        (_, Some(bytes)) if passed.is_some() || peak_bytes > bytes => {
            Some(Stop::MemoryCap { bytes, seconds })
        }
        _ => None,
    };
    Ok(Exit { status: usage.status, seconds, peak_bytes, stop })
}

/// Linux starts a child's peak at that of its parent, which may just have generated a large input.
fn forget_own_peak() {
    const RESET_PEAK: &str = "5";
    let _ = std::fs::write("/proc/self/clear_refs", RESET_PEAK);
}

fn watch(pid: Pid, start: Instant, caps: Caps, has_ended: &Receiver<()>) -> Option<Cap> {
    let status_file = format!("/proc/{}/status", pid.as_raw_nonzero());
    while has_ended.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
        let passed = match caps.bytes {
            _ if start.elapsed().as_secs_f64() > caps.seconds => Cap::Time,
            Some(bytes) if proc_bytes(&status_file, "VmRSS") > Some(bytes) => Cap::Memory,
            _ => continue,
        };
        let _ = kill_process(pid, Signal::KILL);
        return Some(passed);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    const GENEROUS: Caps = Caps { seconds: 600.0, bytes: None };

    fn shell(script: &str, caps: Caps) -> Exit {
        run(Command::new("sh").args(["-c", script]), caps).unwrap()
    }

    #[test]
    fn a_process_within_its_caps_keeps_its_status() {
        let exit = shell("exit 3", GENEROUS);
        assert_eq!((exit.status.code(), exit.stop), (Some(3), None));
        assert!(exit.peak_bytes > 0);
    }

    #[test]
    fn a_slow_process_is_killed() {
        let exit = shell("exec sleep 600", Caps { seconds: 0.05, ..GENEROUS });
        let stop = Stop::TimeCap { seconds: 0.05, peak_bytes: exit.peak_bytes };
        assert_eq!((exit.status.code(), exit.stop), (None, Some(stop)));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_large_process_is_killed() {
        let hoard = "text=$(head -c 60000000 /dev/zero | tr '\\0' x); while :; do :; done";
        let exit = shell(hoard, Caps { bytes: Some(40_000_000), ..GENEROUS });
        assert!(matches!(exit.stop, Some(Stop::MemoryCap { bytes: 40_000_000, .. })), "{exit:?}");
        assert_eq!(exit.status.code(), None);
    }

    #[test]
    fn a_missing_program_is_an_error() {
        assert!(run(&mut Command::new("/no/such/program"), GENEROUS).is_err());
    }
}
