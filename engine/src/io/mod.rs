//! Reading inputs and writing facts.

pub(crate) mod cell;
pub(crate) mod format;
mod ntriples_term;
pub(crate) mod write;
