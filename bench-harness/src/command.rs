use clap::builder::PossibleValuesParser;
use clap::{Parser, Subcommand};

use crate::arguments::{GateArguments, RunArguments};
use crate::tables;

const EXAMPLES: &str = "\
Examples:
  foldlog-bench run
  foldlog-bench run table1 table2 --preset full --data ~/data
  foldlog-bench run targets --preset full --only closure,loading
  foldlog-bench gate --renew";

/// Measures foldlog: the paper's tables, peers, targets and the regression gate.
#[derive(Debug, Parser)]
#[command(name = "foldlog-bench", version, after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Measure tables, print them, and write Markdown, JSON and SVG
    Run {
        /// The tables to measure
        #[arg(value_name = "TABLE", default_values = ["table1", "table2"], value_parser = table_parser())]
        tables: Vec<String>,

        #[command(flatten)]
        arguments: RunArguments,
    },
    /// Show the tables and the names of their rows
    List,
    /// Compare instruction counts and static bytes with the baseline
    Gate(GateArguments),
}

fn table_parser() -> PossibleValuesParser {
    PossibleValuesParser::new(tables::TABLES.iter().map(|table| table.name).chain([tables::ALL]))
}
