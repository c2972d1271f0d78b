//! Finds the rows that have given ids in some positions of their keys.
//!
//! An entry holds a hash and the group's rows, and no key: a probe compares with the first row, which
//! its caller is about to read anyway. Where the positions start the sort order, a group is one span in each run.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use smallvec::SmallVec;

use super::page::{PAGE_BITS, Page, Span, page_of};
use super::slots::{Group, NO_HASH, Slots, distance};
use crate::access::Columns;
use crate::{Cutoffs, Id, warm};

/// Marks a group of several spans.
const SCATTERED: u32 = 1 << 31;
const LAST_LINK: u32 = u32::MAX;
/// The directory of so many pages stays in a core's cache.
const CACHED_PAGES: usize = 4;

/// So many groups are fetched together before they are entered.
const ENTERED_AT_ONCE: usize = 32;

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

#[derive(Clone, Debug)]
struct Shard {
    groups: Slots,
    links: Vec<Link>,
}

/// One span of a scattered group.
#[derive(Clone, Copy, Debug)]
struct Link {
    span: Span,
    /// The place of the group's next link, or [`LAST_LINK`].
    next: u32,
}

#[inline]
fn hash(key: impl Iterator<Item = Id>) -> u32 {
    const FACTOR: u64 = 0xf135_7aea_2e62_a9c5;
    let sum = key.fold(0, |sum: u64, id| sum.wrapping_add(id.into()).wrapping_mul(FACTOR));
    (((sum ^ sum >> 32).wrapping_mul(FACTOR) >> 32) as u32).min(NO_HASH - 1)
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
        let shard_bits =
            if cutoffs.is_large(rows_of(&spans) * WORK_PER_ROW) { cutoffs.shard_bits() } else { 0 };
        let shards =
            vec![Shard { groups: Slots::new(shard_bits.into()), links: Vec::new() }; 1 << shard_bits];
        let mut directory = Self { positions, shards, idle_rows: AtomicU64::new(0) };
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
            warm(groups.iter().map(|group| self.shard(group.hash).groups.tail(group.hash)[0].hash));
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
            let pieces = || routed.iter().map(|by_shard| &by_shard[number]);
            // A guess that is too high is taken back below.
            let is_first_fill = shard.groups.len() == 0;
            let guess = pieces().map(Vec::len).sum();
            if is_first_fill {
                shard.groups.resize(guess);
            }
            for groups in pieces().flat_map(|piece| piece.chunks(ENTERED_AT_ONCE)) {
                warm(groups.iter().map(|group| shard.groups.tail(group.hash)[0].hash));
                groups.iter().for_each(|&group| shard.enter(group, positions, pages));
            }
            if is_first_fill && shard.groups.len() * 2 < guess {
                shard.groups.resize(0);
            }
        });
    }

    /// Cuts `span` into groups of consecutive rows.
    fn cut(&self, span: Span, pages: &[Arc<Page>], visit: impl FnMut(Group)) {
        let page = &pages[page_of(span.start)];
        // With a known number of positions, the loops over them unroll.
        match *self.positions {
            [a] => cut_by([a], page, span, visit),
            [a, b] => cut_by([a, b], page, span, visit),
            [a, b, c] => cut_by([a, b, c], page, span, visit),
            [a, b, c, d] => cut_by([a, b, c, d], page, span, visit),
            ref many => cut_by(many, page, span, visit),
        }
    }

    #[inline]
    fn has_key(&self, group: &Group, key: &[Id], pages: &[Arc<Page>]) -> bool {
        let row = pages[page_of(group.first_row)].row(group.first_row);
        self.positions.iter().zip(key).fold(true, |agrees, (&at, &id)| agrees & (row[at as usize] == id))
    }

    #[inline]
    fn shard(&self, hash: u32) -> &Shard {
        &self.shards[self.shard_of(hash)]
    }

    #[inline]
    pub(crate) fn find(&self, key: &[Id], pages: &[Arc<Page>]) -> Group {
        let hash = hash(key.iter().copied());
        let slots = &self.shard(hash).groups;
        let mut same_hash =
            (slots.seek(hash)..).map(|place| slots.at(place)).take_while(|group| group.hash == hash);
        same_hash.find(|group| self.has_key(group, key, pages)).unwrap_or(Group::EMPTY)
    }

    /// Finds the group of each key. One starts at each `stride` ids of `keys`.
    pub(crate) fn find_all(&self, keys: &[Id], stride: usize, pages: &[Arc<Page>]) -> Vec<Group> {
        match self.positions.len() {
            1 => self.find_all_of_len::<1>(keys, stride, pages),
            2 => self.find_all_of_len::<2>(keys, stride, pages),
            3 => self.find_all_of_len::<3>(keys, stride, pages),
            4 => self.find_all_of_len::<4>(keys, stride, pages),
            5 => self.find_all_of_len::<5>(keys, stride, pages),
            len => keys.chunks_exact(stride).map(|key| self.find(&key[..len], pages)).collect(),
        }
    }

    /// It works in short loops, so that their cache misses overlap.
    fn find_all_of_len<const LEN: usize>(
        &self,
        keys: &[Id],
        stride: usize,
        pages: &[Arc<Page>],
    ) -> Vec<Group> {
        let positions: [usize; LEN] = std::array::from_fn(|index| self.positions[index] as usize);
        let keys =
            keys.chunks_exact(stride).map(|key| key.first_chunk::<LEN>().expect("a key has each position"));
        let start = |key: &[Id; LEN]| {
            let hash = hash(key.iter().copied());
            (hash, self.shard(hash).groups.tail(hash))
        };
        let finish = |(hash, tail): (u32, &[Group])| {
            let found = &tail[distance(tail, hash)];
            let mask = u32::from(found.hash == hash).wrapping_neg();
            Group { hash, first_row: found.first_row & mask, rest: found.rest & mask }
        };
        let mut groups: Vec<Group> = if pages.len() <= CACHED_PAGES || keys.len() < 4 {
            keys.clone().map(start).map(finish).collect()
        } else {
            let started: Vec<(u32, &[Group])> = keys.clone().map(start).collect();
            warm(started.iter().map(|(_, tail)| tail[0].hash ^ tail[3].hash));
            started.into_iter().map(finish).collect()
        };
        // A key without a group is compared with row 0, which spares an unpredictable branch.
        let mut has_collision = false;
        for (group, key) in groups.iter().zip(keys.clone()).filter(|_| !pages.is_empty()) {
            let row = pages[page_of(group.first_row)].row(group.first_row);
            let differs =
                (0..LEN).fold(false, |differs, index| differs | (row[positions[index]] != key[index]));
            has_collision |= differs & (group.rest != 0);
        }
        if has_collision {
            groups.iter_mut().zip(keys).for_each(|(group, key)| *group = self.find(key, pages));
        }
        groups
    }

    #[inline]
    pub(crate) fn first_row(&self, group: Group) -> Option<u32> {
        (group.rest != 0).then_some(group.first_row)
    }

    #[inline]
    pub(crate) fn spans(&self, group: Group) -> impl Iterator<Item = Span> + Send {
        let links = if group.rest < SCATTERED { &[] } else { self.shard(group.hash).links.as_slice() };
        let first = match group.rest {
            0 => None,
            len @ ..SCATTERED => Some(Link { span: Span { start: group.first_row, len }, next: LAST_LINK }),
            rest => Some(links[(rest ^ SCATTERED) as usize]),
        };
        std::iter::successors(first, |link| links.get(link.next as usize).copied()).map(|link| link.span)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let bytes = |shard: &Shard| shard.groups.heap_bytes() + shard.links.capacity() * size_of::<Link>();
        self.shards.capacity() * size_of::<Shard>() + self.shards.iter().map(bytes).sum::<usize>()
    }
}

impl Shard {
    /// `added` is one span.
    #[inline]
    fn enter(&mut self, added: Group, positions: &[u32], pages: &[Arc<Page>]) {
        let row = |group: &Group| pages[page_of(group.first_row)].row(group.first_row);
        self.groups.make_room();
        let mut place = self.groups.seek(added.hash);
        while self.groups.at(place).hash == added.hash
            && !agree(positions, row(&self.groups.at(place)), row(&added))
        {
            place += 1;
        }
        if self.groups.at(place).hash != added.hash {
            return self.groups.insert(place, added);
        }
        let group = self.groups.at_mut(place);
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
fn cut_by(positions: impl AsRef<[u32]>, page: &Page, span: Span, mut visit: impl FnMut(Group)) {
    let positions = positions.as_ref();
    let cells = page.cells_of(span);
    let row = |place: u32| &cells[place as usize * page.width..][..page.width];
    // A whole key has only one row.
    let most_rows = if positions.len() + 1 == page.width { 1 } else { span.len };
    let mut start = 0;
    while start < span.len {
        let first = row(start);
        let limit = span.len.min(start + most_rows);
        let end = (start + 1..limit).find(|&place| !agree(positions, first, row(place))).unwrap_or(limit);
        let hash = hash(positions.iter().map(|&at| first[at as usize]));
        visit(Group { hash, first_row: span.start + start, rest: end - start });
        start = end;
    }
}

#[inline]
fn agree(positions: &[u32], one: &[u32], other: &[u32]) -> bool {
    positions.iter().fold(true, |agrees, &at| agrees & (one[at as usize] == other[at as usize]))
}

fn rows_of(spans: &[Span]) -> u64 {
    spans.iter().map(|span| u64::from(span.len)).sum()
}
