//! Lines on their way to a writer, in large blocks and optionally through a sort.

use std::io::Write;

use super::sort::{Sort, Sorter};
use super::{BUFFER_BYTES, cannot_write};
use crate::Result;

pub(super) struct Lines<'a> {
    out: &'a mut dyn Write,
    buffer: Vec<u8>,
    sorter: Option<Sorter<'a>>,
}

impl<'a> Lines<'a> {
    pub(super) fn new(out: &'a mut dyn Write, sort: Option<Sort<'a>>) -> Self {
        Self { out, buffer: Vec::with_capacity(2 * BUFFER_BYTES), sorter: sort.map(Sorter::new) }
    }

    /// Adds a line that stays ahead of the sorted ones.
    pub(super) fn push_header(&mut self, header: &str) {
        self.buffer.extend_from_slice(header.as_bytes());
        self.buffer.push(b'\n');
    }

    /// Adds the line that `append` appends to its argument, without a line end.
    #[inline]
    pub(super) fn push(&mut self, append: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        if let Some(sorter) = &mut self.sorter {
            return sorter.push(append);
        }
        append(&mut self.buffer);
        self.buffer.push(b'\n');
        if self.buffer.len() >= BUFFER_BYTES { self.drain() } else { Ok(()) }
    }

    pub(super) fn finish(mut self) -> Result<()> {
        if let Some(sorter) = self.sorter.take() {
            sorter.finish(|line| self.push(|buffer| buffer.extend_from_slice(line)))?;
        }
        self.drain()?;
        self.out.flush().map_err(cannot_write)
    }

    fn drain(&mut self) -> Result<()> {
        self.out.write_all(&self.buffer).map_err(cannot_write)?;
        self.buffer.clear();
        Ok(())
    }
}
