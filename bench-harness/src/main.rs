//! The `foldlog-bench` command.
//!
//! A table picks workloads (`inputs`) and contestants, has them race (`measure`), and hands its
//! figures to `output`. The regression `gate` counts instructions instead of seconds.

mod arguments;
mod bench;
mod checkout;
mod command;
mod console;
mod contestants;
mod counts;
mod gate;
mod inputs;
mod machine;
mod measure;
mod output;
mod preset;
mod tables;
mod units;

use std::process::ExitCode;

use clap::Parser;

use self::command::{Arguments, Command};
use self::console::tell;

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run { tables, arguments } => tables::run(&tables, &arguments),
        Command::List => tables::list(),
        Command::Gate(arguments) => gate::run(&arguments),
    };
    if let Err(error) = &outcome {
        tell(format_args!("error: {error:#}"));
    }
    ExitCode::from(u8::from(outcome.is_err()))
}
