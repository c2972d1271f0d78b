//! The rows at the top of a table that may be titles or a header.
//!
//! They are data if one of their values occurs again anywhere in the file, so they are held back and
//! judged when all other rows have been read.

use super::layout::Layout;
use super::{Shape, term_of, wrong_width};
use crate::io::read::LoadedTable;
use crate::io::read::chunks::{Chunker, Fault, whole_lines};
use crate::io::read::sources::Source;
use crate::limits::{MAX_ARITY, MAX_ROW_BYTES};
use crate::terms::{Dictionary, Id};
use crate::{Error, ErrorKind, Format, Location, Result, Term};

const SAMPLE_BYTES: usize = 64 << 10;

pub(in crate::io::read) struct TableHead {
    /// `None` if the file has no rows.
    shape: Option<Shape>,
    /// The first row below the titles.
    location: Location,
    /// The titles, and then the header if one is expected.
    held: Vec<HeldRow>,
    titles: usize,
    /// Whether an empty row follows the titles.
    titles_stand_apart: bool,
    /// Whether the user said that there is a header.
    header_is_certain: bool,
    notes: Vec<String>,
}

struct HeldRow {
    cells: Vec<String>,
    location: Location,
}

impl TableHead {
    /// Takes the head off `chunker`, which is left at the first row that is surely data.
    pub(in crate::io::read) fn read(
        chunker: &mut Chunker<'_>,
        format: Format,
        header: Option<bool>,
    ) -> Result<Self> {
        let (layout, mut notes) = sample(chunker, format, header)?;
        notes.extend(layout.doubt_about_numbers());
        let held_count =
            (layout.titles + usize::from(header.unwrap_or(format == Format::Csv))).min(layout.rows.len());
        let first = layout.rows.get(layout.titles);
        let sample = chunker.peek(0);
        let location = sample.locate(first.map_or(0, |row| row.start));
        if layout.width() > MAX_ARITY {
            let message = format!("the table has {} columns, and the limit is {MAX_ARITY}", layout.width());
            return Err(Error::new(ErrorKind::Limit, message).at(location));
        }
        let held = &layout.rows[..held_count];
        let head = Self {
            shape: first.map(|_| Shape { separator: layout.separator, width: layout.width() }),
            location,
            held: held
                .iter()
                .map(|row| HeldRow { cells: row.cells.clone(), location: sample.locate(row.start) })
                .collect(),
            titles: layout.titles,
            titles_stand_apart: first.is_some_and(|row| row.follows_empty_row),
            header_is_certain: header == Some(true),
            notes,
        };
        chunker.take(head_length(&layout, held_count));
        Ok(head)
    }

    pub(in crate::io::read) fn shape(&self) -> Option<Shape> {
        self.shape
    }

    /// The table, given the rows below the head.
    pub(in crate::io::read) fn finish(
        mut self,
        source: &Source<'_>,
        mut batches: Vec<Vec<Id>>,
        dictionary: &Dictionary,
        notes: &mut Vec<String>,
    ) -> Result<LoadedTable> {
        notes.append(&mut self.notes);
        let mut arity = None;
        if let Some(shape) = self.shape {
            let skipped = self.count_skipped(source.format, &batches, dictionary);
            self.explain(skipped, notes);
            batches.insert(0, intern_rows(&self.held[skipped..], shape, source, dictionary)?);
            batches.retain(|batch| !batch.is_empty());
            let header = self.held[..skipped].get(self.titles);
            arity = Some(drop_unused_columns(&mut batches, shape.width, header, dictionary, notes));
        }
        if batches.is_empty() {
            notes.push("holds no rows".to_owned());
        }
        Ok(LoadedTable { name: source.table_name.clone(), arity, location: self.location, batches })
    }

    /// How many of the held rows are not data.
    fn count_skipped(&self, format: Format, batches: &[Vec<Id>], dictionary: &Dictionary) -> usize {
        if self.header_is_certain {
            return self.held.len();
        }
        let all_cells = || self.held.iter().flat_map(|row| &row.cells);
        let is_data = |cell: &String| match term_of(cell, format, &mut String::new()) {
            Term::String("") => false,
            term @ Term::String(_) => {
                all_cells().filter(|other| *other == cell).count() > 1
                    || dictionary.find(term).is_some_and(|id| batches.iter().any(|batch| batch.contains(&id)))
            }
            _ => true,
        };
        let skipped = self.held.iter().take_while(|row| !row.cells.iter().any(is_data)).count();
        if skipped <= self.titles && self.titles > 0 && !self.titles_stand_apart {
            // They were titles only for standing above a header. The first may be the header itself.
            return skipped.min(usize::from(Some(self.held[0].cells.len()) == self.shape.map(|it| it.width)));
        }
        skipped
    }

    fn explain(&self, skipped: usize, notes: &mut Vec<String>) {
        for (index, row) in self.held[..skipped].iter().enumerate() {
            let (role, line) =
                (if index < self.titles { "a title" } else { "the header" }, row.location.line);
            let hint = if self.header_is_certain { "" } else { "; --no-header reads it as data" };
            notes.push(format!("skipped line {line} as {role} ({}){hint}", row.excerpt()));
        }
        if let Some(row) = self.held.get(self.titles).filter(|_| skipped <= self.titles) {
            notes.push(format!(
                "read line {} as data ({}); --header skips it",
                row.location.line,
                row.excerpt()
            ));
        }
    }
}

impl HeldRow {
    fn excerpt(&self) -> String {
        const SHOWN: usize = 60;
        let filled: Vec<&str> =
            self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty()).collect();
        let text = filled.join(", ").replace(char::is_control, " ");
        text.char_indices().nth(SHOWN).map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
    }
}

/// Looks at more and more of the file until it has seen enough rows.
fn sample(chunker: &mut Chunker<'_>, format: Format, header: Option<bool>) -> Result<(Layout, Vec<String>)> {
    let mut wanted = SAMPLE_BYTES;
    loop {
        let sample = chunker.peek(wanted);
        let is_all = sample.bytes.len() < wanted;
        let bytes = &sample.bytes[..if is_all { sample.bytes.len() } else { whole_lines(&sample.bytes) }];
        let valid_length = std::str::from_utf8(bytes).map_or_else(|error| error.valid_up_to(), str::len);
        let mut notes = Vec::new();
        let mut detected = Layout::detect(&String::from_utf8_lossy(bytes), format, header, &mut notes);
        if !is_all
            && wanted < MAX_ROW_BYTES
            && detected.as_ref().is_ok_and(|layout| !layout.has_enough_rows())
        {
            wanted *= 2;
            continue;
        }
        if let Ok(layout) = &detected
            && let (0, Some(bad_quote)) = (layout.width(), layout.bad_quote)
        {
            detected = Err(bad_quote.into());
        }
        // Offsets beyond an invalid byte are not those of the file.
        let first_row_end =
            detected.as_ref().ok().and_then(|layout| Some(layout.rows.get(layout.titles)?.end));
        if valid_length < bytes.len() && first_row_end.is_none_or(|end| end > valid_length) {
            return Err(sample.invalid_utf8(valid_length));
        }
        let detected = detected.map_err(|Fault { offset, error }| error.at(sample.locate(offset)));
        if first_row_end.is_none() {
            if !is_all && detected.is_ok() {
                return Err(sample.row_too_long(bytes.len()));
            }
            chunker.check_stream()?;
        }
        return Ok((detected?, notes));
    }
}

fn head_length(layout: &Layout, held_count: usize) -> usize {
    match held_count.checked_sub(1) {
        Some(last) => layout.rows[last].end,
        None => layout.rows.first().map_or(0, |row| row.start),
    }
}

fn intern_rows(
    rows: &[HeldRow],
    shape: Shape,
    source: &Source<'_>,
    dictionary: &Dictionary,
) -> Result<Vec<Id>> {
    let (mut ids, mut decoded, mut label) = (Vec::new(), String::new(), String::new());
    for row in rows {
        if row.cells.len() != shape.width {
            return Err(wrong_width(row.cells.len(), shape).at(row.location.clone()));
        }
        for cell in &row.cells {
            let term = source.scope.apply(term_of(cell, source.format, &mut decoded), &mut label);
            ids.push(dictionary.intern(term).map_err(|error| error.at(row.location.clone()))?);
        }
    }
    Ok(ids)
}

/// Drops the last columns if they have neither a name in the header nor a value. Returns the arity.
fn drop_unused_columns(
    batches: &mut [Vec<Id>],
    width: usize,
    header: Option<&HeldRow>,
    dictionary: &Dictionary,
    notes: &mut Vec<String>,
) -> usize {
    let empty = dictionary.find(Term::String(""));
    let is_empty = |column: usize| {
        batches.iter().flat_map(|batch| batch.chunks(width)).all(|row| Some(row[column]) == empty)
    };
    let Some(header) = header else {
        if width > 1 && !batches.is_empty() && is_empty(width - 1) {
            notes.push(format!("every row ends in a separator, so column {width} holds only empty strings"));
        }
        return width;
    };
    let unused =
        (1..width).rev().take_while(|&column| header.cells[column].is_empty() && is_empty(column)).count();
    let arity = width - unused;
    if unused > 0 {
        notes.push(format!("skipped {} at the right", super::counted(unused, "empty column")));
        for batch in batches {
            *batch = batch.chunks(width).flat_map(|row| &row[..arity]).copied().collect();
        }
    }
    arity
}
