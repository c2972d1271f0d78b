//! Serves an access from the table's own rows, from an index, or without one until that has paid for itself.

use std::sync::atomic::Ordering::Relaxed;

use super::Plain;
use super::index::Index;
use super::project::{self, INDEXING_WORK};
use super::unindexed::Unindexed;
use crate::store::Store;
use crate::{Access, Cutoffs, Domain, Reader};

/// The work of entering a row in a directory: one whose groups lie side by side, and another.
const DIRECTORY_WORK: u64 = 5;
const SCATTERING_WORK: u64 = 16;
/// An index that costs no more is built at once.
const TRIFLING_WORK: u64 = 64 * INDEXING_WORK;

impl Plain {
    fn index(&self, access: &Access) -> &Index {
        self.indexes
            .find_or_push(|index| index.access.stores_same_rows(access), || Index::new(access.clone()))
    }

    /// The rows that serve `access` in one half, if they are there.
    #[inline]
    fn built(&self, half: Domain, access: &Access) -> Option<&Store> {
        if self.primary.stores_same_rows(access) {
            return Some(self.half(half));
        }
        self.indexes.iter().find(|index| index.access.stores_same_rows(access))?.half(half).get()
    }

    pub(super) fn indexing_cost(&self, half: Domain, access: &Access) -> u64 {
        let work = if access.width() > 2 { INDEXING_WORK + DIRECTORY_WORK } else { INDEXING_WORK };
        project::rows(self.half(half), &self.primary, access) * work
    }

    /// What this round costs an index for `access`, if the table is still growing.
    pub(crate) fn upkeep(&self, access: &Access) -> u64 {
        if self.primary.stores_same_rows(access) { 0 } else { self.indexing_cost(Domain::Delta, access) }
    }

    /// Whether [`Unindexed`] can serve `access`.
    fn can_do_without(&self, half: Domain, access: &Access) -> bool {
        access.key().len() + 1 == self.arity() && self.indexing_cost(half, access) > TRIFLING_WORK
    }

    /// What it costs to list `reads` rows of a binary table by its second column, with a scan for each.
    pub(super) fn scanning_cost(&self, half: Domain, reads: u64) -> u64 {
        // A short row is passed over in a fraction of a memory access, and a long one is searched.
        let store = self.half(half);
        (1 + store.keys() / 3 + (store.facts() / 24).min(store.keys() * 6)).saturating_mul(reads)
    }

    /// What `reads` lookups cost without an index, unless that is out of the question.
    fn cost_without_index(&self, half: Domain, access: &Access, reads: u64) -> Option<u64> {
        let can_scan = reads == 0 || !self.is_wide();
        (can_scan && self.can_do_without(half, access)).then(|| self.scanning_cost(half, reads))
    }

    pub(super) fn cost_of_reading(&self, half: Domain, access: &Access, reads: u64) -> u64 {
        match self.built(half, access) {
            Some(Store::Wide(runs))
                if access.key().len() > 0 && !runs.has_directory(&access.key_positions()) =>
            {
                runs.keys()
                    * if runs.is_sorted_by(&access.key_positions()) {
                        DIRECTORY_WORK
                    } else {
                        SCATTERING_WORK
                    }
            }
            Some(_) => 0,
            None => self
                .indexing_cost(half, access)
                .min(self.cost_without_index(half, access, reads).unwrap_or(u64::MAX)),
        }
    }

    pub(super) fn prepare_half(&self, half: Domain, access: &Access, reads: u64, cutoffs: Cutoffs) {
        let store = self.built(half, access).or_else(|| {
            let index = self.index(access);
            let without = self.cost_without_index(half, access, reads);
            let spent = index.spent.load(Relaxed);
            let is_due =
                without.is_none_or(|cost| cost.saturating_add(spent) >= self.indexing_cost(half, access));
            if let (false, Store::Wide(runs)) = (is_due, self.half(half)) {
                runs.prepare_directory(&self.primary.key_positions(), cutoffs);
            }
            is_due.then(|| self.build(index, half, cutoffs))
        });
        if let Some(Store::Wide(runs)) = store.filter(|_| access.key().len() > 0) {
            runs.prepare_directory(&access.key_positions(), cutoffs);
        }
    }

    /// No lock is held meanwhile, since a worker that waits for its tasks takes up others.
    pub(super) fn build<'a>(&self, index: &'a Index, half: Domain, cutoffs: Cutoffs) -> &'a Store {
        let built = project::build(self.half(half), &self.primary, &index.access, cutoffs);
        index.half(half).get_or_init(|| built)
    }

    /// Builds a half on this thread, while any other that needs it waits.
    pub(super) fn force<'a>(&self, index: &'a Index, half: Domain) -> &'a Store {
        index
            .half(half)
            .get_or_init(|| project::build(self.half(half), &self.primary, &index.access, Cutoffs::serial()))
    }

    pub(super) fn open_half<'a>(&'a self, half: Domain, access: &Access, reader: &mut Reader<'a>) {
        if self.primary.stores_same_rows(access) {
            return reader.add_store(self.half(half), access);
        }
        let index = self.index(access);
        if index.half(half).get().is_none() && self.can_do_without(half, access) {
            return reader.add_lookup(Unindexed::new(self, half, index, reader.cutoffs()));
        }
        index.note_read(half);
        reader.add_store(self.force(index, half), access);
    }
}
