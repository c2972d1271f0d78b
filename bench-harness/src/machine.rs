//! The hardware that figures were measured on.

use std::fmt;
use std::fs::read_to_string;
use std::num::NonZeroUsize;

use crate::units;

#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct Machine {
    processor: String,
    /// Those that this process may use.
    pub(crate) cores: usize,
    memory_bytes: Option<u64>,
    pub(crate) available_bytes: Option<u64>,
    system: String,
}

impl Machine {
    pub(crate) fn detect() -> Self {
        let cgroup_limit =
            read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|text| text.trim().parse().ok());
        let memory = |name| Some(proc_bytes("/proc/meminfo", name)?.min(cgroup_limit.unwrap_or(u64::MAX)));
        let release = read_to_string("/proc/sys/kernel/osrelease").unwrap_or_default();
        Self {
            processor: proc_field("/proc/cpuinfo", "model name")
                .unwrap_or_else(|| std::env::consts::ARCH.to_owned()),
            cores: std::thread::available_parallelism().map_or(1, NonZeroUsize::get),
            memory_bytes: memory("MemTotal"),
            available_bytes: memory("MemAvailable"),
            system: format!("{} {release}", std::env::consts::OS).trim().to_owned(),
        }
    }
}

impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let memory = units::or_none(self.memory_bytes.map(|bytes| bytes as f64), units::bytes);
        write!(f, "{}, {} cores, {memory} of memory, {}", self.processor, self.cores, self.system)
    }
}

/// The value of the line `name: value` in a file under `/proc`.
pub(crate) fn proc_field(file: &str, name: &str) -> Option<String> {
    let text = read_to_string(file).ok()?;
    let (_, value) =
        text.lines().filter_map(|line| line.split_once(':')).find(|(key, _)| key.trim() == name)?;
    Some(value.trim().to_owned())
}

pub(crate) fn proc_bytes(file: &str, name: &str) -> Option<u64> {
    Some(proc_field(file, name)?.strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
}
