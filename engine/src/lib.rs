//! A parallel Datalog and RDF reasoner that keeps closures and unions compressed.

mod condition;
mod error;
mod io;
mod limits;
mod syntax;
mod terms;

pub use error::{Error, ErrorKind, Location, Result};
pub use io::format::Format;
pub use io::input::Input;
pub use io::write::Written;
pub use terms::Term;
