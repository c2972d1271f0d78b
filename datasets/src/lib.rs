//! Seeded generators of graphs and ontologies for testing and measuring reasoners.
//!
//! ```
//! use foldlog_datasets::{DEFAULT_SEED, Dataset};
//!
//! let mut edges = Vec::new();
//! Dataset::Chain { edges: 2 }.write(DEFAULT_SEED, &mut edges)?;
//! assert_eq!(edges, b"n0\tn1\nn1\tn2\n");
//! # Ok::<(), std::io::Error>(())
//! ```

mod campus;
mod categories;
mod dataset;
mod graphs;
mod objects;
mod ontology;
mod pointers;
mod random;

pub use dataset::{DEFAULT_CATEGORIES, DEFAULT_SEED, Dataset};
pub use objects::ObjectTable;
pub use pointers::PointerTable;

const RDF_TYPE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";

fn impossible(reason: impl Into<String>) -> std::io::Error {
    std::io::Error::new(std::io::ErrorKind::InvalidInput, reason.into())
}
