use std::path::PathBuf;

use crate::Format;

/// Something to read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    /// A file or a folder.
    Path(PathBuf),
    /// A table file, read as the predicate `name`.
    Table { name: String, path: PathBuf },
    Text {
        format: Format,
        name: String,
        text: String,
        /// Whether it ships with foldlog.
        is_built_in: bool,
    },
}

impl Input {
    pub fn path(path: impl Into<PathBuf>) -> Self {
        Self::Path(path.into())
    }

    pub fn table(name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        Self::Table { name: name.into(), path: path.into() }
    }

    pub fn text(format: Format, name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::Text { format, name: name.into(), text: text.into(), is_built_in: false }
    }
}
