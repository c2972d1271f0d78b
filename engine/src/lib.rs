//! A parallel Datalog and RDF reasoner that keeps closures and unions compressed.

mod error;
mod limits;
mod terms;

pub use error::{Error, ErrorKind, Location, Result};
pub use terms::Term;
