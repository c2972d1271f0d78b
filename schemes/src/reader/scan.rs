//! Lists the rows of wide tables where they lie: all of them, or those with given keys.

use std::ops::{ControlFlow, Range};

use super::view::RowView;
use super::{Reader, WidePart};
use crate::Id;
use crate::id_map::VACANT;
use crate::rows::slot;
use crate::set::IdSet;
use crate::wide::{Page, page_of};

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

#[inline]
fn visit_rows<'s>(
    page: &'s Page,
    cells: &'s [u32],
    mut handle: u32,
    visit: &mut impl FnMut(StoredRow<'s>) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut rest = cells;
    while let Some((cells, later)) = rest.split_at_checked(page.width) {
        if cells[page.width - 1] != VACANT {
            visit(StoredRow { cells, sets: &page.sets, handle })?;
        }
        handle += 1;
        rest = later;
    }
    ControlFlow::Continue(())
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

    /// The number of positions that [`Self::scan`] can visit.
    pub fn scan_len(&self) -> usize {
        self.wide_parts().flat_map(|part| part.runs.pages()).map(|page| page.len()).sum()
    }

    /// Visits the rows at `positions`. Two tables of a union may both have a row for one key.
    #[inline]
    pub fn scan<'s>(&'s self, mut positions: Range<usize>, mut visit: impl FnMut(StoredRow<'s>)) {
        let mut visit = |row| {
            visit(row);
            ControlFlow::Continue(())
        };
        for (first_handle, part) in self.numbered_parts() {
            for (first_row, page) in part.runs.numbered_pages() {
                let len = page.len();
                if positions.start < len {
                    let cells =
                        &page.cells[positions.start * page.width..positions.end.min(len) * page.width];
                    _ = visit_rows(
                        page,
                        cells,
                        first_handle + first_row + positions.start as u32,
                        &mut visit,
                    );
                }
                if positions.end <= len {
                    return;
                }
                positions = positions.start.saturating_sub(len)..positions.end - len;
            }
        }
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
        let parts: smallvec::SmallVec<[_; 2]> = self.numbered_parts().collect();
        let parts = parts.as_slice();
        rows.extend(handles.iter().map(|&handle| {
            let (first_handle, part) =
                parts.iter().rfind(|part| part.0 <= handle).expect("the handle is its own");
            part.runs.stored_at(handle - first_handle).map_or(RowView::EMPTY, RowView::of)
        }));
    }
}

/// The rows of some keys, from [`Reader::seek_groups`].
pub struct Groups<'a>(smallvec::SmallVec<[FoundGroups<'a>; 1]>);

struct FoundGroups<'a> {
    first_handle: u32,
    part: WidePart<'a>,
    groups: Vec<crate::wide::Group>,
}

impl<'a> Groups<'a> {
    /// Visits the rows of the key at `position`.
    #[inline]
    pub fn visit(
        &self,
        position: usize,
        mut visit: impl FnMut(StoredRow<'a>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        for FoundGroups { first_handle, part, groups } in &self.0 {
            for span in part.directory.into_iter().flat_map(|directory| directory.spans(groups[position])) {
                let page = &part.runs.pages()[page_of(span.start)];
                visit_rows(page, page.cells_of(span), first_handle + span.start, &mut visit)?;
            }
        }
        ControlFlow::Continue(())
    }
}
