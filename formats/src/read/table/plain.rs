//! The fast way through the usual rows: whole, without quotes or padding, and without blank nodes.

use foldlog_terms::vocabulary::XSD_INTEGER;
use foldlog_terms::{Term, TermBatch, Window};
use memchr::memchr3;

use super::Shape;
use crate::cell::parse_cell;

/// So many digits fit the window or 64 bits, and are read here.
const MOST_DIGITS: usize = 18;

/// Adds the cells of the rows from `offset` on to `cells`, up to the first that is not usual. It returns where that starts.
#[inline]
pub(super) fn parse_rows(
    text: &str,
    mut offset: usize,
    shape: Shape,
    window: Window,
    terms: &mut TermBatch,
    cells: &mut Vec<u32>,
) -> usize {
    loop {
        let whole_rows = cells.len();
        let Some(next) = parse_row(text, offset, shape, window, terms, cells) else {
            cells.truncate(whole_rows);
            return offset;
        };
        offset = next;
    }
}

#[inline]
fn parse_row(
    text: &str,
    mut start: usize,
    shape: Shape,
    window: Window,
    terms: &mut TermBatch,
    cells: &mut Vec<u32>,
) -> Option<usize> {
    let bytes = text.as_bytes();
    for columns_left in (0..shape.width).rev() {
        let (end, cell) = match *bytes.get(start)? {
            b'0'..=b'9' => {
                integer(text, start, shape, window, terms).or_else(|| other(text, start, shape, terms))?
            }
            // These may start padding, a blank node, a quote, a formula's guard or a byte-order mark.
            ..=b' ' | b'_' | b'"' | b'\'' | 0xef => return None,
            _ => other(text, start, shape, terms)?,
        };
        cells.push(cell);
        start = match bytes[end..] {
            [next, ..] if next == shape.separator && columns_left > 0 => end + 1,
            [b'\n', ..] if columns_left == 0 => end + 1,
            [b'\r', b'\n', ..] if columns_left == 0 => end + 2,
            _ => return None,
        };
    }
    Some(start)
}

/// Each of these gives where the cell ends, and what stands for it.
#[inline]
fn integer(
    text: &str,
    start: usize,
    shape: Shape,
    window: Window,
    terms: &mut TermBatch,
) -> Option<(usize, u32)> {
    let bytes = text.as_bytes();
    let mut end = start;
    let mut value = 0_i64;
    let mut next = *bytes.get(end)?;
    while next.is_ascii_digit() {
        value = value.wrapping_mul(10).wrapping_add((next - b'0').into());
        end += 1;
        next = *bytes.get(end)?;
    }
    let is_canonical = end - start == 1 || bytes[start] != b'0' && end - start <= MOST_DIGITS;
    if !is_canonical || !(next == shape.separator || matches!(next, b'\n' | b'\r')) {
        return None;
    }
    Some((end, window.id(value).or_else(|| terms.push(Term::Typed(&text[start..end], XSD_INTEGER)).ok())?))
}

/// The text of the cell at `start`, unless it ends in padding or is empty.
#[inline]
fn bare_cell(text: &str, start: usize, shape: Shape) -> Option<&str> {
    let end = start + memchr3(shape.separator, b'\n', b'\r', &text.as_bytes()[start..])?;
    Some(&text[start..end]).filter(|cell| cell.as_bytes().last().is_some_and(|&last| last > b' '))
}

#[inline]
fn other(text: &str, start: usize, shape: Shape, terms: &mut TermBatch) -> Option<(usize, u32)> {
    let cell = bare_cell(text, start, shape)?;
    Some((start + cell.len(), terms.push(parse_cell(cell, &mut String::new())).ok()?))
}
