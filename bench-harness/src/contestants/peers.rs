//! Other engines. Each runs its own formulation of a program, from `peers/`, on a folder of tables.
//! `reasonable` has no rule language, and runs OWL 2 RL.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use clap::ValueEnum;

use super::tools::{build, output_of};
use crate::checkout::repository;
use crate::console::tell;
use crate::inputs::{Program, Workload};
use crate::measure::{Answer, Contestant, Launch, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub(crate) enum Peer {
    Ascent,
    AscentParallel,
    Duckdb,
    Souffle,
    Nemo,
}

impl Peer {
    fn name(self) -> &'static str {
        match self {
            Self::Ascent => "Ascent, serial",
            Self::AscentParallel => "Ascent, parallel",
            Self::Duckdb => "DuckDB",
            Self::Souffle => "Soufflé",
            Self::Nemo => "Nemo",
        }
    }
}

#[derive(Clone)]
struct Installation {
    program: PathBuf,
    version: String,
}

pub(crate) struct Peers {
    pub(crate) chosen: Vec<Peer>,
    python: PathBuf,
    build_folder: PathBuf,
    /// A peer is looked for, or built, when it is first needed.
    sought: BTreeMap<Peer, Option<Installation>>,
    reasonable: Option<Installation>,
}

impl Peers {
    pub(crate) fn new(chosen: &[Peer], python: &Path, work: &Path) -> Result<Self> {
        Ok(Self {
            chosen: if chosen.is_empty() { Peer::value_variants() } else { chosen }.to_vec(),
            python: python.to_owned(),
            build_folder: std::path::absolute(work.join("peers"))?,
            sought: BTreeMap::new(),
            reasonable: None,
        })
    }

    /// The versions of the peers that were used since the last call.
    pub(crate) fn take_versions(&mut self) -> Vec<String> {
        let found = std::mem::take(&mut self.sought).into_values().flatten().chain(self.reasonable.take());
        let mut versions: Vec<_> = found.map(|installation| installation.version).collect();
        versions.dedup();
        versions
    }

    pub(crate) fn contestant(
        &mut self,
        peer: Peer,
        program: Program,
        tables: &Path,
        threads: usize,
    ) -> Result<Contestant> {
        let name = peer.name().to_owned();
        if !self.chosen.contains(&peer) {
            return Ok(Contestant { name, launch: Err(Stop::NotChosen) });
        }
        if !self.sought.contains_key(&peer) {
            self.sought.insert(peer, self.seek(peer)?);
        }
        let Some(Installation { program: binary, .. }) = &self.sought[&peer] else {
            return Ok(Contestant { name, launch: Err(Stop::NotInstalled) });
        };
        let (printed, threads) = (Answer::Lines(program.results), threads.to_string());
        let launch = match peer {
            Peer::Ascent => Ok(Launch::new(binary, printed).arg(program.name).arg(tables)),
            Peer::AscentParallel => {
                Ok(Launch::new(binary, printed).arg(program.name).arg(tables).arg(threads))
            }
            Peer::Duckdb => Ok(Launch::new(binary, printed)
                .args([source("duckdb", "run", "py"), source("duckdb", program.name, "sql")])
                .arg(tables)
                .arg(threads)),
            Peer::Souffle => self
                .compile_souffle(binary, program, &threads)
                .map(|compiled| Launch::new(compiled, printed).arg("-F").arg(tables).args(["-j", &threads]))
                .map_err(|error| Stop::Failed { reason: format!("{error:#}") }),
            Peer::Nemo => Ok(Launch::new(binary, Answer::Files(program.results))
                .arg(source("nemo", program.name, "rls"))
                .args(["--export-dir", ".", "--import-dir"])
                .arg(tables)),
        };
        Ok(Contestant { name, launch })
    }

    /// It does not report the counts that are known, which are those that it gets wrong.
    pub(crate) fn reasonable(&mut self, workload: &Workload) -> Contestant {
        const NAME: &str = "reasonable";
        self.reasonable = self.python_with(NAME, NAME);
        let launch = self.reasonable.as_ref().ok_or(Stop::NotInstalled).map(|python| {
            Launch::new(&python.program, Answer::SelfTimed)
                .arg(source(NAME, "materialise", "py"))
                .arg(&workload.inputs[0].path)
                .args(workload.known_counts.keys())
        });
        Contestant { name: NAME.to_owned(), launch }
    }

    /// The interpreter is run by its own path, so that no version manager's shim is timed.
    fn python_with(&self, package: &str, product: &str) -> Option<Installation> {
        let probe = format!("import {package}, sys; print({package}.__version__, sys.executable)");
        let answer = output_of(Command::new(&self.python).args(["-c", &probe]))?;
        let (version, python) = answer.split_once(' ')?;
        Some(Installation { program: python.into(), version: format!("{product} {version}") })
    }

    fn seek(&self, peer: Peer) -> Result<Option<Installation>> {
        let with_version = |program: PathBuf| {
            let text = output_of(Command::new(&program).arg("--version"))?;
            let number = text.split_whitespace().find(|word| word.starts_with(|c: char| c.is_ascii_digit()));
            let product = peer.name().split(',').next()?;
            Some(Installation {
                program,
                version: format!("{product} {}", number.unwrap_or("of unknown version")),
            })
        };
        Ok(match peer {
            Peer::Ascent | Peer::AscentParallel => {
                let target = self.build_folder.join("ascent");
                with_version(build("bench-harness/peers/ascent", "ascent-peer", Some(&target))?)
            }
            Peer::Duckdb => self.python_with("duckdb", peer.name()),
            Peer::Souffle => with_version("souffle".into()),
            Peer::Nemo => with_version("nmo".into()),
        })
    }

    /// Compiled code is Soufflé's fast mode. It is parallel only if it is compiled with `-j`.
    fn compile_souffle(&self, souffle: &Path, program: Program, threads: &str) -> Result<PathBuf> {
        let folder = self.build_folder.join("souffle");
        std::fs::create_dir_all(&folder)?;
        let (compiled, source) = (folder.join(program.name), source("souffle", program.name, "dl"));
        tell(format_args!("compiling {} with Soufflé", program.name));
        let mut command = Command::new(souffle);
        command.args(["-j", threads, "-o"]).args([&compiled, &source]).stderr(std::process::Stdio::inherit());
        output_of(&mut command).with_context(|| format!("it cannot compile {}", source.display()))?;
        Ok(compiled)
    }
}

fn source(peer: &str, stem: &str, extension: &str) -> PathBuf {
    repository().join(format!("bench-harness/peers/{peer}/{stem}.{extension}"))
}
