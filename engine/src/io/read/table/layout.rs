//! Finding a table's separator and titles from a sample of its first rows.

use super::scanner::{BadQuote, Field, Scanner};
use super::{counted, separator_name};
use crate::io::read::chunks::{Fault, line_end};
use crate::{Error, ErrorKind, Format};

const SAMPLE_ROWS: usize = 100;
const MAX_TITLE_ROWS: usize = 5;

pub(super) struct Row {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) cells: Vec<String>,
    pub(super) follows_empty_row: bool,
}

/// The first rows, as they read with one separator.
pub(super) struct Layout {
    pub(super) separator: u8,
    /// Without empty rows.
    pub(super) rows: Vec<Row>,
    /// How many of the rows look like titles.
    pub(super) titles: usize,
    /// What ended the rows early.
    pub(super) bad_quote: Option<BadQuote>,
}

impl Layout {
    /// `header` is the user's choice, if any.
    pub(super) fn detect(
        text: &str,
        format: Format,
        header: Option<bool>,
        notes: &mut Vec<String>,
    ) -> Result<Self, Fault> {
        let (start, declared) = skip_preamble(text, notes);
        let read = |separator| Self::read(text, start, separator, format, header);
        if let Some(separator) = declared {
            return Ok(read(separator));
        }
        let usual = if format == Format::Csv { b',' } else { b'\t' };
        let layout = read(usual);
        if format != Format::Csv && layout.width() > 1 {
            return Ok(layout);
        }
        let mut candidates: Vec<Self> =
            [b',', b';', b'\t'].map(read).into_iter().filter(|it| it.width() > 1).collect();
        if format == Format::Tsv {
            // One column of text with commas is as likely, and it is what an export would mean.
            notes.extend(candidates.iter().find(|it| it.is_regular()).map(|other| {
                let (name, character) = (separator_name(other.separator), char::from(other.separator));
                format!(
                    "read as one column, since it has no tabs; \
                     to split it at {name}, add the first line sep={character}"
                )
            }));
            return Ok(layout);
        }
        if candidates.is_empty() {
            let rare: &[u8] = if format == Format::Txt { b"| " } else { b"|" };
            candidates.extend(rare.iter().copied().map(read).find(|it| it.width() > 1 && it.is_regular()));
        }
        candidates.sort_by_key(|it| !it.is_regular());
        if let [one, other, ..] = &candidates[..]
            && other.is_regular()
        {
            let (one_name, other_name) = (separator_name(one.separator), separator_name(other.separator));
            let error = Error::new(
                ErrorKind::Invalid,
                format!("cells could be separated by {one_name} or by {other_name}"),
            )
            .with_help(format!(
                "add a first line that says which, such as sep={}",
                char::from(one.separator)
            ));
            return Err(Fault { offset: start, error });
        }
        let layout = candidates.into_iter().next().unwrap_or(layout);
        if layout.separator != usual {
            notes.push(format!("cells are separated by {}", separator_name(layout.separator)));
        }
        Ok(layout)
    }

    fn read(text: &str, start: usize, separator: u8, format: Format, header: Option<bool>) -> Self {
        let mut layout = Self { separator, rows: Vec::new(), titles: 0, bad_quote: None };
        let mut scanner = Scanner::new(text.as_bytes(), separator, start);
        let (mut fields, mut scratch, mut follows_empty_row) = (Vec::new(), String::new(), false);
        while !scanner.has_ended() && layout.rows.len() < SAMPLE_ROWS {
            let start = scanner.offset;
            if let Err(bad_quote) = scanner.next_row(&mut fields) {
                layout.bad_quote = Some(bad_quote);
                break;
            }
            let is_empty = fields.iter().all(Field::is_blank);
            if !is_empty {
                let cells = fields.iter().map(|field| field.cell(text, &mut scratch).to_owned()).collect();
                layout.rows.push(Row { start, end: scanner.offset, cells, follows_empty_row });
            }
            follows_empty_row = is_empty;
        }
        if header != Some(false) {
            layout.titles = layout.count_titles(header.unwrap_or(format == Format::Csv));
        }
        layout
    }

    /// A title is a row with only its first cell filled, above a row with more. A damaged or sparse row
    /// of data looks the same, so something else must mark it too.
    fn count_titles(&self, expects_header: bool) -> usize {
        let count = self.rows.iter().take_while(|row| row.cells[1..].iter().all(String::is_empty)).count();
        let Some(below) = self.rows.get(count).filter(|_| count <= MAX_TITLE_ROWS) else { return 0 };
        let is_marked = |row: &Row| row.cells[0].contains(' ') || row.cells.len() > 2;
        let are_titles =
            below.follows_empty_row || (expects_header && self.rows[..count].iter().all(is_marked));
        if are_titles { count } else { 0 }
    }

    /// The number of cells in the first row below the titles, or 0.
    pub(super) fn width(&self) -> usize {
        self.rows.get(self.titles).map_or(0, |row| row.cells.len())
    }

    /// A warning about cells whose author may have meant another value than they are read as.
    pub(super) fn doubt_about_numbers(&self) -> Option<String> {
        let cells = || self.rows.iter().flat_map(|row| &row.cells);
        if let Some(cell) = cells().find(|cell| is_number_in_other_notation(cell)) {
            return Some(format!(
                "cells such as {cell} are read as strings; a number is written as 1200 or 1.5"
            ));
        }
        // Where semicolons separate cells, a point often separates thousands.
        let has_three_places = |cell: &&String| {
            cell.split_once('.').is_some_and(|(_, places)| places.len() == 3) && cell.parse::<f64>().is_ok()
        };
        let cell = cells().find(has_three_places).filter(|_| self.separator == b';')?;
        Some(format!("the point in cells such as {cell} is read as a decimal point"))
    }

    /// Whether the rows reach below any titles, or end in an error.
    pub(super) fn has_enough_rows(&self) -> bool {
        self.rows.len() > MAX_TITLE_ROWS + 1 || matches!(self.bad_quote, Some(BadQuote::TextAfter { .. }))
    }

    fn is_regular(&self) -> bool {
        !matches!(self.bad_quote, Some(BadQuote::TextAfter { .. }))
            && self.rows[self.titles..].iter().all(|row| row.cells.len() == self.width())
    }
}

/// Where the rows start after comments and empty lines, and the separator of Excel's `sep=;` line.
fn skip_preamble(text: &str, notes: &mut Vec<String>) -> (usize, Option<u8>) {
    let (mut start, mut comments, mut separator) = (0, 0, None);
    while start < text.len() {
        let (end, next) = line_end(text.as_bytes(), start);
        match &text.as_bytes()[start..end] {
            [b'#', ..] => comments += 1,
            &[b's', b'e', b'p', b'=', declared @ (b',' | b';' | b'\t' | b'|' | b' ' | b':')]
                if separator.is_none() =>
            {
                separator = Some(declared);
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

/// `1,5`, `1 200` and `1e3`, but not `007` or a date.
fn is_number_in_other_notation(cell: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let groups = || cell.trim_start_matches('-').split([',', '.', ' ', '\u{a0}', '\u{202f}']);
    let is_grouped = cell.contains([',', ' ', '\u{a0}', '\u{202f}']) && groups().all(is_digits);
    is_grouped || (cell.contains(['e', 'E']) && cell.parse::<f64>().is_ok())
}
