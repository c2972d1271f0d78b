//! A plain table's facts under another access, and their upkeep.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::project;
use crate::access::Columns;
use crate::rows::Key;
use crate::store::Store;
use crate::{Access, Batch, Cutoffs, Domain, Id};

/// Even the index of a tiny table may cost this many rows of upkeep between two readers.
const LEAST_BUDGET: u64 = 64;

/// Each half is built when it is first read.
#[derive(Debug)]
pub(super) struct Index {
    pub(super) access: Access,
    stored: OnceLock<Store>,
    delta: OnceLock<Store>,
    /// The rows that were entered since it was last read. Once they cost as much as building it afresh, it
    /// is dropped, so that an index which one early round asked for does not burden all later ones.
    idle_rows: AtomicU64,
    /// Whether this Δ was read. The next one is then indexed as it is derived.
    is_delta_read: AtomicBool,
    /// What readers have spent for want of it.
    pub(super) spent: AtomicU64,
}

impl Index {
    pub(super) fn new(access: Access) -> Self {
        let (stored, delta, idle_rows, is_delta_read, spent) = Default::default();
        Self { access, stored, delta, idle_rows, is_delta_read, spent }
    }

    #[inline]
    pub(super) fn half(&self, half: Domain) -> &OnceLock<Store> {
        if half == Domain::Delta { &self.delta } else { &self.stored }
    }

    pub(super) fn stores(&self) -> impl Iterator<Item = &Store> {
        self.stored.get().into_iter().chain(self.delta.get())
    }

    pub(super) fn note_read(&self, half: Domain) {
        match half {
            Domain::Delta => self.is_delta_read.store(true, Relaxed),
            _ => self.idle_rows.store(0, Relaxed),
        }
    }

    pub(super) fn is_in_use(&self) -> bool {
        self.stored.get().is_some() || self.is_delta_read.load(Relaxed) || self.spent.load(Relaxed) > 0
    }

    /// Counts `rows` of upkeep, and drops the stored half if it is no longer worth it.
    fn charge(&mut self, rows: u64, table: &Store, primary: &Access) {
        *self.idle_rows.get_mut() += rows;
        if *self.idle_rows.get_mut() > LEAST_BUDGET + project::rows(table, primary, &self.access) {
            self.stored.take();
            *self.spent.get_mut() = 0;
        }
    }

    /// Indexes the new `delta` of `table` if readers are likely to ask, and takes it in if `absorbs`.
    pub(super) fn follow(
        &mut self,
        delta: &Store,
        table: &Store,
        primary: &Access,
        absorbs: bool,
        cutoffs: Cutoffs,
    ) {
        if delta.facts() == 0 {
            return;
        }
        let is_wanted = std::mem::take(self.is_delta_read.get_mut());
        let added = is_wanted.then(|| project::build(delta, primary, &self.access, cutoffs));
        if absorbs {
            self.delta =
                added.clone().filter(|_| self.stored.get().is_some()).map(OnceLock::from).unwrap_or_default();
            self.absorb(delta, table, primary, cutoffs);
        }
        self.delta = added.map(OnceLock::from).unwrap_or_default();
    }

    /// Takes `delta`, the Δ of `table`, into the stored half.
    pub(super) fn absorb(&mut self, delta: &Store, table: &Store, primary: &Access, cutoffs: Cutoffs) {
        if delta.facts() == 0 {
            return;
        }
        let added = self.delta.take();
        if table.facts() == 0 && primary.width() <= 2 {
            // The first Δ is the whole table, so its index is that of the table.
            self.stored = added.map(OnceLock::from).unwrap_or_default();
            return;
        }
        self.charge(project::rows(delta, primary, &self.access), table, primary);
        if let Some(stored) = self.stored.get_mut() {
            stored.absorb(
                added.unwrap_or_else(|| project::build(delta, primary, &self.access, cutoffs)),
                cutoffs,
            );
        }
    }

    /// Says whether the index is still worth keeping.
    pub(super) fn drop_delta(&mut self) -> bool {
        self.delta.take();
        self.is_in_use()
    }

    /// Drops the entries that only the `lost` facts supported, or else the whole index.
    ///
    /// `table` is what is left, and `exact` are indexes that have lost those facts already.
    pub(super) fn remove<'a>(
        &mut self,
        lost: &Store,
        (primary, table): (&'a Access, &'a Store),
        exact: impl Iterator<Item = (&'a Access, &'a Store)>,
        cutoffs: Cutoffs,
    ) {
        self.charge(project::rows(lost, primary, &self.access), table, primary);
        let Some(mut stored) = self.stored.take().filter(|_| table.facts() > 0) else { return };
        let mut entries = project::batches(lost, primary, &self.access, cutoffs);
        if self.access.width() < primary.width() {
            let mut all = [(primary, table)].into_iter().chain(exact);
            let Some(support) =
                all.find_map(|(access, store)| Support::new(&self.access, access, store, cutoffs))
            else {
                return;
            };
            entries = cutoffs.map(lost.facts(), entries, |batch| {
                let mut unsupported = Batch::new(self.access.width());
                batch.for_each(|entry| {
                    if let Some((&value, key)) = entry.split_last().filter(|_| !support.has(entry)) {
                        unsupported.push(key, value);
                    }
                });
                unsupported
            });
        }
        stored.remove(entries, cutoffs);
        self.stored = OnceLock::from(stored);
    }

    /// The number of distinct values in `column`, if this index shows it.
    pub(super) fn distinct(&self, column: usize) -> Option<u64> {
        match self.access.key().next() {
            None if self.access.value() == column => self.stores().map(Store::facts).max(),
            Some(only) if only == column => self.stores().map(Store::keys).max(),
            _ => None,
        }
    }
}

/// Tells whether some fact still has the columns of an entry of a projection.
struct Support<'a> {
    store: &'a Store,
    /// The positions that an entry gives in the store's key, and where the entry has each.
    positions: Columns,
    sources: Columns,
    /// Where an entry has the store's set column, if it has.
    value: Option<usize>,
}

impl<'a> Support<'a> {
    /// None unless `store`, which is laid out as `access`, can look the entries of `projection` up.
    fn new(projection: &Access, access: &Access, store: &'a Store, cutoffs: Cutoffs) -> Option<Self> {
        let columns = projection.stored_columns();
        let source = |column: usize| columns.iter().position(|&own| own as usize == column);
        let key = access.stored_columns();
        let named = (0..)
            .zip(&key[..key.len() - 1])
            .filter_map(|(at, &column)| Some((at, source(column as usize)? as u32)));
        let (positions, sources): (Columns, Columns) = named.unzip();
        if positions.is_empty() || !columns.iter().all(|&column| access.names(column as usize)) {
            return None;
        }
        if let Store::Wide(runs) = store {
            runs.prepare_directory(&positions, cutoffs);
        }
        Some(Self { store, positions, sources, value: source(access.value()) })
    }

    fn has(&self, entry: &[Id]) -> bool {
        let key: Key = self.sources.iter().map(|&at| entry[at as usize]).collect();
        let holds =
            |values: crate::rows::Stored<'_>| self.value.is_none_or(|at| values.as_row().contains(entry[at]));
        match self.store {
            Store::Narrow(rows) => rows.stored(&key).is_some_and(holds),
            Store::Wide(runs) => runs.group(&self.positions, &key).any(|(_, values)| holds(values)),
        }
    }
}
