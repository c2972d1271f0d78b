//! TSV and CSV that read back as the same facts.

use std::io::Write;

use super::cell_cache::CellCache;
use super::lines::Lines;
use super::{FactSource, Sort, Terms, Written};
use crate::cell::{NULLARY_ROW, may_be_split, needs_formula_guard, write_cell};
use crate::format::Format;
use crate::{Result, Term};

pub struct TableWriter<'a> {
    lines: Lines<'a>,
    terms: &'a dyn Terms,
    format: Format,
    /// A term may be spelled differently at the start of a row, so the first column has its own cache.
    cells: [CellCache; 2],
    header_is_due: bool,
    written: Written,
}

impl<'a> TableWriter<'a> {
    pub fn new(out: &'a mut dyn Write, format: Format, terms: &'a dyn Terms, sort: Option<Sort<'a>>) -> Self {
        debug_assert!(format.is_table());
        Self {
            lines: Lines::new(out, sort),
            terms,
            format,
            cells: [CellCache::new(), CellCache::new()],
            header_is_due: format == Format::Csv,
            written: Written::default(),
        }
    }

    /// Adds a row for each fact, starting with `label` if there is one. The first call sets a CSV's header.
    pub fn write(
        &mut self,
        label: Option<&str>,
        arity: usize,
        facts: &mut (impl FactSource + ?Sized),
    ) -> Result<()> {
        let Self { lines, terms, format, cells, header_is_due, written } = self;
        let width = arity + usize::from(label.is_some());
        if std::mem::take(header_is_due) && width > 0 {
            lines.push_header(&header(width, *terms));
        }
        let mut speller = Speller { format: *format, is_only_column: width == 1, scratch: String::new() };
        let mut row_start = String::new();
        if let Some(label) = label {
            speller.append_quoted(label, false, &mut row_start);
        } else if arity == 0 {
            speller.append_quoted(NULLARY_ROW, false, &mut row_start);
        }
        while let Some(fact) = facts.next() {
            debug_assert_eq!(fact.len(), arity);
            lines.push(|line| {
                if !row_start.is_empty() {
                    line.extend_from_slice(row_start.as_bytes());
                }
                for (column, &id) in fact.iter().enumerate() {
                    let cache = &mut cells[column.min(1)];
                    line.extend_from_slice(cache.get(id, |out| {
                        speller.append(terms.term_in(id, &mut itoa::Buffer::new()), column == 0, out)
                    }));
                }
                // Every cell ends with a separator, which the last one does not need.
                line.pop();
                // A last column in which nothing is written would be taken for stray separators.
                if line.last() == Some(&b'\t') {
                    line.extend_from_slice(b"\"\"");
                }
            })?;
            written.facts += 1;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Written> {
        self.lines.finish()?;
        Ok(self.written)
    }
}

/// Turns terms into quoted cells, each followed by a separator.
struct Speller {
    format: Format,
    is_only_column: bool,
    scratch: String,
}

impl Speller {
    fn append(&mut self, term: Term<'_>, starts_row: bool, out: &mut String) {
        self.scratch.clear();
        write_cell(term, starts_row, &mut self.scratch);
        if self.format == Format::Csv && needs_formula_guard(&self.scratch) {
            self.scratch.insert(0, '\'');
        }
        let could_split =
            self.is_only_column && matches!(term, Term::String(_)) && may_be_split(&self.scratch);
        self.append_quoted(&self.scratch, could_split, out);
    }

    fn append_quoted(&self, cell: &str, could_split: bool, out: &mut String) {
        // Unquoted, a first line such as `sep=;` declares the separator.
        if could_split || cell.starts_with("sep=") || cell.bytes().any(|byte| self.needs_quotes(byte)) {
            out.push('"');
            for piece in cell.split_inclusive('"') {
                out.push_str(piece);
                if piece.ends_with('"') {
                    out.push('"');
                }
            }
            out.push('"');
        } else {
            out.push_str(cell);
        }
        out.push(if self.format == Format::Csv { ',' } else { '\t' });
    }

    fn needs_quotes(&self, byte: u8) -> bool {
        match byte {
            b'"' | b'\t' | b'\n' | b'\x0c' | b'\r' => true,
            // The separator of the other formats is detected, and could be taken to be one of these.
            b',' | b';' | b'|' => self.format != Format::Tsv,
            b' ' => self.format == Format::Txt,
            _ => false,
        }
    }
}

/// A first row is read as data if one of its values occurs again, so no name may be a known term.
/// The quotes make the row malformed under any other separator, which settles its detection.
fn header(width: usize, terms: &dyn Terms) -> String {
    let name = |column| {
        let mut name = format!("column{column}");
        while terms.contains(Term::String(&name)) {
            name.push('_');
        }
        format!("\"{name}\"")
    };
    (1..=width).map(name).collect::<Vec<_>>().join(",")
}
