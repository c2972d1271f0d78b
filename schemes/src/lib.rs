//! How foldlog stores facts. No text, no I/O.

/// A term's number in the dictionary. Always below [`ID_LIMIT`].
pub type Id = u32;

/// The top bit of an id is free, so that a table can hold either an id or a set in four bytes.
pub const ID_LIMIT: Id = (1 << 31) - 1;
