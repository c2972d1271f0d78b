//! Reading inputs and writing facts.

pub(crate) mod cell;
pub(crate) mod format;
pub(crate) mod input;
mod ntriples_term;
pub(crate) mod read;
pub(crate) mod saved;
pub(crate) mod write;
