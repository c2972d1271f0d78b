//! Cutting a stream into chunks that know their place in it.
//!
//! A line ends in LF, CRLF or CR. Where a chunk ends depends on the text alone, never on timing.

use std::io::{self, Read};
use std::{mem, str};

use memchr::{memchr, memchr_iter, memchr2, memrchr2};

use super::line_ends::LineEnd;
use super::stream::{Stream, unreadable};
use crate::MAX_ROW_BYTES;
use crate::{Error, ErrorKind, Location, Result};

/// A longer line is left out of an error.
const MAX_SHOWN_LINE_BYTES: usize = 64 << 10;

/// Part of a source.
pub(super) struct Chunk<'a> {
    pub(super) bytes: Vec<u8>,
    file: &'a str,
    /// The line and column of the first byte.
    pub(super) start: (u64, u64),
}

impl<'a> Chunk<'a> {
    /// A chunk at the start of `file`.
    pub(super) fn new(bytes: Vec<u8>, file: &'a str) -> Self {
        Self { bytes, file, start: (1, 1) }
    }

    /// Splits off the first `length` bytes.
    pub(super) fn take(&mut self, length: usize) -> Self {
        let start = advance(self.start, &self.bytes[..length]);
        let rest = Self { bytes: self.bytes.split_off(length), file: self.file, start };
        mem::replace(self, rest)
    }

    pub(super) fn locate(&self, offset: usize) -> Location {
        let (before, after) = self.bytes.split_at(offset.min(self.bytes.len()));
        let (line, column) = advance(self.start, before);
        let line_start =
            memrchr2(b'\n', b'\r', before).map(|end| end + 1).or((self.start.1 == 1).then_some(0));
        let line_end = before.len() + memchr2(b'\n', b'\r', after).unwrap_or(after.len());
        let source_line = line_start
            .filter(|start| line_end - start <= MAX_SHOWN_LINE_BYTES)
            .map(|start| String::from_utf8_lossy(&self.bytes[start..line_end]).into_owned());
        Location { file: self.file.to_owned(), line, column, source_line }
    }

    /// Runs `parse` on the text. Invalid UTF-8 is an error, unless `parse` fails on an earlier line.
    pub(super) fn parse<T>(&self, parse: impl FnOnce(&str) -> Result<T, Fault>) -> Result<T> {
        let place = |fault: Fault| fault.error.at(self.locate(fault.offset));
        let invalid = match str::from_utf8(&self.bytes) {
            Ok(text) => return parse(text).map_err(place),
            Err(error) => error.valid_up_to(),
        };
        match parse(&String::from_utf8_lossy(&self.bytes)) {
            Err(fault) if Some(fault.offset) <= memrchr2(b'\n', b'\r', &self.bytes[..invalid]) => {
                Err(place(fault))
            }
            _ => Err(self.invalid_utf8(invalid)),
        }
    }

    pub(super) fn row_too_long(&self, offset: usize) -> Error {
        Error::new(ErrorKind::Limit, format!("a line or row has more than {MAX_ROW_BYTES} bytes"))
            .at(self.locate(offset))
            .with_help("look for a quote that is never closed")
    }

    pub(super) fn invalid_utf8(&self, offset: usize) -> Error {
        Error::new(ErrorKind::Syntax, format!("the byte 0x{:02X} is not valid UTF-8", self.bytes[offset]))
            .at(self.locate(offset))
            .with_help(
                "save the file in one encoding; if it is all in a code page, name that as in \
                 --encoding windows-1252",
            )
    }
}

/// An error at an offset in a chunk.
pub(super) struct Fault {
    pub(super) offset: usize,
    pub(super) error: Error,
}

impl Fault {
    pub(super) fn at<E: Into<Error>>(offset: usize) -> impl Fn(E) -> Self {
        move |error| Self { offset, error: error.into() }
    }
}

fn advance((line, column): (u64, u64), text: &[u8]) -> (u64, u64) {
    let characters = |text: &[u8]| text.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u64;
    let Some(last_end) = memrchr2(b'\n', b'\r', text) else { return (line, column + characters(text)) };
    let mut ends = memchr_iter(b'\n', text).count();
    if memchr(b'\r', text).is_some() {
        ends += memchr_iter(b'\r', text).filter(|at| text.get(at + 1) != Some(&b'\n')).count();
    }
    (line + ends as u64, 1 + characters(&text[last_end + 1..]))
}

/// The length of the whole lines in `text`. A final CR may be half of a CRLF, so it does not count.
pub(super) fn whole_lines(text: &[u8]) -> usize {
    memrchr2(b'\n', b'\r', text.strip_suffix(b"\r").unwrap_or(text)).map_or(0, |end| end + 1)
}

/// Where the line that holds `offset` ends, and where the next one starts.
pub(super) fn line_end(text: &[u8], offset: usize) -> (usize, usize) {
    match memchr2(b'\n', b'\r', &text[offset..]).map(|length| offset + length) {
        Some(end) => (end, end + if text[end..].starts_with(b"\r\n") { 2 } else { 1 }),
        None => (text.len(), text.len()),
    }
}

pub(super) struct Chunker<'a> {
    /// `None` once it has ended or failed.
    stream: Option<Stream<'a>>,
    /// Reported after the text before it has been handed out.
    failure: Option<io::Error>,
    pending: Chunk<'a>,
    chunk_bytes: usize,
}

impl<'a> Chunker<'a> {
    pub(super) fn new(stream: Stream<'a>, file: &'a str, chunk_bytes: usize) -> Self {
        Self { stream: Some(stream), failure: None, pending: Chunk::new(Vec::new(), file), chunk_bytes }
    }

    /// The next chunk. `cut` gives the length of the whole records in some text that more may follow.
    pub(super) fn next(&mut self, cut: impl Fn(&[u8]) -> usize) -> Result<Option<Chunk<'a>>> {
        let mut wanted = self.chunk_bytes;
        loop {
            self.fill(wanted);
            let available = &self.pending.bytes[..self.pending.bytes.len().min(wanted)];
            let is_last = available.len() < wanted;
            match if is_last && self.failure.is_none() { available.len() } else { cut(available) } {
                0 if is_last => return self.check_stream().map(|()| None),
                0 if wanted >= MAX_ROW_BYTES => return Err(self.pending.row_too_long(0)),
                0 => wanted *= 2,
                length => return Ok(Some(self.take(length))),
            }
        }
    }

    /// At least `wanted` bytes that have not been handed out, or all that are left.
    pub(super) fn peek(&mut self, wanted: usize) -> &Chunk<'a> {
        self.fill(wanted);
        &self.pending
    }

    /// Hands out the first `length` of the bytes that [`Self::peek`] showed.
    pub(super) fn take(&mut self, length: usize) -> Chunk<'a> {
        self.pending.take(length)
    }

    /// Fails if the stream broke off before its end.
    pub(super) fn check_stream(&mut self) -> Result<()> {
        let Some(cause) = self.failure.take() else { return Ok(()) };
        Err(unreadable(self.pending.file, &cause).at(self.pending.locate(self.pending.bytes.len())))
    }

    pub(super) fn into_text(mut self) -> Result<String> {
        if let Some(stream) = &mut self.stream {
            self.failure = stream.read_to_end(&mut self.pending.bytes).err();
        }
        if let Some(line_end) = LineEnd::first_in(&self.pending.bytes) {
            line_end.normalise(&mut self.pending.bytes);
        }
        let text = self.pending.parse(|text| Ok(text.to_owned()))?;
        self.check_stream().map(|()| text)
    }

    fn fill(&mut self, wanted: usize) {
        let bytes = &mut self.pending.bytes;
        let (Some(stream), Some(missing)) = (&mut self.stream, wanted.checked_sub(bytes.len())) else {
            return;
        };
        bytes.reserve_exact(missing);
        self.failure = stream.take(missing as u64).read_to_end(bytes).err();
        if bytes.len() < wanted || self.failure.is_some() {
            self.stream = None;
        }
    }
}
