//! A file that appears whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::temporary::Temporary;

/// A file that appears whole or not at all.
///
/// Bytes go to a temporary file beside the target, which a drop removes and a commit renames. On Linux it
/// has no name until then, so even a process that is killed leaves nothing behind.
/// A FIFO or a device cannot be replaced, and is written directly.
pub struct AtomicFile {
    path: PathBuf,
    /// Opened by the first write.
    open: Option<OpenFile>,
}

struct OpenFile {
    file: File,
    /// The temporary file and its target.
    rename: Option<(Temporary, PathBuf)>,
}

impl AtomicFile {
    /// Checks that `path` can be written, and leaves it as it is.
    ///
    /// # Errors
    ///
    /// If it cannot.
    pub fn create(path: &Path) -> io::Result<Self> {
        // Opening a FIFO would wait for its reader, and closing it would end the reader's input.
        if !is_stream(path) {
            OpenFile::temporary(path)?;
        }
        Ok(Self { path: path.to_owned(), open: None })
    }

    /// Puts what was written in place of the target.
    ///
    /// # Errors
    ///
    /// If the file cannot be synced or renamed. The target is then as it was.
    pub fn commit(mut self) -> io::Result<()> {
        let OpenFile { file, rename } = self.open.take().map_or_else(|| OpenFile::new(&self.path), Ok)?;
        if let Some((temporary, target)) = rename {
            file.sync_all()?;
            temporary.rename(file, folder_of(&target), &target)?;
            // This makes the rename last through a power cut. Not every system can sync a folder.
            _ = File::open(folder_of(&target)).and_then(|folder| folder.sync_all());
        }
        Ok(())
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.open {
            Some(open) => open.file.write(bytes),
            none => none.insert(OpenFile::new(&self.path)?).file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl OpenFile {
    fn new(path: &Path) -> io::Result<Self> {
        if is_stream(path) {
            Ok(Self { file: OpenOptions::new().write(true).open(path)?, rename: None })
        } else {
            Self::temporary(path)
        }
    }

    fn temporary(path: &Path) -> io::Result<Self> {
        // A rename ignores the target's permissions, so try them. This also refuses folders and link loops.
        let permissions = match OpenOptions::new().write(true).open(path) {
            Ok(existing) => Some(existing.metadata()?.permissions()),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let target = follow_links(std::path::absolute(path)?);
        // Nobody may open a private file's replacement before it has that file's permissions.
        let (file, temporary) =
            Temporary::create(folder_of(&target), if permissions.is_some() { 0o600 } else { 0o666 })?;
        if let Some(permissions) = permissions {
            file.set_permissions(permissions)?;
        }
        Ok(Self { file, rename: Some((temporary, target)) })
    }
}

fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// Unlike [`fs::canonicalize`], this also follows a link to a file that does not exist yet.
fn follow_links(mut path: PathBuf) -> PathBuf {
    const MAX_LINKS: usize = 64;
    for _ in 0..MAX_LINKS {
        let Ok(link) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(link);
    }
    path
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}
