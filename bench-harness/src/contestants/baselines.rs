//! Programs that do about the least work that a job takes.

use std::path::Path;

use anyhow::Result;

use super::tools::build;
use crate::measure::{Answer, Contestant, Launch};

/// The yardstick on a TSV edge list, in both directions.
pub(crate) fn yardsticks(edges: &Path) -> Result<[Contestant; 2]> {
    let binary = build("bench-harness", "foldlog-yardstick", None)?;
    let forward = Launch::new(binary, Answer::Number("path")).arg(edges);
    let reversed = forward.clone().arg("--reverse");
    Ok([Contestant::new("yardstick", forward), Contestant::new("yardstick, reversed", reversed)])
}

pub(crate) fn parse_only(triples: &Path) -> Result<Contestant> {
    let binary = build("bench-harness", "foldlog-parse-only", None)?;
    // It counts repeated triples too, so its count is not foldlog's.
    Ok(Contestant::new("oxttl", Launch::new(binary, Answer::Number("parsed triples")).arg(triples)))
}
