use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use roaring::RoaringBitmap;

use super::{Accumulator, BitWindow, Row, sorted};
use crate::{Cutoffs, Id};

const INLINE: usize = 5;
/// Below this length a list is walked as fast as a bitmap.
const LEAST_BITMAP: usize = 16;
/// Above this length a list is too slow to insert into.
const LONGEST_LIST: usize = 4096;
/// With fewer members than this to a roaring container, a list is smaller.
const CONTAINER_LOAD: usize = 256;

/// A set of ids, in the form that suits its size and density.
///
/// Most rows are tiny, and a roaring bitmap of one id costs 192 bytes, so small sets are lists.
/// Large sets are roaring bitmaps, unless a plain bitmap takes at most four bytes a member: roaring
/// would hold such a set as arrays, which join a member at a time and not a word at a time.
/// A clone shares the memory until one of the two changes.
#[derive(Clone, Debug)]
pub struct IdSet(Form);

#[derive(Clone, Debug)]
enum Form {
    Inline { len: u8, ids: [Id; INLINE] },
    Sorted(Arc<[Id]>),
    Bits(Arc<BitWindow>),
    Roaring { len: u32, bitmap: Arc<RoaringBitmap> },
}

impl Default for IdSet {
    fn default() -> Self {
        Self(Form::Inline { len: 0, ids: [0; INLINE] })
    }
}

impl IdSet {
    /// Whether `len` members over `words` words are best held as a plain bitmap.
    pub(super) fn is_dense(len: usize, words: usize) -> bool {
        len >= LEAST_BITMAP && words * 2 <= len
    }

    /// Whether `len` members over `words` words, which are not dense, are best held as a list.
    fn is_list(len: usize, words: usize) -> bool {
        len <= LONGEST_LIST.min(words.div_ceil(1024) * CONTAINER_LOAD)
    }

    /// The set of `ids`, which must ascend strictly.
    #[inline]
    pub fn from_sorted(ids: &[Id]) -> Self {
        debug_assert!(ids.is_sorted_by(|a, b| a < b));
        if ids.len() <= INLINE {
            let inline = std::array::from_fn(|index| ids.get(index).copied().unwrap_or(0));
            return Self(Form::Inline { len: ids.len() as u8, ids: inline });
        }
        Self::from_many(ids)
    }

    fn from_many(ids: &[Id]) -> Self {
        let span = Row::Sorted(ids).word_span();
        if Self::is_dense(ids.len(), span.len()) {
            return Self::bits_of(Row::Sorted(ids), span);
        }
        if Self::is_list(ids.len(), span.len()) {
            return Self(Form::Sorted(ids.into()));
        }
        let bitmap = RoaringBitmap::from_sorted_iter(ids.iter().copied()).expect("the ids ascend");
        Self::from_roaring(&bitmap, ids.len() as u32)
    }

    /// Cloning drops the spare capacity, which roaring has no other way to release.
    pub(super) fn from_roaring(bitmap: &RoaringBitmap, len: u32) -> Self {
        Self(Form::Roaring { len, bitmap: Arc::new(bitmap.clone()) })
    }

    pub(super) fn from_window(window: BitWindow) -> Self {
        Self(Form::Bits(Arc::new(window)))
    }

    fn bits_of(row: Row<'_>, span: Range<usize>) -> Self {
        let mut window = BitWindow::zeroed(span);
        row.for_each(|id| window.insert(id));
        Self::from_window(window)
    }

    #[inline]
    pub(crate) fn as_row(&self) -> Row<'_> {
        match &self.0 {
            Form::Inline { len, ids } => Row::Sorted(&ids[..usize::from(*len)]),
            Form::Sorted(ids) => Row::Sorted(ids),
            Form::Bits(window) => Row::Bits(window),
            Form::Roaring { len, bitmap } => Row::Roaring(bitmap, *len),
        }
    }

    /// Reads the set's first bytes, without a branch on them.
    #[inline]
    pub(crate) fn touch(&self) -> u32 {
        matches!(self.0, Form::Inline { .. }).into()
    }

    /// Reads where a search for `id` starts.
    #[inline]
    pub(crate) fn touch_near(&self, id: Id) -> u32 {
        match &self.0 {
            Form::Sorted(ids) => ids[ids.len() / 2] ^ ids[ids.len() / 4] ^ ids[ids.len() / 4 * 3],
            Form::Bits(window) => window.word(id as usize / 64) as u32,
            Form::Inline { .. } | Form::Roaring { .. } => 0,
        }
    }

    /// The number of members.
    #[inline]
    pub fn len(&self) -> usize {
        self.as_row().len()
    }

    /// Whether the set has no member.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the two sets are one allocation.
    pub(crate) fn is(&self, other: &Self) -> bool {
        self.allocation().zip(other.allocation()).is_some_and(|(own, other)| own.0 == other.0)
    }

    /// What tells the set's memory from others, if several sets share it.
    pub(crate) fn shared_address(&self) -> Option<usize> {
        self.allocation().filter(|&(_, owners)| owners > 1).map(|(address, _)| address)
    }

    /// The address of the set's memory, and the number of its owners.
    fn allocation(&self) -> Option<(usize, usize)> {
        fn of<T: ?Sized>(shared: &Arc<T>) -> Option<(usize, usize)> {
            Some((Arc::as_ptr(shared).addr(), Arc::strong_count(shared)))
        }
        match &self.0 {
            Form::Inline { .. } => None,
            Form::Sorted(ids) => of(ids),
            Form::Bits(window) => of(window),
            Form::Roaring { bitmap, .. } => of(bitmap),
        }
    }

    /// The union of `sets`, by a tree of tasks.
    pub(crate) fn unite_all(mut sets: Vec<Self>, cutoffs: Cutoffs) -> Self {
        const FAN_IN: usize = 16;
        while sets.len() > 1 {
            let work = sets.iter().map(|set| set.len() as u64).sum();
            sets = cutoffs.map(work, sets.chunks(FAN_IN), |group| {
                let mut union = Accumulator::default();
                group.iter().for_each(|set| union.insert_row(set.as_row()));
                union.take()
            });
        }
        sets.pop().unwrap_or_default()
    }

    /// An inline set is tested without a branch on its length.
    #[inline]
    pub(crate) fn contains(&self, id: Id) -> bool {
        match &self.0 {
            Form::Inline { len, ids } => {
                (0..).zip(ids).fold(false, |found, (at, &held)| found | ((held == id) & (at < *len)))
            }
            _ => self.as_row().contains(id),
        }
    }

    /// The members in ascending order.
    pub fn to_vec(&self) -> Vec<Id> {
        self.as_row().to_vec()
    }

    /// Adds `id`, and says whether it is new.
    #[inline]
    pub(crate) fn insert(&mut self, id: Id) -> bool {
        let before = self.len();
        match &mut self.0 {
            Form::Bits(window) if window.span().contains(&(id as usize / 64)) => {
                Arc::make_mut(window).insert(id)
            }
            Form::Inline { len, ids } if before < INLINE => {
                if let Err(place) = ids[..before].binary_search(&id) {
                    ids.copy_within(place..before, place + 1);
                    ids[place] = id;
                    *len += 1;
                }
            }
            _ => self.absorb(Self::from_sorted(&[id])),
        }
        self.len() > before
    }

    /// Adds the members of `other`, at a cost that follows the smaller set once one is large.
    pub(crate) fn absorb(&mut self, mut other: Self) {
        if other.len() > self.len() {
            std::mem::swap(self, &mut other);
        }
        let added = other.as_row();
        if added.len() == 0 {
            return;
        }
        let (own, new) = (self.as_row().word_span(), added.word_span());
        let span = own.start.min(new.start)..own.end.max(new.end);
        match &mut self.0 {
            // Half the density that makes a bitmap keeps it, so that a set does not flip back and forth.
            Form::Bits(window) if span.len() <= window.len() + added.len() => {
                let window = Arc::make_mut(window);
                window.cover(span);
                match added {
                    Row::Bits(bits) => window.insert_all(bits),
                    _ => added.for_each(|id| window.insert(id)),
                }
            }
            Form::Roaring { len, bitmap } if added.len() <= 32 || added.len() * 64 <= *len as usize => {
                let bitmap = Arc::make_mut(bitmap);
                added.for_each(|id| *len += u32::from(bitmap.insert(id)));
                if Self::is_dense(*len as usize, span.len()) {
                    *self = Self::bits_of(self.as_row(), span);
                }
            }
            Form::Sorted(ids) if ids.len() >= added.len() * sorted::SEARCH_RATIO => {
                let len = ids.len() + added.len();
                let is_list = !Self::is_dense(len, span.len()) && Self::is_list(len, span.len());
                let grown = is_list.then(|| insert_new(ids, added)).flatten();
                *self = grown.map_or_else(|| merge(self.as_row(), added), |ids| Self(Form::Sorted(ids)));
            }
            _ => *self = merge(self.as_row(), added),
        }
    }

    /// Takes out `removed`, which must be a subset, at a cost that follows it if the set is large.
    pub(crate) fn remove(&mut self, removed: Row<'_>) {
        let left = self.len() - removed.len();
        match &mut self.0 {
            _ if left == 0 => *self = Self::default(),
            Form::Bits(window) if left >= LEAST_BITMAP.max(window.words().len()) => {
                let window = Arc::make_mut(window);
                match removed {
                    Row::Bits(bits) => window.subtract(bits),
                    _ => removed.for_each(|id| window.discard(id)),
                }
            }
            // Roaring keeps its capacity, so it is built afresh each time that it halves.
            Form::Roaring { len, bitmap } if removed.len() * 16 <= left && left.ilog2() == len.ilog2() => {
                let bitmap = Arc::make_mut(bitmap);
                removed.for_each(|id| *len -= u32::from(bitmap.remove(id)));
            }
            _ => {
                let mut rest = self.to_vec();
                removed.filter(&mut rest, false);
                *self = Self::from_sorted(&rest);
            }
        }
    }

    /// This set's share of its memory.
    pub(crate) fn heap_bytes(&self) -> usize {
        const COUNTS: usize = 16;
        match &self.0 {
            Form::Inline { .. } => 0,
            Form::Sorted(ids) => (COUNTS + size_of_val::<[Id]>(ids)) / Arc::strong_count(ids),
            Form::Bits(window) => {
                (COUNTS + size_of::<BitWindow>() + window.heap_bytes()) / Arc::strong_count(window)
            }
            Form::Roaring { bitmap, .. } => {
                const CONTAINER_BYTES: usize = 40;
                let containers = bitmap.statistics().n_containers as usize;
                let header = COUNTS + size_of::<RoaringBitmap>() + containers * CONTAINER_BYTES;
                (header + bitmap.serialized_size()) / Arc::strong_count(bitmap)
            }
        }
    }
}

/// A longer list, which copies each id just once. None if `held` has one of the few `added`, as a Δ never does.
fn insert_new(mut held: &[Id], added: Row<'_>) -> Option<Arc<[Id]>> {
    let Row::Sorted(added) = added else { return None };
    let mut grown: Arc<[Id]> = std::iter::repeat_n(0, held.len() + added.len()).collect();
    let mut rest = Arc::get_mut(&mut grown)?;
    sorted::warm_for(added.len(), held);
    for &id in added {
        let lesser = held.split_off(..sorted::gallop(held, id))?;
        if held.first() == Some(&id) {
            return None;
        }
        rest.split_off_mut(..lesser.len())?.copy_from_slice(lesser);
        *rest.split_off_first_mut()? = id;
    }
    rest.copy_from_slice(held);
    Some(grown)
}

thread_local! {
    static MERGED: RefCell<Vec<Id>> = const { RefCell::new(Vec::new()) };
}

/// It copies the large set first, which fetches it in one sweep, and then makes room from the back.
fn merge(large: Row<'_>, small: Row<'_>) -> IdSet {
    let listed;
    let added = match small {
        Row::Sorted(ids) => ids,
        _ => {
            listed = small.to_vec();
            &listed
        }
    };
    MERGED.with_borrow_mut(|merged| {
        merged.clear();
        large.append_to(merged);
        let mut unmoved = merged.len();
        merged.resize(unmoved + added.len(), 0);
        let mut start = merged.len();
        if unmoved <= added.len() * sorted::SEARCH_RATIO {
            let mut left = added.len();
            while left > 0 && unmoved > 0 {
                let (own, other) = (merged[unmoved - 1], added[left - 1]);
                start -= 1;
                merged[start] = own.max(other);
                unmoved -= usize::from(own >= other);
                left -= usize::from(other >= own);
            }
            merged[start - left..start].copy_from_slice(&added[..left]);
            start -= left;
        } else {
            for &id in added.iter().rev() {
                let kept = merged[..unmoved].partition_point(|&own| own <= id);
                start -= unmoved - kept;
                merged.copy_within(kept..unmoved, start);
                unmoved = kept - usize::from(kept > 0 && merged[kept - 1] == id);
                start -= 1;
                merged[start] = id;
            }
        }
        // Ids that both sets hold have left a gap.
        merged.drain(unmoved..start);
        let set = IdSet::from_sorted(merged);
        if merged.len() > 2 * LONGEST_LIST {
            *merged = Vec::new();
        }
        set
    })
}
