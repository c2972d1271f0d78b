//! A table's rows, keyed another way.

use smallvec::SmallVec;

use super::shared::SharedRows;
use crate::rows::Key;
use crate::store::Store;
use crate::{Access, Batch, Cutoffs};

/// The work of putting a row into an index.
pub(super) const INDEXING_WORK: u64 = 12;

/// The rows that `store`, which is laid out as `primary`, makes for `access`. Repeats count.
pub(super) fn rows(store: &Store, primary: &Access, access: &Access) -> u64 {
    if access.value() == primary.value() {
        store.weight()
    } else if access.names(primary.value()) {
        store.facts()
    } else {
        store.keys()
    }
}

/// By position in a row for `access`: the position in a row for `primary`.
fn positions(primary: &Access, access: &Access) -> SmallVec<[usize; 8]> {
    let position = |&column: &u32| match column as usize {
        column if column == primary.value() => primary.width() - 1,
        column => primary.position(column),
    };
    access.stored_columns().iter().map(position).collect()
}

/// The index of `store` for `access`.
pub(super) fn build(store: &Store, primary: &Access, access: &Access, cutoffs: Cutoffs) -> Store {
    let opens_sets = access.value() != primary.value() && access.names(primary.value());
    match (store, Store::new(access)) {
        (Store::Wide(runs), Store::Wide(empty)) if !opens_sets => {
            let sources = runs.pages().iter().map(|page| page.as_source());
            Store::Wide(empty.collect(sources, &positions(primary, access), None, cutoffs))
        }
        (_, empty) => empty.collect(batches(store, primary, access, cutoffs), cutoffs),
    }
}

/// The rows of the index of `store` for `access`, with repeats.
pub(super) fn batches(store: &Store, primary: &Access, access: &Access, cutoffs: Cutoffs) -> Vec<Batch> {
    let last = primary.width() - 1;
    let positions = positions(primary, access);
    let (&value, key_positions) = positions.split_last().expect("a row has values");
    let hole = key_positions.iter().position(|&position| position == last);
    let shared = match store {
        Store::Narrow(rows) => SharedRows::project(rows, primary.width(), access),
        Store::Wide(_) => None,
    };
    let start = || Batch::new(access.width());
    let mut batches = store.fold(cutoffs, start, |batch, columns, values| {
        if shared.as_ref().is_some_and(|shared| shared.covers(values.as_row())) {
            return;
        }
        let mut key: Key = key_positions.iter().map(|&at| columns.get(at).copied().unwrap_or(0)).collect();
        let key = key.as_mut_slice();
        match hole {
            Some(hole) => values.as_row().for_each(|id| {
                key[hole] = id;
                batch.push(key, columns[value]);
            }),
            None if value == last => batch.push_stored(key, values),
            None => batch.push(key, columns[value]),
        }
    });
    batches.extend(shared.map(|shared| shared.batch));
    batches
}
