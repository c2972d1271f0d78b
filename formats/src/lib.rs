//! Text to ids and back: the readers and writers of tables and RDF.
//!
//! This crate serves the `foldlog` crate, which is the one to use in applications.
#![allow(
    missing_docs,
    clippy::exhaustive_enums,
    clippy::exhaustive_structs,
    reason = "the crate is internal, and is released in step with its users"
)]

pub mod cell;
mod error;
pub mod format;
mod input;
mod ntriples_term;
pub mod read;
pub mod write;

pub use error::{Error, ErrorKind, Location, Result};
use foldlog_terms::Term;
pub use format::Format;
pub use input::Input;

/// Columns of a table.
pub const MAX_ARITY: usize = 255;
/// Bytes in one line of N-Triples or one row of a table.
const MAX_ROW_BYTES: usize = 128 << 20;
