//! The fast way through the usual rows: whole, without padding or inner quotes, and without blank nodes.

use std::ops::Range;

use foldlog_terms::vocabulary::XSD_INTEGER;
use foldlog_terms::{Term, TermBatch, Window};
use memchr::{memchr, memchr3};

use super::Shape;
use crate::cell::parse_cell;

/// So many digits fit the window or 64 bits, and are read here.
const MOST_DIGITS: usize = 18;

/// Reads the rows of one chunk.
pub(super) struct PlainRows<'a> {
    text: &'a str,
    shape: Shape,
    window: Window,
    /// Whether an apostrophe may guard a formula.
    has_guards: bool,
    /// By column: its latest cell of text. Tables are mostly sorted or grouped, so the next one is often the same.
    above: Vec<Cell>,
}

#[derive(Clone, Default)]
struct Cell {
    written: Range<usize>,
    /// A position among the terms, or an inline integer.
    value: u32,
}

impl<'a> PlainRows<'a> {
    pub(super) fn new(text: &'a str, shape: Shape, window: Window, has_guards: bool) -> Self {
        Self { text, shape, window, has_guards, above: vec![Cell::default(); shape.width] }
    }

    /// Adds the cells of the rows from `offset` on, up to the first that is not usual. It returns where that starts.
    #[inline]
    pub(super) fn parse(&mut self, mut offset: usize, terms: &mut TermBatch, cells: &mut Vec<u32>) -> usize {
        loop {
            let whole_rows = cells.len();
            let Some(next) = self.parse_row(offset, terms, cells) else {
                cells.truncate(whole_rows);
                return offset;
            };
            offset = next;
        }
    }

    #[inline]
    fn parse_row(&mut self, mut start: usize, terms: &mut TermBatch, cells: &mut Vec<u32>) -> Option<usize> {
        let bytes = self.text.as_bytes();
        for column in 0..self.shape.width {
            let integer = bytes.get(start)?.is_ascii_digit().then(|| self.integer(start, terms)).flatten();
            let Cell { written, value } = integer.or_else(|| self.other(start, column, terms))?;
            let is_last = column + 1 == self.shape.width;
            cells.push(value);
            start = match bytes[written.end..] {
                [next, ..] if next == self.shape.separator && !is_last => written.end + 1,
                [b'\n', ..] if is_last => written.end + 1,
                [b'\r', b'\n', ..] if is_last => written.end + 2,
                _ => return None,
            };
        }
        Some(start)
    }

    #[inline]
    fn integer(&self, start: usize, terms: &mut TermBatch) -> Option<Cell> {
        let bytes = self.text.as_bytes();
        let mut end = start;
        let mut value = 0_i64;
        let mut next = *bytes.get(end)?;
        while next.is_ascii_digit() {
            value = value.wrapping_mul(10).wrapping_add((next - b'0').into());
            end += 1;
            next = *bytes.get(end)?;
        }
        let is_canonical = end - start == 1 || bytes[start] != b'0' && end - start <= MOST_DIGITS;
        if !is_canonical || !(next == self.shape.separator || matches!(next, b'\n' | b'\r')) {
            return None;
        }
        let stored = || terms.push(Term::Typed(&self.text[start..end], XSD_INTEGER)).ok();
        Some(Cell { written: start..end, value: self.window.id(value).or_else(stored)? })
    }

    #[inline]
    fn other(&mut self, start: usize, column: usize, terms: &mut TermBatch) -> Option<Cell> {
        let bytes = self.text.as_bytes();
        let above = &self.above[column];
        let end = start + above.written.len();
        let ends_alike = end > start && bytes.get(end) == bytes.get(above.written.end);
        if ends_alike && bytes.get(start..end) == bytes.get(above.written.clone()) {
            return Some(Cell { written: start..end, value: above.value });
        }
        let (end, content) = if bytes[start] == b'"' { self.quoted(start)? } else { self.bare(start)? };
        // These may start a blank node or a formula's guard.
        if content.starts_with("_:") || self.has_guards && content.starts_with('\'') {
            return None;
        }
        let value = terms.push(parse_cell(content, &mut String::new())).ok()?;
        self.above[column] = Cell { written: start..end, value };
        Some(self.above[column].clone())
    }

    /// The end and the text of the cell at `start`, unless it is empty, or has padding or a byte-order mark.
    #[inline]
    fn bare(&self, start: usize) -> Option<(usize, &'a str)> {
        let rest = &self.text.as_bytes()[start..];
        let len = memchr3(self.shape.separator, b'\n', b'\r', rest).filter(|&len| len > 0)?;
        let is_usual = rest[0] > b' ' && rest[0] != 0xef && rest[len - 1] > b' ';
        is_usual.then(|| (start + len, &self.text[start..start + len]))
    }

    /// The same up to the next quote. If more of the cell follows that, its row is not usual.
    #[inline]
    fn quoted(&self, start: usize) -> Option<(usize, &'a str)> {
        let len = memchr(b'"', &self.text.as_bytes()[start + 1..]).filter(|&len| len > 0)?;
        let end = start + len + 2;
        let is_whole = self
            .text
            .as_bytes()
            .get(end)
            .is_some_and(|&next| next == self.shape.separator || matches!(next, b'\n' | b'\r'));
        is_whole.then(|| (end, &self.text[start + 1..end - 1]))
    }
}
