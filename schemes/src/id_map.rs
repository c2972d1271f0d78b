use hashbrown::HashTable;

/// Marks a vacant entry. No stored value equals it.
pub(crate) const VACANT: u32 = u32::MAX;

/// An array is used while it has at most this many entries for each key.
const ENTRIES_PER_KEY: usize = 4;

/// A map from `u32` to `u32`: an array where the keys are dense, and a hash table elsewhere.
#[derive(Clone, Debug)]
pub(crate) enum IdMap {
    Dense { first: u32, len: u32, values: Vec<u32> },
    Sparse(HashTable<(u32, u32)>),
}

impl Default for IdMap {
    fn default() -> Self {
        Self::Sparse(HashTable::new())
    }
}

#[inline]
fn hash(key: u32) -> u64 {
    let product = u64::from(key).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ (product >> 32)
}

impl IdMap {
    /// The keys must be distinct.
    pub(crate) fn from_entries(entries: impl ExactSizeIterator<Item = (u32, u32)> + Clone) -> Self {
        let len = entries.len();
        let (first, last) = entries.clone().fold((u32::MAX, 0), |(a, b), (key, _)| (a.min(key), b.max(key)));
        if len == 0 || (last - first) as usize >= len * ENTRIES_PER_KEY {
            return Self::sparse(entries, len);
        }
        let mut values = vec![VACANT; (last - first) as usize + 1];
        entries.for_each(|(key, value)| values[(key - first) as usize] = value);
        Self::Dense { first, len: len as u32, values }
    }

    fn sparse(entries: impl Iterator<Item = (u32, u32)>, capacity: usize) -> Self {
        let mut table = HashTable::with_capacity(capacity);
        for entry in entries {
            table.insert_unique(hash(entry.0), entry, |entry| hash(entry.0));
        }
        Self::Sparse(table)
    }

    #[inline]
    pub(crate) fn get(&self, key: u32) -> Option<&u32> {
        match self {
            Self::Dense { first, values, .. } => {
                values.get(key.wrapping_sub(*first) as usize).filter(|&&value| value != VACANT)
            }
            Self::Sparse(table) => table.find(hash(key), |entry| entry.0 == key).map(|entry| &entry.1),
        }
    }

    /// Reads where a lookup of `key` starts, without a branch on what it finds.
    #[inline]
    pub(crate) fn touch(&self, key: u32) -> u32 {
        match self {
            Self::Dense { first, values, .. } => {
                values.get(key.wrapping_sub(*first) as usize).copied().unwrap_or(0)
            }
            Self::Sparse(_) => 0,
        }
    }

    /// The value at `key`. If that is [`VACANT`], the caller must overwrite it.
    pub(crate) fn entry(&mut self, key: u32) -> &mut u32 {
        self.make_room(key);
        match self {
            Self::Dense { first, len, values } => {
                let value = &mut values[(key - *first) as usize];
                *len += u32::from(*value == VACANT);
                value
            }
            Self::Sparse(table) => {
                let entry = table.entry(hash(key), |entry| entry.0 == key, |entry| hash(entry.0));
                &mut entry.or_insert((key, VACANT)).into_mut().1
            }
        }
    }

    pub(crate) fn remove(&mut self, key: u32) {
        match self {
            Self::Dense { first, len, values } => {
                if let Some(value) = values.get_mut(key.wrapping_sub(*first) as usize) {
                    *len -= u32::from(std::mem::replace(value, VACANT) != VACANT);
                }
            }
            Self::Sparse(table) => {
                if let Ok(entry) = table.find_entry(hash(key), |entry| entry.0 == key) {
                    entry.remove();
                }
            }
        }
    }

    /// The form changes only when a hash table is full, which keeps insertion amortised constant.
    fn make_room(&mut self, key: u32) {
        if let Self::Sparse(table) = self
            && table.len() == table.capacity()
            && table.len() >= 8
        {
            let (first, last) =
                table.iter().fold((key, key), |(a, b), entry| (a.min(entry.0), b.max(entry.0)));
            if ((last - first) as usize) < table.len() * ENTRIES_PER_KEY {
                *self = Self::from_entries(table.iter().copied());
            }
        }
        if let Self::Dense { first, len, values } = self {
            let (offset, len) = (key.wrapping_sub(*first) as usize, *len as usize);
            if offset < values.len() {
            } else if key >= *first && offset < len * ENTRIES_PER_KEY * 2 {
                values.resize(offset + 1, VACANT);
            } else {
                *self = Self::sparse(self.iter().map(|(key, &value)| (key, value)), len * 2);
            }
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (u32, &u32)> {
        let (first, values, table) = match self {
            Self::Dense { first, values, .. } => (*first, values.as_slice(), None),
            Self::Sparse(table) => (0, [].as_slice(), Some(table)),
        };
        let dense = (first..).zip(values).filter(|entry| *entry.1 != VACANT);
        dense.chain(table.into_iter().flatten().map(|entry| (entry.0, &entry.1)))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Dense { values, .. } => values.capacity() * 4,
            Self::Sparse(table) => table.allocation_size(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn agrees_with_a_tree_map_as_its_form_changes() {
        for seed in 0..60 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (mut map, mut expected) = (IdMap::default(), BTreeMap::new());
            for step in 0..600 {
                let key = match (seed % 3, random.u32(..200)) {
                    (_, 0) => random.u32(..100_000),
                    (0, _) => 1000 + step,
                    (1, _) => 1000 - step,
                    _ => 1000 + random.u32(..300),
                };
                assert_eq!(map.get(key), expected.get(&key), "seed {seed}");
                *map.entry(key) = step;
                expected.insert(key, step);
            }
            assert_eq!(map.iter().map(|(key, &value)| (key, value)).collect::<BTreeMap<_, _>>(), expected);
        }
    }
}
