//! Runs a benchmark program in Ascent, and prints `NAME<TAB>N` for each result.

mod programs;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

/// The allocator that foldlog has.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments[..] {
        [flag] if flag == "--version" => {
            let pinned =
                include_str!("../Cargo.toml").lines().find_map(|line| line.strip_prefix("ascent = "));
            println!("Ascent {}", pinned.context("Ascent is no dependency")?.trim_matches(['"', '=']));
            Ok(())
        }
        [program, tables] => programs::serial(program, Path::new(tables)),
        [program, tables, threads] => {
            ascent::rayon::ThreadPoolBuilder::new().num_threads(threads.parse()?).build_global()?;
            programs::parallel(program, Path::new(tables))
        }
        _ => bail!("usage: ascent-peer PROGRAM FOLDER [THREADS]"),
    }
}

/// The distinct rows of the table `name`. Ascent takes it on trust that given rows differ.
fn read<const WIDTH: usize, Row>(
    folder: &Path,
    name: &str,
) -> Result<impl Iterator<Item = Row> + use<WIDTH, Row>>
where
    Row: From<[u32; WIDTH]>,
{
    let path = folder.join(format!("{name}.tsv"));
    let text = std::fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
    let cells = text.split_ascii_whitespace().map(str::parse).collect::<Result<Vec<u32>, _>>()?;
    let (rows, rest) = cells.as_chunks::<WIDTH>();
    ensure!(rest.is_empty(), "{name} does not have {WIDTH} columns");
    let mut rows = rows.to_vec();
    rows.sort_unstable();
    rows.dedup();
    Ok(rows.into_iter().map(Row::from))
}
