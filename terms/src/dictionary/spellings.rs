//! The text of inline integers, for callers that must borrow it for as long as the dictionary lives.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use dashmap::DashMap;
use foldhash::quality::FixedState;

use super::once_array::OnceArray;

/// Enough for any integer of the window, with its sign.
const LONGEST: usize = 10;

struct Spelling {
    len: u8,
    bytes: [u8; LONGEST],
}

/// An integer is spelled when it is first asked for, and stays. It costs about 30 bytes.
#[derive(Default)]
pub(super) struct Spellings {
    positions: DashMap<i32, u32, FixedState>,
    texts: OnceArray<Spelling>,
    count: AtomicU32,
}

impl Spellings {
    /// `integer` must be in the window.
    pub(super) fn get(&self, integer: i64) -> &str {
        let key = integer as i32;
        let known = self.positions.get(&key).map(|position| *position);
        let position = known.unwrap_or_else(|| {
            *self.positions.entry(key).or_insert_with(|| self.count.fetch_add(1, Relaxed))
        });
        let spelling = self.texts.get_or_init(position as usize, || {
            let mut digits = itoa::Buffer::new();
            let text = digits.format(key);
            let mut bytes = [0; LONGEST];
            bytes[..text.len()].copy_from_slice(text.as_bytes());
            Spelling { len: text.len() as u8, bytes }
        });
        str::from_utf8(&spelling.bytes[..usize::from(spelling.len)]).expect("digits are ASCII")
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let shards = self.positions.shards().iter();
        shards.map(|shard| shard.read().allocation_info().1.size()).sum::<usize>() + self.texts.heap_bytes()
    }
}
