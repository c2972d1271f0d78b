use std::fs::File;
use std::io;
use std::path::Path;

use foldlog_schemes::{Damage, ImageSource};

use super::manifest::{Block, Image, Manifest};
use super::{END_MAGIC, FORMAT_VERSION, HEADER_BYTES, MAGIC, TRAILER_BYTES};
use crate::{Error, ErrorKind, Result};

/// An open store's file, which many threads may read. A save over it does not disturb them.
pub(crate) struct StoreReader {
    file: File,
    name: String,
}

impl StoreReader {
    /// Checks the file's frame, and that the manifest names no more bytes than the file has.
    pub(crate) fn open(path: &Path) -> Result<(Self, Manifest)> {
        let name = path.display().to_string();
        let unreadable = |cause| Error::io(format_args!("read {}", path.display()), &cause);
        let reader = Self { file: File::open(path).map_err(unreadable)?, name };
        let length = reader.file.metadata().map_err(unreadable)?.len();
        let mut header = vec![0; length.min(HEADER_BYTES) as usize];
        read_at(&reader.file, 0, &mut header).map_err(unreadable)?;
        reader.check_header(&header)?;

        let cut_short = || reader.damaged(Damage::new("its end is missing, so it was cut short or added to"));
        let trailer_start =
            length.checked_sub(TRAILER_BYTES).filter(|&start| start >= HEADER_BYTES).ok_or_else(cut_short)?;
        let (mut size, mut checksum, mut magic) = ([0; 8], [0; 4], [0; 8]);
        for (offset, field) in [(0, &mut size[..]), (8, &mut checksum), (12, &mut magic)] {
            read_at(&reader.file, trailer_start + offset, field).map_err(unreadable)?;
        }
        if magic != END_MAGIC {
            return Err(cut_short());
        }
        let manifest = reader.manifest(trailer_start, u64::from_le_bytes(size), u32::from_le_bytes(checksum));
        let version = u32::from_le_bytes(header[MAGIC.len()..].try_into().expect("the header is whole"));
        match manifest {
            Ok(manifest) if manifest.format.map_or(version > 2, |own| own != version) => {
                Err(reader.damaged(Damage::new("its header and its manifest name different formats")))
            }
            Ok(manifest) => Ok((reader, manifest)),
            Err(damage) => Err(reader.damaged(damage)),
        }
    }

    fn check_header(&self, header: &[u8]) -> Result<()> {
        let (magic, version) = header.split_at(header.len().min(MAGIC.len()));
        if magic.is_empty() || !MAGIC.starts_with(magic) {
            let error = Error::new(ErrorKind::Invalid, format!("{} is not a saved store", self.name));
            return Err(error.with_help("a .fold file is one that `--save` wrote"));
        }
        match version.try_into().map(u32::from_le_bytes) {
            Ok(0) => Err(self.damaged(Damage::new("its format has the number 0"))),
            Ok(version) if version > FORMAT_VERSION => {
                let message = format!(
                    "{} has format {version}, and this foldlog reads formats up to {FORMAT_VERSION}",
                    self.name
                );
                Err(Error::new(ErrorKind::Unsupported, message).with_help("open it with a newer foldlog"))
            }
            _ => Ok(()),
        }
    }

    fn manifest(&self, end: u64, size: u64, checksum: u32) -> Result<Manifest, Damage> {
        let start = end.checked_sub(size).filter(|&start| start >= HEADER_BYTES);
        let start = start.ok_or_else(|| Damage::new("its manifest is longer than the file"))?;
        // A damaged length must not make a large file be read into memory, so look at the start first.
        let mut opening = [0; 9];
        if read_at(&self.file, start, &mut opening).is_err() || opening != *b"{\"terms\":" {
            return Err(Damage::new("its manifest is not where it should be"));
        }
        let manifest: Manifest = serde_json::from_slice(&self.bytes(Block(start, size, checksum))?)
            .map_err(|cause| Damage::new(format!("its manifest is not valid: {cause}")))?;

        let images = manifest
            .given
            .iter()
            .map(|table| &table.image)
            .chain(manifest.derived.tables.iter().map(|table| &table.image));
        let blocks = images.flatten().flatten().chain(manifest.terms.iter().map(|terms| &terms.block));
        let total = blocks.fold(HEADER_BYTES, |total, block| total.saturating_add(block.1));
        if total == start { Ok(manifest) } else { Err(Damage::new("its blocks do not add up to its length")) }
    }

    pub(crate) fn bytes(&self, block: Block) -> Result<Vec<u8>, Damage> {
        let mut bytes = vec![0; block.1 as usize];
        self.fill(block, &mut bytes).map(|()| bytes)
    }

    fn fill(&self, Block(offset, _, checksum): Block, bytes: &mut [u8]) -> Result<(), Damage> {
        read_at(&self.file, offset, bytes)
            .map_err(|cause| Damage::new(format!("byte {offset} cannot be read: {cause}")))?;
        if crc32fast::hash(bytes) == checksum {
            return Ok(());
        }
        Err(Damage::new(format!("the checksum of the block at byte {offset} is wrong")))
    }

    pub(crate) fn image<'a>(&'a self, image: &'a Image) -> impl ImageSource + 'a {
        SavedImage { reader: self, image }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn damaged(&self, damage: Damage) -> Error {
        Error::new(ErrorKind::Invalid, format!("the store {} is damaged: {}", self.name, damage.cause))
            .with_help("copy it again, or save it again from its inputs")
    }
}

struct SavedImage<'a> {
    reader: &'a StoreReader,
    image: &'a Image,
}

impl ImageSource for SavedImage<'_> {
    fn block_lengths(&self, section: usize) -> Result<Vec<usize>, Damage> {
        let blocks = self.image.get(section).ok_or_else(|| Damage::new("a table lacks a section"))?;
        Ok(blocks.iter().map(|block| (block.1 / 4) as usize).collect())
    }

    fn read(&self, section: usize, block: usize, words: &mut [u32]) -> Result<(), Damage> {
        self.reader.fill(self.image[section][block], bytemuck::cast_slice_mut(words))?;
        words.iter_mut().for_each(|word| *word = u32::from_le(*word));
        Ok(())
    }
}

#[cfg(unix)]
fn read_at(file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
}

#[cfg(not(unix))]
fn read_at(mut file: &File, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
    use std::io::{Read, Seek};
    static POSITION: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _held = POSITION.lock();
    file.seek(io::SeekFrom::Start(offset))?;
    file.read_exact(bytes)
}
