//! RDF terms, and the dictionary that numbers them.
#![allow(dead_code, reason = "expressions do not run on integer vectors yet")]

mod blank;
mod dictionary;
mod escape;
mod kind;
mod owned;
pub(crate) mod skolem;
mod term;
pub(crate) mod value;
pub(crate) mod vocabulary;
mod window;

pub(crate) use blank::BlankScope;
pub(crate) use dictionary::{Dictionary, TermBatch};
pub(crate) use escape::unescape;
pub(crate) use foldlog_schemes::Id;
pub(crate) use kind::Kind;
pub(crate) use owned::{borrow, own};
pub use term::Term;
pub(crate) use window::Window;

/// The one value of a predicate without columns, which is stored as if it had one.
pub(crate) const UNIT: Id = 0;
