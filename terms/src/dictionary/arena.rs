//! The records of a dictionary, by id. It only grows, and nothing in it moves, so readers take no lock.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicI64, AtomicU8, AtomicU32, AtomicU64, AtomicUsize};

use super::Parts;
use super::once_array::OnceArray;
use crate::{Id, Kind};

const PAGE_IDS: usize = 512;

const OFFSET_BITS: u32 = 30;
const KIND_SHIFT: u32 = 61;
pub(super) const MAX_BLOCK_BYTES: usize = 1 << OFFSET_BITS;
/// In place of a value that has not been read yet. The one integer that equals it is read each time.
const UNREAD: i64 = i64::MIN;

/// From the highest bits down: a record's kind, the number of its block, and its offset there.
#[derive(Clone, Copy, Default)]
pub(super) struct Place(u64);

impl Place {
    fn new(kind: Kind, block: u32, offset: u32) -> Self {
        Self((kind as u64) << KIND_SHIFT | u64::from(block) << OFFSET_BITS | u64::from(offset))
    }

    #[inline]
    pub(super) fn kind(self) -> Kind {
        Kind::from_bits((self.0 >> KIND_SHIFT) as u8)
    }

    #[inline]
    fn block(self) -> usize {
        ((self.0 % (1 << KIND_SHIFT)) >> OFFSET_BITS) as usize
    }

    #[inline]
    fn offset(self) -> usize {
        self.0 as usize % MAX_BLOCK_BYTES
    }
}

/// The places of consecutive ids.
type Page = [AtomicU64; PAGE_IDS];

#[derive(Default)]
pub(super) struct Arena {
    /// The records that were added together, back to back.
    blocks: OnceArray<Box<str>>,
    pages: OnceArray<Box<Page>>,
    /// The values of integers, in pages like the places. A program that reads no value pays for none.
    values: OnceArray<Box<[AtomicI64; PAGE_IDS]>>,
    value_pages: AtomicUsize,
    /// A bit for each kind that some record has.
    kinds: AtomicU8,
    block_count: AtomicU32,
    id_count: AtomicU32,
    text_bytes: AtomicUsize,
}

impl Arena {
    /// An arena whose first `count` ids wait for [`Self::put`].
    pub(super) fn with_ids_taken(count: Id) -> Self {
        Self { id_count: AtomicU32::new(count), ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.id_count.load(Relaxed) as usize
    }

    /// Gives consecutive ids to the records at `offsets` in `block`, unless they would pass `limit`.
    pub(super) fn append(&self, block: String, offsets: &[u32], limit: Id) -> Option<Range<Id>> {
        let count = Id::try_from(offsets.len()).ok()?;
        let add = |used: Id| used.checked_add(count).filter(|&end| end <= limit);
        let first = self.id_count.fetch_update(Relaxed, Relaxed, add).ok()?;
        self.put(first, block, offsets);
        Some(first..first + count)
    }

    /// Stores the records at `offsets` in `block` under the ids from `first`, which are taken already.
    pub(super) fn put(&self, first: Id, block: String, offsets: &[u32]) {
        assert!(block.len() <= MAX_BLOCK_BYTES, "a block is stored before it is full");
        let number = self.block_count.fetch_add(1, Relaxed);
        self.text_bytes.fetch_add(block.len(), Relaxed);
        let block = self.blocks.get_or_init(number as usize, || block.into_boxed_str());
        let mut kinds = 0;
        for (id, &offset) in (first as usize..).zip(offsets) {
            let page = self.pages.get_or_init(id / PAGE_IDS, || Box::new([const { AtomicU64::new(0) }; _]));
            let kind = Parts::kind(&block[offset as usize..]);
            kinds |= 1 << kind as u8;
            page[id % PAGE_IDS].store(Place::new(kind, number, offset).0, Release);
        }
        self.kinds.fetch_or(kinds, Release);
    }

    #[inline]
    pub(super) fn has_kind(&self, kind: Kind) -> bool {
        self.kinds.load(Acquire) >> kind as u8 & 1 == 1
    }

    /// The value of `id`, if its kind is [`Kind::Integer`].
    #[inline]
    pub(super) fn integer(&self, id: Id) -> Option<i64> {
        let page = self.values.get(id as usize / PAGE_IDS);
        match page.map_or(UNREAD, |page| page[id as usize % PAGE_IDS].load(Relaxed)) {
            UNREAD if self.place(id).kind() == Kind::Integer => self.read_integer(id),
            UNREAD => None,
            value => Some(value),
        }
    }

    #[cold]
    fn read_integer(&self, id: Id) -> Option<i64> {
        let value = Parts::decode(self.record(id)).integer()?;
        let page = self.values.get_or_init(id as usize / PAGE_IDS, || {
            self.value_pages.fetch_add(1, Relaxed);
            Box::new([const { AtomicI64::new(UNREAD) }; _])
        });
        page[id as usize % PAGE_IDS].store(value, Relaxed);
        Some(value)
    }

    /// Text that starts with the record of `id`.
    #[inline]
    pub(super) fn record(&self, id: Id) -> &str {
        let place = self.place(id);
        &self.block(place)[place.offset()..]
    }

    #[inline]
    pub(super) fn place(&self, id: Id) -> Place {
        let page = self.pages.get(id as usize / PAGE_IDS).expect("the id is from this dictionary");
        Place(page[id as usize % PAGE_IDS].load(Acquire))
    }

    /// Bytes that start with a record. Unlike slicing a `str`, this does not wait for their first one.
    #[inline]
    pub(super) fn bytes_at(&self, place: Place) -> &[u8] {
        &self.block(place).as_bytes()[place.offset()..]
    }

    #[inline]
    fn block(&self, place: Place) -> &str {
        self.blocks.get(place.block()).expect("a block is stored before its ids")
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let pages = self.len().div_ceil(PAGE_IDS) + self.value_pages.load(Relaxed);
        let arrays = self.blocks.heap_bytes() + self.pages.heap_bytes() + self.values.heap_bytes();
        self.text_bytes.load(Relaxed) + pages * size_of::<Page>() + arrays
    }
}

#[cfg(test)]
mod tests {
    use foldlog_schemes::ID_LIMIT;

    use super::*;

    #[test]
    fn ids_end_at_the_limit() {
        let arena = Arena { id_count: AtomicU32::new(ID_LIMIT - 1), ..Arena::default() };
        assert_eq!(arena.append("ab".to_owned(), &[0, 1], ID_LIMIT), None);
        assert_eq!(arena.len(), ID_LIMIT as usize - 1);
    }
}
