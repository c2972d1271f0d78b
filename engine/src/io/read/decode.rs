//! A source as a stream of UTF-8 without a byte-order mark. All decompression and decoding is here.
//! Text that claims to be UTF-8 is passed through, and validated chunk by chunk.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::sources::{Content, Source};
use crate::Format;
use crate::io::format::Compression;

pub(super) type Stream<'a> = Box<dyn Read + 'a>;

const BUFFER_BYTES: usize = 64 << 10;
/// Enough for a byte-order mark or an XML declaration.
const HEAD_BYTES: u64 = 200;

/// `bytes_read` counts what is read from the source, before decompression.
pub(super) fn open<'a>(source: &'a Source<'_>, bytes_read: &'a AtomicU64) -> io::Result<Stream<'a>> {
    let mut stream: Stream<'a> = match &source.content {
        Content::Text(text) => Box::new(Counted { inner: text.as_bytes(), bytes_read }),
        Content::File(path, compression) => {
            decompress(Counted { inner: File::open(path)?, bytes_read }, *compression)?
        }
    };
    let is_xml = source.format == Format::RdfXml;
    let mut head = read_head(&mut stream)?;
    let (encoding, mark_length) = match source.content {
        Content::Text(text) => (UTF_8, if text.starts_with('\u{feff}') { 3 } else { 0 }),
        Content::File(..) => detect_encoding(&head, is_xml)?,
    };
    head.drain(..mark_length);
    if encoding != UTF_8 {
        stream = Box::new(Transcoder::new(Box::new(Cursor::new(head).chain(stream)), encoding));
        head = if is_xml { read_head(&mut stream)? } else { Vec::new() };
    }
    if is_xml && let Some((attribute, _)) = declared_xml_encoding(&head) {
        // The XML parser refuses any declared encoding but UTF-8, which the text now is.
        head[attribute].fill(b' ');
    }
    Ok(Box::new(Cursor::new(head).chain(stream)))
}

/// Where the text starts, if the file is UTF-8 as it stands.
pub(super) fn utf8_start(path: &Path) -> io::Result<Option<u64>> {
    let (encoding, mark_length) =
        detect_encoding(&read_head(&mut (Box::new(File::open(path)?) as Stream<'_>))?, false)?;
    Ok((encoding == UTF_8).then_some(mark_length as u64))
}

fn read_head(stream: &mut Stream<'_>) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    stream.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

fn decompress<'a>(file: impl Read + 'a, compression: Compression) -> io::Result<Stream<'a>> {
    let buffered = |file| BufReader::with_capacity(BUFFER_BYTES, file);
    Ok(match compression {
        Compression::None => Box::new(file),
        Compression::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(buffered(file))),
        Compression::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(buffered(file))),
        Compression::Zstd => {
            let mut decoder = zstd::Decoder::with_buffer(buffered(file))?;
            // Large dumps are packed with `zstd --long`.
            decoder.window_log_max(if usize::BITS > 32 { 31 } else { 30 })?;
            Box::new(decoder)
        }
    })
}

/// The encoding, and the length of its byte-order mark.
fn detect_encoding(head: &[u8], is_xml: bool) -> io::Result<(&'static Encoding, usize)> {
    let refuse = |message: String| Err(io::Error::new(io::ErrorKind::InvalidData, message));
    if let [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] = head {
        return refuse("UTF-32 is not supported; save the file as UTF-8".to_owned());
    }
    if let Some(marked) = Encoding::for_bom(head) {
        return Ok(marked);
    }
    // Without a mark, UTF-16 shows in the zero half of each ASCII character.
    let zeros = |parity: usize| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    for (parity, encoding) in [(1, UTF_16LE), (0, UTF_16BE)] {
        if zeros(parity) > head.len() / 4 && zeros(1 - parity) * 8 < zeros(parity) {
            return Ok((encoding, 0));
        }
    }
    match declared_xml_encoding(head).filter(|_| is_xml) {
        None => Ok((UTF_8, 0)),
        Some((_, label)) => match Encoding::for_label_no_replacement(label) {
            // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
            Some(encoding) => {
                Ok((if encoding == UTF_16LE || encoding == UTF_16BE { UTF_8 } else { encoding }, 0))
            }
            None => refuse(format!("the encoding {} is not known", label.escape_ascii())),
        },
    }
}

/// Where the `encoding` attribute of an XML declaration is, and its value.
fn declared_xml_encoding(head: &[u8]) -> Option<(std::ops::Range<usize>, &[u8])> {
    let declaration = &head[..memchr::memchr(b'>', head).filter(|_| head.starts_with(b"<?xml"))?];
    let start = memchr::memmem::find(declaration, b"encoding")?;
    let mut quotes = memchr::memchr2_iter(b'"', b'\'', &declaration[start..]).map(|at| start + at);
    let (open, close) = (quotes.next()?, quotes.next()?);
    Some((start..close + 1, &head[open + 1..close]))
}

struct Counted<'a, R> {
    inner: R,
    bytes_read: &'a AtomicU64,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.bytes_read.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

/// Decodes to UTF-8. It gives all text before an invalid sequence and then fails, so that the error has
/// a place. `encoding_rs_io` would replace the sequence instead.
struct Transcoder<'a> {
    inner: Stream<'a>,
    decoder: Decoder,
    decoded: Cursor<String>,
    /// Why no more text follows `decoded`, once that is known.
    end: Option<DecoderResult>,
}

impl<'a> Transcoder<'a> {
    fn new(inner: Stream<'a>, encoding: &'static Encoding) -> Self {
        Self {
            inner,
            decoder: encoding.new_decoder_without_bom_handling(),
            decoded: Cursor::default(),
            end: None,
        }
    }

    fn decode_more(&mut self) -> io::Result<()> {
        let mut encoded = vec![0; BUFFER_BYTES];
        let count = self.inner.read(&mut encoded)?;
        let room = self.decoder.max_utf8_buffer_length_without_replacement(count);
        let mut text = String::with_capacity(room.expect("the buffer is small"));
        let (result, _) =
            self.decoder.decode_to_string_without_replacement(&encoded[..count], &mut text, count == 0);
        self.decoded = Cursor::new(text);
        if count == 0 || result != DecoderResult::InputEmpty {
            self.end = Some(result);
        }
        Ok(())
    }
}

impl Read for Transcoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match (self.decoded.read(buffer)?, &self.end) {
                (0, None) if !buffer.is_empty() => self.decode_more()?,
                (0, Some(DecoderResult::Malformed(..))) => {
                    let message = format!("the text is not valid {}", self.decoder.encoding().name());
                    return Err(io::Error::new(io::ErrorKind::InvalidData, message));
                }
                (count, _) => return Ok(count),
            }
        }
    }
}
