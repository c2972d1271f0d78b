//! The file of a saved store: checksummed blocks, and a manifest that says what they hold.
//!
//! `docs/store-format.md` describes it. Every later release must open what this one writes.

pub(crate) mod manifest;
mod reader;
mod writer;

pub(crate) use self::reader::StoreReader;
pub(crate) use self::writer::StoreWriter;

/// A high bit, a CRLF and a Ctrl-Z show whether the file was passed through a conversion of text.
const MAGIC: [u8; 8] = *b"\x89FOLD\r\n\x1a";
const END_MAGIC: [u8; 8] = *b"FOLD-END";
pub(crate) const FORMAT_VERSION: u32 = 3;

/// The magic number and the version.
const HEADER_BYTES: u64 = 12;
/// The manifest's length and checksum, and the closing magic number.
const TRAILER_BYTES: u64 = 20;
