//! Bounds on RDF documents, well above real use. `docs/limits.md` lists them.

use crate::{Error, ErrorKind};

/// Levels of brackets in Turtle and TriG, and of elements in RDF/XML.
pub(super) const MAX_DEPTH: usize = 4096;
/// Levels of objects and arrays in JSON-LD, whose parser recurses and reads each level again.
pub(super) const MAX_JSON_DEPTH: usize = 128;
/// Terms of a JSON-LD context that are each defined by the next, and XML entities likewise.
pub(super) const MAX_DEFINITION_DEPTH: usize = 32;
/// Attributes of one XML element, which the parser compares in pairs.
pub(super) const MAX_ATTRIBUTES: usize = 4096;
/// Bytes in a `DOCTYPE`, and in the values of all its entities.
pub(super) const MAX_DOCTYPE_BYTES: usize = 1 << 20;
/// What references to XML entities may add to a document.
pub(super) const ENTITY_GROWTH: Growth = Growth { bytes: 8 << 20, factor: 16 };
/// What the terms of a document may come to, with prefixes and bases written out.
pub(super) const TERM_GROWTH: Growth = Growth { bytes: 64 << 20, factor: 256 };

/// An allowance of some bytes, plus a multiple of the text that has been read.
pub(super) struct Growth {
    bytes: u64,
    factor: u64,
}

impl Growth {
    /// `subject` completes "… expand to more than".
    pub(super) fn check(&self, subject: &str, expanded: u64, read: u64) -> Result<(), Error> {
        if expanded <= self.bytes + self.factor * read {
            return Ok(());
        }
        let (mebibytes, factor) = (self.bytes >> 20, self.factor);
        let message = format!(
            "{subject} expand to more than the limit of {mebibytes} MiB plus {factor} times the text"
        );
        Err(Error::new(ErrorKind::Limit, message))
    }
}

pub(super) fn too_deep(subject: &str, limit: usize) -> Error {
    Error::new(ErrorKind::Limit, format!("{subject} are nested deeper than the limit of {limit} levels"))
        .with_help("give the inner nodes labels, and describe them at the top level")
}
