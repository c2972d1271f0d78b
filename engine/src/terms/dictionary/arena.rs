//! The records of a dictionary, by id. It only grows, and nothing in it moves, so readers take no lock.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};

use foldlog_schemes::ID_LIMIT;

use crate::terms::Id;

const PAGE_IDS: usize = 512;

/// Where a record is: its block's number in the upper half, and its offset there in the lower.
#[derive(Clone, Copy, Default)]
pub(super) struct Place(u64);

/// The places of consecutive ids.
type Page = [AtomicU64; PAGE_IDS];

#[derive(Default)]
pub(super) struct Arena {
    /// The records that were added together, back to back.
    blocks: OnceArray<Box<str>>,
    pages: OnceArray<Box<Page>>,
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

    /// Gives consecutive ids to the records at `offsets` in `block`, unless the ids have run out.
    pub(super) fn append(&self, block: String, offsets: &[u32]) -> Option<Range<Id>> {
        let count = Id::try_from(offsets.len()).ok()?;
        let add = |used: Id| used.checked_add(count).filter(|&end| end <= ID_LIMIT);
        let first = self.id_count.fetch_update(Relaxed, Relaxed, add).ok()?;
        self.put(first, block, offsets);
        Some(first..first + count)
    }

    /// Stores the records at `offsets` in `block` under the ids from `first`, which are taken already.
    pub(super) fn put(&self, first: Id, block: String, offsets: &[u32]) {
        let number = self.block_count.fetch_add(1, Relaxed);
        self.text_bytes.fetch_add(block.len(), Relaxed);
        self.blocks.get_or_init(number as usize, || block.into_boxed_str());
        for (id, &offset) in (first as usize..).zip(offsets) {
            let page = self.pages.get_or_init(id / PAGE_IDS, || Box::new([const { AtomicU64::new(0) }; _]));
            page[id % PAGE_IDS].store(u64::from(number) << 32 | u64::from(offset), Release);
        }
    }

    /// Text that starts with the record of `id`.
    #[inline]
    pub(super) fn record(&self, id: Id) -> &str {
        let place = self.place(id);
        &self.block(place)[place.0 as u32 as usize..]
    }

    #[inline]
    pub(super) fn place(&self, id: Id) -> Place {
        let page = self.pages.get(id as usize / PAGE_IDS).expect("the id is from this dictionary");
        Place(page[id as usize % PAGE_IDS].load(Acquire))
    }

    /// Bytes that start with a record. Unlike slicing a `str`, this does not wait for their first one.
    #[inline]
    pub(super) fn bytes_at(&self, place: Place) -> &[u8] {
        &self.block(place).as_bytes()[place.0 as u32 as usize..]
    }

    #[inline]
    fn block(&self, place: Place) -> &str {
        self.blocks.get((place.0 >> 32) as usize).expect("a block is stored before its ids")
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let pages = self.len().div_ceil(PAGE_IDS) * size_of::<Page>();
        self.text_bytes.load(Relaxed) + pages + self.blocks.heap_bytes() + self.pages.heap_bytes()
    }
}

/// An unbounded array of write-once cells, in segments of 1, 2, 4, … cells.
struct OnceArray<T>([OnceLock<Box<[OnceLock<T>]>>; 32]);

impl<T> Default for OnceArray<T> {
    fn default() -> Self {
        Self([const { OnceLock::new() }; _])
    }
}

impl<T> OnceArray<T> {
    #[inline]
    fn segment_and_offset(index: usize) -> (usize, usize) {
        let segment = (index + 1).ilog2() as usize;
        (segment, index + 1 - (1 << segment))
    }

    #[inline]
    fn get(&self, index: usize) -> Option<&T> {
        let (segment, offset) = Self::segment_and_offset(index);
        self.0[segment].get()?[offset].get()
    }

    fn get_or_init(&self, index: usize, make: impl FnOnce() -> T) -> &T {
        let (segment, offset) = Self::segment_and_offset(index);
        let cells = self.0[segment].get_or_init(|| (0..1usize << segment).map(|_| OnceLock::new()).collect());
        cells[offset].get_or_init(make)
    }

    fn heap_bytes(&self) -> usize {
        self.0.iter().filter_map(OnceLock::get).map(|cells| size_of_val(&**cells)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_end_at_the_limit() {
        let arena = Arena { id_count: AtomicU32::new(ID_LIMIT - 1), ..Arena::default() };
        assert_eq!(arena.append("ab".to_owned(), &[0, 1]), None);
        assert_eq!(arena.len(), ID_LIMIT as usize - 1);
    }
}
