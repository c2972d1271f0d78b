//! Lists the rows of wide tables where they lie: all of them, or those with given keys.

use std::ops::{ControlFlow, Range};

use smallvec::SmallVec;

use super::view::RowView;
use super::{Reader, WidePart};
use crate::Id;
use crate::id_map::VACANT;
use crate::rows::slot;
use crate::set::IdSet;
use crate::wide::{PAGE_BITS, Page, Span, page_of};

/// A row of an access that [lists](crate::Access::listing) columns.
#[derive(Clone, Copy, Debug)]
pub struct StoredRow<'a> {
    cells: &'a [u32],
    sets: &'a [IdSet],
    handle: u32,
}

impl<'a> StoredRow<'a> {
    /// The key and listed columns, each at its [position](crate::Access::position).
    #[inline]
    pub fn cells(self) -> &'a [Id] {
        self.cells
    }

    /// The set of the value column.
    #[inline]
    pub fn values(self) -> RowView<'a> {
        RowView::of(slot::stored(&self.cells[self.cells.len() - 1], self.sets))
    }

    /// Whether that set holds `value`.
    #[inline]
    pub fn contains(self, value: Id) -> bool {
        slot::stored(&self.cells[self.cells.len() - 1], self.sets).contains(value)
    }

    /// The only member of that set, if it is stored as one id.
    #[inline]
    pub fn only_value(self) -> Option<Id> {
        Some(self.cells[self.cells.len() - 1]).filter(|&slot| slot::set_index(slot).is_none())
    }

    /// A number by which [`Reader::recall`] finds the set again.
    #[inline]
    pub fn handle(self) -> u32 {
        self.handle
    }
}

/// Rows that lie side by side. Some may be tombstones.
#[derive(Clone, Copy, Debug)]
pub struct StoredRows<'a> {
    cells: &'a [u32],
    sets: &'a [IdSet],
    width: usize,
    len: usize,
    first_handle: u32,
}

impl<'a> StoredRows<'a> {
    /// The rows of `span`, in a table whose handles start at `first_handle`.
    #[inline]
    fn new(page: &'a Page, span: Span, first_handle: u32) -> Self {
        Self {
            cells: page.cells_of(span),
            sets: &page.sets,
            width: page.width,
            len: span.len as usize,
            first_handle: first_handle + span.start,
        }
    }

    /// Their number, with the tombstones.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Takes at most `most` off the front.
    #[inline]
    pub fn take(&mut self, most: usize) -> Self {
        let len = most.min(self.len);
        let (cells, rest) = self.cells.split_at(len * self.width);
        let taken = Self { cells, len, ..*self };
        self.cells = rest;
        self.len -= len;
        self.first_handle += len as u32;
        taken
    }

    /// The [cells](StoredRow::cells) of each.
    #[inline]
    pub fn cells(self) -> impl ExactSizeIterator<Item = &'a [Id]> {
        (0..self.len).map(move |row| &self.cells[row * self.width..])
    }

    /// The last cell of each. It is the only value of a row that [has one](Self::have_single_values).
    #[inline]
    pub fn slots(self) -> impl ExactSizeIterator<Item = u32> {
        (0..self.len).map(move |row| self.cells[row * self.width + self.width - 1])
    }

    /// The [handle](StoredRow::handle) of each.
    #[inline]
    pub fn handles(self) -> Range<u32> {
        self.first_handle..self.first_handle + self.len as u32
    }

    /// Whether none is a tombstone.
    #[inline]
    pub fn have_values(self) -> bool {
        self.slots().all(|slot| slot != VACANT)
    }

    /// Whether each has just one value.
    #[inline]
    pub fn have_single_values(self) -> bool {
        self.slots().all(|slot| slot::set_index(slot).is_none())
    }

    /// Those that are no tombstones.
    #[inline]
    pub fn iter(mut self) -> impl Iterator<Item = StoredRow<'a>> {
        std::iter::from_fn(move || {
            loop {
                let (cells, rest) = self.cells.split_at_checked(self.width)?;
                let row = StoredRow { cells, sets: self.sets, handle: self.first_handle };
                self.cells = rest;
                self.first_handle += 1;
                if *cells.last()? != VACANT {
                    return Some(row);
                }
            }
        })
    }
}

/// A page of one of a reader's wide tables, and the position after its last row.
pub(super) struct ScannedPage {
    part: u32,
    number: u32,
    end: usize,
}

impl Reader<'_> {
    /// Each wide table, with the handle of its first row.
    #[inline]
    fn numbered_parts(&self) -> impl Iterator<Item = (u32, WidePart<'_>)> {
        self.wide_parts().scan(0, |next: &mut u32, part| {
            let end = next.checked_add(part.runs.row_limit()).expect("memory runs out first");
            Some((std::mem::replace(next, end), part))
        })
    }

    /// The pages of all its wide tables, in order.
    fn scanned_pages(&self) -> &[ScannedPage] {
        self.scanned_pages.get_or_init(|| {
            let mut pages = SmallVec::new();
            let mut end = 0;
            for (part, (_, table)) in self.numbered_parts().enumerate() {
                for (number, page) in table.runs.pages().iter().enumerate() {
                    end += page.len();
                    pages.push(ScannedPage { part: part as u32, number: number as u32, end });
                }
            }
            pages
        })
    }

    /// The number of positions that [`Self::scan`] can visit.
    pub fn scan_len(&self) -> usize {
        self.scanned_pages().last().map_or(0, |page| page.end)
    }

    /// Visits the rows at `positions`. Two tables of a union may both have a row for one key.
    #[inline]
    pub fn scan<'s, E>(
        &'s self,
        positions: Range<usize>,
        mut visit: impl FnMut(StoredRows<'s>) -> ControlFlow<E>,
    ) -> ControlFlow<E> {
        let pages = self.scanned_pages();
        let mut next = positions.start;
        for &ScannedPage { part, number, end } in &pages[pages.partition_point(|page| page.end <= next)..] {
            if next >= positions.end {
                break;
            }
            let (first_handle, part) = self.numbered_parts().nth(part as usize).expect("it was listed");
            let page = &part.runs.pages()[number as usize];
            let start = (number << PAGE_BITS) + (next + page.len() - end) as u32;
            visit(StoredRows::new(
                page,
                Span { start, len: (positions.end.min(end) - next) as u32 },
                first_handle,
            ))?;
            next = end;
        }
        ControlFlow::Continue(())
    }

    /// Looks up all of `keys`, which stand end to end, so that their cache misses overlap.
    ///
    /// The result visits the rows of the key at a given position.
    #[inline]
    pub fn seek_groups<'s>(&'s self, keys: &[Id], key_len: usize) -> Groups<'s> {
        let find = |(first_handle, part): (u32, WidePart<'s>)| {
            let directory = part.directory.expect("the access has a key");
            FoundGroups { first_handle, part, groups: directory.find_all(keys, key_len, part.runs.pages()) }
        };
        Groups(self.numbered_parts().map(find).collect())
    }

    /// The set of each row whose [handle](StoredRow::handle) is among `handles`.
    pub fn recall<'s>(&'s self, handles: &[u32], rows: &mut Vec<RowView<'s>>) {
        let parts: SmallVec<[_; 2]> = self.numbered_parts().collect();
        let parts = parts.as_slice();
        if let [(_, only)] = *parts {
            let recall = |&handle| only.runs.stored_at(handle).map_or(RowView::EMPTY, RowView::of);
            return rows.extend(handles.iter().map(recall));
        }
        rows.extend(handles.iter().map(|&handle| {
            let (first_handle, part) =
                parts.iter().rfind(|part| part.0 <= handle).expect("the handle is its own");
            part.runs.stored_at(handle - first_handle).map_or(RowView::EMPTY, RowView::of)
        }));
    }
}

/// The rows of some keys, from [`Reader::seek_groups`].
pub struct Groups<'a>(SmallVec<[FoundGroups<'a>; 1]>);

struct FoundGroups<'a> {
    first_handle: u32,
    part: WidePart<'a>,
    groups: Vec<crate::wide::Group>,
}

impl<'a> Groups<'a> {
    /// Visits the rows of the key at `position`.
    #[inline]
    pub fn visit<E>(
        &self,
        position: usize,
        mut visit: impl FnMut(StoredRows<'a>) -> ControlFlow<E>,
    ) -> ControlFlow<E> {
        for FoundGroups { first_handle, part, groups } in &self.0 {
            let Some(directory) = part.directory else { continue };
            for span in directory.spans(groups[position]) {
                visit(StoredRows::new(&part.runs.pages()[page_of(span.start)], span, *first_handle))?;
            }
        }
        ControlFlow::Continue(())
    }
}
