//! The `foldlog` command.

mod arguments;
mod command;
mod contradictions;
mod failure;
mod limits;
mod memory;
mod plan;
mod progress;
mod reading;
mod run;
mod serve;
mod session;
mod stderr;
mod steps;
mod why;

use std::process::ExitCode;

use clap::Parser;

use self::command::Command;
use self::stderr::tell;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    match Command::parse().execute() {
        Err(failure) if !failure.is_closed_stdout() => {
            tell(format_args!("error: {failure}"));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
