//! Text that is no input of a store, such as a query, decoded as inputs are.

use std::sync::atomic::AtomicU64;

use super::chunks::Chunker;
use super::decode;
use super::dialect::Dialect;
use super::sources::Source;
use super::stream::unreadable;
use crate::{Format, Result};

pub fn decode_text(name: &str, bytes: &[u8], dialect: Dialect) -> Result<(String, Option<String>)> {
    let source = Source::of_bytes(name, bytes, Format::Rules, dialect);
    let uncounted = AtomicU64::new(0);
    let stream = decode::open(&source, &uncounted).map_err(|cause| unreadable(name, &cause))?;
    let text = Chunker::new(stream, name, super::CHUNK_BYTES).into_text()?;
    Ok((text, source.findings.note.get().map(|note| format!("{name}: {note}"))))
}
