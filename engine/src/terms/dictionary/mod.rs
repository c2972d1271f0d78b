//! The dictionary: terms to dense ids, and back.
//!
//! Each term is stored once, in the [`Arena`]. The index holds only a hash and an id per term, so it
//! grows without reading any term. Ids have no holes, and are given in order of arrival.
//! A term costs its text, 10 bytes in the arena, and 10 to 21 bytes in the index.

mod arena;
mod batch;
mod image;
mod record;
#[cfg(test)]
mod tests;

use std::hash::{BuildHasher, Hasher};
use std::sync::LazyLock;
use std::thread;

use dashmap::{DashMap, SharedValue};
use foldhash::quality::FixedState;
use foldlog_schemes::ID_LIMIT;

use self::arena::Arena;
pub(crate) use self::batch::TermBatch;
use self::record::Parts;
use super::{Id, Term};
use crate::maxima::MAX_TERM_BYTES;
use crate::{Error, ErrorKind, Result};

/// Set in place of an id while a batch is adding the term. See [`Dictionary::intern_batch`].
const CLAIMED: Id = 1 << 31;

static SHARD_COUNT: LazyLock<usize> = LazyLock::new(|| {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    (8 * cores).next_power_of_two().max(64)
});

/// Numbers terms. Any number of threads may add and read terms at once.
pub(crate) struct Dictionary {
    /// From [`TermHash::key`] to id. Keys can repeat, so it is used through its shards' raw tables.
    index: DashMap<u32, Id, FixedState>,
    arena: Arena,
}

impl Default for Dictionary {
    fn default() -> Self {
        let index = DashMap::with_hasher_and_shard_amount(FixedState::default(), *SHARD_COUNT);
        Self { index, arena: Arena::default() }
    }
}

impl Dictionary {
    /// The id of `term`, which is added if it is new. [`Self::intern_batch`] is faster for many terms.
    pub(crate) fn intern(&self, term: Term<'_>) -> Result<Id> {
        let parts = Parts::of(term);
        check_size(parts)?;
        self.intern_parts(parts, TermHash::of(parts))
    }

    pub(crate) fn find(&self, term: Term<'_>) -> Option<Id> {
        let parts = Parts::of(term);
        self.find_parts(parts, TermHash::of(parts))
    }

    /// Panics or gives an arbitrary term if `id` is not from this dictionary.
    #[inline]
    pub(crate) fn term(&self, id: Id) -> Term<'_> {
        Parts::decode(self.arena.record(id)).term()
    }

    /// The number of terms. Their ids are `0..len`.
    pub(crate) fn len(&self) -> usize {
        self.arena.len()
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let shards = self.index.shards();
        let tables: usize = shards.iter().map(|shard| shard.read().allocation_info().1.size()).sum();
        size_of_val(shards) + tables + self.arena.heap_bytes()
    }

    fn shard_of(&self, hash: TermHash) -> usize {
        hash.shard as usize & (self.index.shards().len() - 1)
    }

    fn holds(&self, id: Id, parts: Parts<'_>) -> bool {
        id & CLAIMED == 0 && Parts::decode(self.arena.record(id)) == parts
    }

    fn find_parts(&self, parts: Parts<'_>, hash: TermHash) -> Option<Id> {
        let table = self.index.shards()[self.shard_of(hash)].read();
        let entry = table.get(spread(hash.key), |(key, id)| *key == hash.key && self.holds(*id.get(), parts));
        entry.map(|(_, id)| *id.get())
    }

    /// The caller must hold no claim, since this waits for claims to be settled.
    fn intern_parts(&self, parts: Parts<'_>, hash: TermHash) -> Result<Id> {
        if let Some(id) = self.find_parts(parts, hash) {
            return Ok(id);
        }
        loop {
            let mut table = self.index.shards()[self.shard_of(hash)].write();
            let may_match = |id: Id| id & CLAIMED != 0 || self.holds(id, parts);
            let entry = table.get(spread(hash.key), |(key, id)| *key == hash.key && may_match(*id.get()));
            match entry.map(|(_, id)| *id.get()) {
                Some(id) if id & CLAIMED == 0 => return Ok(id),
                Some(_) => {
                    drop(table);
                    thread::yield_now();
                }
                None => {
                    let mut record = String::new();
                    parts.encode(&mut record);
                    let id = self.arena.append(record, &[0]).ok_or_else(too_many_terms)?.start;
                    table.insert(spread(hash.key), (hash.key, SharedValue::new(id)), |entry| spread(entry.0));
                    return Ok(id);
                }
            }
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct TermHash {
    shard: u32,
    key: u32,
}

impl TermHash {
    #[inline]
    fn of(parts: Parts<'_>) -> Self {
        let mut hasher = FixedState::with_seed(u64::from(parts.tag) << 56).build_hasher();
        hasher.write(parts.first.as_bytes());
        if let Some(second) = parts.second {
            hasher.write(second.as_bytes());
        }
        let hash = hasher.finish();
        // Few distinct hashes make collisions common enough to test.
        let hash = if cfg!(test) && parts.first.starts_with("collide") { hash % 3 } else { hash };
        Self { shard: (hash >> 32) as u32, key: hash as u32 }
    }
}

/// A raw table takes its bucket from the low bits of a hash, and its tag from the top ones.
#[inline]
fn spread(key: u32) -> u64 {
    u64::from(key) << 32 | u64::from(key)
}

#[inline]
fn check_size(parts: Parts<'_>) -> Result<()> {
    let bytes = parts.first.len() + parts.second.map_or(0, str::len);
    if bytes <= MAX_TERM_BYTES { Ok(()) } else { Err(term_too_long(bytes)) }
}

#[cold]
fn term_too_long(bytes: usize) -> Error {
    Error::new(ErrorKind::Limit, format!("a term has {bytes} bytes, and the limit is {MAX_TERM_BYTES}"))
}

fn too_many_terms() -> Error {
    Error::new(ErrorKind::Limit, format!("there are more than {ID_LIMIT} distinct terms"))
}
