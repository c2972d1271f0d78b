//! The tables. To add one, write a module with a [`Table`] and list it in [`TABLES`].

mod finding;
mod general;
mod insertions;
mod materialisation;
mod peers;
mod projection;
mod queries;
mod table;
mod targets;
mod threads;

use std::time::Instant;

use anyhow::{Context, Result, ensure};

use self::table::{PAPER_CAVEAT, Table};
use crate::arguments::RunArguments;
use crate::bench::Bench;
use crate::console::{show, tell};
use crate::measure::Contest;
use crate::output::Setup;
use crate::units;

pub(crate) const TABLES: [Table; 8] = [
    insertions::TABLE,
    materialisation::TABLE,
    queries::TABLE,
    peers::TABLE,
    targets::TABLE,
    general::TABLE,
    threads::TABLE,
    projection::TABLE,
];

/// Stands for every table.
pub(crate) const ALL: &str = "all";

pub(crate) fn list() -> Result<()> {
    for table in &TABLES {
        show(format_args!(
            "{:<12}{}\n{:<12}rows: {}",
            table.name,
            table.title,
            "",
            (table.rows)().join(", ")
        ));
    }
    Ok(())
}

pub(crate) fn run(names: &[String], arguments: &RunArguments) -> Result<()> {
    let is_chosen = |table: &&Table| names.iter().any(|name| name == table.name || name == ALL);
    let tables: Vec<_> = TABLES.iter().filter(is_chosen).collect();
    let rows: Vec<_> = tables.iter().flat_map(|table| (table.rows)()).collect();
    for name in &arguments.only {
        ensure!(rows.contains(&name.as_str()), "there is no row `{name}`; choose from {}", rows.join(", "));
    }
    let folder = arguments.out.clone().unwrap_or_else(|| arguments.places.work.join("results"));
    std::fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;

    let mut bench = Bench::new(arguments)?;
    let mut problems = Vec::new();
    for table in tables {
        if !(table.rows)().iter().any(|row| bench.selects(row)) {
            continue;
        }
        tell(format_args!("== {}", table.name));
        let start = Instant::now();
        let page = (table.measure)(&mut bench)?;
        let contests = std::mem::take(&mut bench.contests);
        problems.extend(contests.iter().flat_map(Contest::problems));
        let setup = Setup {
            table: table.name,
            title: table.title,
            preset: bench.preset,
            machine: bench.machine.clone(),
            versions: [vec![bench.foldlog.version.clone()], bench.peers.take_versions()].concat(),
            schedule: bench.schedule,
        };
        show(format_args!("{}\n", page.write(&setup, &contests, &folder)?));
        let time = units::seconds(start.elapsed().as_secs_f64());
        tell(format_args!("{} took {time}; its files are in {}", table.name, folder.display()));
    }
    ensure!(problems.is_empty(), "the figures cannot be trusted:\n  {}", problems.join("\n  "));
    Ok(())
}
