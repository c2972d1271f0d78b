//! What the first bytes of a file say about its encoding.

use std::io;
use std::ops::Range;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::Undecodable;

/// Refuses what is surely no text that can be read.
pub(super) fn check_signature(head: &[u8]) -> io::Result<()> {
    const UNPACK: &str = "unpack it, or end its name in .gz, .bz2 or .zst as its format demands";
    let (what, help) = match head {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => ("in UTF-32", "save it as UTF-8"),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            ("a workbook or a ZIP archive", "save the sheet as CSV, or unpack the archive")
        }
        [0x1f, 0x8b, ..] => ("compressed with gzip", UNPACK),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', ..] => ("compressed with bzip2", UNPACK),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => ("compressed with zstd", UNPACK),
        _ => return Ok(()),
    };
    Err(Undecodable::error(format!("the file is {what}"), help))
}

/// Without a mark, UTF-16 shows in the zero half of each ASCII character.
pub(super) fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let units = head.as_chunks::<2>().0;
    let count = |high: usize, is_wanted: fn(u8) -> bool| {
        units.iter().filter(|unit| unit[high] == 0 && is_wanted(unit[1 - high])).count()
    };
    // In other scripts, little but the separators and the line ends is ASCII.
    let is_no_utf8 = head.iter().any(|byte| matches!(byte, 1..=8 | 0x0e..=0x1a))
        || std::str::from_utf8(head).is_err_and(|error| error.error_len().is_some());
    let line_feeds = memchr::memchr_iter(b'\n', head).count();
    let fits = |high: usize| {
        let (zeros, other_zeros) = (count(high, |_| true), count(1 - high, |_| true));
        let breaks = count(high, |byte| b"\n\r\t,; ".contains(&byte));
        (zeros > head.len() / 4 && other_zeros * 8 < zeros)
            || (is_no_utf8 && breaks >= 2 && breaks * 3 > line_feeds * 2 && other_zeros * 2 < zeros)
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find_map(|(high, encoding)| fits(high).then_some(encoding))
}

/// Where the `encoding` attribute of an XML declaration is, and its value.
pub(super) fn declared_xml_encoding(head: &[u8]) -> Option<(Range<usize>, &[u8])> {
    let end = memchr::memchr(b'>', head).filter(|_| head.trim_ascii_start().starts_with(b"<?xml"))?;
    let start = memchr::memmem::find(&head[..end], b"encoding")?;
    let mut quotes = memchr::memchr2_iter(b'"', b'\'', &head[start..end]).map(|at| start + at);
    let (open, close) = (quotes.next()?, quotes.next()?);
    Some((start..close + 1, &head[open + 1..close]))
}
