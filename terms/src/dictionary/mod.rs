//! The dictionary: terms to dense ids, and back.
//!
//! Each term is stored once, in the arena. The index holds only a hash and an id per term, so it
//! grows without reading any term. Ids have no holes, and are given in order of arrival.
//! A term costs its text, 10 bytes in the arena, and 10 to 21 bytes in the index.
//!
//! While the [`Window`](super::Window) is open, the integers in it are not stored at all.

mod arena;
mod batch;
mod image;
mod integers;
mod once_array;
mod record;
mod spellings;
#[cfg(test)]
mod tests;

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::{LazyLock, OnceLock};
use std::thread;

use dashmap::{DashMap, SharedValue};
use foldhash::quality::FixedState;
use foldlog_schemes::{ID_LIMIT, INLINE_START};

use self::arena::Arena;
pub use self::batch::TermBatch;
use self::record::Parts;
use self::spellings::Spellings;
use super::vocabulary::XSD_INTEGER;
use super::{Id, Kind, Term};
use crate::error::Result;
use crate::{LimitExceeded, MAX_TERM_BYTES};

/// Set in place of an id while a batch is adding the term. See [`Dictionary::intern_batch`].
const CLAIMED: Id = 1 << 31;

/// The ids just below the window stay free, for the constants of a query that the store lacks.
const TERMS_BESIDE_WINDOW: Id = INLINE_START - (1 << 22);

static SHARD_COUNT: LazyLock<usize> = LazyLock::new(|| {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    (8 * cores).next_power_of_two().max(64)
});

/// Numbers terms. Any number of threads may add and read terms at once.
pub struct Dictionary {
    /// From [`TermHash::key`] to id. Keys can repeat, so it is used through its shards' raw tables.
    index: DashMap<u32, Id, FixedState>,
    arena: Arena,
    has_window: AtomicBool,
    /// The most terms that are stored while the window is open.
    terms_beside_window: Id,
    spellings: OnceLock<Spellings>,
    /// The bits of a hash that are used. With few of them, collisions are common enough to test.
    hash_mask: u64,
}

impl Default for Dictionary {
    fn default() -> Self {
        let index = DashMap::with_hasher_and_shard_amount(FixedState::default(), *SHARD_COUNT);
        Self {
            index,
            arena: Arena::default(),
            has_window: AtomicBool::new(false),
            terms_beside_window: TERMS_BESIDE_WINDOW,
            spellings: OnceLock::new(),
            hash_mask: u64::MAX,
        }
    }
}

impl Dictionary {
    /// The id of `term`, which is added if it is new. [`Self::intern_batch`] is faster for many terms.
    pub fn intern(&self, term: Term<'_>) -> Result<Id> {
        let parts = Parts::of(term);
        check_size(parts)?;
        self.intern_parts(parts, TermHash::of(parts, self.hash_mask))
    }

    pub fn find(&self, term: Term<'_>) -> Option<Id> {
        let parts = Parts::of(term);
        self.find_parts(parts, TermHash::of(parts, self.hash_mask))
    }

    /// Panics or gives an arbitrary term if `id` is not from this dictionary.
    ///
    /// The text of an inline integer is kept for good, so loops should use [`Self::term_in`].
    #[inline]
    pub fn term(&self, id: Id) -> Term<'_> {
        match self.inline_integer(id) {
            Some(integer) => {
                Term::Typed(self.spellings.get_or_init(Spellings::default).get(integer), XSD_INTEGER)
            }
            None => Parts::decode(self.arena.record(id)).term(),
        }
    }

    /// Like [`Self::term`], but an inline integer is spelled in `digits`.
    #[inline]
    pub fn term_in<'a>(&'a self, id: Id, digits: &'a mut itoa::Buffer) -> Term<'a> {
        match self.inline_integer(id) {
            Some(integer) => Term::Typed(digits.format(integer), XSD_INTEGER),
            None => Parts::decode(self.arena.record(id)).term(),
        }
    }

    /// The kind of the term `id`, without a look at its text.
    #[inline]
    pub fn kind(&self, id: Id) -> Kind {
        if self.window().contains(id) { Kind::Integer } else { self.arena.place(id).kind() }
    }

    /// Whether `=` on any two of the terms so far is equality of their ids, and never an error.
    ///
    /// It stops holding once a term of [`Kind::Other`] is interned, which a running rule may do.
    #[inline]
    pub fn equality_is_identity(&self) -> bool {
        !self.arena.has_kind(Kind::Other)
    }

    /// Whether `id` stands for a term.
    #[inline]
    pub fn has_id(&self, id: Id) -> bool {
        (id as usize) < self.len() || self.window().contains(id)
    }

    /// The number of stored terms. Their ids are `0..len`. Inline integers are not among them.
    #[expect(clippy::len_without_is_empty, reason = "no caller asks")]
    pub fn len(&self) -> usize {
        self.arena.len()
    }

    pub fn heap_bytes(&self) -> usize {
        let shards = self.index.shards();
        let tables: usize = shards.iter().map(|shard| shard.read().allocation_info().1.size()).sum();
        size_of_val(shards)
            + tables
            + self.arena.heap_bytes()
            + self.spellings.get().map_or(0, Spellings::heap_bytes)
    }

    fn shard_of(&self, hash: TermHash) -> usize {
        hash.shard as usize & (self.index.shards().len() - 1)
    }

    fn holds(&self, id: Id, parts: Parts<'_>) -> bool {
        id & CLAIMED == 0 && Parts::decode(self.arena.record(id)) == parts
    }

    /// Gives consecutive ids to the records at `offsets` in `block`.
    fn store(&self, block: String, offsets: &[u32]) -> Result<Range<Id>> {
        let limit = if self.window().is_open() { self.terms_beside_window } else { ID_LIMIT };
        self.arena.append(block, offsets, limit).ok_or(LimitExceeded::TooManyTerms { limit })
    }

    fn find_parts(&self, parts: Parts<'_>, hash: TermHash) -> Option<Id> {
        if let Some(id) = parts.inline_id(self.window()) {
            return Some(id);
        }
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
                    let id = self.store(record, &[0])?.start;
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
    fn of(parts: Parts<'_>, mask: u64) -> Self {
        let mut hasher = FixedState::with_seed(u64::from(parts.tag) << 56).build_hasher();
        hasher.write(parts.first.as_bytes());
        if let Some(second) = parts.second {
            hasher.write(second.as_bytes());
        }
        let hash = hasher.finish() & mask;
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
    if bytes <= MAX_TERM_BYTES { Ok(()) } else { Err(LimitExceeded::TermTooLong { bytes }) }
}
