//! Lookups of many keys at once. Each goes through the keys in short loops, so that their cache misses overlap.

use super::view::RowView;
use super::{Reader, WidePart};
use crate::rows::{Rows, Stored};
use crate::{Id, warm};

/// What [`Reader::cross_out`] leaves in the place of a value.
pub const CROSSED_OUT: Id = Id::MAX;

/// The sets of a table with fewer keys stay in a core's cache.
const LEAST_COLD_KEYS: u64 = 1 << 13;

/// One table that stores rows.
#[derive(Clone, Copy)]
enum Part<'a> {
    Narrow(&'a Rows),
    Wide(WidePart<'a>),
}

impl<'a> Part<'a> {
    fn is_cold(self) -> bool {
        LEAST_COLD_KEYS
            <= match self {
                Self::Narrow(rows) => rows.keys(),
                Self::Wide(part) => part.runs.keys(),
            }
    }

    /// The values at each of `keys`, which stand end to end.
    fn stored_all(self, keys: &[Id], key_len: usize) -> Vec<Option<Stored<'a>>> {
        let found: Vec<_> = match self {
            Self::Narrow(rows) => rows.stored_all(keys, self.is_cold()),
            Self::Wide(part) => {
                let directory = part.directory.expect("the access has a key");
                let groups = directory.find_all(keys, key_len, part.runs.pages());
                groups.iter().map(|&group| part.runs.stored_at(directory.first_row(group)?)).collect()
            }
        };
        if self.is_cold() {
            warm(found.iter().filter_map(|stored| Some((*stored)?.set()?.touch())));
            warm(found.iter().filter_map(|stored| Some((*stored)?.set()?.touch_near(0))));
        }
        found
    }
}

impl Reader<'_> {
    fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        self.tables().map(Part::Narrow).chain(self.wide_parts().map(Part::Wide))
    }

    /// Appends to `rows` the row at each of the `count` keys that stand end to end in `keys`.
    pub fn seek<'s>(&'s self, keys: &'s [Id], count: usize, rows: &mut Vec<RowView<'s>>) {
        if keys.is_empty() || count == 1 {
            return rows.resize(rows.len() + count, self.row(keys));
        }
        let key_len = keys.len() / count;
        let start = rows.len();
        let mut parts = self.parts();
        match parts.next() {
            Some(Part::Narrow(table)) if !Part::Narrow(table).is_cold() => {
                rows.extend(keys.iter().map(|&id| table.stored_at(id).map_or(RowView::EMPTY, RowView::of)));
            }
            Some(part) => {
                rows.extend(
                    part.stored_all(keys, key_len)
                        .iter()
                        .map(|stored| stored.map_or(RowView::EMPTY, RowView::of)),
                );
            }
            None => rows.resize(start + count, RowView::EMPTY),
        }
        let rows = &mut rows[start..];
        for part in parts {
            for ((row, key), stored) in
                rows.iter_mut().zip(keys.chunks_exact(key_len)).zip(part.stored_all(keys, key_len))
            {
                stored.into_iter().for_each(|stored| row.add(stored, self, key));
            }
        }
        for lookup in &self.computed {
            for (row, key) in rows.iter_mut().zip(keys.chunks_exact(key_len)) {
                row.add_computed(lookup.len_bound(key), self, key);
            }
        }
    }

    /// Overwrites with [`CROSSED_OUT`] each of `values` that the row of its key holds.
    ///
    /// The keys stand end to end. `starts` has where the values of each begin, and where the last end.
    pub fn cross_out(&self, keys: &[Id], starts: &[u32], values: &mut [Id]) {
        let key_len = keys.len() / (starts.len() - 1);
        let ranges = || starts.windows(2).map(|ends| ends[0] as usize..ends[1] as usize);
        let cross_out = |values: &mut [Id], holds: &dyn Fn(Id) -> bool| {
            values
                .iter_mut()
                .filter(|value| **value != CROSSED_OUT && holds(**value))
                .for_each(|value| *value = CROSSED_OUT);
        };
        if key_len == 0 {
            let row = self.row(&[]);
            return cross_out(values, &|value| row.contains(value));
        }
        for part in self.parts() {
            let found = part.stored_all(keys, key_len);
            if part.is_cold() {
                let sets =
                    found.iter().zip(starts).filter_map(|(stored, &start)| Some(((*stored)?.set()?, start)));
                warm(sets.map(|(set, start)| set.touch_near(values[start as usize])));
            }
            for (stored, range) in found.into_iter().zip(ranges()) {
                let Some(stored) = stored else { continue };
                values[range]
                    .iter_mut()
                    .for_each(|value| *value |= Id::from(stored.contains(*value)).wrapping_neg());
            }
        }
        for lookup in &self.computed {
            for (key, range) in keys.chunks_exact(key_len).zip(ranges()) {
                cross_out(&mut values[range], &|value| lookup.contains(key, value));
            }
        }
    }

    /// Visits the stored rows of `key` with each of `ids` at position `hole`.
    pub(super) fn each_wide_row(
        &self,
        key: &[Id],
        hole: usize,
        ids: &[Id],
        mut visit: impl FnMut(Stored<'_>),
    ) {
        const AT_ONCE: usize = 256;
        for part in self.wide_parts() {
            for ids in ids.chunks(AT_ONCE) {
                let mut keys = key.repeat(ids.len());
                keys.chunks_exact_mut(key.len()).zip(ids).for_each(|(key, &id)| key[hole] = id);
                Part::Wide(part).stored_all(&keys, key.len()).into_iter().flatten().for_each(&mut visit);
            }
        }
    }
}
