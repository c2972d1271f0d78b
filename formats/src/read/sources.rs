//! The files that a list of inputs stands for.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};

use foldlog_terms::BlankScope;

use super::{Dialect, ReadOptions};
use crate::Input;
use crate::format::{Compression, FileKind, Format};
use crate::{Error, ErrorKind, Result};

pub(super) struct Source<'a> {
    /// What messages call it.
    pub(super) name: String,
    pub(super) content: Content<'a>,
    pub(super) format: Format,
    pub(super) is_built_in: bool,
    /// The predicate, if it is a table.
    pub(super) table_name: String,
    /// Its size before decompression.
    pub(super) bytes: u64,
    pub(super) scope: BlankScope,
    pub(super) dialect: Dialect,
    pub(super) findings: Findings,
    pub(super) has_blank_nodes: AtomicBool,
}

impl<'a> Source<'a> {
    pub(super) fn note_blank_nodes(&self, has_some: bool) {
        self.has_blank_nodes.fetch_or(has_some, Ordering::Relaxed);
    }

    pub(super) fn of_bytes(name: &str, bytes: &'a [u8], format: Format, dialect: Dialect) -> Self {
        Self {
            name: name.to_owned(),
            content: Content::Bytes(bytes),
            format,
            is_built_in: false,
            table_name: name.to_owned(),
            bytes: bytes.len() as u64,
            scope: BlankScope { file_number: 0, shared: false },
            dialect,
            findings: Findings::default(),
            has_blank_nodes: AtomicBool::new(false),
        }
    }
}

/// What has been found out about a source's encoding.
#[derive(Default)]
pub(super) struct Findings {
    /// What was assumed.
    pub(super) note: OnceLock<String>,
    pub(super) is_western: Mutex<Option<bool>>,
}

pub(super) enum Content<'a> {
    File(PathBuf, Compression),
    Text(&'a str),
    /// What a file holds.
    Bytes(&'a [u8]),
}

pub(super) fn list<'a>(
    inputs: &[&'a Input],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<Source<'a>>> {
    let mut listing = Listing { sources: Vec::new(), options, notes };
    for input in inputs {
        match input {
            Input::Path(path) => listing.add_path(path)?,
            Input::Table { name, path } => listing.add_table(name, path)?,
            Input::Text { format, name, text, is_built_in } => listing.sources.push(Source {
                name: name.clone(),
                content: Content::Text(text),
                format: *format,
                is_built_in: *is_built_in,
                table_name: name.clone(),
                bytes: text.len() as u64,
                scope: listing.next_scope(),
                dialect: options.dialect,
                findings: Findings::default(),
                has_blank_nodes: AtomicBool::new(false),
            }),
        }
    }
    Ok(listing.sources)
}

struct Listing<'a, 'b> {
    sources: Vec<Source<'a>>,
    options: &'b ReadOptions,
    notes: &'b mut Vec<String>,
}

impl Listing<'_, '_> {
    fn next_scope(&self) -> BlankScope {
        let file_number = self.options.first_file_number + self.sources.len() as u32;
        BlankScope { file_number, shared: self.options.shared_blank_nodes }
    }

    fn add_file(&mut self, path: &Path, kind: FileKind) -> Result<()> {
        self.sources.push(Source {
            name: path.display().to_string(),
            content: Content::File(path.to_owned(), kind.compression),
            format: kind.format,
            is_built_in: false,
            table_name: kind.stem,
            bytes: fs::metadata(path).map_err(unreadable(path))?.len(),
            scope: self.next_scope(),
            dialect: self.options.dialect,
            findings: Findings::default(),
            has_blank_nodes: AtomicBool::new(false),
        });
        Ok(())
    }

    fn add_table(&mut self, name: &str, path: &Path) -> Result<()> {
        let kind = FileKind::of(path)?;
        if !kind.format.is_table() {
            let message = format!("{} is not a table, so it cannot be named {name}", path.display());
            return Err(Error::new(ErrorKind::Invalid, message)
                .with_help("give the file without a name; tables end in .tsv, .csv, .facts or .txt"));
        }
        self.add_file(path, FileKind { stem: name.to_owned(), ..kind })
    }

    fn add_path(&mut self, path: &Path) -> Result<()> {
        if !fs::metadata(path).map_err(unreadable(path))?.is_dir() {
            return self.add_file(path, FileKind::of(path)?);
        }
        let count_before = self.sources.len();
        let mut skipped = Vec::new();
        self.add_folder(path, &mut Vec::new(), &mut skipped)?;
        if self.sources.len() == count_before {
            let message = format!("the folder {} holds no rules, RDF or tables", path.display());
            return Err(Error::new(ErrorKind::Invalid, message).with_help(FileKind::known_extensions()));
        }
        const LISTED: usize = 5;
        let note = |path: &PathBuf| format!("{}: skipped, as its format is unknown", path.display());
        self.notes.extend(skipped.iter().take(LISTED).map(note));
        if skipped.len() > LISTED {
            let more = skipped.len() - LISTED;
            self.notes.push(format!("{}: skipped {more} more of unknown formats", path.display()));
        }
        Ok(())
    }

    fn add_folder(
        &mut self,
        folder: &Path,
        seen: &mut Vec<PathBuf>,
        skipped: &mut Vec<PathBuf>,
    ) -> Result<()> {
        // Symbolic links can lead back to a folder above.
        let canonical = fs::canonicalize(folder).map_err(unreadable(folder))?;
        if seen.contains(&canonical) {
            return Ok(());
        }
        seen.push(canonical);
        let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        let mut entries = entries.map_err(unreadable(folder))?;
        entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        for path in entries.iter().map(fs::DirEntry::path) {
            if path.is_dir() {
                self.add_folder(&path, seen, skipped)?;
            } else if let Ok(kind) = FileKind::of(&path) {
                self.add_file(&path, kind)?;
            } else {
                skipped.push(path);
            }
        }
        seen.pop();
        Ok(())
    }
}

fn unreadable(path: &Path) -> impl Fn(std::io::Error) -> Error {
    move |cause| Error::io(format_args!("read {}", path.display()), &cause)
}
