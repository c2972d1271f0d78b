//! A source as a stream of UTF-8 without a byte-order mark. All decompression and decoding is here.
//! Text that claims to be UTF-8 is passed through, and validated chunk by chunk.

mod detect;
mod transcode;
mod western;

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::sync::PoisonError;
use std::sync::atomic::{AtomicU64, Ordering};

use encoding_rs::{Encoding, UTF_8};

use self::detect::{check_signature, declared_xml_encoding, unmarked_utf16};
use self::transcode::{Transcoder, Undecided};
use super::chunks::{Chunker, whole_lines};
use super::sources::{Content, Source};
use super::stream::{Stream, Undecodable, unreadable};
use crate::format::Compression;
use crate::{Format, Result};

const BUFFER_BYTES: usize = 64 << 10;
/// Enough for an XML declaration, or to recognise UTF-16.
const HEAD_BYTES: u64 = 1024;

/// `bytes_read` counts what is read from the source, before decompression.
pub(super) fn open<'a>(source: &'a Source<'_>, bytes_read: &'a AtomicU64) -> io::Result<Stream<'a>> {
    let mut stream = open_bytes(source, bytes_read)?;
    let mut head = read_head(&mut stream)?;
    let (encoding, mark_length) = choose_encoding(source, &head)?;
    head.drain(..mark_length);
    stream = Box::new(Cursor::new(head).chain(stream));
    stream = match encoding {
        None => Box::new(Undecided::new(stream, &source.findings.note)),
        Some(encoding) if encoding == UTF_8 => stream,
        Some(encoding) => Box::new(Transcoder::new(stream, encoding)),
    };
    if source.format != Format::RdfXml {
        return Ok(stream);
    }
    // The XML parser refuses any declared encoding but UTF-8, which the text now is.
    let (mut stream, mut declaration) = (BufReader::new(stream), Vec::new());
    io::BufRead::read_until(&mut stream.by_ref().take(HEAD_BYTES), b'>', &mut declaration)?;
    if let Some((attribute, _)) = declared_xml_encoding(&declaration) {
        declaration[attribute].fill(b' ');
    }
    Ok(Box::new(Cursor::new(declaration).chain(stream)))
}

/// Where the text starts, unless it is known not to be UTF-8.
pub(super) fn utf8_start(source: &Source<'_>) -> io::Result<Option<u64>> {
    let (encoding, mark_length) = choose_encoding(source, &peek_head(source)?)?;
    Ok(encoding.is_none_or(|encoding| encoding == UTF_8).then_some(mark_length as u64))
}

/// Whether a file that is read in parts, one of which is not UTF-8, is in Windows-1252 as a whole.
pub(super) fn is_western(source: &Source<'_>) -> Result<bool> {
    let mut known = source.findings.is_western.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(is_western) = *known {
        return Ok(is_western);
    }
    let (failed, uncounted) = (|cause| unreadable(&source.name, &cause), AtomicU64::new(0));
    if peek_head(source).and_then(|head| choose_encoding(source, &head)).map_err(failed)?.0.is_some() {
        return Ok(*known.insert(false));
    }
    let mut text = Chunker::new(open(source, &uncounted).map_err(failed)?, &source.name, super::CHUNK_BYTES);
    while text.next(whole_lines)?.is_some() {}
    Ok(*known.insert(source.findings.note.get().is_some()))
}

/// The encoding, if anything but the text's first character beyond ASCII settles it, and the length of
/// its byte-order mark.
fn choose_encoding(source: &Source<'_>, head: &[u8]) -> io::Result<(Option<&'static Encoding>, usize)> {
    if let Content::Text(text) = source.content {
        return Ok((Some(UTF_8), if text.starts_with('\u{feff}') { 3 } else { 0 }));
    }
    check_signature(head)?;
    if let Some((encoding, mark_length)) = Encoding::for_bom(head) {
        return Ok((Some(encoding), mark_length));
    }
    let given = source.dialect.encoding.map(|encoding| encoding.0);
    if let Some(encoding) = unmarked_utf16(head).filter(|_| given.is_none_or(Encoding::is_ascii_compatible)) {
        return Ok((Some(encoding), 0));
    }
    let declared =
        declared_xml_encoding(head).filter(|_| source.format == Format::RdfXml).map(|(_, label)| {
            Encoding::for_label_no_replacement(label).or(given).ok_or_else(|| {
                let message = format!("the declared encoding {} is not known", label.escape_ascii());
                Undecodable::error(message, "name the encoding with --encoding, or save the file as UTF-8")
            })
        });
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    let declared = declared.transpose()?.filter(|encoding| encoding.output_encoding() != UTF_8);
    if source.dialect.is_strict && source.format.is_rdf() {
        return Ok((declared.or(Some(UTF_8)), 0));
    }
    Ok(match declared.or(given) {
        Some(encoding) if encoding != UTF_8 && is_utf8_instead(source, encoding)? => (Some(UTF_8), 0),
        named => (named, 0),
    })
}

/// One name covers all inputs, and editors leave a declaration as it was. Text in another encoding is
/// next to never valid UTF-8 throughout.
fn is_utf8_instead(source: &Source<'_>, named: &'static Encoding) -> io::Result<bool> {
    if matches!(&source.content, Content::File(path, _) if !path.is_file()) {
        // A pipe cannot be read twice.
        return Ok(false);
    }
    let uncounted = AtomicU64::new(0);
    let mut text = Transcoder::new(open_bytes(source, &uncounted)?, UTF_8);
    let (mut buffer, mut is_ascii) = (vec![0; BUFFER_BYTES], true);
    loop {
        let bytes = match text.read(&mut buffer) {
            Ok(0) => break,
            Ok(count) => &buffer[..count],
            Err(_) => return Ok(false),
        };
        // UTF-16 and ISO-2022-JP can consist of ASCII bytes.
        if !named.is_ascii_compatible() && memchr::memchr2(0, 0x1b, bytes).is_some() {
            return Ok(false);
        }
        is_ascii &= bytes.is_ascii();
    }
    if !is_ascii {
        source.findings.note.get_or_init(|| format!("is valid UTF-8, so it is not read as {}", named.name()));
    }
    Ok(true)
}

fn open_bytes<'a>(source: &'a Source<'_>, bytes_read: &'a AtomicU64) -> io::Result<Stream<'a>> {
    match &source.content {
        Content::Text(text) => Ok(Box::new(Counted { inner: text.as_bytes(), bytes_read })),
        Content::Bytes(bytes) => Ok(Box::new(Counted { inner: *bytes, bytes_read })),
        Content::File(path, compression) => {
            decompress(Counted { inner: File::open(path)?, bytes_read }, *compression)
        }
    }
}

fn peek_head(source: &Source<'_>) -> io::Result<Vec<u8>> {
    read_head(&mut open_bytes(source, &AtomicU64::new(0))?)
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
