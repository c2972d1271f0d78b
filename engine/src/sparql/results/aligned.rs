//! A table for the terminal. The first rows set the widths, so that the rest can be streamed.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use crate::Term;
use crate::syntax::{Prefixes, escape_unsafe};

const MEASURED_ROWS: usize = 1000;
/// A longer cell is shown whole, but does not widen its column.
const WIDEST_COLUMN: usize = 80;

pub(super) struct Aligned<'a> {
    prefixes: &'a Prefixes,
    /// The header and the first rows, until the widths are set.
    held: Vec<Vec<String>>,
    widths: Option<Vec<usize>>,
}

impl<'a> Aligned<'a> {
    pub(super) fn new(names: &[&str], prefixes: &'a Prefixes) -> Self {
        Self { prefixes, held: vec![names.iter().map(|&name| name.to_owned()).collect()], widths: None }
    }

    pub(super) fn push<'t>(
        &mut self,
        row: impl Iterator<Item = Option<Term<'t>>>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let cells: Vec<String> =
            row.map(|term| term.map_or(String::new(), |term| self.spell(term))).collect();
        if let Some(widths) = &self.widths {
            return write_line(&cells, widths, out);
        }
        self.held.push(cells);
        if self.held.len() > MEASURED_ROWS { self.finish(out) } else { Ok(()) }
    }

    /// Writes the rows that are held.
    pub(super) fn finish(&mut self, out: &mut impl Write) -> io::Result<()> {
        let mut held = std::mem::take(&mut self.held);
        let Some(columns) = held.first().map(Vec::len) else { return Ok(()) };
        let width =
            |column: usize| held.iter().map(|row| row[column].width()).max().unwrap_or(0).min(WIDEST_COLUMN);
        let widths = self.widths.insert((0..columns).map(width).collect());
        held.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
        held.iter().try_for_each(|row| write_line(row, widths, out))
    }

    fn spell(&self, term: Term<'_>) -> String {
        escape_unsafe(&self.prefixes.spell(term)).into_owned()
    }
}

fn write_line(cells: &[String], widths: &[usize], out: &mut impl Write) -> io::Result<()> {
    let mut line = String::new();
    for (cell, width) in cells.iter().zip(widths) {
        line.push_str(cell);
        line.extend(std::iter::repeat_n(' ', width.saturating_sub(cell.width()) + 2));
    }
    writeln!(out, "{}", line.trim_end_matches(' '))
}
