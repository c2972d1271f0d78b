//! The `foldlog-bench` command.
//!
//! A table picks workloads (`inputs`) and contestants, has them race (`measure`), and hands its
//! figures to `output`. The regression `gate` counts instructions instead of seconds.

mod arguments;
mod bench;
mod contestants;
mod gate;
mod inputs;
mod measure;
mod output;
mod preset;
mod tables;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

use self::arguments::{Arguments, Command};

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(arguments) => tables::run(&arguments),
        Command::List => tables::list(),
        Command::Gate(arguments) => gate::run(&arguments),
    };
    if let Err(error) = &outcome {
        tell(format_args!("error: {error:#}"));
    }
    ExitCode::from(u8::from(outcome.is_err()))
}

/// The checkout that the harness was built from. It holds the programs and the peers.
fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the harness is a folder of the workspace")
}

/// Writes a line to stderr. Unlike `eprintln!`, it does not panic if that is closed.
fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr().lock(), "{message}");
}

/// Writes a line to stdout. A reader that leaves early does not stop the measuring.
fn show(text: impl std::fmt::Display) {
    let _ = writeln!(std::io::stdout().lock(), "{text}");
}
