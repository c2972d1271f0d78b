//! The public faces of inputs and outputs, and the file of a saved store.

pub(crate) mod encoding;
pub(crate) mod input;
pub(crate) mod output_file;
pub(crate) mod saved;

pub(crate) use foldlog_formats::{cell, format, read, write};
