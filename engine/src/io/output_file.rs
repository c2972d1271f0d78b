use std::io::{self, Write};
use std::path::Path;

use crate::Result;

/// A file for [`Store::export`](crate::Store::export). Dropping it leaves the target as it was.
pub struct OutputFile(pub(crate) super::write::OutputFile);

impl OutputFile {
    /// Checks the name and the place, but writes nothing yet. Call it before any long work.
    ///
    /// # Errors
    ///
    /// If the extension names no format for facts, or the folder cannot be written to.
    pub fn create(path: &Path) -> Result<Self> {
        Ok(Self(super::write::OutputFile::create(path)?))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
