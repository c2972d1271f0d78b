//! The `why` command.

use std::io;
use std::path::Path;
use std::time::Instant;

use clap::{Args, ValueEnum};
use foldlog::{ProofFormat, Store};
use indicatif::HumanCount;

use crate::arguments::StoreArguments;
use crate::failure::Failure;
use crate::session::Session;
use crate::stderr::tell;
use crate::steps::Steps;

pub(crate) const EXAMPLES: &str = "\
Examples:
  foldlog why 'path(a, d)' closure.dlog edge=graph.tsv
  foldlog why 'ex:Animal[ex:rex]' animals.ttl --ruleset rdfs --format dot | dot -Tsvg > rex.svg";

#[derive(Debug, Args)]
pub(crate) struct WhyArguments {
    /// An atom without variables, as in a rule file; it may use the prefixes of the inputs
    #[arg(value_name = "FACT", value_parser = parse_fact)]
    fact: String,

    #[command(flatten)]
    store: StoreArguments,

    #[command(flatten)]
    steps: Steps,

    /// How the proof is written
    #[arg(long, value_enum, default_value_t = FormatName::Text, overrides_with = "format", help_heading = "Results")]
    format: FormatName,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum FormatName {
    /// An indented tree, and the rules that it cites
    Text,
    /// A flat list of steps that refer to each other by number
    Json,
    /// A graph for Graphviz
    Dot,
}

/// Catches a command line that starts with an input.
fn parse_fact(text: &str) -> Result<String, &'static str> {
    let is_input = text.contains('.') && !text.contains(['(', '[']) && Path::new(text).is_file();
    if is_input {
        Err("that is a file; the fact comes first, as in 'path(a, b)'")
    } else {
        Ok(text.to_owned())
    }
}

pub(crate) fn why(arguments: &WhyArguments) -> Result<(), Failure> {
    let WhyArguments { fact, store, steps: Steps(steps), format } = arguments;
    let start = Instant::now();
    let mut session = Session::load(store, store.options())?;
    let load = start.elapsed().as_secs_f64();
    // A later step may bring the fact's prefixes or its predicate.
    if steps.is_empty() {
        session.store.check_fact(fact)?;
    }
    session.reason("reasoning", Store::materialise)?;
    for step in steps {
        session.reason("updating", |store| step.take(store, false))?;
    }
    let reason = start.elapsed().as_secs_f64() - load;
    session.tell_remarks();
    let proof = session.reason("searching", |store| store.why(fact))?;
    let format = match format {
        FormatName::Text => ProofFormat::Text,
        FormatName::Json => ProofFormat::Json,
        FormatName::Dot => ProofFormat::Dot,
    };
    proof.write(format, &mut io::stdout().lock()).map_err(Failure::Print)?;
    if !store.quiet {
        let (size, search) = (HumanCount(proof.steps().len() as u64), proof.search_time().as_secs_f64());
        tell(format_args!(
            "steps   {size}\ntime    {load:.2} s to load, {reason:.2} s to reason, {search:.3} s to search"
        ));
    }
    Ok(())
}
