//! RDF terms, and the dictionary that numbers them.

mod term;
pub(crate) mod vocabulary;

pub(crate) use foldlog_schemes::Id;
pub use term::Term;
