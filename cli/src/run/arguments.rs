use std::path::PathBuf;

use clap::Args;
use clap::builder::{OsStringValueParser, TypedValueParser};

use super::query::QueryArguments;
use crate::arguments::{StoreArguments, split_name};
use crate::steps::Steps;

#[derive(Debug, Args)]
pub(crate) struct RunArguments {
    #[command(flatten)]
    pub(super) store: StoreArguments,

    #[command(flatten)]
    pub(super) steps: Steps,

    /// Print PRED and its number of facts; PRED is a plain name, a prefixed name or an <iri>
    #[arg(long, value_name = "PRED", help_heading = "Results")]
    pub(super) count: Vec<String>,

    /// Print the facts of PRED as TSV; with several, each row starts with its PRED
    #[arg(long, value_name = "PRED", help_heading = "Results")]
    pub(super) print: Vec<String>,

    #[command(flatten)]
    pub(super) queries: QueryArguments,

    /// Write every triple, or the facts of PRED, in the format of the file's extension
    #[arg(long, value_name = "[PRED=]FILE", value_parser = output_parser(), help_heading = "Results")]
    pub(super) output: Vec<Output>,

    /// Leave the given facts out of --print and --output
    #[arg(long, help_heading = "Results")]
    pub(super) derived_only: bool,

    /// Print and write in byte order, so that two runs can be compared
    #[arg(long, help_heading = "Results")]
    pub(super) sort: bool,

    /// Save the rules, facts and compressed tables, to be given as an INPUT later
    #[arg(long, value_name = "STORE.fold", value_parser = store_parser(), help_heading = "Results")]
    pub(super) save: Option<PathBuf>,

    /// Write sizes and times as JSON
    #[arg(long, value_name = "FILE.json", help_heading = "Results")]
    pub(super) report: Option<PathBuf>,

    /// After the run, list each rule's time, matches tried and new facts, slowest first
    #[arg(long, help_heading = "Results")]
    pub(super) profile: bool,

    /// Run on one thread, and report each phase's serial time and critical path
    #[arg(long, requires = "report", conflicts_with = "threads", help_heading = "Results")]
    pub(super) measure_parallelism: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Output {
    pub(super) predicate: Option<String>,
    pub(super) path: PathBuf,
}

fn store_parser() -> impl TypedValueParser<Value = PathBuf> {
    OsStringValueParser::new().map(PathBuf::from).try_map(|path| {
        let is_store = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("fold"));
        if is_store { Ok(path) } else { Err("the name of a saved store ends in .fold") }
    })
}

fn output_parser() -> impl TypedValueParser<Value = Output> {
    OsStringValueParser::new().map(PathBuf::from).map(|path| match split_name(&path) {
        Some((name, file)) => Output { predicate: Some(name.to_owned()), path: file.into() },
        None => Output { predicate: None, path },
    })
}
