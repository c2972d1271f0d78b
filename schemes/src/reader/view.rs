//! A row that is looked up once, and then measured, copied or joined.

use std::ops::Range;

use super::Reader;
use crate::rows::Stored;
use crate::set::{Accumulator, Row, Values, are_disjoint};
use crate::{Batch, Id, append_few};

/// A row in pieces is sorted if it has at most this many ids, and otherwise goes through an accumulator.
const LONGEST_SORTED_ROW: usize = 15;

/// The row of a [`Reader`] at one key.
#[derive(Clone, Copy)]
pub struct RowView<'a> {
    len_bound: usize,
    parts: Parts<'a>,
}

#[derive(Clone, Copy)]
enum Parts<'a> {
    None,
    One(Stored<'a>),
    /// Several tables have a part of it, or it is computed.
    Other(&'a Reader<'a>, &'a [Id]),
}

impl Reader<'_> {
    /// The row at `key`.
    #[inline]
    pub fn row<'s>(&'s self, key: &'s [Id]) -> RowView<'s> {
        let mut row = RowView::EMPTY;
        self.stored(key).for_each(|stored| row.add(stored, self, key));
        self.computed.iter().for_each(|lookup| row.add_computed(lookup.len_bound(key), self, key));
        row
    }
}

impl<'a> RowView<'a> {
    /// A row without values.
    pub const EMPTY: Self = Self { len_bound: 0, parts: Parts::None };

    #[inline]
    pub(super) fn of(stored: Stored<'a>) -> Self {
        Self { len_bound: stored.as_row().len(), parts: Parts::One(stored) }
    }

    #[inline]
    pub(super) fn add(&mut self, stored: Stored<'a>, reader: &'a Reader<'a>, key: &'a [Id]) {
        self.parts = if self.len_bound == 0 { Parts::One(stored) } else { Parts::Other(reader, key) };
        self.len_bound += stored.as_row().len();
    }

    #[inline]
    pub(super) fn add_computed(&mut self, len_bound: usize, reader: &'a Reader<'a>, key: &'a [Id]) {
        if len_bound > 0 {
            *self = Self {
                len_bound: self.len_bound.saturating_add(len_bound),
                parts: Parts::Other(reader, key),
            };
        }
    }

    /// The values in ascending order, if they lie in memory so.
    #[inline]
    pub fn as_slice(&self) -> Option<&'a [Id]> {
        if let Row::Sorted(ids) = self.plain()? { Some(ids) } else { None }
    }

    /// Whether the row holds `value`.
    #[inline]
    pub fn contains(&self, value: Id) -> bool {
        match self.parts {
            Parts::None => false,
            Parts::One(stored) => stored.contains(value),
            Parts::Other(reader, key) => reader.contains(key, value),
        }
    }

    /// Whether the two rows are short lists without a common value.
    #[inline]
    pub fn plainly_misses(&self, other: &Self) -> bool {
        const LONGEST_PAIR: usize = 48;
        self.len_bound.saturating_add(other.len_bound) <= LONGEST_PAIR
            && self.as_slice().zip(other.as_slice()).is_some_and(|(own, other)| are_disjoint(own, other))
    }

    /// The length of the row. `scratch` stays empty.
    #[inline]
    pub fn count(&self, scratch: &mut Accumulator) -> u64 {
        match self.parts {
            Parts::Other(reader, key) => reader.total(key, None, scratch),
            _ => self.len_bound as u64,
        }
    }

    /// Whether the row has a value. `scratch` stays empty.
    #[inline]
    pub fn has_values(&self, scratch: &mut Accumulator) -> bool {
        match self.parts {
            Parts::Other(reader, key) => {
                reader.stored(key).next().is_some()
                    || reader.computed.iter().any(|lookup| lookup.has_values(key, scratch))
            }
            _ => self.len_bound > 0,
        }
    }

    /// Whether one table stores all of it, so that it can be shared.
    #[inline]
    pub fn is_stored(&self) -> bool {
        matches!(self.parts, Parts::One(_))
    }

    /// About the length of the row. Only a computed row can be empty though this is not zero.
    #[inline]
    pub fn len_bound(&self) -> usize {
        self.len_bound
    }

    #[inline]
    pub(super) fn plain(&self) -> Option<Row<'a>> {
        match self.parts {
            Parts::None => Some(Row::Sorted(&[])),
            Parts::One(stored) => Some(stored.as_row()),
            Parts::Other(..) => None,
        }
    }

    /// Keeps the ids of the ascending `list` that the row lacks.
    #[inline]
    pub fn subtract_from(&self, list: &mut Vec<Id>) {
        match self.parts {
            Parts::None => {}
            Parts::One(stored) => stored.as_row().filter(list, false),
            Parts::Other(reader, key) => reader.subtract(key, list),
        }
    }

    /// Adds the row to `union`.
    #[inline]
    pub fn unite_into(&self, union: &mut Accumulator) {
        match &self.parts {
            Parts::None => {}
            Parts::One(stored) => union.insert_row(stored.as_row()),
            Parts::Other(reader, key) => reader.unite(key, union),
        }
    }

    /// Adds the row to `batch` at `key`. A stored set is shared, not copied. `scratch` stays empty.
    #[inline]
    pub fn share_with(&self, batch: &mut Batch, key: &[Id], scratch: &mut Accumulator) {
        match self.parts {
            Parts::One(stored) => batch.push_stored(key, stored),
            _ => {
                self.unite_into(scratch);
                batch.push_set(key, scratch.take());
            }
        }
    }
}

impl Values {
    /// Becomes a copy of `row`. `scratch` stays empty.
    #[inline]
    pub fn load(&mut self, row: &RowView<'_>, scratch: &mut Accumulator) {
        match (row.plain(), row.parts) {
            (Some(row), _) => self.assign(row),
            (None, Parts::Other(reader, key)) if row.len_bound <= LONGEST_SORTED_ROW => {
                let list = self.clear();
                reader.rows(key).for_each(|row| row.append_to(list));
                reader.computed.iter().for_each(|lookup| lookup.visit(key, &mut |ids| append_few(list, ids)));
                list.sort_unstable();
                list.dedup();
            }
            (None, _) => {
                row.unite_into(scratch);
                self.take_from(scratch);
            }
        }
    }

    /// Becomes the ids of `row` in the ascending `ranges`, and perhaps others of it.
    ///
    /// A stored row is searched, and not read whole.
    pub fn load_within(&mut self, row: &RowView<'_>, ranges: &[Range<Id>; 2], scratch: &mut Accumulator) {
        match row.plain() {
            Some(Row::Bits(window)) if window.words().len() <= 64 => self.assign(Row::Bits(window)),
            Some(row) => {
                let list = self.clear();
                ranges
                    .iter()
                    .filter(|range| !range.is_empty())
                    .for_each(|range| row.append_range(range.clone(), list));
            }
            None => self.load(row, scratch),
        }
    }

    /// Becomes the ids that all of `rows` hold, at a cost that follows the shortest. There must be one.
    pub fn load_intersection(&mut self, rows: &[RowView<'_>], scratch: &mut Accumulator) {
        let shortest = (0..rows.len()).min_by_key(|&at| rows[at].len_bound).expect("there is a row");
        let mut others = rows[..shortest].iter().chain(&rows[shortest + 1..]).peekable();
        match (rows[shortest].plain(), others.peek().and_then(|other| other.plain())) {
            (Some(first), Some(second)) => {
                self.assign_intersection(first, second);
                others.next();
            }
            _ => self.load(&rows[shortest], scratch),
        }
        others.for_each(|row| self.intersect(row));
    }

    /// Keeps the values that `row` holds.
    pub fn intersect(&mut self, row: &RowView<'_>) {
        match &row.parts {
            _ if self.is_empty() => {}
            Parts::None => _ = self.clear(),
            Parts::One(stored) => self.intersect_row(stored.as_row()),
            Parts::Other(reader, key) if reader.rows(key).next().is_none() => {
                reader.intersect(key, self.list())
            }
            Parts::Other(..) => {
                let mut absent = self.clone();
                absent.subtract(row);
                self.subtract_row(absent.as_row());
            }
        }
    }

    /// Keeps the values that `row` lacks.
    #[inline]
    pub fn subtract(&mut self, row: &RowView<'_>) {
        match &row.parts {
            Parts::None => {}
            Parts::One(stored) => self.subtract_row(stored.as_row()),
            Parts::Other(reader, key) => {
                reader.rows(key).for_each(|row| self.subtract_row(row));
                for lookup in &reader.computed {
                    match lookup.len_bound(key) {
                        0 => {}
                        // Listing a short row is cheaper than asking it about each of many values.
                        len if len < self.len() / 4 => {
                            let mut listed = Accumulator::default();
                            lookup.visit(key, &mut |ids| listed.insert_all(ids));
                            self.subtract_row(listed.take().as_row());
                        }
                        _ => lookup.filter(key, self.list(), false),
                    }
                }
            }
        }
    }
}
