//! Projects the rows that many keys share, without a copy for each key.

use foldhash::{HashMap, HashSet};

use crate::rows::Rows;
use crate::set::{IdSet, Row};
use crate::{Access, Batch, Id};

/// Sharing saves no more than this factor where rows are shorter on average, or have fewer keys.
const LEAST_SAVING: usize = 16;

/// The projection of the shared rows of a binary table.
pub(super) struct SharedRows {
    pub(super) batch: Batch,
    addresses: HashSet<usize>,
}

impl SharedRows {
    /// None if there are no such rows, or `access` does not list their values.
    pub(super) fn project(rows: &Rows, arity: usize, access: &Access) -> Option<Self> {
        let lists_values = access.value() == 1 || access.key().len() == 1;
        if arity != 2 || !lists_values || rows.facts() < rows.keys() * LEAST_SAVING as u64 {
            return None;
        }
        let mut by_address = HashMap::<usize, (Row<'_>, Vec<Id>)>::default();
        for (key, stored) in rows.iter() {
            let row = stored.as_row();
            if let Some(address) = row.address() {
                by_address.entry(address).or_insert((row, Vec::new())).1.push(key[0]);
            }
        }
        by_address.retain(|_, (_, keys)| keys.len() > 1);
        let mut groups: Vec<_> =
            by_address.into_iter().map(|(address, (row, keys))| (row, keys, vec![address])).collect();
        // Each shard may have its own copy of a row.
        groups.sort_unstable_by_key(|(row, keys, _)| (row.len(), keys[0]));
        groups.dedup_by(|later, kept| {
            let is_copy = later.0.equals(kept.0);
            if is_copy {
                kept.1.append(&mut later.1);
                kept.2.append(&mut later.2);
            }
            is_copy
        });

        let mut shared = Self { batch: Batch::new(access.key().len() + 1), addresses: HashSet::default() };
        for (row, keys, addresses) in groups.into_iter().filter(|group| group.1.len() >= LEAST_SAVING) {
            shared.add(row, keys, access);
            shared.addresses.extend(addresses);
        }
        (!shared.addresses.is_empty()).then_some(shared)
    }

    fn add(&mut self, row: Row<'_>, mut keys: Vec<Id>, access: &Access) {
        match access.key().next() {
            None => self.batch.push_row(&[], row),
            Some(0) => {
                let values = row.to_set();
                keys.iter().for_each(|&key| self.batch.push_set(&[key], values.clone()));
            }
            Some(_) => {
                keys.sort_unstable();
                let keys = IdSet::from_sorted(&keys);
                row.for_each(|value| self.batch.push_set(&[value], keys.clone()));
            }
        }
    }

    pub(super) fn covers(&self, row: Row<'_>) -> bool {
        row.address().is_some_and(|address| self.addresses.contains(&address))
    }
}
