//! An output file, in the format and compression that its name asks for.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use bzip2::write::BzEncoder;
use flate2::write::GzEncoder;

use super::atomic_file::AtomicFile;
use crate::format::{Compression, FileKind, Format};
use crate::{Error, ErrorKind, Result};

/// Dropping it leaves the target as it was.
pub struct OutputFile {
    path: PathBuf,
    format: Format,
    encoder: Encoder,
}

enum Encoder {
    None(AtomicFile),
    Gzip(GzEncoder<AtomicFile>),
    Bzip2(BzEncoder<AtomicFile>),
    Zstd(zstd::Encoder<'static, AtomicFile>),
}

impl OutputFile {
    /// Checks the name and the place, but writes nothing yet. Call it before any long work.
    pub fn create(path: &Path) -> Result<Self> {
        let FileKind { format, compression, .. } = FileKind::of(path)?;
        if format == Format::Rules {
            let message = format!("cannot write facts to {}, which names a rule file", path.display());
            return Err(Error::new(ErrorKind::Invalid, message)
                .with_help("use the extension of a table or of RDF, such as .tsv, .csv, .nt or .ttl"));
        }
        let encoder = AtomicFile::create(path).and_then(|file| Encoder::new(file, compression));
        let encoder = encoder.map_err(|cause| cannot_write_file(path, &cause))?;
        Ok(Self { path: path.to_owned(), format, encoder })
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn commit(self) -> Result<()> {
        self.encoder
            .finish()
            .and_then(AtomicFile::commit)
            .map_err(|cause| cannot_write_file(&self.path, &cause))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.encoder {
            Encoder::None(file) => file.write(bytes),
            Encoder::Gzip(encoder) => encoder.write(bytes),
            Encoder::Bzip2(encoder) => encoder.write(bytes),
            Encoder::Zstd(encoder) => encoder.write(bytes),
        }
        .map_err(|cause| io::Error::new(cause.kind(), format!("{}: {cause}", self.path.display())))
    }

    /// Only a commit makes the content visible, and flushing an encoder would worsen its compression.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Encoder {
    fn new(file: AtomicFile, compression: Compression) -> io::Result<Self> {
        Ok(match compression {
            Compression::None => Self::None(file),
            Compression::Gzip => Self::Gzip(GzEncoder::new(file, flate2::Compression::default())),
            Compression::Bzip2 => Self::Bzip2(BzEncoder::new(file, bzip2::Compression::default())),
            Compression::Zstd => {
                let mut encoder = zstd::Encoder::new(file, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                Self::Zstd(encoder)
            }
        })
    }

    fn finish(self) -> io::Result<AtomicFile> {
        match self {
            Self::None(file) => Ok(file),
            Self::Gzip(encoder) => encoder.finish(),
            Self::Bzip2(encoder) => encoder.finish(),
            Self::Zstd(encoder) => encoder.finish(),
        }
    }
}

fn cannot_write_file(path: &Path, cause: &io::Error) -> Error {
    let error = Error::io(format_args!("write {}", path.display()), cause);
    if cause.kind() == io::ErrorKind::NotFound { error.with_help("create its folder first") } else { error }
}
