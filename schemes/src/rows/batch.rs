use super::Key;
use super::shard::Shard;
use super::sharding::Sharding;
use super::slot::{self, Slot, Stored};
use crate::set::{IdSet, Row};
use crate::wide::{Runs, Source};
use crate::{Cutoffs, Id};

/// Facts on their way into a table, as rows in any order and with any repeats.
///
/// A row is a key, which is all columns but one, and a set of values for that one. Only a batch of three
/// or more columns can have its sets in another than the last.
#[derive(Clone, Debug)]
pub struct Batch {
    pub(super) key_len: usize,
    set_column: usize,
    /// Each row's key, followed by its slot.
    pub(super) cells: Vec<u32>,
    pub(super) sets: Vec<IdSet>,
    rows: usize,
    facts: u64,
    pub(crate) is_new: bool,
}

impl Batch {
    /// An empty batch for a table of `arity` columns, at least one.
    pub fn new(arity: usize) -> Self {
        Self::from_tuples(arity, Vec::new())
    }

    /// An empty batch whose rows have their sets in `set_column`.
    pub fn with_sets_in(arity: usize, set_column: usize) -> Self {
        debug_assert!(set_column == arity - 1 || arity > 2);
        Self { set_column, ..Self::new(arity) }
    }

    /// A batch of the facts that stand end to end in `tuples`.
    pub fn from_tuples(arity: usize, tuples: Vec<Id>) -> Self {
        assert!(arity > 0 && tuples.len().is_multiple_of(arity), "the tuples must be whole");
        let rows = tuples.len() / arity;
        Self {
            key_len: arity - 1,
            set_column: arity - 1,
            rows,
            facts: rows as u64,
            cells: tuples,
            sets: Vec::new(),
            is_new: false,
        }
    }

    /// Promises that the table lacks all these facts, which spares it the check.
    #[must_use]
    pub fn known_to_be_new(self) -> Self {
        Self { is_new: true, ..self }
    }

    /// Takes back the promise of [`Self::known_to_be_new`].
    #[must_use]
    pub fn perhaps_known(self) -> Self {
        Self { is_new: false, ..self }
    }

    /// Adds one fact.
    #[inline]
    pub fn push(&mut self, key: &[Id], value: Id) {
        self.push_slot(key, value);
        self.facts += 1;
    }

    /// Adds a fact for each of `values`.
    pub fn push_set(&mut self, key: &[Id], values: IdSet) {
        match values.as_row() {
            Row::Sorted(few @ ([] | [_])) => few.iter().for_each(|&value| self.push(key, value)),
            // Under a short key, two rows take less room than a set.
            Row::Sorted(two @ [_, _]) if key.len() <= 1 => {
                two.iter().for_each(|&value| self.push(key, value))
            }
            row => {
                self.facts += row.len() as u64;
                let slot = slot::store(&mut self.sets, values);
                self.push_slot(key, slot);
            }
        }
    }

    #[inline]
    pub(crate) fn push_stored(&mut self, key: &[Id], values: Stored<'_>) {
        match values {
            Stored::Id(&id) => self.push(key, id),
            Stored::Set(set) => self.push_set(key, set.clone()),
        }
    }

    pub(crate) fn push_row(&mut self, key: &[Id], values: Row<'_>) {
        match values {
            Row::Sorted(&[value]) => self.push(key, value),
            _ => self.push_set(key, values.to_set()),
        }
    }

    #[inline]
    fn push_slot(&mut self, key: &[Id], slot: Slot) {
        debug_assert_eq!(key.len(), self.key_len);
        self.rows += 1;
        match *key {
            [only] => self.cells.extend_from_slice(&[only, slot]),
            [a, b] => self.cells.extend_from_slice(&[a, b, slot]),
            [a, b, c] => self.cells.extend_from_slice(&[a, b, c, slot]),
            [a, b, c, d] => self.cells.extend_from_slice(&[a, b, c, d, slot]),
            _ => {
                self.cells.extend_from_slice(key);
                self.cells.push(slot);
            }
        }
    }

    /// The number of facts, counting repeats.
    pub fn len(&self) -> u64 {
        self.facts
    }

    /// Whether the batch holds no fact.
    pub fn is_empty(&self) -> bool {
        self.facts == 0
    }

    /// The number of rows, counting each time that a key occurs.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Unites the rows that have the same key.
    pub fn compact(&mut self) {
        let key_len = self.key_len;
        let loose = std::mem::replace(self, self.emptied());
        if key_len > 1 {
            let empty = Runs::new((0..key_len as u32).collect());
            let positions = empty.row_positions();
            let united = empty.collect([loose.as_source()].into_iter(), &positions, None, Cutoffs::serial());
            return united.iter().for_each(|(key, values)| self.push_stored(key, values));
        }
        let united = Shard::build(loose, Sharding::default(), None);
        united.drain(Sharding::default(), 0, key_len, |key, values| self.push_set(key, values));
    }

    pub(crate) fn set_column(&self) -> usize {
        self.set_column
    }

    /// The same facts, with their sets in `set_column`.
    pub(crate) fn transposed(self, set_column: usize) -> Self {
        if set_column == self.set_column {
            return self;
        }
        let mut cells = Vec::with_capacity(self.facts as usize * (self.key_len + 1));
        self.for_each(|fact| {
            let others = fact[..set_column].iter().chain(&fact[set_column + 1..]);
            cells.extend(others.chain([&fact[set_column]]));
        });
        Self { set_column, is_new: self.is_new, ..Self::from_tuples(self.key_len + 1, cells) }
    }

    pub(crate) fn as_source(&self) -> Source<'_> {
        Source { width: self.key_len + 1, cells: &self.cells, sets: &self.sets }
    }

    /// Visits each fact, as often as it occurs.
    pub fn for_each(&self, mut visit: impl FnMut(&[Id])) {
        let mut fact = Key::from_elem(0, self.key_len + 1);
        for (key, row) in self.iter() {
            let (before, after) = key.split_at(self.set_column);
            fact[..self.set_column].copy_from_slice(before);
            fact[self.set_column + 1..].copy_from_slice(after);
            row.for_each(|value| {
                fact[self.set_column] = value;
                visit(&fact);
            });
        }
    }

    /// The number of ids and bitmap words in the rows.
    pub(crate) fn weight(&self) -> u64 {
        self.iter().map(|(_, row)| row.weight()).sum()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&[Id], Row<'_>)> {
        self.cells.chunks_exact(self.key_len + 1).map(|cells| {
            let (key, slot) = cells.split_at(self.key_len);
            (key, slot::row(&slot[0], &self.sets))
        })
    }

    /// An empty batch of this shape.
    pub(crate) fn emptied(&self) -> Self {
        Self::with_sets_in(self.key_len + 1, self.set_column)
    }

    /// Hands each row over.
    pub(crate) fn drain(mut self, mut visit: impl FnMut(&[Id], IdSet)) {
        for cells in self.cells.chunks_exact(self.key_len + 1) {
            visit(&cells[..self.key_len], slot::take(cells[self.key_len], &mut self.sets));
        }
    }

    /// Moves each row to the batch that `route` picks for its key.
    pub(super) fn distribute(mut self, targets: &mut [Self], route: impl Fn(&[Id]) -> usize) {
        for cells in self.cells.chunks_exact(self.key_len + 1) {
            let (key, slot) = (&cells[..self.key_len], cells[self.key_len]);
            let target = &mut targets[route(key)];
            match slot::set_index(slot) {
                None => target.push(key, slot),
                Some(index) => target.push_set(key, std::mem::take(&mut self.sets[index])),
            }
        }
    }

    /// All of `batches` as one.
    pub(super) fn concat(arity: usize, mut batches: Vec<Self>) -> Self {
        if batches.len() == 1 {
            return batches.swap_remove(0);
        }
        let mut whole = Self::new(arity);
        whole.cells.reserve_exact(batches.iter().map(|batch| batch.cells.len()).sum());
        whole.sets.reserve_exact(batches.iter().map(|batch| batch.sets.len()).sum());
        for mut batch in batches {
            if !batch.sets.is_empty() {
                let slots = batch.cells.iter_mut().skip(arity - 1).step_by(arity);
                slots
                    .for_each(|slot| *slot += slot::set_index(*slot).map_or(0, |_| whole.sets.len() as Slot));
            }
            whole.cells.append(&mut batch.cells);
            whole.sets.append(&mut batch.sets);
            whole.rows += batch.rows;
            whole.facts += batch.facts;
        }
        whole
    }
}
