//! From inputs to batches of ids. Only the dictionary is changed, so a failed load changes no table.

mod blank_files;
mod chunks;
mod decode;
mod dialect;
mod document;
mod harvest;
mod imports;
mod limits;
mod line_ends;
mod ntriples;
mod pipeline;
mod sources;
mod spans;
mod stream;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod triples;

use foldlog_terms::{Dictionary, Id};

pub use self::blank_files::BlankFile;
pub use self::dialect::{Dialect, Encoding, Separator};
pub use self::text::decode_text;
use super::input::Input;
use crate::{Location, Result};

/// Small enough that a chunk and its terms stay in a core's cache.
const CHUNK_BYTES: usize = 256 << 10;

#[derive(Clone, Debug)]
pub struct ReadOptions {
    /// With one thread, all work is done by the caller's.
    pub threads: usize,
    pub shared_blank_nodes: bool,
    pub dialect: Dialect,
    /// Files are numbered from here, to keep their blank nodes apart from those of earlier loads.
    pub first_file_number: u32,
    /// A file that is one of these takes its number instead, and so means the same blank nodes.
    pub earlier_files: Vec<BlankFile>,
    /// Whether jobs are timed as parallel tasks. Reading and cutting the input then counts as serial.
    pub is_metered: bool,
    /// Whether a rule file is a reason to make integers inline. It is asked before any data is read.
    pub wants_window: fn(&str) -> bool,
}

#[derive(Debug, Default)]
pub struct Loaded {
    /// A property and a flat batch of (subject, object) pairs, sorted by property. A property may
    /// have many batches, and a pair may repeat.
    pub properties: Vec<(Id, Vec<Id>)>,
    /// The same for named graphs, by graph and property.
    pub graph_properties: Vec<([Id; 2], Vec<Id>)>,
    pub tables: Vec<LoadedTable>,
    pub rule_files: Vec<RuleFile>,
    pub prefixes: Vec<DeclaredPrefix>,
    /// What was skipped or assumed.
    pub notes: Vec<String>,
    /// What is likely a mistake in the inputs.
    pub warnings: Vec<String>,
    /// How many file numbers were used.
    pub files: u32,
    /// The files that have blank nodes, with their names.
    pub blank_files: Vec<(String, BlankFile)>,
}

#[derive(Debug)]
pub struct LoadedTable {
    /// The file's stem or the name given with it, unresolved.
    pub name: String,
    /// `None` if the file has neither rows nor a header.
    pub arity: Option<usize>,
    /// The first row.
    pub location: Location,
    /// Flat rows, which may repeat.
    pub batches: Vec<Vec<Id>>,
}

#[derive(Debug)]
pub struct RuleFile {
    pub name: String,
    pub text: String,
    pub file_number: u32,
    pub is_built_in: bool,
}

#[derive(Debug)]
pub struct DeclaredPrefix {
    pub name: String,
    pub iri: String,
    pub file: String,
}

/// What there is to say about one source.
#[derive(Default)]
struct Remarks {
    notes: Vec<String>,
    warnings: Vec<String>,
}

/// Reads all inputs, or gives the first error in their order.
///
/// `progress` gets the bytes of files read so far and their total, from one thread at a time.
pub fn read<'a>(
    inputs: impl IntoIterator<Item = &'a Input>,
    dictionary: &Dictionary,
    options: &ReadOptions,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<Loaded> {
    read_in_chunks(&Vec::from_iter(inputs), dictionary, options, progress, CHUNK_BYTES)
}

fn read_in_chunks(
    inputs: &[&Input],
    dictionary: &Dictionary,
    options: &ReadOptions,
    progress: &(dyn Fn(u64, u64) + Sync),
    chunk_bytes: usize,
) -> Result<Loaded> {
    let mut loaded = Loaded::default();
    let mut sources = sources::list(inputs, options, &mut loaded.notes)?;
    blank_files::recall(&mut sources, &options.earlier_files);
    loaded.files = sources.len() as u32;
    pipeline::run(&sources, dictionary, options, progress, chunk_bytes, &mut loaded)?;
    loaded.blank_files = blank_files::describe(&sources);
    let missing = imports::warnings(&loaded, dictionary);
    loaded.warnings.extend(missing);
    Ok(loaded)
}
