//! Knows a file with blank nodes again, so that removing it takes out the nodes that it brought.

use std::fs::File;
use std::io::Read;
use std::sync::atomic::Ordering::Relaxed;

use super::sources::{Content, Source};

/// A file that brought blank nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlankFile {
    pub number: u32,
    pub bytes: u64,
    pub checksum: u32,
}

/// A file is known by its size and the checksum of this much, so that a dump is not read twice.
const CHECKED_BYTES: u64 = 1 << 20;

/// None for what cannot be read twice, such as a pipe.
fn checksum(source: &Source<'_>) -> Option<u32> {
    let mut start = Vec::new();
    Some(crc32fast::hash(match &source.content {
        Content::File(..) if source.bytes == 0 => return None,
        Content::File(path, _) => {
            File::open(path).ok()?.take(CHECKED_BYTES).read_to_end(&mut start).ok()?;
            &start
        }
        Content::Text(text) => &text.as_bytes()[..source.bytes.min(CHECKED_BYTES) as usize],
        Content::Bytes(_) => return None,
    }))
}

/// Gives each source the number of the latest of the `earlier` files that has its contents.
pub(super) fn recall(sources: &mut [Source<'_>], earlier: &[BlankFile]) {
    for source in sources {
        let mut alike = earlier.iter().rev().filter(|file| file.bytes == source.bytes).peekable();
        let checksum = alike.peek().and_then(|_| checksum(source));
        if let Some(file) = alike.find(|file| Some(file.checksum) == checksum) {
            source.scope.file_number = file.number;
        }
    }
}

/// Those of the `sources` that turned out to have blank nodes, with their names.
pub(super) fn describe(sources: &[Source<'_>]) -> Vec<(String, BlankFile)> {
    let described = sources.iter().filter(|source| source.has_blank_nodes.load(Relaxed)).map(|source| {
        let (number, checksum) = (source.scope.file_number, checksum(source).unwrap_or_default());
        (source.name.clone(), BlankFile { number, bytes: source.bytes, checksum })
    });
    described.collect()
}
