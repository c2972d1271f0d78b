use std::ops::Range;

use roaring::RoaringBitmap;

use super::{BitWindow, IdSet, Values, for_each_bit, sorted};
use crate::Id;

/// A borrowed set of ids. It is visited in ascending order.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Row<'a> {
    Sorted(&'a [Id]),
    Bits(&'a BitWindow),
    /// With its length, which roaring would count afresh.
    Roaring(&'a RoaringBitmap, u32),
}

impl Row<'_> {
    #[inline]
    pub(crate) fn len(self) -> usize {
        match self {
            Self::Sorted(ids) => ids.len(),
            Self::Bits(window) => window.len(),
            Self::Roaring(_, len) => len as usize,
        }
    }

    /// The number of ids or bitmap words held.
    pub(crate) fn weight(self) -> u64 {
        match self {
            Self::Bits(window) => window.words().len() as u64,
            _ => self.len() as u64,
        }
    }

    #[inline]
    pub(crate) fn contains(self, id: Id) -> bool {
        match self {
            Self::Sorted(ids) => ids.binary_search(&id).is_ok(),
            Self::Bits(window) => window.contains(id),
            Self::Roaring(bitmap, _) => bitmap.contains(id),
        }
    }

    #[inline]
    pub(crate) fn for_each(self, mut visit: impl FnMut(Id)) {
        match self {
            Self::Sorted(ids) => ids.iter().copied().for_each(visit),
            Self::Bits(window) => window.for_each(visit),
            Self::Roaring(bitmap, _) => {
                for_each_slice(bitmap, |ids| ids.iter().copied().for_each(&mut visit))
            }
        }
    }

    #[inline]
    pub(crate) fn append_to(self, list: &mut Vec<Id>) {
        list.reserve(self.len());
        match self {
            Self::Sorted(&[only]) => list.push(only),
            Self::Sorted(ids) => list.extend_from_slice(ids),
            Self::Bits(window) => window.for_each(|id| list.push(id)),
            Self::Roaring(bitmap, _) => for_each_slice(bitmap, |ids| list.extend_from_slice(ids)),
        }
    }

    /// Appends the members in `range`, which must not be empty.
    pub(crate) fn append_range(self, range: Range<Id>, list: &mut Vec<Id>) {
        match self {
            Self::Sorted(ids) => {
                let rest = &ids[ids.partition_point(|&id| id < range.start)..];
                list.extend_from_slice(&rest[..rest.partition_point(|&id| id < range.end)]);
            }
            Self::Bits(window) => {
                let span = window.span();
                for index in
                    span.start.max(range.start as usize / 64)..span.end.min(range.end.div_ceil(64) as usize)
                {
                    for_each_bit(index, window.word(index), |id| {
                        list.extend(range.contains(&id).then_some(id))
                    });
                }
            }
            Self::Roaring(bitmap, _) => list.extend(bitmap.range(range)),
        }
    }

    /// The member that `rank` others precede. There must be one.
    pub(crate) fn nth(self, rank: usize) -> Id {
        match self {
            Self::Sorted(ids) => ids[rank],
            Self::Bits(window) => window.nth(rank),
            Self::Roaring(bitmap, _) => bitmap.select(rank as u32).expect("the rank is below the length"),
        }
    }

    pub(crate) fn to_vec(self) -> Vec<Id> {
        let mut list = Vec::new();
        self.append_to(&mut list);
        list
    }

    pub(crate) fn to_set(self) -> IdSet {
        match self {
            Self::Sorted(ids) => IdSet::from_sorted(ids),
            Self::Bits(window) => IdSet::from_window(window.clone()),
            Self::Roaring(bitmap, len) => IdSet::from_roaring(bitmap, len),
        }
    }

    /// The ids of both rows, at a cost that follows the shorter.
    pub(crate) fn intersection(self, other: Self) -> IdSet {
        match (self, other) {
            (Self::Sorted(only @ &[id]), row) | (row, Row::Sorted(only @ &[id])) => {
                IdSet::from_sorted(if row.contains(id) { only } else { &[] })
            }
            _ => {
                let mut both = Values::default();
                both.assign_intersection(self, other);
                both.to_set()
            }
        }
    }

    /// Keeps the ids of the ascending `list` whose membership equals `wanted`.
    pub(crate) fn filter(self, list: &mut Vec<Id>, wanted: bool) {
        match self {
            Self::Sorted(held) => sorted::filter(list, held, wanted),
            Self::Bits(window) => sorted::retain(list, |id| window.contains(id) == wanted),
            Self::Roaring(bitmap, _) => list.retain(|&id| bitmap.contains(id) == wanted),
        }
    }

    /// Whether removing this row from an accumulator of `members()` ids beats probing for each.
    #[inline]
    pub(crate) fn is_cheap_to_subtract(self, members: impl FnOnce() -> usize) -> bool {
        matches!(self, Self::Bits(_)) || self.len() <= 32 || self.len() <= members() * 16
    }

    /// The words of a bitmap that would hold the row.
    pub(super) fn word_span(self) -> Range<usize> {
        let bounds = match self {
            Self::Sorted(ids) => ids.first().copied().zip(ids.last().copied()),
            Self::Bits(window) => return window.span(),
            Self::Roaring(bitmap, _) => bitmap.min().zip(bitmap.max()),
        };
        bounds.map_or(0..0, |(least, greatest)| least as usize / 64..greatest as usize / 64 + 1)
    }
}

/// Roaring's iterator is several times faster in bulk than one id at a time.
fn for_each_slice(bitmap: &RoaringBitmap, mut visit: impl FnMut(&[Id])) {
    let (mut ids, mut buffer) = (bitmap.iter(), [0; 256]);
    loop {
        match ids.next_many(&mut buffer) {
            [] => return,
            slice => visit(slice),
        }
    }
}
