use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::tools::{build, compiler_version, output_of};
use crate::checkout::repository;
use crate::inputs::{Input, Step, Workload};
use crate::measure::{Answer, Contestant, Launch, REPORT_FILE};

pub(crate) const STANDARD: &str = "standard";
pub(crate) const TC_MODULE: &str = "tc-module";
pub(crate) const MULTI_SCHEME: &str = "multi-scheme";
/// In the paper's order.
const MODES: [&str; 3] = [STANDARD, TC_MODULE, MULTI_SCHEME];

pub(crate) struct Foldlog {
    binary: PathBuf,
    pub(crate) version: String,
}

impl Foldlog {
    pub(crate) fn find(given: Option<&Path>) -> Result<Self> {
        let (binary, origin) = match given {
            Some(path) => {
                let binary =
                    path.canonicalize().with_context(|| format!("cannot find {}", path.display()))?;
                (binary, "a given binary".to_owned())
            }
            None => {
                let describe = ["describe", "--always", "--dirty"];
                let commit = output_of(Command::new("git").args(describe).current_dir(repository()));
                let origin =
                    format!("commit {}, {}", commit.as_deref().unwrap_or("unknown"), compiler_version());
                (build("cli", "foldlog", None)?, origin)
            }
        };
        let version = output_of(Command::new(&binary).arg("--version"))
            .with_context(|| format!("{} does not answer to --version", binary.display()))?;
        Ok(Self { binary, version: format!("{version}, {origin}") })
    }

    pub(crate) fn launch(&self, workload: &Workload, mode: &str, threads: usize) -> Launch {
        self.run(workload).args(["--mode", mode, "--threads", &threads.to_string()])
    }

    pub(crate) fn why(&self, fact: &str, workload: &Workload, threads: usize) -> Launch {
        let options = ["--format", "json", "--threads", &threads.to_string()];
        self.command(&["why", fact], workload, Answer::Proof).args(options)
    }

    fn run(&self, workload: &Workload) -> Launch {
        self.command(&["run"], workload, Answer::Report)
            .args(workload.queries.iter().flat_map(|file| [Path::new("--query"), file]))
            .args(["--report", REPORT_FILE])
    }

    fn command(&self, words: &[&str], workload: &Workload, answer: Answer) -> Launch {
        Launch::new(&self.binary, answer)
            .args(words)
            .args(&workload.rules)
            .args(workload.ruleset.into_iter().flat_map(|name| ["--ruleset", name]))
            .args(workload.inputs.iter().map(Input::argument))
            .args(workload.steps.iter().flat_map(Step::arguments))
            .arg("--quiet")
    }

    /// foldlog in its default mode.
    pub(crate) fn contestant(&self, workload: &Workload, threads: usize) -> Contestant {
        Contestant::new("foldlog", self.launch(workload, MULTI_SCHEME, threads))
    }

    pub(crate) fn in_each_mode(&self, workload: &Workload, threads: usize) -> Vec<Contestant> {
        MODES.map(|mode| Contestant::new(mode, self.launch(workload, mode, threads))).into()
    }

    pub(crate) fn measuring_parallelism(&self, workload: &Workload) -> Contestant {
        Contestant::new("foldlog, timing tasks", self.run(workload).arg("--measure-parallelism"))
    }
}
