//! The baseline for loading: one thread parses an N-Triples file with oxttl, and only counts.

use std::fs::File;
use std::path::PathBuf;

use anyhow::{Context, Result};

/// The parser allocates every term, so it gets the allocator that foldlog has.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Result<()> {
    let path = PathBuf::from(std::env::args_os().nth(1).context("usage: foldlog-parse-only FILE.nt")?);
    let file = File::open(&path).with_context(|| format!("cannot read {}", path.display()))?;
    let mut triples = 0_u64;
    for triple in oxttl::NTriplesParser::new().for_reader(file) {
        std::hint::black_box(triple?);
        triples += 1;
    }
    println!("{triples}");
    Ok(())
}
