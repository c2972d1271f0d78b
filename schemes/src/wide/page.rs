//! Rows that lie side by side, with the sets that their slots name.

use crate::id_map::VACANT;
use crate::rows::slot::{self, Stored};
use crate::set::IdSet;
use crate::{Id, append_few};

/// A row's number is that of its page, followed by this many bits for its place in the page.
pub(crate) const PAGE_BITS: u32 = 12;
pub(super) const PAGE_ROWS: usize = 1 << PAGE_BITS;

#[inline]
pub(crate) fn page_of(row: u32) -> usize {
    (row >> PAGE_BITS) as usize
}

#[inline]
fn place_of(row: u32) -> usize {
    row as usize % PAGE_ROWS
}

/// Consecutive rows of one page.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) len: u32,
}

/// A row whose slot is [`VACANT`] has lost all its facts.
#[derive(Clone, Debug)]
pub(crate) struct Page {
    /// The ids of a key, and one slot.
    pub(crate) width: usize,
    pub(crate) cells: Vec<u32>,
    pub(crate) sets: Vec<IdSet>,
}

/// How a row's values have changed.
#[derive(Clone, Copy, Default)]
pub(super) struct Change {
    pub(super) keys: u64,
    pub(super) facts: u64,
}

impl std::ops::AddAssign for Change {
    fn add_assign(&mut self, other: Self) {
        self.keys += other.keys;
        self.facts += other.facts;
    }
}

impl Page {
    pub(super) fn with_capacity(width: usize, rows: usize) -> Self {
        Self { width, cells: Vec::with_capacity(width * rows.min(PAGE_ROWS)), sets: Vec::new() }
    }

    /// The number of rows.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.cells.len() / self.width
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.cells.len() == self.width * PAGE_ROWS
    }

    /// The key and the slot of row `number`.
    #[inline]
    pub(crate) fn row(&self, number: u32) -> &[u32] {
        &self.cells[place_of(number) * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn cells_of(&self, span: Span) -> &[u32] {
        &self.cells[place_of(span.start) * self.width..][..span.len as usize * self.width]
    }

    #[inline]
    pub(crate) fn stored_at(&self, number: u32) -> Option<Stored<'_>> {
        let slot = &self.cells[(place_of(number) + 1) * self.width - 1];
        (*slot != VACANT).then(|| slot::stored(slot, &self.sets))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&[Id], Stored<'_>)> + Send {
        self.iter_span(Span { start: 0, len: self.len() as u32 })
    }

    pub(super) fn iter_span(&self, span: Span) -> impl Iterator<Item = (&[Id], Stored<'_>)> + Send {
        self.cells_of(span).chunks_exact(self.width).filter_map(|cells| {
            let (slot, key) = cells.split_last()?;
            (*slot != VACANT).then(|| (key, slot::stored(slot, &self.sets)))
        })
    }

    /// Appends `row`, whose slot names one of `sets`. A set is shared, not copied.
    #[inline]
    pub(super) fn push_copy(&mut self, row: &[u32], sets: &[IdSet]) {
        let start = self.cells.len();
        append_few(&mut self.cells, row);
        if let Some(index) = slot::set_index(row[self.width - 1]) {
            self.cells[start + self.width - 1] = slot::store(&mut self.sets, sets[index].clone());
        }
    }

    /// Adds `values` to row `number`.
    #[inline]
    pub(super) fn add(&mut self, number: u32, values: Stored<'_>) -> Change {
        let slot = &mut self.cells[(place_of(number) + 1) * self.width - 1];
        if *slot == VACANT {
            *slot = slot::store(&mut self.sets, values.to_set());
            return Change { keys: 1, facts: values.as_row().len() as u64 };
        }
        let add_to = |set: &mut IdSet| match values {
            Stored::Id(&id) => u64::from(set.insert(id)),
            Stored::Set(added) => {
                let before = set.len();
                set.absorb(added.clone());
                (set.len() - before) as u64
            }
        };
        if let Some(index) = slot::set_index(*slot) {
            return Change { keys: 0, facts: add_to(&mut self.sets[index]) };
        }
        let mut set = IdSet::from_sorted(&[*slot]);
        let facts = add_to(&mut set);
        *slot = slot::store(&mut self.sets, set);
        Change { keys: 0, facts }
    }

    /// Takes `lost`, which row `number` must hold, out of it. It says whether that emptied the row.
    pub(super) fn take_out(&mut self, number: u32, lost: &IdSet) -> bool {
        let slot = &mut self.cells[(place_of(number) + 1) * self.width - 1];
        if let Some(index) = slot::set_index(*slot) {
            self.sets[index].remove(lost.as_row());
            if !self.sets[index].is_empty() {
                return false;
            }
        }
        *slot = VACANT;
        true
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let sets: usize = self.sets.iter().map(IdSet::heap_bytes).sum();
        size_of::<Self>() + self.cells.capacity() * 4 + self.sets.capacity() * size_of::<IdSet>() + sets
    }
}

/// Rows to be sorted, each with a slot in its last cell.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub(crate) width: usize,
    pub(crate) cells: &'a [u32],
    pub(crate) sets: &'a [IdSet],
}

impl Source<'_> {
    pub(super) fn rows(&self) -> usize {
        self.cells.len() / self.width
    }
}

impl Page {
    pub(crate) fn as_source(&self) -> Source<'_> {
        Source { width: self.width, cells: &self.cells, sets: &self.sets }
    }
}
