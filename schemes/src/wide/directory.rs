//! Finds the rows that have given ids in some positions of their keys.
//!
//! An entry holds a hash and the group's rows, and no key: a probe compares with the first row, which
//! its caller is about to read anyway. Where the positions start the sort order, a group is one span in each run.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use smallvec::SmallVec;

use super::page::{PAGE_BITS, Page, Span, page_of};
use crate::access::Columns;
use crate::{Cutoffs, Id};

/// Marks a group of several spans.
const SCATTERED: u32 = 1 << 31;
const LAST_LINK: u32 = u32::MAX;
/// Entering a row costs about this many memory accesses.
const WORK_PER_ROW: u64 = 2;

#[derive(Debug)]
pub(crate) struct Directory {
    positions: Columns,
    /// A power of two of them.
    shards: Vec<Shard>,
    /// The rows that were entered since it was last asked for.
    idle_rows: AtomicU64,
}

#[derive(Clone, Debug, Default)]
struct Shard {
    groups: HashTable<Group>,
    links: Vec<Link>,
}

/// One span of a scattered group.
#[derive(Clone, Copy, Debug)]
struct Link {
    span: Span,
    /// The place of the group's next link, or [`LAST_LINK`].
    next: u32,
}

/// The rows that agree in the directory's positions. It is empty if `rest` is zero.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Group {
    hash: u32,
    first_row: u32,
    /// The length of its only span, or [`SCATTERED`] and the place of its first link in its shard.
    rest: u32,
}

#[inline]
fn hash(key: impl Iterator<Item = Id>) -> u32 {
    const FACTOR: u64 = 0xf135_7aea_2e62_a9c5;
    let sum = key.fold(0, |sum: u64, id| sum.wrapping_add(id.into()).wrapping_mul(FACTOR));
    ((sum ^ sum >> 32).wrapping_mul(FACTOR) >> 32) as u32
}

/// A hash table takes its bucket from the low bits of a hash, and its tag from the top ones.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Clone for Directory {
    fn clone(&self) -> Self {
        Self { positions: self.positions.clone(), shards: self.shards.clone(), idle_rows: AtomicU64::new(0) }
    }
}

impl Directory {
    pub(super) fn new(positions: Columns, pages: &[Arc<Page>], cutoffs: Cutoffs) -> Self {
        let whole =
            |(number, page): (u32, &Arc<Page>)| Span { start: number << PAGE_BITS, len: page.len() as u32 };
        let spans: SmallVec<[Span; 2]> = (0..).zip(pages).map(whole).collect();
        let shards =
            if cutoffs.is_large(rows_of(&spans) * WORK_PER_ROW) { 1 << cutoffs.shard_bits() } else { 1 };
        let mut directory =
            Self { positions, shards: vec![Shard::default(); shards], idle_rows: AtomicU64::new(0) };
        directory.enter(&spans, pages, cutoffs);
        directory.note_use();
        directory
    }

    #[inline]
    pub(super) fn note_use(&self) {
        if self.idle_rows.load(Relaxed) > 0 {
            self.idle_rows.store(0, Relaxed);
        }
    }

    /// Whether its upkeep without a reader has cost as much as building it again for `rows` would.
    pub(super) fn is_idle(&self, rows: u64) -> bool {
        self.idle_rows.load(Relaxed) > rows / 2
    }

    #[inline]
    fn shard_of(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.shards.len() as u64) >> 32) as usize
    }

    /// Enters the rows of `spans`, which are new in `pages`.
    pub(super) fn enter(&mut self, spans: &[Span], pages: &[Arc<Page>], cutoffs: Cutoffs) {
        let rows = rows_of(spans);
        let work = rows * WORK_PER_ROW;
        *self.idle_rows.get_mut() += rows;
        if !cutoffs.is_large(work) {
            let mut groups = SmallVec::<[Group; 16]>::new();
            spans.iter().for_each(|&span| self.cut(span, pages, |group| groups.push(group)));
            for group in groups {
                let shard = self.shard_of(group.hash);
                self.shards[shard].enter(group, &self.positions, pages);
            }
            return;
        }
        if self.shards.len() == 1 {
            *self = Self::new(self.positions.clone(), pages, cutoffs);
            return;
        }
        let routed = cutoffs.map(work, spans.chunks(cutoffs.chunk_len(spans.len(), work)), |spans| {
            let mut by_shard = vec![Vec::new(); self.shards.len()];
            for &span in spans {
                self.cut(span, pages, |group| by_shard[self.shard_of(group.hash)].push(group));
            }
            by_shard
        });
        let positions = &self.positions;
        cutoffs.map_shards(work, self.shards.iter_mut().enumerate(), |(number, shard)| {
            let groups = || routed.iter().flat_map(|by_shard| &by_shard[number]);
            // A guess that is too high is taken back below.
            let is_first_fill = shard.groups.is_empty();
            if is_first_fill {
                shard.groups.reserve(groups().count(), |group| widen(group.hash));
            }
            groups().for_each(|&group| shard.enter(group, positions, pages));
            if is_first_fill {
                shard.groups.shrink_to_fit(|group| widen(group.hash));
            }
        });
    }

    /// Cuts `span` into groups of consecutive rows.
    fn cut(&self, span: Span, pages: &[Arc<Page>], mut visit: impl FnMut(Group)) {
        let page = &pages[page_of(span.start)];
        let positions = self.positions.as_slice();
        let mut rows = page.cells_of(span).chunks_exact(page.width).peekable();
        let mut first_row = span.start;
        while let Some(first) = rows.next() {
            let mut len = 1;
            while rows.next_if(|row| agree(positions, first, row)).is_some() {
                len += 1;
            }
            visit(Group { hash: hash(positions.iter().map(|&at| first[at as usize])), first_row, rest: len });
            first_row += len;
        }
    }

    #[inline]
    fn has_key(&self, group: &Group, key: &[Id], pages: &[Arc<Page>]) -> bool {
        let row = pages[page_of(group.first_row)].row(group.first_row);
        self.positions.iter().zip(key).fold(true, |agrees, (&at, &id)| agrees & (row[at as usize] == id))
    }

    #[inline]
    pub(crate) fn find(&self, key: &[Id], pages: &[Arc<Page>]) -> Group {
        let hash = hash(key.iter().copied());
        let is_it = |group: &Group| group.hash == hash && self.has_key(group, key, pages);
        self.shards[self.shard_of(hash)].groups.find(widen(hash), is_it).copied().unwrap_or_default()
    }

    /// Finds the group of each of `keys`. It works in short loops, so that their cache misses overlap.
    pub(crate) fn find_all<'k>(
        &self,
        keys: impl Iterator<Item = &'k [Id]> + Clone,
        pages: &[Arc<Page>],
    ) -> SmallVec<[Group; 4]> {
        let hashed = keys.clone().map(|key| Group { hash: hash(key.iter().copied()), first_row: 0, rest: 0 });
        let mut groups: SmallVec<[Group; 4]> = hashed.collect();
        for group in groups.as_mut_slice() {
            let hash = group.hash;
            let found = self.shards[self.shard_of(hash)].groups.find(widen(hash), |group| group.hash == hash);
            *group = found.copied().unwrap_or_default();
        }
        for (group, key) in groups.as_mut_slice().iter_mut().zip(keys) {
            if group.rest != 0 && !self.has_key(group, key, pages) {
                *group = self.find(key, pages);
            }
        }
        groups
    }

    #[inline]
    pub(crate) fn first_row(&self, group: Group) -> Option<u32> {
        (group.rest != 0).then_some(group.first_row)
    }

    #[inline]
    pub(crate) fn spans(&self, group: Group) -> impl Iterator<Item = Span> + Send {
        let links = self.shards[self.shard_of(group.hash)].links.as_slice();
        let first = match group.rest {
            0 => None,
            len @ ..SCATTERED => Some(Link { span: Span { start: group.first_row, len }, next: LAST_LINK }),
            rest => Some(links[(rest ^ SCATTERED) as usize]),
        };
        std::iter::successors(first, |link| links.get(link.next as usize).copied()).map(|link| link.span)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let bytes =
            |shard: &Shard| shard.groups.allocation_size() + shard.links.capacity() * size_of::<Link>();
        self.shards.capacity() * size_of::<Shard>() + self.shards.iter().map(bytes).sum::<usize>()
    }
}

impl Shard {
    /// `added` is one span.
    #[inline]
    fn enter(&mut self, added: Group, positions: &[u32], pages: &[Arc<Page>]) {
        let row = |group: &Group| pages[page_of(group.first_row)].row(group.first_row);
        let is_it = |group: &Group| group.hash == added.hash && agree(positions, row(group), row(&added));
        let group = match self.groups.entry(widen(added.hash), is_it, |group| widen(group.hash)) {
            Entry::Vacant(entry) => {
                entry.insert(added);
                return;
            }
            Entry::Occupied(entry) => entry.into_mut(),
        };
        if group.rest & SCATTERED == 0 {
            self.links.push(Link { span: Span { start: group.first_row, len: group.rest }, next: LAST_LINK });
            group.rest = SCATTERED | (self.links.len() - 1) as u32;
        }
        self.links.push(Link {
            span: Span { start: added.first_row, len: added.rest },
            next: group.rest ^ SCATTERED,
        });
        group.rest = SCATTERED | (self.links.len() - 1) as u32;
    }
}

#[inline]
fn agree(positions: &[u32], one: &[u32], other: &[u32]) -> bool {
    positions.iter().fold(true, |agrees, &at| agrees & (one[at as usize] == other[at as usize]))
}

fn rows_of(spans: &[Span]) -> u64 {
    spans.iter().map(|span| u64::from(span.len)).sum()
}
