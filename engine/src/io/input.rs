use std::path::{Path, PathBuf};

use super::format::{Format, is_saved_store};

/// Something to load: a file, a folder, or text in memory. Nothing is opened until it is loaded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Input(pub(crate) foldlog_formats::Input);

impl Input {
    /// A file, whose extension gives its format and compression, a saved store, or a folder of files.
    ///
    /// A table is named after its file's stem. A folder is read recursively, in sorted order, without
    /// its hidden files and those of unknown formats.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        Self(foldlog_formats::Input::path(path))
    }

    /// A table file, read as the predicate `name`.
    pub fn table(name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        Self(foldlog_formats::Input::table(name, path))
    }

    /// Text in memory. Errors call it `name`, and a table is read as the predicate `name`.
    pub fn text(format: Format, name: impl Into<String>, text: impl Into<String>) -> Self {
        Self(foldlog_formats::Input::text(format, name, text))
    }

    /// Rules that ship with foldlog. Their tables are private.
    pub(crate) fn built_in_rules(name: String, text: &str) -> Self {
        Self(foldlog_formats::Input::Text {
            format: Format::Rules,
            name,
            text: text.to_owned(),
            is_built_in: true,
        })
    }

    pub(crate) fn saved_store(&self) -> Option<&Path> {
        match &self.0 {
            foldlog_formats::Input::Path(path) if is_saved_store(path) && !path.is_dir() => Some(path),
            _ => None,
        }
    }
}
