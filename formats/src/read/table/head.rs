//! The rows at the top of a table that may be titles or a header.
//!
//! They are data if one of their values occurs again anywhere in the file, so they are held back and
//! judged when all other rows have been read.

use foldlog_terms::UNIT;
use foldlog_terms::{Dictionary, Id};

use super::layout::{Layout, Row};
use super::numbers::Notation;
use super::sample::sample;
use super::{Shape, counted, cut, excerpt, term_of, warnings, wrong_width};
use crate::MAX_ARITY;
use crate::cell::NULLARY_ROW;
use crate::read::chunks::Chunker;
use crate::read::line_ends::LineEnd;
use crate::read::sources::Source;
use crate::read::{LoadedTable, Remarks};
use crate::{Error, ErrorKind, Format, Location, Result, Term};

pub(in crate::read) struct TableHead {
    /// `None` if the file has no rows.
    shape: Option<Shape>,
    /// The first row below the titles.
    location: Location,
    /// The titles, and then the header if one is expected.
    held: Vec<HeldRow>,
    titles: usize,
    /// Whether the titles have one cell each, and an empty row follows them.
    titles_stand_apart: bool,
    /// Whether the user said that there is a header.
    header_is_certain: bool,
    /// The last of the first rows that look like names or units, with its number among the rows.
    last_label_row: Option<(usize, HeldRow)>,
    /// The columns up to the last in which one of the first rows has anything written.
    filled_columns: usize,
    /// Whether the only row is the fact without arguments.
    is_nullary: bool,
    remarks: Remarks,
}

struct HeldRow {
    cells: Vec<String>,
    location: Location,
}

impl TableHead {
    /// Takes the head off `chunker`, which is left at the first row that is surely data.
    pub(in crate::read) fn read(chunker: &mut Chunker<'_>, source: &Source<'_>) -> Result<Self> {
        let dialect = source.dialect;
        cut::skip_lines(chunker, dialect.skip_rows);
        let (layout, mut remarks) = sample(chunker, source)?;
        let (first, width, sample) = (layout.table_rows().first(), layout.width, chunker.peek(0));
        let location = sample.locate(first.map_or(0, |row| row.start));
        if width > MAX_ARITY {
            let message = format!("the table has {width} columns, and the limit is {MAX_ARITY}");
            return Err(Error::new(ErrorKind::Limit, message).at(location));
        }
        let notation = Notation::detect(dialect.decimal_comma, layout.separator, layout.cells());
        warnings::about_cells(&layout, notation, dialect.decimal_comma.is_some(), &mut remarks);
        let line_end = first.map_or(LineEnd::Lf, |row| LineEnd::at_end_of(&sample.bytes[..row.end]));
        let hold = |row: &Row| HeldRow {
            cells: row.cells[..row.cells.len().min(width.max(row.filled))].to_vec(),
            location: sample.locate(row.start),
        };
        let held_count = (layout.titles + usize::from(layout.expects_header)).min(layout.rows.len());
        let last_label = warnings::count_label_rows(&layout).checked_sub(1).map(|last| layout.titles + last);
        let head = Self {
            shape: first.map(|_| Shape { separator: layout.separator, width, notation, line_end }),
            location,
            held: layout.rows[..held_count].iter().map(hold).collect(),
            titles: layout.titles,
            titles_stand_apart: first.is_some_and(|row| row.follows_empty_row)
                && layout.rows[..layout.titles].iter().all(|row| row.values() == 1),
            header_is_certain: dialect.header == Some(true),
            last_label_row: last_label
                .filter(|_| dialect.header != Some(false))
                .map(|index| (index, hold(&layout.rows[index]))),
            filled_columns: layout.table_rows().iter().map(|row| row.filled).max().unwrap_or(0),
            // Only a plain name can be without arguments.
            is_nullary: sample.bytes.trim_ascii() == NULLARY_ROW.as_bytes()
                && !source.table_name.contains([':', '<']),
            remarks,
        };
        chunker.take(head_length(&layout, held_count));
        Ok(head)
    }

    pub(in crate::read) fn shape(&self) -> Option<Shape> {
        self.shape.filter(|_| !self.is_nullary)
    }

    /// The table, given the rows below the head.
    pub(in crate::read) fn finish(
        mut self,
        source: &Source<'_>,
        mut batches: Vec<Vec<Id>>,
        dictionary: &Dictionary,
        remarks: &mut Remarks,
    ) -> Result<LoadedTable> {
        remarks.notes.append(&mut self.remarks.notes);
        remarks.warnings.append(&mut self.remarks.warnings);
        let mut arity = None;
        if self.is_nullary {
            (arity, batches) = (Some(0), vec![vec![UNIT]]);
        } else if let Some(shape) = self.shape {
            let skipped = self.count_skipped(source.format, shape, &batches, dictionary);
            if (1..=self.titles).contains(&skipped) && !self.titles_stand_apart {
                // What looked like a title was the header.
                self.titles = 0;
            }
            self.explain(skipped, remarks);
            batches.insert(0, intern_rows(&self.held[skipped..], shape, source, dictionary)?);
            batches.retain(|batch| !batch.is_empty());
            let last_row = batches.last().map(|batch| &batch[batch.len() - shape.width..]);
            remarks.warnings.extend(last_row.and_then(|row| warnings::about_last_row(row, dictionary)));
            let header = self.held[..skipped].get(self.titles);
            let named =
                header.map(|row| row.cells.iter().rposition(|name| !name.is_empty()).map_or(1, |at| at + 1));
            let used = named.unwrap_or(self.filled_columns);
            arity =
                Some(drop_unused_columns(&mut batches, used, shape.width, dictionary, &mut remarks.notes));
        }
        if batches.is_empty() {
            remarks.notes.push("holds no rows".to_owned());
        }
        Ok(LoadedTable { name: source.table_name.clone(), arity, location: self.location, batches })
    }

    /// How many of the held rows are not data.
    fn count_skipped(
        &self,
        format: Format,
        shape: Shape,
        batches: &[Vec<Id>],
        dictionary: &Dictionary,
    ) -> usize {
        if self.header_is_certain {
            return self.held.len();
        }
        let all_cells = || self.held.iter().flat_map(|row| &row.cells);
        let is_data = |cell: &String| match term_of(cell, format, &mut String::new()) {
            Term::String("") => false,
            _ if !shape.notation.respell(cell, &mut String::new()).is_ok_and(|plain| plain == cell) => true,
            term @ Term::String(_) => {
                all_cells().filter(|other| *other == cell).count() > 1
                    || dictionary.find(term).is_some_and(|id| batches.iter().any(|batch| batch.contains(&id)))
            }
            _ => true,
        };
        let is_label = |row: &HeldRow| !row.cells.iter().any(is_data);
        let has_header = self.held.get(self.titles).is_some_and(is_label);
        // Above a header, a row that is too short to be data is a title, whatever it holds.
        let is_skipped = |row: &&HeldRow| (has_header && row.cells.len() < shape.width) || is_label(row);
        let skipped = self.held.iter().take_while(is_skipped).count();
        if skipped <= self.titles && self.titles > 0 && !self.titles_stand_apart {
            // They were titles only for standing above a header. The first may be the header itself.
            return skipped.min(usize::from(self.held[0].cells.len() == shape.width));
        }
        skipped
    }

    fn explain(&self, skipped: usize, Remarks { notes, warnings }: &mut Remarks) {
        for (index, row) in self.held[..skipped].iter().enumerate() {
            let (role, line) =
                (if index < self.titles { "a title" } else { "the header" }, row.location.line);
            let hint = if self.header_is_certain { "" } else { "; --no-header reads it as data" };
            // It could be a row of another table.
            let is_doubtful = index < self.titles && row.cells[1..].iter().any(|cell| !cell.is_empty());
            let remarks = if is_doubtful { &mut *warnings } else { &mut *notes };
            remarks.push(format!("skipped line {line} as {role} ({}){hint}", row.excerpt()));
        }
        if let Some((index, row)) = self.last_label_row.as_ref().filter(|(index, _)| *index >= skipped) {
            let (line, excerpt) = (row.location.line, row.excerpt());
            let flags = if *index == self.titles {
                "--header".to_owned()
            } else {
                format!("--skip-rows {line} --no-header")
            };
            warnings.push(format!(
                "line {line} ({excerpt}) looks like a header or units, and is read as data; {flags} skips it"
            ));
        } else if let Some(row) = self.held.get(self.titles).filter(|_| skipped <= self.titles) {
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
        excerpt(self.cells.iter().map(String::as_str))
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
    let (mut ids, [mut respelled, mut decoded, mut label]) = (Vec::new(), [const { String::new() }; 3]);
    for row in rows {
        if row.cells.len() != shape.width {
            return Err(wrong_width(row.cells.len(), shape).at(row.location.clone()));
        }
        for cell in &row.cells {
            let cell = shape.respell(cell, &mut respelled).map_err(|error| error.at(row.location.clone()))?;
            let term = source.scope.apply(term_of(cell, source.format, &mut decoded), &mut label);
            source.note_blank_nodes(matches!(term, crate::Term::Blank(_)));
            ids.push(dictionary.intern(term).map_err(|error| Error::from(error).at(row.location.clone()))?);
        }
    }
    Ok(ids)
}

/// Drops the last columns if they hold no value and are not among the first `used`. Returns the arity.
fn drop_unused_columns(
    batches: &mut [Vec<Id>],
    used: usize,
    width: usize,
    dictionary: &Dictionary,
    notes: &mut Vec<String>,
) -> usize {
    let empty = dictionary.find(Term::String(""));
    let is_empty = |column: usize| {
        batches.iter().flat_map(|batch| batch.chunks(width)).all(|row| Some(row[column]) == empty)
    };
    let unused = (used..width).rev().take_while(|&column| is_empty(column)).count();
    let arity = width - unused;
    if unused > 0 {
        notes.push(format!("skipped {} at the right", counted(unused, "empty column")));
        for batch in batches {
            *batch = batch.chunks(width).flat_map(|row| &row[..arity]).copied().collect();
        }
    }
    arity
}
