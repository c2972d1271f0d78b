//! Reads a plain table by all columns but one, until the probes and scans have cost as much as an index.

use std::sync::atomic::Ordering::Relaxed;

use super::Plain;
use super::index::Index;
use crate::reader::Lookup;
use crate::scheme::Tuple;
use crate::set::{Accumulator, Row};
use crate::store::Store;
use crate::{Cutoffs, Domain, Id};

/// The work of testing one fact in the table's own rows, beyond that of testing it in an index.
const PROBING_WORK: u64 = 6;

pub(super) struct Unindexed<'a> {
    table: &'a Plain,
    half: Domain,
    index: &'a Index,
    price: u64,
    cutoffs: Cutoffs,
}

impl<'a> Unindexed<'a> {
    pub(super) fn new(table: &'a Plain, half: Domain, index: &'a Index, cutoffs: Cutoffs) -> Self {
        Self { table, half, index, price: table.indexing_cost(half, &index.access), cutoffs }
    }

    /// The row at `key`, if the index has been built by now.
    #[inline]
    fn row(&self, key: &[Id]) -> Option<Row<'a>> {
        Some(self.index.half(self.half).get()?.get(key).map_or(Row::Sorted(&[]), |values| values.as_row()))
    }

    /// The reader whose `work` reaches the price builds the index, while the others go on without.
    fn spend(&self, work: u64) {
        let before = self.index.spent.fetch_add(work, Relaxed);
        if before / self.price < before.saturating_add(work) / self.price
            && self.index.half(self.half).get().is_none()
        {
            self.table.build(self.index, self.half, self.cutoffs);
            self.index.note_read(self.half);
        }
    }

    fn holds(&self, key: &[Id], value: Id) -> bool {
        if let [first] = *key {
            return self
                .table
                .half(self.half)
                .get(&[value])
                .is_some_and(|values| values.as_row().contains(first));
        }
        let mut fact = Tuple::from_slice(key);
        fact.insert(self.index.access.value(), value);
        let value = fact.remove(self.table.primary.value());
        self.table.half(self.half).get(&fact).is_some_and(|values| values.as_row().contains(value))
    }
}

impl Lookup for Unindexed<'_> {
    fn len_bound(&self, key: &[Id]) -> usize {
        self.exact_len(key).unwrap_or(usize::MAX)
    }

    fn exact_len(&self, key: &[Id]) -> Option<usize> {
        self.row(key).map(Row::len)
    }

    fn visit(&self, key: &[Id], visit: &mut dyn FnMut(&[Id])) {
        if self.row(key).is_none() {
            self.spend(if self.table.is_wide() {
                self.price
            } else {
                self.table.scanning_cost(self.half, 1)
            });
        }
        let row = match (self.row(key), self.table.half(self.half)) {
            (Some(row), _) => row,
            (None, Store::Narrow(rows)) => {
                return rows.keys_holding(key[0], self.cutoffs).iter().for_each(|ids| visit(ids));
            }
            (None, Store::Wide(_)) => unreachable!("it has paid for the index"),
        };
        match row {
            Row::Sorted(ids) => visit(ids),
            _ => visit(&row.to_vec()),
        }
    }

    fn filter(&self, key: &[Id], list: &mut Vec<Id>, wanted: bool) {
        if let Some(row) = self.row(key) {
            return row.filter(list, wanted);
        }
        self.spend(list.len() as u64 * PROBING_WORK);
        list.retain(|&value| self.holds(key, value) == wanted);
    }

    fn contains(&self, key: &[Id], value: Id) -> bool {
        if let Some(row) = self.row(key) {
            return row.contains(value);
        }
        self.spend(PROBING_WORK);
        self.holds(key, value)
    }

    fn visit_image(&self, key: &mut [Id], hole: usize, ids: &[Id], visit: &mut dyn FnMut(&[Id])) {
        let table = self.table.half(self.half);
        if ids.len() > 1 && self.row(key).is_none() {
            self.spend(table.facts());
        }
        if let (Store::Narrow(rows), None, 2..) = (table, self.row(key), ids.len()) {
            // One pass serves all the ids.
            let mut wanted = Accumulator::default();
            ids.iter().for_each(|&id| wanted.insert(id));
            let find = |found: &mut Vec<Id>, key: &[Id], row: Row<'_>| {
                let mut is_wanted = false;
                row.for_each(|id| is_wanted |= wanted.contains(id));
                found.extend(is_wanted.then_some(key[0]));
            };
            return rows.fold(self.cutoffs, Vec::new, find).iter().for_each(|ids| visit(ids));
        }
        for &id in ids {
            key[hole] = id;
            self.visit(key, visit);
        }
    }
}
