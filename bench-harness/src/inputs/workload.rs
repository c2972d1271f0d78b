use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::checkout::repository;
use crate::counts::Counts;

#[derive(Clone, Debug)]
pub(crate) struct Workload {
    /// It says so if the data is a stand-in.
    pub(crate) label: String,
    pub(crate) rules: Option<PathBuf>,
    /// The name of built-in rules.
    pub(crate) ruleset: Option<&'static str>,
    pub(crate) inputs: Vec<Input>,
    /// Taken one after the other, once the rest is materialised.
    pub(crate) steps: Vec<Step>,
    /// Files of SPARQL, each asking for one count.
    pub(crate) queries: Vec<PathBuf>,
    pub(crate) known_counts: Counts,
}

impl Workload {
    pub(crate) fn new(label: impl Into<String>, rules: Option<PathBuf>, inputs: Vec<Input>) -> Self {
        Self {
            label: label.into(),
            rules,
            ruleset: None,
            inputs,
            steps: Vec::new(),
            queries: Vec::new(),
            known_counts: Counts::new(),
        }
    }

    pub(crate) fn with_paper_queries(self) -> Result<Self> {
        let folder = repository().join("datasets/queries");
        let files =
            std::fs::read_dir(&folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut queries: Vec<PathBuf> = files.with_context(|| format!("cannot list {}", folder.display()))?;
        queries.retain(|file| file.extension().is_some_and(|extension| extension == "rq"));
        queries.sort();
        Ok(Self { queries, ..self })
    }

    pub(crate) fn naming(self, program: Program) -> Self {
        Self { label: format!("{} of {}", program.name, self.label), ..self }
    }

    /// With `first` in place of the first input.
    pub(super) fn starting_from(mut self, first: Input) -> Self {
        self.inputs[0] = first;
        self
    }

    pub(super) fn rule_file(&self) -> Result<&Path> {
        self.rules.as_deref().with_context(|| format!("{} has no rule file", self.label))
    }

    pub(super) fn standing_in_for(self, original: &str) -> Self {
        Self { label: format!("{} (stand-in for {original})", self.label), ..self }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Add(Input),
    Remove(Input),
}

impl Step {
    pub(crate) fn opposite(&self) -> Self {
        match self.clone() {
            Self::Add(input) => Self::Remove(input),
            Self::Remove(input) => Self::Add(input),
        }
    }

    pub(crate) fn arguments(&self) -> [OsString; 2] {
        match self {
            Self::Add(input) => ["--add".into(), input.argument()],
            Self::Remove(input) => ["--remove".into(), input.argument()],
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub(crate) table: Option<&'static str>,
    pub(crate) path: PathBuf,
}

impl Input {
    pub(crate) fn file(path: PathBuf) -> Self {
        Self { table: None, path }
    }

    pub(crate) fn table(name: &'static str, path: PathBuf) -> Self {
        Self { table: Some(name), path }
    }

    /// As foldlog's command line takes it.
    pub(crate) fn argument(&self) -> OsString {
        let mut argument = OsString::from(self.table.map(|name| format!("{name}=")).unwrap_or_default());
        argument.push(&self.path);
        argument
    }
}

/// A program over tables. It has this name for foldlog and for each peer that runs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Program {
    pub(crate) name: &'static str,
    /// The predicates that all contestants count.
    pub(crate) results: &'static [&'static str],
}

impl Program {
    pub(crate) const CLOSURE: Self = Self { name: "closure", results: &["path"] };
    pub(crate) const SAME_GENERATION: Self = Self { name: "same-generation", results: &["same"] };
    pub(crate) const CLIQUES: Self = Self { name: "cliques", results: &["triangle", "clique"] };
    pub(crate) const VALUE_FLOW: Self =
        Self { name: "value-flow", results: &["flows", "sameCell", "sameValue"] };
    pub(crate) const FIELD_ALIAS: Self = Self { name: "field-alias", results: &["alias"] };
    pub(crate) const CALL_GRAPH: Self = Self { name: "call-graph", results: &["calls", "holds", "pointsTo"] };
    pub(crate) const CONTEXTS: Self = Self { name: "contexts", results: &["calls", "holds", "pointsTo"] };
    pub(crate) const LIVENESS: Self = Self { name: "liveness", results: &["live", "wasted"] };
}

/// The program of this name among the data sets.
pub(crate) fn rule_file(name: &str) -> PathBuf {
    repository().join(format!("datasets/programs/{name}.dlog"))
}
