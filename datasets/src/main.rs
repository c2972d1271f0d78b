//! The command `foldlog-datasets`.

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;
use foldlog_datasets::{DEFAULT_SEED, Dataset};

/// Writes a seeded data set to stdout.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    dataset: Dataset,
    /// The same seed always gives the same bytes.
    #[arg(long, global = true, default_value_t = DEFAULT_SEED)]
    seed: u64,
}

fn main() -> ExitCode {
    let Arguments { dataset, seed } = Arguments::parse();
    match dataset.write(seed, io::stdout().lock()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            // Unlike `eprintln!`, this does not panic if stderr is closed too.
            let _ = writeln!(io::stderr(), "error: {error}");
            ExitCode::from(if error.kind() == ErrorKind::InvalidInput { 2 } else { 1 })
        }
        _ => ExitCode::SUCCESS,
    }
}
