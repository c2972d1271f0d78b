//! Tables. The head of a file settles its shape, and then its rows are parsed chunk by chunk.

mod head;
mod layout;
mod scanner;

pub(super) use self::head::TableHead;
pub(super) use self::scanner::whole_rows;
use self::scanner::{Field, Scanner};
use super::chunks::Fault;
use super::sources::Source;
use crate::io::cell::{parse_cell, strip_formula_guard};
use crate::terms::TermBatch;
use crate::{Error, ErrorKind, Format, Term};

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) separator: u8,
    width: usize,
}

/// The cells of the rows in `text`, as positions in `terms`.
pub(super) fn parse(
    text: &str,
    shape: Shape,
    source: &Source<'_>,
    terms: &mut TermBatch,
) -> Result<Vec<u32>, Fault> {
    let mut scanner = Scanner::new(text.as_bytes(), shape.separator, 0);
    let (mut fields, mut positions) = (Vec::new(), Vec::with_capacity(text.len() / 4));
    let (mut unquoted, mut decoded, mut label) = (String::new(), String::new(), String::new());
    while !scanner.has_ended() {
        scanner.next_row(&mut fields)?;
        if fields.iter().all(Field::is_blank) {
            continue;
        }
        if fields.len() != shape.width {
            let offset = fields.get(shape.width).unwrap_or(&fields[0]).range.start;
            return Err(Fault { offset, error: wrong_width(fields.len(), shape) });
        }
        for field in &fields {
            let term = term_of(field.cell(text, &mut unquoted), source.format, &mut decoded);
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
    let separator = separator_name(shape.separator);
    Error::new(ErrorKind::Syntax, message).with_help(format!(
        "cells are separated by {separator} here; quote a cell that holds one, \
         and start a title or comment above the table with #"
    ))
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn separator_name(separator: u8) -> String {
    match separator {
        b'\t' => "tabs".to_owned(),
        b',' => "commas".to_owned(),
        b';' => "semicolons".to_owned(),
        b' ' => "spaces".to_owned(),
        other => format!("`{}`", char::from(other)),
    }
}
