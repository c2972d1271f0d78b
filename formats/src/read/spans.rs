//! Lets workers read parts of one uncompressed file of lines, so that no single reader limits the load.
//!
//! A span owns the lines that start inside it. Its line numbers are worked out only for an error.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use encoding_rs::WINDOWS_1252;
use memchr::memchr2;

use super::chunks::{Chunk, Chunker, whole_lines};
use super::decode;
use super::sources::Source;
use super::stream::unreadable;
use crate::MAX_ROW_BYTES;
use crate::Result;

/// What is read beyond a span at first, for the end of its last line.
const OVERHANG_BYTES: usize = 1024;

pub(super) struct Span<'a> {
    path: &'a Path,
    source: &'a Source<'a>,
    /// Where the text starts, after any byte-order mark.
    text_start: u64,
    pub(super) bytes: Range<u64>,
}

/// Cuts the bytes `text` of a file into spans.
pub(super) fn cut<'a>(
    path: &'a Path,
    source: &'a Source<'a>,
    text: Range<u64>,
    span_bytes: usize,
) -> impl Iterator<Item = Span<'a>> {
    let starts = text.clone().step_by(span_bytes);
    starts.map(move |start| Span {
        path,
        source,
        text_start: text.start,
        bytes: start..text.end.min(start + span_bytes as u64),
    })
}

impl<'a> Span<'a> {
    /// Reads the span's lines, and gives them to `parse`. That runs again after an error, to place it
    /// or to try a code page.
    pub(super) fn parse(&self, mut parse: impl FnMut(&Chunk<'a>) -> Result<()>) -> Result<()> {
        let (offset, bytes, is_whole) = self.read().map_err(|cause| unreadable(&self.source.name, &cause))?;
        let mut chunk = Chunk::new(bytes, &self.source.name);
        let mut attempt = |chunk: &Chunk<'a>| {
            if is_whole { parse(chunk) } else { Err(chunk.row_too_long(whole_lines(&chunk.bytes))) }
        };
        attempt(&chunk).or_else(|_| {
            if str::from_utf8(&chunk.bytes).is_err() && decode::is_western(self.source)? {
                chunk.bytes = WINDOWS_1252.decode_without_bom_handling(&chunk.bytes).0.into_owned().into();
                if attempt(&chunk).is_ok() {
                    return Ok(());
                }
            }
            chunk.start = self.place_of(offset)?;
            attempt(&chunk)
        })
    }

    /// The lines' offset in the file, their bytes, and whether the last one ended within the limit.
    fn read(&self) -> io::Result<(u64, Vec<u8>, bool)> {
        // The byte before the span tells whether a line starts with it.
        let lead = usize::from(self.bytes.start > self.text_start);
        let (offset, end) =
            (self.bytes.start - lead as u64, lead + (self.bytes.end - self.bytes.start) as usize);
        let (mut file, mut bytes) = (self.open(offset)?, Vec::new());
        let mut read_to = |bytes: &mut Vec<u8>, len: usize| {
            bytes.reserve_exact(len - bytes.len());
            file.by_ref().take((len - bytes.len()) as u64).read_to_end(bytes).map(|_| bytes.len() < len)
        };
        let mut has_ended = read_to(&mut bytes, end + OVERHANG_BYTES)?;
        if bytes.len() < end {
            return Err(io::Error::other("the file shrank while it was read"));
        }
        let first = if lead == 0 { Some(0) } else { next_line(&bytes, 1) };
        let Some(first) = first.filter(|&first| first < end) else { return Ok((offset, Vec::new(), true)) };
        let mut last = next_line(&bytes, end);
        while last.is_none() && !has_ended && bytes.len() - end < MAX_ROW_BYTES {
            let len = end + (bytes.len() - end) * 2;
            has_ended = read_to(&mut bytes, len)?;
            last = next_line(&bytes, end);
        }
        bytes.truncate(last.unwrap_or(bytes.len()));
        bytes.drain(..first);
        Ok((offset + first as u64, bytes, last.is_some() || has_ended))
    }

    fn open(&self, offset: u64) -> io::Result<File> {
        let mut file = File::open(self.path)?;
        file.seek(SeekFrom::Start(offset))?;
        Ok(file)
    }

    /// The line and column at `offset`.
    fn place_of(&self, offset: u64) -> Result<(u64, u64)> {
        let file = self.open(self.text_start).map_err(|cause| unreadable(&self.source.name, &cause))?;
        let mut before = Chunker::new(
            Box::new(file.take(offset - self.text_start)),
            &self.source.name,
            super::CHUNK_BYTES,
        );
        while before.next(whole_lines)?.is_some() {}
        Ok(before.peek(0).start)
    }
}

/// The first start of a line at or after `from`, which is above zero, if `text` shows one.
fn next_line(text: &[u8], from: usize) -> Option<usize> {
    let end = from - 1 + memchr2(b'\n', b'\r', &text[from - 1..])?;
    if text[end] == b'\n' {
        return Some(end + 1);
    }
    text.get(end + 1).map(|&next| end + 1 + usize::from(next == b'\n'))
}
