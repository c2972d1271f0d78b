use std::ops::Range;

use super::sorted::{self, SEARCH_RATIO};
use super::{Accumulator, BitWindow, IdSet, Row};
use crate::Id;

/// The values of one variable of a join, as rows thin them out. Its memory is used again and again.
///
/// It stays a bitmap while it only meets bitmaps, so that those are joined a word at a time.
#[derive(Clone, Debug, Default)]
pub struct Values {
    list: Vec<Id>,
    window: BitWindow,
    is_window: bool,
}

impl Values {
    #[inline]
    pub(crate) fn as_row(&self) -> Row<'_> {
        if self.is_window { Row::Bits(&self.window) } else { Row::Sorted(&self.list) }
    }

    /// The number of values.
    #[inline]
    pub fn len(&self) -> usize {
        self.as_row().len()
    }

    /// Whether there is no value.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Drops all values, and gives the empty list to put others in. They must ascend.
    #[inline]
    pub fn clear(&mut self) -> &mut Vec<Id> {
        self.is_window = false;
        self.list.clear();
        &mut self.list
    }

    /// The values as a list, which must stay in ascending order.
    #[inline]
    pub fn list(&mut self) -> &mut Vec<Id> {
        if self.is_window {
            self.clear();
            Row::Bits(&self.window).append_to(&mut self.list);
        }
        &mut self.list
    }

    /// Becomes what `union` holds, and empties that.
    pub fn take_from(&mut self, union: &mut Accumulator) {
        self.is_window = union.take_if_dense(&mut self.window);
        if !self.is_window {
            union.drain_into(self.clear());
        }
    }

    /// A range that holds all values. It may be wider than they are.
    #[inline]
    pub fn bounds(&self) -> Range<Id> {
        match (self.is_window, self.list.first().zip(self.list.last())) {
            (true, _) => self.window.span().start as Id * 64..self.window.span().end as Id * 64,
            (false, ends) => ends.map_or(0..0, |(&first, &last)| first..last + 1),
        }
    }

    /// Keeps the values in `range`.
    pub fn keep_range(&mut self, range: Range<Id>) {
        if self.is_window {
            return self.window.keep_range(range);
        }
        self.list.truncate(self.list.partition_point(|&id| id < range.end));
        self.list.drain(..self.list.partition_point(|&id| id < range.start));
    }

    /// Takes out `id`, if it is among the values.
    pub fn discard(&mut self, id: Id) {
        if self.is_window {
            self.window.discard(id);
        } else if let Ok(position) = self.list.binary_search(&id) {
            self.list.remove(position);
        }
    }

    /// Adds the values to `union`.
    pub fn unite_into(&self, union: &mut Accumulator) {
        union.insert_row(self.as_row());
    }

    /// A copy in the form that suits it.
    pub fn to_set(&mut self) -> IdSet {
        if self.is_window {
            let span = self.window.occupied_span();
            if IdSet::is_dense(self.window.len(), span.len()) {
                return IdSet::from_window(self.window.cut_to(span));
            }
        }
        IdSet::from_sorted(self.list())
    }

    #[inline]
    pub(crate) fn assign(&mut self, row: Row<'_>) {
        match row {
            Row::Bits(window) => {
                self.window.assign(window);
                self.is_window = true;
            }
            _ => row.append_to(self.clear()),
        }
    }

    /// Becomes the ids of both rows, at a cost that follows the shorter.
    pub(crate) fn assign_intersection(&mut self, a: Row<'_>, b: Row<'_>) {
        let (few, many) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        match (few, many) {
            (Row::Bits(few), Row::Bits(many)) => {
                self.window.assign(few);
                self.window.intersect(many);
                self.is_window = true;
            }
            (Row::Bits(window), _) if many.len() <= few.len() * SEARCH_RATIO => {
                self.assign_filtered(many, |id| window.contains(id));
            }
            _ => {
                few.append_to(self.clear());
                many.filter(&mut self.list, true);
            }
        }
    }

    #[inline]
    pub(crate) fn assign_filtered(&mut self, row: Row<'_>, keeps: impl Fn(Id) -> bool) {
        row.append_to(self.clear());
        sorted::retain(&mut self.list, keeps);
    }

    /// Keeps the values that pass `keeps`.
    #[inline]
    pub fn retain(&mut self, keeps: impl FnMut(Id) -> bool) {
        sorted::retain(self.list(), keeps);
    }

    pub(crate) fn intersect_row(&mut self, row: Row<'_>) {
        match row {
            Row::Bits(other) if self.is_window => self.window.intersect(other),
            _ if self.is_window && row.len() <= self.len() * SEARCH_RATIO => {
                row.append_to(self.clear());
                sorted::retain(&mut self.list, |id| self.window.contains(id));
            }
            _ => row.filter(self.list(), true),
        }
    }

    pub(crate) fn subtract_row(&mut self, row: Row<'_>) {
        match row {
            Row::Bits(other) if self.is_window => self.window.subtract(other),
            _ if self.is_window && row.len() <= self.len() * SEARCH_RATIO => {
                row.for_each(|id| self.window.discard(id));
            }
            _ => row.filter(self.list(), false),
        }
    }
}
