//! Places in the text of a rule file.

use crate::error::Location;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

/// The text of a rule file, and the name that errors give it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source<'a> {
    pub(crate) name: &'a str,
    pub(crate) text: &'a str,
}

impl<'a> Source<'a> {
    /// Where `span` starts. This scans the text before it, so it is for errors, not for every rule.
    pub(crate) fn locate(&self, span: Span) -> Location {
        let (before, after) = self.text.split_at(span.start);
        let left = before.rsplit('\n').next().unwrap_or_default().trim_start_matches('\u{feff}');
        let right = after.lines().next().unwrap_or_default();
        Location {
            file: self.name.to_owned(),
            line: 1 + count_line_ends(before),
            column: 1 + left.chars().count() as u64,
            source_line: Some([left, right].concat()),
        }
    }

    pub(super) fn slice(&self, span: Span) -> &'a str {
        &self.text[span.start..span.end]
    }
}

pub(super) fn count_line_ends(text: &str) -> u64 {
    memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64
}
