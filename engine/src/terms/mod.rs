//! RDF terms, and the dictionary that numbers them.

mod blank;
mod dictionary;
mod term;
pub(crate) mod value;
pub(crate) mod vocabulary;

pub(crate) use blank::BlankScope;
pub(crate) use dictionary::{Dictionary, TermBatch};
pub(crate) use foldlog_schemes::Id;
pub use term::Term;
