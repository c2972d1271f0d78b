use std::path::{Path, PathBuf};

use super::format::{Format, is_saved_store};

/// Something to load: a file, a folder, or text in memory. Nothing is opened until it is loaded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Input(pub(super) InputKind);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum InputKind {
    Path(PathBuf),
    Table { name: String, path: PathBuf },
    Text { format: Format, name: String, text: String },
}

impl Input {
    /// A file, whose extension gives its format and compression, a saved store, or a folder of files.
    ///
    /// A table is named after its file's stem. A folder is read recursively, in sorted order, without
    /// its hidden files and those of unknown formats.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        Self(InputKind::Path(path.into()))
    }

    /// A table file, read as the predicate `name`.
    pub fn table(name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        Self(InputKind::Table { name: name.into(), path: path.into() })
    }

    /// Text in memory. Errors call it `name`, and a table is read as the predicate `name`.
    pub fn text(format: Format, name: impl Into<String>, text: impl Into<String>) -> Self {
        Self(InputKind::Text { format, name: name.into(), text: text.into() })
    }

    pub(crate) fn saved_store(&self) -> Option<&Path> {
        match &self.0 {
            InputKind::Path(path) if is_saved_store(path) && !path.is_dir() => Some(path),
            _ => None,
        }
    }
}
