//! Solutions held in memory, and joined by hashing.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::{Executor, Sink, merge};
use crate::sparql::algebra::Slot;
use crate::sparql::cell::Cell;
use crate::sparql::failure::Flow;

/// Up to this length a pass over the rows is as fast as a lookup.
const LONGEST_SCANNED: usize = 8;

pub(super) type Key = SmallVec<[Cell; 2]>;
type Index = HashMap<Key, SmallVec<[usize; 2]>>;

pub(crate) struct Table {
    columns: Vec<Slot>,
    /// By column: whether every row binds it.
    is_full: Vec<bool>,
    cells: Vec<Cell>,
    counts: Vec<u64>,
    /// By the positions of their key columns.
    indexes: RefCell<HashMap<SmallVec<[usize; 2]>, Rc<Index>>>,
}

impl Table {
    pub(super) fn new(columns: Vec<Slot>) -> Self {
        let is_full = vec![true; columns.len()];
        Self { columns, is_full, cells: Vec::new(), counts: Vec::new(), indexes: RefCell::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.counts.len()
    }

    /// Adds the table's columns of `row`.
    pub(super) fn push(&mut self, row: &[Cell], count: u64) {
        for (&slot, is_full) in self.columns.iter().zip(&mut self.is_full) {
            *is_full &= row[slot].is_bound();
            self.cells.push(row[slot].clone());
        }
        self.counts.push(count);
    }

    fn row(&self, position: usize) -> &[Cell] {
        &self.cells[position * self.columns.len()..][..self.columns.len()]
    }

    /// Passes on the row at `position`, merged into `row`.
    pub(super) fn emit(&self, position: usize, row: &mut [Cell], sink: &mut Sink<'_>) -> Flow {
        merge(row, &self.columns, self.row(position), self.counts[position], sink)
    }

    /// Keeps the rows at the ascending `positions`.
    pub(super) fn retain(&mut self, positions: &[usize]) {
        self.cells = positions.iter().flat_map(|&position| self.row(position)).cloned().collect();
        self.counts = positions.iter().map(|&position| self.counts[position]).collect();
    }

    fn index(&self, key: &SmallVec<[usize; 2]>, executor: &Executor<'_, '_>) -> Flow<Rc<Index>> {
        if let Some(index) = self.indexes.borrow().get(key) {
            return Ok(Rc::clone(index));
        }
        let mut index = Index::default();
        for position in 0..self.len() {
            executor.tick()?;
            index
                .entry(key.iter().map(|&column| self.row(position)[column].clone()).collect())
                .or_default()
                .push(position);
        }
        Ok(Rc::clone(self.indexes.borrow_mut().entry(key.clone()).or_insert(Rc::new(index))))
    }

    pub(super) fn join(&self, executor: &Executor<'_, '_>, row: &mut [Cell], sink: &mut Sink<'_>) -> Flow {
        let is_key = |&column: &usize| self.is_full[column] && row[self.columns[column]].is_bound();
        let key: SmallVec<[usize; 2]> = (0..self.columns.len()).filter(is_key).collect();
        let cells: Key = key.iter().map(|&column| row[self.columns[column]].clone()).collect();
        let mut emit = |position| executor.tick().and_then(|()| self.emit(position, row, sink));
        if key.is_empty() || self.len() <= LONGEST_SCANNED {
            return (0..self.len()).try_for_each(emit);
        }
        self.index(&key, executor)?.get(&cells).into_iter().flatten().try_for_each(|&position| emit(position))
    }

    /// Whether a row agrees with `row`, and shares a bound variable with it.
    pub(super) fn overlaps(&self, executor: &Executor<'_, '_>, row: &[Cell]) -> Flow<bool> {
        for position in 0..self.len() {
            executor.tick()?;
            let pairs = self.columns.iter().map(|&slot| &row[slot]).zip(self.row(position));
            let mut shared = pairs.filter(|(own, other)| own.is_bound() && other.is_bound()).peekable();
            if shared.peek().is_some() && shared.all(|(own, other)| own == other) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
