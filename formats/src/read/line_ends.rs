//! A line break inside a string should not depend on the system that saved the file.

use memchr::{memchr, memchr2};

/// The line end that a file uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LineEnd {
    Lf,
    CrLf,
    Cr,
}

impl LineEnd {
    pub(super) fn first_in(text: &[u8]) -> Option<Self> {
        Some(match text[memchr2(b'\n', b'\r', text)?..] {
            [b'\r', b'\n', ..] => Self::CrLf,
            [b'\r', ..] => Self::Cr,
            _ => Self::Lf,
        })
    }

    pub(super) fn at_end_of(line: &[u8]) -> Self {
        match line {
            [.., b'\r', b'\n'] => Self::CrLf,
            [.., b'\r'] => Self::Cr,
            _ => Self::Lf,
        }
    }

    /// Turns line ends of this kind into LF. `Cr` takes CRLF along, so that no line is counted twice.
    pub(super) fn normalise(self, text: &mut Vec<u8>) {
        if self == Self::Lf {
            return;
        }
        let (mut read, mut written) = (0, 0);
        while let Some(length) = memchr(b'\r', &text[read..]) {
            text.copy_within(read..read + length, written);
            (read, written) = (read + length + 1, written + length);
            if text.get(read) != Some(&b'\n') {
                text[written] = if self == Self::Cr { b'\n' } else { b'\r' };
                written += 1;
            }
        }
        text.drain(written..read);
    }
}
