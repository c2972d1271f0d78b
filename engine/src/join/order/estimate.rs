//! The one cost model: what is known of the relations, and what each kind of work costs.

use std::cell::RefCell;

use foldhash::HashMap;
use foldlog_schemes::{Access, Spread};
use smallvec::SmallVec;

use crate::join::corrections::Corrections;
use crate::join::relation::Relations;

/// Passing a binding on to the next step.
pub(super) const BINDING: f64 = 3.0;
/// Evaluating a condition for one binding, and computing a value for one.
pub(super) const CONDITION: f64 = 3.0;
pub(super) const COMPUTING: f64 = 6.0;
/// Listing a row of a wide table.
pub(super) const SCANNED_ROW: f64 = 2.0;
/// Searching the set of such a row, which lies elsewhere.
pub(super) const SEARCHED_SET: f64 = 8.0;
/// A lookup by at most one id, and one by a hashed key.
const LOOKUP: f64 = 4.0;
const HASHED_LOOKUP: f64 = 8.0;
/// A label lists its ids one by one and out of order, which is this much dearer than a stored row.
const LABEL_FACTOR: f64 = 4.0;

/// It keeps the costs of very long bodies finite, and so comparable.
pub(super) const MOST_ROWS: f64 = 1e200;

type Columns = SmallVec<[usize; 4]>;

pub(super) struct Estimator<'a> {
    pub(super) relations: Relations<'a>,
    pub(super) corrections: &'a Corrections,
    /// The runs that an index on lasting facts is taken to serve.
    pub(super) uses: u64,
    /// By atom.
    spreads: RefCell<HashMap<(usize, Columns), Spread>>,
}

impl<'a> Estimator<'a> {
    pub(super) fn new(relations: Relations<'a>, corrections: &'a Corrections, uses: u64) -> Self {
        Self { relations, corrections, uses, spreads: RefCell::default() }
    }

    pub(super) fn spread(&self, atom: usize, columns: impl Iterator<Item = usize>) -> Spread {
        let mut columns: Columns = columns.collect();
        if columns.is_empty() {
            return Spread::even(1.0);
        }
        columns.sort_unstable();
        let mut spreads = self.spreads.borrow_mut();
        *spreads.entry((atom, columns)).or_insert_with_key(|(_, columns)| {
            let mut spread = self.relations[atom].spread(columns);
            spread.distinct = spread.distinct.max(1.0);
            spread
        })
    }

    pub(super) fn distinct(&self, atom: usize, column: usize) -> f64 {
        self.spread(atom, [column].into_iter()).distinct
    }

    /// The combinations of the columns `more` that a lookup by `key` finds. It is size-biased, and so sees hubs.
    pub(super) fn fan_out(
        &self,
        atom: usize,
        key: impl Iterator<Item = usize> + Clone,
        more: impl Iterator<Item = usize>,
    ) -> f64 {
        let all = self.spread(atom, key.clone().chain(more)).distinct;
        let by_key = self.spread(atom, key);
        (all / by_key.distinct).max(1.0) * by_key.skew.min(by_key.distinct)
    }

    pub(super) fn lookup_work(&self, atom: usize, access: &Access) -> f64 {
        let work = if access.width() > 2 { HASHED_LOOKUP } else { LOOKUP };
        work * (self.relations[atom].tables().max(1) as f64).sqrt()
    }

    /// The work of listing a row of `len` ids of `atom`.
    pub(super) fn listing_work(&self, atom: usize, len: f64) -> f64 {
        uniting_work(len) * if self.relations[atom].has_closure() { LABEL_FACTOR } else { 1.0 }
    }

    /// This run's share of what `reads` lookups in each run cost for want of an index.
    pub(super) fn setup(&self, atom: usize, access: &Access, reads: f64) -> f64 {
        let relation = self.relations[atom];
        let uses = if relation.is_delta() { 1.0 } else { self.uses as f64 };
        let upkeep = if uses > 1.0 { relation.upkeep(access) } else { 0 };
        relation.preparation_cost(access, (reads * uses).ceil().max(1.0) as u64) as f64 / uses + upkeep as f64
    }
}

/// The share of a step's values that a row keeps, if it holds `share` of all that the variable can be.
///
/// Joined columns correlate, so independence would predict too few. Rows that close a cycle do so
/// most: the neighbours of two neighbours are largely the same.
pub(super) fn surviving_share(share: f64, closes_cycle: bool) -> f64 {
    if closes_cycle { share.sqrt().sqrt() } else { share.sqrt() }
}

/// The work of uniting a row of `len` ids into an accumulator. Long rows go a word at a time.
pub(super) fn uniting_work(len: f64) -> f64 {
    const SHORT: f64 = 32.0;
    len.min(SHORT + len / 8.0)
}
