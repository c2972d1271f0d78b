//! Streamed output of facts, as tables or as RDF. `docs/output.md` describes the formats.
//!
//! A writer takes any number of [`FactSource`]s and is then finished. It buffers for itself, and its memory
//! is bounded whatever the number of facts.

mod atomic_file;
mod cell_cache;
mod lines;
mod output_file;
mod rdf;
mod rdf_xml;
mod serializer;
mod sort;
mod table;
mod temporary;
#[cfg(test)]
mod tests;

use foldlog_terms::{Dictionary, Id};

use crate::{Error, Term};
pub use atomic_file::AtomicFile;
pub use cell_cache::CellCache;
pub use output_file::OutputFile;
pub use rdf::{RdfWriter, holds_graphs};
pub use serializer::Serializer;
pub use sort::Sort;
pub use table::TableWriter;

const BUFFER_BYTES: usize = 64 << 10;

/// Distinct rows. Those of a table have one arity.
pub trait FactSource {
    fn next(&mut self) -> Option<&[Id]>;
}

/// What the ids of a [`FactSource`] stand for.
pub trait Terms {
    fn term(&self, id: Id) -> Term<'_>;

    /// The same, but an integer may be spelled in `digits`.
    fn term_in<'a>(&'a self, id: Id, _digits: &'a mut itoa::Buffer) -> Term<'a> {
        self.term(id)
    }

    fn contains(&self, term: Term<'_>) -> bool;
}

impl Terms for Dictionary {
    fn term(&self, id: Id) -> Term<'_> {
        Dictionary::term(self, id)
    }

    fn term_in<'a>(&'a self, id: Id, digits: &'a mut itoa::Buffer) -> Term<'a> {
        Dictionary::term_in(self, id, digits)
    }

    fn contains(&self, term: Term<'_>) -> bool {
        self.find(term).is_some()
    }
}

/// How many facts reached an output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// The facts in the output.
    pub facts: u64,
    /// The triples that RDF forbids: those with a literal as subject or graph, or a predicate that is no IRI.
    pub left_out: u64,
    /// The triples of named graphs that are missing because the format has only a default graph.
    pub left_in_named_graphs: u64,
}

fn cannot_write(cause: std::io::Error) -> Error {
    Error::io("write the output", &cause)
}
