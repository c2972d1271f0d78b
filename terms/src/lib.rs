//! RDF terms, and the dictionary that numbers them.
//!
//! This crate serves the `foldlog` crate, which is the one to use in applications.
#![allow(
    missing_docs,
    clippy::exhaustive_enums,
    clippy::exhaustive_structs,
    reason = "the crate is internal, and is released in step with its users"
)]

mod blank;
mod dictionary;
mod error;
mod escape;
mod kind;
mod owned;
pub mod skolem;
mod term;
pub mod value;
pub mod vocabulary;
mod window;

pub use blank::BlankScope;
pub use dictionary::{Dictionary, TermBatch};
pub use error::LimitExceeded;
pub use escape::unescape;
pub use foldlog_schemes::Id;
pub use kind::Kind;
pub use owned::{borrow, own, to_oxrdf};
pub use term::{Term, text_bytes};
pub use window::Window;

/// Bytes in one term.
pub const MAX_TERM_BYTES: usize = 16 << 20;

/// The one value of a predicate without columns, which is stored as if it had one.
pub const UNIT: Id = 0;
