//! `--memory-limit` and `--timeout`.
//!
//! While it reasons, the engine stops itself and names the rule. A thread watches over the rest: loading,
//! output, and a single stretch of reasoning that goes far past a limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use clap::Args;
use foldlog::{Options, Store};
use indicatif::DecimalBytes;

use crate::memory;
use crate::stderr::tell;

const POLLING: Duration = Duration::from_millis(25);
/// How long the engine has to stop itself.
const GRACE: Duration = Duration::from_secs(2);

#[derive(Debug, Args)]
pub(crate) struct LimitArguments {
    /// Stop at this much memory, such as 500M or 16G [default: nine tenths of what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, overrides_with = "memory_limit", help_heading = "Limits")]
    memory_limit: Option<u64>,

    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, overrides_with = "timeout", help_heading = "Limits")]
    timeout: Option<Duration>,
}

pub(crate) fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    const A_YEAR: f64 = 365.0 * 86_400.0;
    let seconds = text.parse().ok().filter(|&seconds| seconds > 0.0 && seconds <= A_YEAR);
    seconds.map(Duration::from_secs_f64).ok_or("expected a number of seconds, above zero and at most a year")
}

/// `M` and `MB` are millions of bytes, and `MiB` is 2²⁰.
fn parse_size(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.strip_suffix('b').unwrap_or(unit);
    let (unit, base) = unit.strip_suffix('i').map_or((unit, 1000_f64), |unit| (unit, 1024.0));
    let power =
        (0..).zip(["", "k", "m", "g", "t"]).find_map(|(power, known)| (known == unit).then_some(power));
    let bytes = number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * base.powi(power));
    bytes
        .filter(|&bytes| bytes >= 1e6)
        .map(|bytes| bytes as u64)
        .ok_or("expected a size of 1M or more, such as 500M or 16G")
}

/// The limits hold until this is dropped.
pub(crate) struct Limits {
    deadline: Option<Instant>,
    memory_limit: Option<u64>,
    is_reasoning: Arc<AtomicBool>,
}

impl LimitArguments {
    pub(crate) fn start(&self) -> Limits {
        let free = memory::free_bytes();
        let memory_limit = self.memory_limit.or(free.map(|free| free / 10 * 9));
        let most_memory = memory_limit.map(|limit| {
            limit.saturating_mul(2).min(free.map_or(u64::MAX, |free| free / 50 * 49)).max(limit)
        });
        let deadline = self.timeout.map(|timeout| Instant::now() + timeout);
        let is_reasoning = Arc::new(AtomicBool::new(false));
        let watched = Arc::downgrade(&is_reasoning);
        // If no thread can start, the store's own will not either, and that is reported.
        _ = std::thread::Builder::new().spawn(move || {
            loop {
                std::thread::sleep(POLLING);
                let Some(is_reasoning) = watched.upgrade().map(|flag| flag.load(Ordering::Relaxed)) else {
                    return;
                };
                let (grace, most) =
                    if is_reasoning { (GRACE, most_memory) } else { (Duration::ZERO, memory_limit) };
                let stage = if is_reasoning { "reasoning" } else { "reading or writing" };
                if deadline.is_some_and(|deadline| Instant::now() > deadline + grace) {
                    stop(&format!("{stage} reached the time limit"), "--timeout");
                }
                if let Some(limit) = memory_limit.filter(|_| memory::resident_bytes() > most) {
                    stop(
                        &format!("{stage} reached the memory limit of {}", DecimalBytes(limit)),
                        "--memory-limit",
                    );
                }
            }
        });
        Limits { deadline, memory_limit, is_reasoning }
    }
}

fn stop(message: &str, flag: &str) -> ! {
    tell(format_args!("error: {message}\n = help: raise it with {flag}"));
    std::process::exit(1)
}

impl Limits {
    pub(crate) fn apply(&self, options: Options) -> Options {
        self.memory_limit.into_iter().fold(options.skip_recovery(), Options::memory_limit)
    }

    /// Runs `work` with the time that is left.
    pub(crate) fn reasoning<T, E>(
        &self,
        store: &mut Store,
        work: impl FnOnce(&mut Store) -> Result<T, E>,
    ) -> Result<T, E> {
        store.set_timeout(self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now())));
        self.is_reasoning.store(true, Ordering::Relaxed);
        // After an error the engine has the better message, so it keeps its margin until that is out.
        work(store).inspect(|_| self.is_reasoning.store(false, Ordering::Relaxed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_have_decimal_or_binary_units() {
        let sizes = ["500M", "1.5gb", "2 GiB", "3000000", "64Mi"].map(|text| parse_size(text).unwrap());
        assert_eq!(sizes, [500_000_000, 1_500_000_000, 2 << 30, 3_000_000, 64 << 20]);
        assert!(["", "G", "512", "-1G", "1X", "nan", "1e9"].iter().all(|text| parse_size(text).is_err()));
    }
}
