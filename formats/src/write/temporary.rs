//! A file that is gone unless it is renamed.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;

use tempfile::{NamedTempFile, TempPath};

pub(super) enum Temporary {
    Named(TempPath),
    /// It is in no folder, and is reached through this path while it is open.
    #[cfg(target_os = "linux")]
    Unnamed(String),
}

impl Temporary {
    /// `mode` is the file's permissions on Unix.
    pub(super) fn create(folder: &Path, mode: u32) -> io::Result<(File, Self)> {
        #[cfg(target_os = "linux")]
        if let Some(created) = Self::unnamed(folder, mode) {
            return Ok(created);
        }
        let mut options = OpenOptions::new();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
        let (file, path) = under_a_fresh_name(folder, |path| options.open(path))?.into_parts();
        Ok((file, Self::Named(path)))
    }

    /// Not every file system has these, and naming one takes `/proc`.
    #[cfg(target_os = "linux")]
    fn unnamed(folder: &Path, mode: u32) -> Option<(File, Self)> {
        use std::os::fd::AsRawFd;

        use rustix::fs::{Mode, OFlags, open};

        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(open(folder, flags, Mode::from_raw_mode(mode)).ok()?);
        let path = format!("/proc/self/fd/{}", file.as_raw_fd());
        Path::new(&path).exists().then_some((file, Self::Unnamed(path)))
    }

    /// Closes `file`, which was made in `folder`, and puts it in place of `target`.
    pub(super) fn rename(self, file: File, folder: &Path, target: &Path) -> io::Result<()> {
        let named = match self {
            Self::Named(path) => path,
            // A link cannot replace a file.
            #[cfg(target_os = "linux")]
            Self::Unnamed(path) => {
                use rustix::fs::{AtFlags, CWD, linkat};

                let link = |name: &Path| Ok(linkat(CWD, &path, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
                under_a_fresh_name(folder, link)?.into_temp_path()
            }
        };
        drop(file);
        Ok(named.persist(target)?)
    }
}

fn under_a_fresh_name<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".foldlog-").suffix(".tmp").make_in(folder, make)
}
