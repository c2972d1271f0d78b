//! Tables. The head of a file settles its shape, and then its rows are parsed chunk by chunk.

mod cut;
mod head;
mod layout;
mod numbers;
mod plain;
mod sample;
mod scanner;
mod separator;
mod warnings;

pub(super) use self::cut::cut;
pub(super) use self::head::TableHead;
use foldlog_terms::{TermBatch, Window};

use self::numbers::Notation;
use self::plain::PlainRows;
use self::scanner::{Field, Scanner};
use super::chunks::Fault;
use super::line_ends::LineEnd;
use super::sources::Source;
use crate::cell::{parse_cell, strip_formula_guard};
use crate::{Error, ErrorKind, Format, Result, Term};

#[derive(Clone, Copy)]
pub(super) struct Shape {
    separator: u8,
    width: usize,
    notation: Notation,
    line_end: LineEnd,
}

impl Shape {
    /// The cell as a file with plain numbers and LF would have it.
    fn respell<'a>(self, cell: &'a str, scratch: &'a mut String) -> Result<&'a str> {
        if self.line_end == LineEnd::Lf || !cell.contains('\r') {
            return self.notation.respell(cell, scratch);
        }
        let mut bytes = cell.as_bytes().to_vec();
        self.line_end.normalise(&mut bytes);
        *scratch = String::from_utf8(bytes).expect("only ASCII was changed");
        Ok(scratch)
    }
}

/// The cells of the rows in `text`, as positions in `terms`. An integer in `window` may stand as its id instead,
/// which is beyond any position.
pub(super) fn parse(
    text: &str,
    shape: Shape,
    source: &Source<'_>,
    terms: &mut TermBatch,
    window: Window,
) -> Result<Vec<u32>, Fault> {
    if shape.notation != Notation::Plain || (shape.line_end != LineEnd::Lf && text.contains('"')) {
        parse_rows::<true>(text, shape, source, terms, window)
    } else {
        parse_rows::<false>(text, shape, source, terms, window)
    }
}

fn parse_rows<const RESPELLS: bool>(
    text: &str,
    shape: Shape,
    source: &Source<'_>,
    terms: &mut TermBatch,
    window: Window,
) -> Result<Vec<u32>, Fault> {
    let mut scanner = Scanner::new(text.as_bytes(), shape.separator, 0);
    let (mut fields, mut positions) = (Vec::new(), Vec::with_capacity(text.len() / 4));
    let [mut unquoted, mut respelled, mut decoded, mut label] = [const { String::new() }; 4];
    let mut plain = PlainRows::new(text, shape, window, source.format == Format::Csv);
    while !scanner.has_ended() {
        if !RESPELLS && shape.separator != b' ' {
            scanner.offset = plain.parse(scanner.offset, terms, &mut positions);
            if scanner.has_ended() {
                break;
            }
        }
        scanner.next_row(&mut fields)?;
        if fields.iter().all(Field::is_empty) {
            continue;
        }
        if fields.len() != shape.width {
            if !fields.get(shape.width..).is_some_and(|extra| extra.iter().all(Field::is_blank)) {
                let offset = fields.get(shape.width).unwrap_or(&fields[0]).range.start;
                return Err(Fault { offset, error: wrong_width(fields.len(), shape) });
            }
            fields.truncate(shape.width);
        }
        for field in &fields {
            let mut cell = field.cell(text, &mut unquoted);
            if RESPELLS {
                cell = shape.respell(cell, &mut respelled).map_err(Fault::at(field.range.start))?;
            }
            let term = term_of(cell, source.format, &mut decoded);
            positions.push(
                terms.push(source.scope.apply(term, &mut label)).map_err(Fault::at(field.range.start))?,
            );
        }
    }
    Ok(positions)
}

#[inline]
fn term_of<'a>(cell: &'a str, format: Format, scratch: &'a mut String) -> Term<'a> {
    parse_cell(if format == Format::Csv { strip_formula_guard(cell) } else { cell }, scratch)
}

fn wrong_width(width: usize, shape: Shape) -> Error {
    let message = format!(
        "this row has {}, but the table has {}",
        counted(width, "cell"),
        counted(shape.width, "column")
    );
    Error::new(ErrorKind::Syntax, message).with_help(format!(
        "cells are separated by {}s here, unless --separator names another; quote a cell that holds one. \
         --skip-rows and --skip-last-rows leave out text above and below the table",
        separator::name_of(shape.separator)
    ))
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The start of a row, for a remark.
fn excerpt<'a>(cells: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 60;
    let filled: Vec<&str> = cells.into_iter().filter(|cell| !cell.is_empty()).collect();
    let text = filled.join(", ").replace(char::is_control, " ");
    text.char_indices().nth(SHOWN).map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
}
