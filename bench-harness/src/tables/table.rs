//! What each table declares of itself.

use anyhow::Result;

use crate::bench::Bench;
use crate::output::Page;

pub(super) const PAPER_CAVEAT: &str = "The paper's figures come from other hardware (two Xeon E5-2640, 512 GB) and partly \
     other data: its DBpedia is real, and whatever is marked as a stand-in here is synthetic. They show the \
     order of things, and are no basis for a ratio.";

pub(crate) struct Table {
    pub(crate) name: &'static str,
    pub(super) title: &'static str,
    /// The names that `--only` takes.
    pub(super) rows: fn() -> Vec<&'static str>,
    pub(super) measure: fn(&mut Bench) -> Result<Page>,
}
