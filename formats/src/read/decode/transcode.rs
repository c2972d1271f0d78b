//! Streams that turn other encodings into UTF-8.

use std::io::{self, Cursor, Read};
use std::mem;
use std::sync::OnceLock;

use encoding_rs::{Decoder, DecoderResult, Encoding, WINDOWS_1252};

use super::western::Guess;
use super::{BUFFER_BYTES, Stream, Undecodable};

/// Passes ASCII through. The first other character, however late it comes, decides whether the rest is
/// UTF-8 or Windows-1252.
pub(super) struct Undecided<'a> {
    inner: Stream<'a>,
    /// The last byte so far, until the encoding is decided.
    last_byte: Option<u8>,
    note: &'a OnceLock<String>,
}

impl<'a> Undecided<'a> {
    pub(super) fn new(inner: Stream<'a>, note: &'a OnceLock<String>) -> Self {
        Self { inner, last_byte: Some(b'\n'), note }
    }
}

impl Read for Undecided<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        let (Some(last_byte), text) = (self.last_byte, &buffer[..count]) else { return Ok(count) };
        if text.is_ascii() {
            self.last_byte = text.last().copied().or(self.last_byte);
            return Ok(count);
        }
        let (ascii, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii()).count());
        let mut rest = rest.to_vec();
        self.inner.by_ref().take(3).read_to_end(&mut rest)?;
        let is_utf8 = rest[..rest.len().min(4)].utf8_chunks().next().is_some_and(|it| !it.valid().is_empty());
        let mut rest: Stream<'_> =
            Box::new(Cursor::new(rest).chain(mem::replace(&mut self.inner, Box::new(io::empty()))));
        if !is_utf8 {
            let guess = Guess::after(ascii.last().copied().unwrap_or(last_byte));
            rest = Box::new(Transcoder {
                guess: Some((guess, self.note)),
                ..Transcoder::new(rest, WINDOWS_1252)
            });
        }
        (self.inner, self.last_byte) = (rest, None);
        if ascii.is_empty() { self.inner.read(buffer) } else { Ok(ascii.len()) }
    }
}

/// Decodes to UTF-8. It gives all text before an invalid sequence and then fails, so that the error has
/// a place. `encoding_rs_io` would replace the sequence instead.
pub(super) struct Transcoder<'a> {
    inner: Stream<'a>,
    decoder: Decoder,
    /// If the encoding is only assumed, with the place for a note that says so.
    guess: Option<(Guess, &'a OnceLock<String>)>,
    decoded: Cursor<String>,
    /// What follows `decoded`, once no more text does.
    end: Option<io::Result<usize>>,
}

impl<'a> Transcoder<'a> {
    pub(super) fn new(inner: Stream<'a>, encoding: &'static Encoding) -> Self {
        let decoder = encoding.new_decoder_without_bom_handling();
        Self { inner, decoder, guess: None, decoded: Cursor::default(), end: None }
    }

    fn decode_more(&mut self) {
        let mut encoded = Vec::with_capacity(BUFFER_BYTES);
        let outcome = self.inner.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut encoded);
        let is_last = outcome.is_ok() && encoded.len() < BUFFER_BYTES;
        self.end = outcome.err().map(Err).or(is_last.then_some(Ok(0)));
        if let Some((guess, note)) = &mut self.guess {
            if let Some((length, error)) = guess.follow(&encoded) {
                encoded.truncate(length);
                self.end = Some(Err(error));
            } else if is_last {
                note.get_or_init(|| guess.note());
            }
        }
        let room = self.decoder.max_utf8_buffer_length_without_replacement(encoded.len());
        let mut text = String::with_capacity(room.expect("the buffer is small"));
        let (result, _) = self.decoder.decode_to_string_without_replacement(&encoded, &mut text, is_last);
        self.decoded = Cursor::new(text);
        if result != DecoderResult::InputEmpty {
            let message = format!("the text is not valid {}", self.decoder.encoding().name());
            let help = "save the file as UTF-8, or name its encoding with --encoding";
            self.end = Some(Err(Undecodable::error(message, help)));
        }
    }
}

impl Read for Transcoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match (self.decoded.read(buffer)?, &mut self.end) {
                (0, None) if !buffer.is_empty() => self.decode_more(),
                (0, Some(end)) if !buffer.is_empty() => return mem::replace(end, Ok(0)),
                (count, _) => return Ok(count),
            }
        }
    }
}
