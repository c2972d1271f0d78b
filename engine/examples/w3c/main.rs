//! Runs the W3C's Turtle, N-Triples and SPARQL 1.1 query tests through the library.
//!
//! ```sh
//! cargo run -p foldlog --example w3c -- FOLDER
//! ```
//!
//! FOLDER is searched for manifests as in `w3c/rdf-tests`. The run fails if a test fails that is not in
//! `exceptions.tsv`, or if one passes that is.

mod compare;
mod manifest;
mod run;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;

use self::compare::Agreement;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// A test's folder and name, a tab, and why it fails.
const EXCEPTIONS: &str = include_str!("exceptions.tsv");

#[derive(Default)]
struct Tally {
    passed: usize,
    by_value: usize,
    excepted: usize,
    failed: usize,
}

fn main() -> Outcome<ExitCode> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: w3c FOLDER")?);
    let exceptions: BTreeMap<_, _> = EXCEPTIONS.lines().filter_map(|line| line.split_once('\t')).collect();
    let mut tallies = BTreeMap::<_, Tally>::new();
    for test in manifest::read_all(&folder)? {
        let (tally, name) = (tallies.entry(test.suite()).or_default(), test.name.as_str());
        match (run::run(&test), exceptions.get(name)) {
            (Ok(agreement), None) => {
                tally.passed += 1;
                tally.by_value += usize::from(agreement == Agreement::ByValue);
            }
            (Err(_), Some(reason)) => {
                tally.excepted += 1;
                println!("exception {name}: {reason}");
            }
            (outcome, _) => {
                tally.failed += 1;
                println!(
                    "FAILED {name}: {}",
                    outcome.err().unwrap_or("it passes, but is listed as an exception".into())
                );
            }
        }
    }
    for (suite, Tally { passed, by_value, excepted, failed }) in &tallies {
        println!(
            "{suite}: {passed} passed ({by_value} with a number spelled otherwise), {excepted} excepted, {failed} failed"
        );
    }
    if tallies.is_empty() {
        return Err(format!("there are no tests in {}", folder.display()).into());
    }
    Ok(if tallies.values().all(|tally| tally.failed == 0) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
