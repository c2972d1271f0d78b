//! Hands a document to a parser a line at a time, so that whatever the parser gives has a place.

use std::collections::{HashSet, VecDeque};
use std::io::{self, Read};
use std::str;

use super::json_guard::JsonGuard;
use super::xml_guard::XmlGuard;
use crate::read::chunks::{Chunk, Chunker, line_end, whole_lines};
use crate::read::line_ends::LineEnd;
use crate::read::sources::Source;
use crate::{Error, Format, Location, Result};

/// An error further back than this many chunks is shown without its source line.
const KEPT_CHUNKS: usize = 4;
/// Parsers scan an unfinished token again with every piece, so pieces grow after this many bytes
/// without a triple.
const PATIENCE_BYTES: usize = 16 << 10;

/// What looks at each chunk before the parser may, to keep it within the limits.
enum Guard {
    None,
    Xml(XmlGuard),
    Json(JsonGuard),
}

pub(super) struct Feed<'a> {
    chunker: Chunker<'a>,
    guard: Guard,
    /// What is turned into LF, once that is known.
    line_end: Option<LineEnd>,
    /// The latest chunks, each with its offset in the document.
    window: VecDeque<(u64, Chunk<'a>)>,
    /// The latest piece, in the latest chunk.
    piece: std::ops::Range<usize>,
    /// How much of the latest chunk the parser may have.
    valid_length: usize,
    /// Why it may not have the rest.
    refusal: Option<Error>,
    pub(super) bytes_since_triple: usize,
    /// The bytes and the line feeds that were scanned without the parser.
    pub(super) skipped: (u64, u64),
    /// If wanted, the words in the text that could pass for an anonymous node's random label.
    pub(super) written_ids: Option<HashSet<u128>>,
    /// The real cause, after [`Read::read`] has failed.
    pub(super) failure: Option<Error>,
}

impl<'a> Feed<'a> {
    pub(super) fn new(chunker: Chunker<'a>, source: &Source<'_>) -> Self {
        Self {
            chunker,
            guard: match source.format {
                Format::RdfXml => Guard::Xml(XmlGuard::default()),
                Format::JsonLd => Guard::Json(JsonGuard::default()),
                _ => Guard::None,
            },
            line_end: match source.format {
                // XML prescribes this, and its parser does not do it.
                Format::RdfXml => Some(LineEnd::Cr),
                _ => source.dialect.is_strict.then_some(LineEnd::Lf),
            },
            refusal: None,
            window: VecDeque::new(),
            piece: 0..0,
            valid_length: 0,
            bytes_since_triple: 0,
            skipped: (0, 0),
            written_ids: source.scope.shared.then(HashSet::new),
            failure: None,
        }
    }

    /// The next piece, which is empty at the end.
    pub(super) fn next_piece(&mut self, max_bytes: usize) -> Result<&[u8]> {
        while self.piece.end == self.valid_length {
            if !self.next_chunk()? {
                return Ok(&[]);
            }
        }
        let text = self.window.back().map_or(&[][..], |(_, chunk)| &chunk.bytes[..self.valid_length]);
        let start = self.piece.end;
        let text = &text[..text.len().min(start.saturating_add(max_bytes))];
        let least = if self.bytes_since_triple > PATIENCE_BYTES { self.bytes_since_triple / 4 } else { 0 };
        self.piece = start..line_end(text, text.len().min(start + least)).1;
        self.bytes_since_triple += self.piece.len();
        Ok(&text[self.piece.clone()])
    }

    /// The text of the latest chunk that no piece has held yet.
    pub(super) fn ahead(&self) -> &[u8] {
        self.window.back().map_or(&[], |(_, chunk)| &chunk.bytes[self.piece.end..self.valid_length])
    }

    /// Keeps the first `length` bytes of [`Self::ahead`] from the parser.
    pub(super) fn skip(&mut self, length: usize) {
        let lines = memchr::memchr_iter(b'\n', &self.ahead()[..length]).count();
        self.skipped = (self.skipped.0 + length as u64, self.skipped.1 + lines as u64);
        self.piece = self.piece.end + length..self.piece.end + length;
    }

    fn next_chunk(&mut self) -> Result<bool> {
        if let Some(error) = self.refusal.take() {
            return Err(error);
        }
        let offset = self.bytes_read();
        let is_xml = matches!(self.guard, Guard::Xml(_));
        let Some(mut chunk) = self.chunker.next(|text| whole_lines_or_words(text, is_xml))? else {
            return if let Guard::Xml(guard) = &self.guard {
                guard.finish().map(|()| false)
            } else {
                Ok(false)
            };
        };
        self.line_end = self.line_end.or_else(|| LineEnd::first_in(&chunk.bytes));
        if let Some(line_end) = self.line_end {
            line_end.normalise(&mut chunk.bytes);
        }
        self.valid_length = str::from_utf8(&chunk.bytes).map_or_else(|error| error.valid_up_to(), str::len);
        if self.valid_length < chunk.bytes.len() {
            self.refusal = Some(chunk.invalid_utf8(self.valid_length));
        }
        match &mut self.guard {
            Guard::None => {}
            Guard::Xml(guard) => {
                let mut rewritten = Vec::with_capacity(self.valid_length);
                if let Err(error) = guard.rewrite(&chunk, self.valid_length, &mut rewritten) {
                    self.refusal = Some(error);
                }
                (self.valid_length, chunk.bytes) = (rewritten.len(), rewritten);
            }
            Guard::Json(guard) => {
                if let Err(fault) = guard.follow(&chunk.bytes[..self.valid_length]) {
                    self.valid_length = fault.offset;
                    self.refusal = Some(fault.error.at(chunk.locate(fault.offset)));
                }
            }
        }
        self.piece = 0..0;
        if let Some(ids) = &mut self.written_ids {
            let words = chunk.bytes.split(|byte| !byte.is_ascii_alphanumeric());
            ids.extend(words.filter_map(|word| random_id(str::from_utf8(word).ok()?)));
        }
        if self.window.len() == KEPT_CHUNKS {
            self.window.pop_front();
        }
        self.window.push_back((offset, chunk));
        Ok(true)
    }

    /// Puts `error` at the line that the parser was given last.
    pub(super) fn here(&self, error: Error) -> Error {
        let Some((_, chunk)) = self.window.back() else { return error };
        let piece = &chunk.bytes[self.piece.clone()];
        error.at(chunk.locate(self.piece.end - piece.trim_ascii_start().len().max(1).min(piece.len())))
    }

    /// The place of a byte of the document, unless it lies too far back.
    pub(super) fn locate(&self, offset: u64) -> Option<Location> {
        let (start, chunk) = self.window.iter().rfind(|(start, _)| *start <= offset)?;
        Some(chunk.locate((offset - start) as usize))
    }

    /// Puts `error` at a byte of the latest piece.
    pub(super) fn in_piece(&self, offset: usize, error: Error) -> Error {
        let Some((_, chunk)) = self.window.back() else { return error };
        error.at(chunk.locate(self.piece.start + offset))
    }

    /// The length of all chunks so far.
    pub(super) fn bytes_read(&self) -> u64 {
        self.window.back().map_or(0, |(start, chunk)| start + chunk.bytes.len() as u64)
    }
}

/// A document may be one line. Cutting it between words keeps characters, labels and the marks of XML whole.
fn whole_lines_or_words(text: &[u8], is_xml: bool) -> usize {
    const LONG_LINE_BYTES: usize = 64 << 10;
    match whole_lines(text) {
        0 if text.len() >= LONG_LINE_BYTES => {
            let ends_word =
                |&byte: &u8| matches!(byte, b' ' | b'>') || (!is_xml && byte.is_ascii_punctuation());
            text.iter().rposition(ends_word).map_or(0, |at| at + 1)
        }
        length => length,
    }
}

/// oxrdf labels an anonymous node with 128 random bits, in hexadecimal without leading zeros.
pub(super) fn random_id(label: &str) -> Option<u128> {
    let is_digit = |byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
    let is_random = label.len() > 16 && !label.starts_with('0') && label.bytes().all(is_digit);
    is_random.then(|| u128::from_str_radix(label, 16).ok())?
}

/// Lets a parser pull from a feed that its caller also looks at.
pub(super) struct SharedFeed<'a, 'b>(pub(super) &'b std::cell::RefCell<Feed<'a>>);

impl Read for SharedFeed<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut feed = self.0.borrow_mut();
        match feed.next_piece(buffer.len()) {
            Ok(mut piece) => piece.read(buffer),
            Err(error) => {
                feed.failure = Some(error);
                Err(io::ErrorKind::Other.into())
            }
        }
    }
}
