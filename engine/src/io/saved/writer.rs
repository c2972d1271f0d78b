use std::io::{self, BufWriter, Write};

use foldlog_schemes::{ImageSink, Table};

use super::manifest::{Block, Image, Manifest};
use super::{END_MAGIC, FORMAT_VERSION, MAGIC};
use crate::AtomicFile;

/// Writes a store's file. A failure is kept for [`Self::finish`], and nothing is written after it.
pub(crate) struct StoreWriter {
    file: io::Result<BufWriter<AtomicFile>>,
    length: u64,
    image: Image,
}

impl StoreWriter {
    pub(crate) fn new(file: AtomicFile) -> Self {
        let mut writer = Self { file: Ok(BufWriter::new(file)), length: 0, image: Image::new() };
        writer.bytes(&MAGIC);
        writer.bytes(&FORMAT_VERSION.to_le_bytes());
        writer
    }

    pub(crate) fn bytes(&mut self, bytes: &[u8]) -> Block {
        if let Ok(file) = &mut self.file
            && let Err(cause) = file.write_all(bytes)
        {
            self.file = Err(cause);
        }
        self.length += bytes.len() as u64;
        Block(self.length - bytes.len() as u64, bytes.len() as u64, crc32fast::hash(bytes))
    }

    pub(crate) fn table(&mut self, table: &Table) -> Image {
        if self.file.is_ok() {
            table.save(self);
        }
        std::mem::take(&mut self.image)
    }

    /// Ends the file, and puts it in place of its target.
    pub(crate) fn finish(mut self, manifest: &Manifest) -> io::Result<()> {
        let Block(_, length, checksum) = self.bytes(&serde_json::to_vec(manifest)?);
        self.bytes(&[&length.to_le_bytes()[..], &checksum.to_le_bytes(), &END_MAGIC].concat());
        self.file?.into_inner().map_err(io::IntoInnerError::into_error)?.commit()
    }
}

impl ImageSink for StoreWriter {
    fn start_section(&mut self) {
        self.image.push(Vec::new());
    }

    fn block(&mut self, words: &[u32]) {
        let words: Vec<u32> = words.iter().map(|word| word.to_le()).collect();
        let block = self.bytes(bytemuck::cast_slice(&words));
        self.image.last_mut().expect("a section is open").push(block);
    }
}
