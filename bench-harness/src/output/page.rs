//! One table's results, and the files that they become.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use serde::Serialize;

use super::{Chart, Grid};
use crate::inputs::write_whole;
use crate::machine::Machine;
use crate::measure::{Contest, Schedule};
use crate::preset::Preset;
use crate::units;

#[derive(Debug, Default)]
pub(crate) struct Page {
    pub(crate) grids: Vec<Grid>,
    pub(crate) notes: Vec<String>,
    pub(crate) charts: Vec<Chart>,
}

/// What a page was measured with.
#[derive(Debug, Serialize)]
pub(crate) struct Setup {
    pub(crate) table: &'static str,
    pub(crate) title: &'static str,
    pub(crate) preset: Preset,
    pub(crate) machine: Machine,
    pub(crate) versions: Vec<String>,
    pub(crate) schedule: Schedule,
}

impl Page {
    /// Writes the files into `folder`, and returns the Markdown.
    pub(crate) fn write(mut self, setup: &Setup, contests: &[Contest], folder: &Path) -> Result<String> {
        self.charts.retain(|chart| !chart.is_empty());
        let save = |stem: &str, extension: &str, text: &str| {
            write_whole(&folder.join(format!("{stem}.{extension}")), |out| Ok(writeln!(out, "{text}")?))
        };
        for chart in &self.charts {
            save(chart.file_stem, "svg", &chart.render(&setup.machine.to_string()).to_string())?;
        }
        let json = serde_json::json!({ "setup": setup, "tables": self.grids, "contests": contests });
        save(setup.table, "json", &serde_json::to_string_pretty(&json)?)?;
        let markdown = self.markdown(setup, contests)?;
        save(setup.table, "md", &markdown)?;
        Ok(markdown)
    }

    fn markdown(&self, setup: &Setup, contests: &[Contest]) -> Result<String> {
        let mut text = format!("## {}\n\n", setup.title);
        self.grids.iter().try_for_each(|grid| writeln!(text, "{grid}"))?;
        self.charts
            .iter()
            .try_for_each(|chart| writeln!(text, "![{}]({}.svg)\n", chart.title, chart.file_stem))?;
        self.notes.iter().try_for_each(|note| writeln!(text, "- {note}"))?;

        let problems: Vec<_> = contests.iter().flat_map(Contest::problems).collect();
        problems.iter().try_for_each(|problem| writeln!(text, "- **Problem.** {problem}"))?;
        if problems.is_empty() {
            writeln!(text, "- All runs that finished agree on their counts, and with any known answer.")?;
        }
        let Schedule { caps, repeats, patience_seconds } = setup.schedule;
        let memory_cap = units::or_none(caps.bytes.map(|bytes| bytes as f64), units::bytes);
        writeln!(
            text,
            "- Preset `{}`: medians, ± half the range; a time without ± is one run. Runs per contestant: \
             at most {repeats}, and no more once they have taken {patience_seconds} s. Caps: {} s and {memory_cap}.",
            setup.preset.name(),
            caps.seconds
        )?;
        write!(text, "- Machine: {}.\n- Versions: {}.", setup.machine, setup.versions.join("; "))?;
        Ok(text)
    }
}
