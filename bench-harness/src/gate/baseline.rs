//! The committed costs, and how new ones are judged against them.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::contestants::compiler_version;
use crate::inputs::write_whole;
use crate::output::Grid;
use crate::units;

const TOLERANCE_PERCENT: u64 = 5;

/// `foldlog why` writes no report, so its facts and static bytes are zero.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(super) struct Cost {
    pub(super) facts: u64,
    pub(super) instructions: u64,
    pub(super) static_bytes: u64,
}

#[derive(Debug, Deserialize, Serialize)]
pub(super) struct Baseline {
    architecture: String,
    compiler: String,
    valgrind: String,
    pub(super) workloads: BTreeMap<String, Cost>,
}

pub(super) struct Comparison {
    pub(super) grid: Grid,
    pub(super) failures: Vec<String>,
    pub(super) remarks: Vec<String>,
}

impl Baseline {
    pub(super) fn for_this_machine(valgrind: String) -> Self {
        let architecture = std::env::consts::ARCH.to_owned();
        Self { architecture, compiler: compiler_version(), valgrind, workloads: BTreeMap::new() }
    }

    pub(super) fn read(path: &Path) -> Result<Self> {
        let read = || anyhow::Ok(serde_json::from_slice(&std::fs::read(path)?)?);
        read().with_context(|| format!("cannot read the baseline {}; `--renew` writes one", path.display()))
    }

    pub(super) fn write(&self, path: &Path) -> Result<()> {
        write_whole(path, |out| Ok(writeln!(out, "{}", serde_json::to_string_pretty(self)?)?))
    }

    pub(super) fn compare(&self, now: &Self) -> Comparison {
        let mut grid = Grid::new("", &["Workload"], &["Instructions", "Change", "Static bytes", "Change"]);
        let (mut failures, mut remarks) = (Vec::new(), Vec::new());
        let has_same_instructions = self.architecture == now.architecture;
        if !has_same_instructions {
            remarks
                .push(format!("the baseline is for {}, so instructions are not judged", self.architecture));
        }
        if self.compiler != now.compiler {
            remarks.push(format!("the baseline is from {}, and this is {}", self.compiler, now.compiler));
        }
        let dropped = self.workloads.keys().filter(|&name| !now.workloads.contains_key(name));
        failures.extend(dropped.map(|name| format!("{name}: it is in the baseline, but was not measured")));
        for (name, new) in &now.workloads {
            let Some(old) = self.workloads.get(name) else {
                failures.push(format!("{name}: it is not in the baseline"));
                continue;
            };
            if new.facts != old.facts {
                failures.push(format!("{name}: {} facts instead of {}", new.facts, old.facts));
            }
            let mut row = vec![name.clone()];
            for (measure, is_judged, old, new) in [
                ("instructions", has_same_instructions, old.instructions, new.instructions),
                ("static bytes", true, old.static_bytes, new.static_bytes),
            ] {
                let change = format!("{:+.2}%", (new as f64 - old as f64) / old.max(1) as f64 * 100.0);
                if is_judged && new.abs_diff(old).saturating_mul(100) > old.saturating_mul(TOLERANCE_PERCENT)
                {
                    if new > old {
                        failures
                            .push(format!("{name}: {measure} {change}, and {TOLERANCE_PERCENT}% is allowed"));
                    } else {
                        remarks
                            .push(format!("{name}: {measure} {change}; renew the baseline to keep the gain"));
                    }
                }
                row.extend([units::count(new as f64), change]);
            }
            grid.push(row);
        }
        Comparison { grid, failures, remarks }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const COST: Cost = Cost { facts: 7, instructions: 1000, static_bytes: 2000 };

    fn with(name: &str, cost: Cost) -> Baseline {
        let workloads = BTreeMap::from([(name.to_owned(), cost)]);
        Baseline {
            architecture: "x86_64".into(),
            compiler: "rustc".into(),
            valgrind: "valgrind".into(),
            workloads,
        }
    }

    fn failures(now: &Baseline) -> Vec<String> {
        with("join", COST).compare(now).failures
    }

    #[test]
    fn five_percent_more_passes_and_anything_above_fails_by_name() {
        assert!(failures(&with("join", Cost { instructions: 1050, static_bytes: 2100, ..COST })).is_empty());
        assert_eq!(
            failures(&with("join", Cost { instructions: 1051, static_bytes: 4000, ..COST })),
            [
                "join: instructions +5.10%, and 5% is allowed",
                "join: static bytes +100.00%, and 5% is allowed"
            ]
        );
    }

    #[test]
    fn a_gain_passes_with_a_reminder() {
        let comparison = with("join", COST).compare(&with("join", Cost { instructions: 500, ..COST }));
        assert!(comparison.failures.is_empty());
        assert_eq!(comparison.remarks, ["join: instructions -50.00%; renew the baseline to keep the gain"]);
    }

    #[test]
    fn other_facts_or_other_workloads_fail() {
        assert_eq!(failures(&with("join", Cost { facts: 6, ..COST })), ["join: 6 facts instead of 7"]);
        assert_eq!(failures(&with("load", COST)).len(), 2);
    }

    #[test]
    fn another_architecture_is_judged_by_its_bytes_alone() {
        let cost = Cost { instructions: 9000, static_bytes: 3000, ..COST };
        let now = Baseline { architecture: "aarch64".into(), ..with("join", cost) };
        assert_eq!(failures(&now), ["join: static bytes +50.00%, and 5% is allowed"]);
    }
}
