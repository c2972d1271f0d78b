//! Finding a table's titles and width from a sample of its first rows.

use super::scanner::{BadQuote, Field, Scanner};
use super::{counted, separator};
use crate::Format;
use crate::read::Remarks;
use crate::read::chunks::{Fault, line_end};
use crate::read::sources::Source;

const SAMPLE_ROWS: usize = 100;
const MAX_TITLE_ROWS: usize = 10;

pub(super) struct Row {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) cells: Vec<String>,
    /// How many cells there are up to the last in which anything is written.
    pub(super) filled: usize,
    pub(super) follows_empty_row: bool,
}

impl Row {
    /// How many cells there are up to the last that is not the empty string.
    pub(super) fn values(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

/// The first rows, as they read with one separator.
pub(super) struct Layout {
    pub(super) separator: u8,
    pub(super) expects_header: bool,
    /// Without empty rows.
    pub(super) rows: Vec<Row>,
    /// How many of the rows look like titles.
    pub(super) titles: usize,
    /// The number of columns below the titles, or 0 if there are no rows.
    pub(super) width: usize,
    /// What ended the rows early.
    pub(super) bad_quote: Option<BadQuote>,
}

impl Layout {
    /// `is_all` says that `text` reaches to the end of the file.
    pub(super) fn detect(
        text: &str,
        is_all: bool,
        source: &Source<'_>,
        remarks: &mut Remarks,
    ) -> Result<Self, Fault> {
        let (start, declared) = skip_preamble(text, &mut remarks.notes);
        let read =
            |separator| Self::read(Scanner::new(text.as_bytes(), separator, start), text, is_all, source);
        match declared.or(source.dialect.separator.map(separator::byte_of)) {
            Some(separator) => Ok(read(separator)),
            None => separator::detect(source.format, read, remarks).map_err(Fault::at(start)),
        }
    }

    fn read(mut scanner: Scanner<'_>, text: &str, is_all: bool, source: &Source<'_>) -> Self {
        let (header, skipped) = (source.dialect.header, source.dialect.skip_last_rows);
        let (mut rows, mut bad_quote) = (Vec::new(), None);
        let (mut fields, mut scratch, mut follows_empty_row) = (Vec::new(), String::new(), false);
        while !scanner.has_ended() && rows.len() < SAMPLE_ROWS.saturating_add(skipped) {
            let start = scanner.offset;
            bad_quote = scanner.next_row(&mut fields).err();
            if bad_quote.is_some() {
                break;
            }
            let is_empty = fields.iter().all(Field::is_empty);
            if !is_empty {
                let filled = fields.iter().rposition(|field| !field.is_blank()).map_or(0, |last| last + 1);
                let cells = fields.iter().map(|field| field.cell(text, &mut scratch).to_owned()).collect();
                rows.push(Row { start, end: scanner.offset, cells, filled, follows_empty_row });
            }
            follows_empty_row = is_empty;
        }
        if !is_all || bad_quote.is_none() {
            rows.truncate(rows.len().saturating_sub(skipped));
        }
        let expects_header = header.unwrap_or(source.format == Format::Csv);
        let titles = if header == Some(false) { 0 } else { count_titles(&rows, expects_header) };
        let width = count_columns(&rows[titles..]);
        Self { separator: scanner.separator, expects_header, rows, titles, width, bad_quote }
    }

    /// The rows below the titles.
    pub(super) fn table_rows(&self) -> &[Row] {
        &self.rows[self.titles..]
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        self.table_rows().iter().flat_map(|row| &row.cells).map(String::as_str)
    }

    /// Whether the rows reach below any titles, or end in an error.
    pub(super) fn has_enough_rows(&self) -> bool {
        self.rows.len() > MAX_TITLE_ROWS + 1 || matches!(self.bad_quote, Some(BadQuote::TextAfter { .. }))
    }

    pub(super) fn is_regular(&self) -> bool {
        !matches!(self.bad_quote, Some(BadQuote::TextAfter { .. }))
            && self.table_rows().iter().all(|row| (row.filled..=row.cells.len()).contains(&self.width))
    }
}

/// A title is a row with only its first cell filled, above a row with more. A damaged or sparse row of
/// data looks the same, so something else must mark it too.
fn count_titles(rows: &[Row], expects_header: bool) -> usize {
    if let Some(count) = count_rows_of_preface(rows).filter(|_| expects_header) {
        return count;
    }
    let count = rows.iter().take_while(|row| row.values() == 1).count();
    let Some(below) = rows.get(count).filter(|_| count <= MAX_TITLE_ROWS) else { return 0 };
    let is_marked = |row: &Row| row.cells[0].contains(' ') || row.cells.len() > 2;
    let are_titles = below.follows_empty_row || (expects_header && rows[..count].iter().all(is_marked));
    if are_titles { count } else { 0 }
}

/// Rows such as `Author,Ann` are titles too, if an empty row parts them from a wider table.
fn count_rows_of_preface(rows: &[Row]) -> Option<usize> {
    (1..rows.len().saturating_sub(1).min(MAX_TITLE_ROWS + 1)).find(|&count| {
        let (above, header, below) = (&rows[..count], &rows[count], &rows[count + 1..]);
        header.follows_empty_row
            && above.iter().any(|row| row.values() > 1)
            && above.iter().all(|row| row.values() < header.values())
            && below.iter().all(|row| row.cells.len() >= header.values())
    })
}

/// The cells of the first row, less any stray separators at its end that other rows do without.
fn count_columns(rows: &[Row]) -> usize {
    let Some(first) = rows.first() else { return 0 };
    let narrowest = rows.iter().map(|row| row.cells.len()).fold(usize::MAX, usize::min);
    if rows.iter().all(|row| row.filled <= narrowest) { narrowest } else { first.cells.len() }
}

/// Where the rows start after comments and empty lines, and the separator of Excel's `sep=;` line.
fn skip_preamble(text: &str, notes: &mut Vec<String>) -> (usize, Option<u8>) {
    let (mut start, mut comments, mut separator) = (0, 0, None);
    while start < text.len() {
        let (end, next) = line_end(text.as_bytes(), start);
        match &text.as_bytes()[start..end] {
            [b'#', ..] => comments += 1,
            [b's', b'e', b'p', b'=', declared @ (b',' | b';' | b'\t' | b'|' | b' ' | b':'), padding @ ..]
                if separator.is_none() && padding.iter().all(|byte| byte == declared || *byte == b' ') =>
            {
                separator = Some(*declared);
            }
            line if line.trim_ascii().is_empty() => {}
            _ => break,
        }
        start = next;
    }
    if comments > 0 {
        notes.push(format!("skipped {} at the top", counted(comments, "comment line")));
    }
    (start, separator)
}
