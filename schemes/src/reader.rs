//! Set-at-a-time lookups in the union of several tables.

mod batched;
mod intersection;
mod scan;
mod total;
mod view;

use std::sync::OnceLock;

use smallvec::SmallVec;

pub use self::batched::CROSSED_OUT;
pub use self::intersection::CachedIntersection;
use self::scan::ScannedPage;
pub use self::scan::{Groups, StoredRow, StoredRows};
pub use self::total::Weights;
pub use self::view::RowView;
use crate::access::Columns;
use crate::closure::ClosureRows;
use crate::rows::{Rows, Stored};
use crate::set::{Accumulator, IdSet, Row};
use crate::store::Store;
use crate::wide::{Directory, Runs};
use crate::{Access, Batch, Cutoffs, Id};

/// Rows that are computed on request.
pub trait Lookup: Send + Sync {
    /// The length of the row, or an estimate of it that is zero only if the row is empty.
    fn len_bound(&self, key: &[Id]) -> usize;

    /// The length of the row, if that is known without listing it.
    fn exact_len(&self, _key: &[Id]) -> Option<usize> {
        None
    }

    /// Whether the row has a value. `scratch` stays empty.
    fn has_values(&self, key: &[Id], scratch: &mut Accumulator) -> bool {
        self.exact_len(key).map_or_else(
            || {
                self.visit(key, &mut |ids| ids.iter().take(1).for_each(|&id| scratch.insert(id)));
                scratch.take_len() > 0
            },
            |len| len > 0,
        )
    }

    /// Visits the row in pieces, in any order.
    fn visit(&self, key: &[Id], visit: &mut dyn FnMut(&[Id]));

    /// Keeps the ids of `list` whose membership of the row equals `wanted`.
    fn filter(&self, key: &[Id], list: &mut Vec<Id>, wanted: bool);

    /// Whether the row holds `value`.
    fn contains(&self, key: &[Id], value: Id) -> bool;

    /// The same rows, if they are those of a closure, whose labels can be counted and weighed.
    fn as_closure(&self) -> Option<&ClosureRows<'_>> {
        None
    }

    /// Visits the rows of `key` with each of `ids` at position `hole`. Repeats are allowed.
    fn visit_image(&self, key: &mut [Id], hole: usize, ids: &[Id], visit: &mut dyn FnMut(&[Id])) {
        for &id in ids {
            key[hole] = id;
            self.visit(key, visit);
        }
    }
}

/// One [`Access`] to one or more tables that do not change meanwhile. Any number of workers may share it.
pub struct Reader<'a> {
    narrow: Vec<&'a Rows>,
    wide: Vec<WidePart<'a>>,
    /// A copy of several tables in one, made by [`Self::consolidate`].
    merged: Option<Box<Merged>>,
    computed: Vec<Box<dyn Lookup + 'a>>,
    scanned_pages: OnceLock<SmallVec<[ScannedPage; 1]>>,
    cutoffs: Cutoffs,
}

#[derive(Clone, Copy)]
struct WidePart<'a> {
    runs: &'a Runs,
    /// None if the access has no key.
    directory: Option<&'a Directory>,
}

struct Merged {
    store: Store,
    key_positions: Columns,
}

impl<'a> WidePart<'a> {
    fn new(runs: &'a Runs, key_positions: &[u32]) -> Self {
        Self { runs, directory: (!key_positions.is_empty()).then(|| runs.directory(key_positions)) }
    }

    #[inline]
    fn stored(self, key: &[Id]) -> Option<Stored<'a>> {
        self.runs.stored(self.directory?, key)
    }
}

impl Default for Reader<'_> {
    /// A reader without tables, whose lookups stay on the calling thread.
    fn default() -> Self {
        Self::new(Cutoffs::serial())
    }
}

impl<'a> Reader<'a> {
    /// A reader without tables. Its lookups may use the pool as `cutoffs` say, to scan a table or to index it.
    pub fn new(cutoffs: Cutoffs) -> Self {
        Self {
            narrow: Vec::new(),
            wide: Vec::new(),
            merged: None,
            computed: Vec::new(),
            scanned_pages: OnceLock::new(),
            cutoffs,
        }
    }

    /// A reader of one row, with the empty key and the ascending `ids`.
    pub fn of_sorted(ids: &[Id]) -> Self {
        let store = Store::Narrow(Rows::of_set(IdSet::from_sorted(ids)));
        Self { merged: Some(Box::new(Merged { store, key_positions: Columns::new() })), ..Self::default() }
    }

    pub(crate) fn cutoffs(&self) -> Cutoffs {
        self.cutoffs
    }

    pub(crate) fn add_rows(&mut self, rows: &'a Rows) {
        if rows.facts() > 0 {
            self.narrow.push(rows);
        }
    }

    pub(crate) fn add_store(&mut self, store: &'a Store, access: &Access) {
        match store {
            Store::Narrow(rows) => self.add_rows(rows),
            Store::Wide(runs) => self.wide.push(WidePart::new(runs, &access.key_positions())),
        }
    }

    /// Adds rows that are not stored.
    pub fn add_lookup(&mut self, lookup: impl Lookup + 'a) {
        self.computed.push(Box::new(lookup));
    }

    /// Copies small tables into one where that is cheaper than probing each of them `reads` times.
    pub(crate) fn consolidate(&mut self, access: &Access, reads: u64) {
        const COPY_COST: u64 = 8;
        let is_small = |rows: &Rows| rows.weight() * COPY_COST < reads;
        if self.narrow.len() < 3 || self.narrow.iter().filter(|rows| is_small(rows)).count() < 3 {
            return;
        }
        let start = || Batch::new(access.width());
        let small = self.narrow.iter().filter(|rows| is_small(rows));
        let batches =
            small.flat_map(|rows| rows.fold_stored(self.cutoffs, start, Batch::push_stored)).collect();
        self.narrow.retain(|rows| !is_small(rows));
        self.merge(batches, access);
    }

    /// Copies its wide tables into one if there are several, so that a scan meets each fact once.
    pub fn merge_wide_tables(&mut self, access: &Access) {
        if self.wide.len() > 1 {
            let parts = std::mem::take(&mut self.wide).into_iter();
            self.merge(
                parts.flat_map(|part| part.runs.to_batches(access.width() - 1, self.cutoffs)).collect(),
                access,
            );
        }
    }

    fn merge(&mut self, batches: Vec<Batch>, access: &Access) {
        let store = Store::new(access).collect(batches, self.cutoffs);
        self.merged = Some(Box::new(Merged { store, key_positions: access.key_positions() }));
    }

    /// The tables whose keys have at most one id.
    #[inline]
    pub(crate) fn tables(&self) -> impl Iterator<Item = &Rows> {
        let merged = self.merged.iter().filter_map(|merged| match &merged.store {
            Store::Narrow(rows) => Some(rows),
            Store::Wide(_) => None,
        });
        self.narrow.iter().copied().chain(merged)
    }

    #[inline]
    fn wide_parts(&self) -> impl Iterator<Item = WidePart<'_>> {
        let merged = self.merged.iter().filter_map(|merged| match &merged.store {
            Store::Narrow(_) => None,
            Store::Wide(runs) => Some(WidePart::new(runs, &merged.key_positions)),
        });
        self.wide.iter().copied().chain(merged)
    }

    /// The part of the row at `key` that each table stores.
    #[inline]
    fn stored<'s>(&'s self, key: &[Id]) -> impl Iterator<Item = Stored<'s>> {
        let mut next = 0;
        std::iter::from_fn(move || {
            loop {
                let found = match self.narrow.get(next) {
                    Some(rows) => rows.stored(key),
                    None => match self.wide.get(next - self.narrow.len()) {
                        Some(part) => part.stored(key),
                        None if next == self.narrow.len() + self.wide.len() => {
                            self.merged.as_ref()?.store.get(key)
                        }
                        None => return None,
                    },
                };
                next += 1;
                if found.is_some() {
                    return found;
                }
            }
        })
    }

    #[inline]
    fn rows<'s>(&'s self, key: &[Id]) -> impl Iterator<Item = Row<'s>> {
        self.stored(key).map(Stored::as_row)
    }

    /// Whether it has no table and no computed rows.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.narrow.is_empty() && self.wide.is_empty() && self.merged.is_none() && self.computed.is_empty()
    }

    /// At least the length of the row at `key`, if that takes no scan or search.
    pub fn known_len(&self, key: &[Id]) -> Option<usize> {
        let computed = self.computed.iter().map(|lookup| lookup.exact_len(key)).sum::<Option<usize>>()?;
        Some(computed + self.rows(key).map(Row::len).sum::<usize>())
    }

    /// At least the length of the row at `key`.
    pub fn len_bound(&self, key: &[Id]) -> usize {
        let stored = self.rows(key).map(Row::len).sum();
        self.computed.iter().fold(stored, |sum: usize, lookup| sum.saturating_add(lookup.len_bound(key)))
    }

    /// Whether the row at `key` holds `value`.
    pub fn contains(&self, key: &[Id], value: Id) -> bool {
        self.rows(key).any(|row| row.contains(value))
            || self.computed.iter().any(|lookup| lookup.contains(key, value))
    }

    /// Adds the row at `key` to `union`.
    pub fn unite(&self, key: &[Id], union: &mut Accumulator) {
        self.rows(key).for_each(|row| union.insert_row(row));
        for lookup in &self.computed {
            lookup.visit(key, &mut |ids| union.insert_all(ids));
        }
    }

    /// Adds to `union` the rows of `key` with each of the ascending `ids` at position `hole`.
    ///
    /// A reader of I or Δ may add the rest of those rows in I ∪ Δ too.
    pub fn unite_image(&self, key: &mut [Id], hole: usize, ids: &[Id], union: &mut Accumulator) {
        for rows in self.tables() {
            if rows.keys() * 16 + 64 < ids.len() as u64 {
                let wanted = rows.iter().filter(|(key, _)| ids.binary_search(&key[0]).is_ok());
                wanted.for_each(|(_, values)| union.insert_row(values.as_row()));
            } else {
                ids.iter().filter_map(|&id| rows.stored_at(id)).for_each(|stored| match stored {
                    Stored::Id(&id) => union.insert(id),
                    Stored::Set(set) => union.insert_row(set.as_row()),
                });
            }
        }
        self.each_wide_row(key, hole, ids, |values| union.insert_row(values.as_row()));
        for lookup in &self.computed {
            lookup.visit_image(key, hole, ids, &mut |ids| union.insert_all(ids));
        }
    }

    /// Fills the empty `list` with the row at `key`, in ascending order. `scratch` stays empty.
    pub fn list(&self, key: &[Id], list: &mut Vec<Id>, scratch: &mut Accumulator) {
        if self.computed.is_empty() {
            let mut rows = self.rows(key);
            let Some(first) = rows.next() else { return };
            let Some(second) = rows.next() else { return first.append_to(list) };
            [first, second].into_iter().chain(rows).for_each(|row| scratch.insert_row(row));
        } else {
            self.unite(key, scratch);
        }
        scratch.drain_into(list);
    }

    /// Keeps the ids of the ascending `list` that the row at `key` holds.
    pub fn intersect(&self, key: &[Id], list: &mut Vec<Id>) {
        let rows: SmallVec<[Row<'_>; 4]> = self.rows(key).collect();
        match (rows.as_slice(), self.computed.as_slice()) {
            ([], []) => list.clear(),
            ([row], []) => row.filter(list, true),
            ([], [lookup]) => lookup.filter(key, list, true),
            _ => {
                let mut absent = list.clone();
                self.subtract(key, &mut absent);
                Row::Sorted(&absent).filter(list, false);
            }
        }
    }

    /// Keeps the ids of the ascending `list` that the row at `key` lacks.
    pub fn subtract(&self, key: &[Id], list: &mut Vec<Id>) {
        self.rows(key).for_each(|row| row.filter(list, false));
        self.computed.iter().for_each(|lookup| lookup.filter(key, list, false));
    }

    /// The number of ids in `row` that the row at `key` lacks. `scratch` stays empty.
    pub(crate) fn count_missing(&self, key: &[Id], row: Row<'_>, scratch: &mut Accumulator) -> usize {
        if self.len_bound(key) == 0 {
            return row.len();
        }
        scratch.insert_row(row);
        self.subtract_cheap(key, scratch).count_missing(key, scratch)
    }

    /// Empties `found`, and returns those of its ids that the row at `key` lacks.
    ///
    /// Each table is walked or probed, whichever touches fewer ids.
    pub fn take_missing(&self, key: &[Id], found: &mut Accumulator) -> IdSet {
        let probed = self.subtract_cheap(key, found);
        if probed.is_empty() { found.take() } else { found.take_filtered(|list| probed.filter(key, list)) }
    }

    /// Subtracts from `found` the rows at `key` that are cheaper to walk, and returns the others.
    #[inline]
    fn subtract_cheap(&self, key: &[Id], found: &mut Accumulator) -> Probed<'_> {
        let mut count = None;
        let mut probed_rows = SmallVec::<[Row<'_>; 4]>::new();
        for row in self.rows(key) {
            if row.is_cheap_to_subtract(|| *count.get_or_insert_with(|| found.count())) {
                found.remove_row(row);
            } else {
                probed_rows.push(row);
            }
        }
        let mut probed_lookups = SmallVec::<[&dyn Lookup; 4]>::new();
        for lookup in &self.computed {
            match lookup.len_bound(key) {
                0 => {}
                len if len / 8 <= *count.get_or_insert_with(|| found.count()) => {
                    lookup.visit(key, &mut |ids| ids.iter().for_each(|&id| found.remove(id)));
                }
                _ => probed_lookups.push(lookup.as_ref()),
            }
        }
        Probed { rows: probed_rows, lookups: probed_lookups }
    }
}

/// Rows that are too long to walk for the few ids that they are subtracted from.
struct Probed<'a> {
    rows: SmallVec<[Row<'a>; 4]>,
    lookups: SmallVec<[&'a dyn Lookup; 4]>,
}

impl Probed<'_> {
    fn is_empty(&self) -> bool {
        self.rows.is_empty() && self.lookups.is_empty()
    }

    /// Empties `found`, and counts those of its ids that these rows lack.
    fn count_missing(&self, key: &[Id], found: &mut Accumulator) -> usize {
        if self.is_empty() || found.is_untouched() {
            return found.take_len();
        }
        found.with_list(|list| {
            self.filter(key, list);
            list.len()
        })
    }

    fn filter(&self, key: &[Id], list: &mut Vec<Id>) {
        self.rows.iter().for_each(|row| row.filter(list, false));
        self.lookups.iter().for_each(|lookup| lookup.filter(key, list, false));
    }
}
