//! Reading what a run has left in its folder.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::{Sample, report};
use crate::counts::Counts;

/// Where foldlog is told to write its report, inside the run's own folder.
pub(crate) const REPORT_FILE: &str = "report.json";

/// Where a run leaves its counts.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Answer {
    /// In foldlog's report.
    Report,
    /// On stdout, as a bare number that counts this predicate.
    Number(&'static str),
    /// On stdout, as a line `NAME<TAB>N` for each of these predicates.
    Lines(&'static [&'static str]),
    /// In a file `NAME.csv` for each of these predicates. An empty one stands for zero.
    Files(&'static [&'static str]),
    /// On stdout, as JSON with `counts` and with the `seconds` that stand for the process's time.
    SelfTimed,
    /// Nowhere: stdout has the JSON of `foldlog why`, whose fact must hold.
    Proof,
}

#[derive(Deserialize)]
struct SelfTimed {
    seconds: f64,
    counts: Counts,
}

#[derive(Deserialize)]
struct Proof {
    holds: bool,
    seconds: f64,
}

impl Answer {
    pub(super) fn complete(self, sample: Sample, folder: &Path) -> Result<Sample> {
        let read =
            |name: &str| fs::read_to_string(folder.join(name)).with_context(|| format!("it left no {name}"));
        let count = |name: &str, text: &str| -> Result<(String, u64)> {
            let number = text.trim().parse().with_context(|| format!("it gave no count of {name}"))?;
            Ok((name.to_owned(), number))
        };
        let counts = match self {
            Self::Report => {
                let (mut counts, figures) =
                    report::parse(&read(REPORT_FILE)?).context("its report is malformed")?;
                // Each query prints its variable, and then its count.
                let stdout = read("stdout")?;
                let mut answers = stdout.lines().skip(1).step_by(2);
                for position in 0..figures.query_seconds.len() {
                    counts.extend([count(&report::answer_of(position), answers.next().unwrap_or_default())?]);
                }
                return Ok(Sample { counts, figures: Some(figures), ..sample });
            }
            Self::SelfTimed => {
                let SelfTimed { seconds, counts } =
                    serde_json::from_str(&read("stdout")?).context("its answer is malformed")?;
                return Ok(Sample { seconds, counts, ..sample });
            }
            Self::Proof => {
                let Proof { holds, seconds } =
                    serde_json::from_str(&read("stdout")?).context("its proof is malformed")?;
                ensure!(holds, "it found no proof");
                return Ok(Sample { search_seconds: Some(seconds), ..sample });
            }
            Self::Number(name) => Counts::from([count(name, &read("stdout")?)?]),
            Self::Lines(names) => {
                let stdout = read("stdout")?;
                let find = |name| stdout.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix('\t'));
                names
                    .iter()
                    .map(|&name| count(name, find(name).unwrap_or_default()))
                    .collect::<Result<_>>()?
            }
            Self::Files(names) => {
                let in_file = |&name: &&str| match read(&format!("{name}.csv"))?.trim() {
                    "" => count(name, "0"),
                    number => count(name, number),
                };
                names.iter().map(in_file).collect::<Result<_>>()?
            }
        };
        Ok(Sample { counts, ..sample })
    }
}
