use std::io::{self, Write};

const BUFFER_BYTES: usize = 64 << 10;

/// Gathers output in blocks. Unlike a `BufWriter`, it drops what it holds unless it is finished, so a
/// query that fails early has written nothing.
pub(super) struct Buffer<'a> {
    out: &'a mut dyn Write,
    pub(super) bytes: Vec<u8>,
}

impl<'a> Buffer<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Self {
        Self { out, bytes: Vec::new() }
    }

    #[inline]
    pub(super) fn drain_if_full(&mut self) -> io::Result<()> {
        if self.bytes.len() >= BUFFER_BYTES {
            self.out.write_all(&self.bytes)?;
            self.bytes.clear();
        }
        Ok(())
    }

    pub(super) fn finish(self) -> io::Result<()> {
        self.out.write_all(&self.bytes)?;
        self.out.flush()
    }
}

impl Write for Buffer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.drain_if_full()?;
        self.bytes.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
