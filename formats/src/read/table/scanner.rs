//! Splitting text into rows and fields by RFC 4180.
//!
//! The `csv` crate reads on after an unclosed or misplaced quote, and does not say whether a field was
//! quoted. Both matter here, and so does that cutting and parsing agree on where a row ends.

use std::ops::Range;

use memchr::{memchr, memchr3, memrchr2};

use crate::ntriples_term::{RawLiteral, Suffix};
use crate::read::chunks::{Fault, line_end, whole_lines};
use crate::{Error, ErrorKind};

#[derive(Clone)]
pub(super) struct Field {
    /// Without its quotes, or without the spaces around it.
    pub(super) range: Range<usize>,
    is_quoted: bool,
}

impl Field {
    /// Whether nothing is written there, not even `""`.
    #[inline]
    pub(super) fn is_blank(&self) -> bool {
        self.range.is_empty() && !self.is_quoted
    }

    /// Whether a row of such fields is empty. Some programs quote every cell, in empty rows too.
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.range.is_empty()
    }

    #[inline]
    pub(super) fn cell<'a>(&self, text: &'a str, scratch: &'a mut String) -> &'a str {
        let written = &text[self.range.clone()];
        if !self.is_quoted || !written.contains('"') {
            return written;
        }
        scratch.clear();
        scratch.extend(written.split("\"\"").flat_map(|part| [part, "\""]));
        scratch.pop();
        scratch
    }
}

#[derive(Clone, Copy)]
pub(super) enum BadQuote {
    Unclosed { opening: usize },
    TextAfter { opening: usize },
}

impl From<BadQuote> for Fault {
    fn from(bad: BadQuote) -> Self {
        let (offset, message) = match bad {
            BadQuote::Unclosed { opening } => (opening, "this quote is never closed"),
            BadQuote::TextAfter { opening } => (opening, "this quoted cell has text after its closing quote"),
        };
        let help = "put the whole cell in quotes and double each quote inside it, as in \"3\"\" bolt\"";
        Self { offset, error: Error::new(ErrorKind::Syntax, message).with_help(help) }
    }
}

pub(super) struct Scanner<'a> {
    text: &'a [u8],
    /// A space stands for any run of spaces.
    pub(super) separator: u8,
    /// Between rows, where the next one starts.
    pub(super) offset: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a [u8], separator: u8, offset: usize) -> Self {
        Self { text, separator, offset }
    }

    pub(super) fn has_ended(&self) -> bool {
        self.offset == self.text.len()
    }

    /// Replaces `fields` by those of the next row. An empty line has one blank field.
    #[inline]
    pub(super) fn next_row(&mut self, fields: &mut Vec<Field>) -> Result<(), BadQuote> {
        fields.clear();
        // Files that were joined end to end have byte-order marks inside.
        if self.text[self.offset..].starts_with("\u{feff}".as_bytes()) {
            self.offset += 3;
        }
        loop {
            self.offset = self.skip_padding(self.offset);
            fields.push(if self.text.get(self.offset) == Some(&b'"') {
                self.quoted_field()?
            } else {
                self.bare_field()
            });
            if self.separator == b' ' {
                self.offset = self.skip_padding(self.offset);
            }
            match self.text[self.offset..] {
                [] => return Ok(()),
                [b'\r', b'\n', ..] => break self.offset += 2,
                [b'\n' | b'\r', ..] => break self.offset += 1,
                _ => self.offset += usize::from(self.separator != b' '),
            }
        }
        Ok(())
    }

    #[inline]
    fn is_padding(&self, byte: u8) -> bool {
        byte == b' ' || (byte == b'\t' && self.separator != b'\t')
    }

    #[inline]
    fn skip_padding(&self, offset: usize) -> usize {
        offset + self.text[offset..].iter().take_while(|&&byte| self.is_padding(byte)).count()
    }

    #[inline]
    fn bare_field(&mut self) -> Field {
        let start = self.offset;
        let rest = &self.text[start..];
        self.offset += memchr3(self.separator, b'\n', b'\r', rest).unwrap_or(rest.len());
        let mut end = self.offset;
        while end > start && self.is_padding(self.text[end - 1]) {
            end -= 1;
        }
        Field { range: start..end, is_quoted: false }
    }

    fn quoted_field(&mut self) -> Result<Field, BadQuote> {
        let opening = self.offset;
        let mut closing = opening + 1;
        loop {
            closing += memchr(b'"', &self.text[closing..]).ok_or(BadQuote::Unclosed { opening })?;
            if self.text.get(closing + 1) != Some(&b'"') {
                break;
            }
            closing += 2;
        }
        if self.end_field_at(closing + 1) {
            return Ok(Field { range: opening + 1..closing, is_quoted: true });
        }
        // `"x"@en` is no RFC 4180 field, so it can stand for itself.
        let (line_end, _) = line_end(self.text, opening);
        let line = self.text[opening..line_end].utf8_chunks().next().map_or("", |line| line.valid());
        if let Some((literal, rest)) = RawLiteral::split(line).filter(|_| closing < line_end) {
            let end = opening + line.len() - rest.len();
            if !matches!(literal.suffix, Suffix::None) && self.end_field_at(end) {
                return Ok(Field { range: opening..end, is_quoted: false });
            }
        }
        Err(BadQuote::TextAfter { opening })
    }

    /// Moves to the separator or line end, if only padding lies between `end` and it.
    fn end_field_at(&mut self, end: usize) -> bool {
        let next = if self.separator == b' ' { end } else { self.skip_padding(end) };
        let ends =
            self.text.get(next).is_none_or(|&byte| matches!(byte, b'\n' | b'\r') || byte == self.separator);
        if ends {
            self.offset = next;
        }
        ends
    }
}

/// The length of the whole rows in `text`, which starts with a row. Only rows with a quote are scanned.
pub(super) fn whole_rows(text: &[u8], separator: u8) -> usize {
    let text = &text[..whole_lines(text)];
    if memchr(b'"', text).is_none() || has_rows_as_lines(text, separator) {
        return text.len();
    }
    let mut scanner = Scanner::new(text, separator, 0);
    let mut fields = Vec::new();
    while let Some(distance) = memchr(b'"', &text[scanner.offset..]) {
        scanner.offset +=
            memrchr2(b'\n', b'\r', &text[scanner.offset..][..distance]).map_or(0, |end| end + 1);
        let row_start = scanner.offset;
        match scanner.next_row(&mut fields) {
            Ok(()) => {}
            Err(BadQuote::Unclosed { .. }) => return row_start,
            // Whoever parses the chunk reports it.
            Err(BadQuote::TextAfter { .. }) => break,
        }
    }
    text.len()
}

/// Whether no quoted cell can span a line end. False may also mean that it takes a scan to tell.
///
/// An open cell has an odd number of quotes before the line end. It looks at eight bytes at a time for a separator or
/// a line end after an odd number.
fn has_rows_as_lines(text: &[u8], separator: u8) -> bool {
    const ONES: u64 = u64::MAX / 255;
    // The lowest bit of each byte says whether it is `wanted`.
    let find = |word: u64, wanted: u8| {
        let other = word ^ (ONES * u64::from(wanted));
        (!(((other & (ONES * 0x7f)) + ONES * 0x7f) | other) >> 7) & ONES
    };
    let (words, rest) = text.as_chunks::<8>();
    let last = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(b'\n'));
    let mut is_open = 0;
    let mut doubts = 0;
    for word in words.iter().chain([&last]).map(|&bytes| u64::from_le_bytes(bytes)) {
        // The product has in each byte the number of quotes up to there.
        let odd = (find(word, b'"') ^ is_open).wrapping_mul(ONES) & ONES;
        doubts |= odd & (find(word, separator) | find(word, b'\n') | find(word, b'\r'));
        is_open = odd >> 56;
    }
    doubts == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_taken_for_rows_only_if_no_cell_spans_two() {
        let mut random = fastrand::Rng::with_seed(0);
        let mut taken = 0;
        for _ in 0..20_000 {
            let pieces =
                (0..random.usize(..12)).map(|_| random.choice(["\"a\"", "\"", "b", ",", "\n"]).unwrap());
            let text = String::from_iter(pieces) + "\n";
            if !has_rows_as_lines(text.as_bytes(), b',') {
                continue;
            }
            taken += 1;
            let mut scanner = Scanner::new(text.as_bytes(), b',', 0);
            let mut fields = Vec::new();
            while !scanner.has_ended() {
                let outcome = scanner.next_row(&mut fields);
                assert!(!matches!(outcome, Err(BadQuote::Unclosed { .. })), "{text:?}");
                assert!(fields.iter().all(|field| !text[field.range.clone()].contains('\n')), "{text:?}");
                if outcome.is_err() {
                    break;
                }
            }
        }
        assert!(taken > 2_000);
    }
}
