//! Which column a wide table holds as sets, and what is known of how its facts spread.
//!
//! The written order of the columns says nothing about either. So a table takes the column that its first facts
//! come in, and later the one that makes the fewest rows.

use std::sync::{Mutex, PoisonError};

use smallvec::SmallVec;

use super::Plain;
use crate::access::Columns;
use crate::store::Store;
use crate::wide::Runs;
use crate::{Access, Batch, Cutoffs, Domain, Scheme, Spread};

/// The layout is reviewed each time that the facts have grown by this factor.
const REVIEW_FACTOR: u64 = 4;
/// Another column must make this many times fewer rows, since estimates err and the change is a sort.
const LEAST_GAIN: f64 = 1.5;

#[derive(Debug, Default)]
pub(super) struct Layout {
    /// The columns that it may change to as it grows.
    candidates: Columns,
    reviewed_facts: u64,
    samples: Mutex<Vec<Sampled>>,
}

#[derive(Debug)]
struct Sampled {
    columns: Columns,
    spread: Spread,
    /// The size of the table at the time.
    facts: u64,
}

impl Plain {
    /// Lets a wide table move its sets to whichever of `columns` makes the fewest rows, as it grows.
    pub fn allow_set_columns(&mut self, columns: &[usize]) {
        if let Some(layout) = &mut self.layout {
            layout.candidates = columns.iter().map(|&column| column as u32).collect();
        }
    }

    /// The columns that the next facts should have their sets in. Only an empty wide table has a choice.
    #[inline]
    pub fn set_columns(&self) -> SmallVec<[usize; 4]> {
        match self.layout.as_ref().filter(|_| self.stored.facts() == 0) {
            Some(layout) if layout.candidates.is_empty() => (0..self.arity()).collect(),
            Some(layout) => layout.candidates.iter().map(|&column| column as usize).collect(),
            None => SmallVec::from_slice(&[self.primary.value()]),
        }
    }

    /// Makes an empty wide table hold `column` as sets.
    pub fn start_with_set_column(&mut self, column: usize) {
        assert!(
            self.is_wide() && self.len(Domain::All) == 0 && column < self.arity(),
            "it can choose its layout"
        );
        self.primary = Access::whole(self.arity(), column);
    }

    /// An empty wide table takes the column that most of `batches` have their sets in.
    pub(super) fn adopt_layout(&mut self, batches: &[Batch]) {
        let mut weights = vec![0; self.arity()];
        batches.iter().for_each(|batch| weights[batch.set_column()] += batch.len());
        let heaviest = self.set_columns().into_iter().max_by_key(|&column| weights[column]);
        self.start_with_set_column(heaviest.expect("a column is allowed"));
    }

    /// An empty wide table sorts its runs as `batches` are sorted already, however its columns are written.
    pub(super) fn adopt_order(&mut self, batches: &[Batch]) {
        self.stored = Store::Wide(Runs::ordered_like(self.arity() - 1, batches));
    }

    /// Moves the sets of a wide table that has grown, if that pays. `stored` must have all of its facts.
    pub(super) fn review_layout(&mut self, cutoffs: Cutoffs) {
        let facts = self.stored.facts();
        let Some(layout) = self.layout.as_deref_mut() else { return };
        if facts < layout.reviewed_facts * REVIEW_FACTOR || !cutoffs.is_large(facts * REVIEW_FACTOR) {
            return;
        }
        layout.reviewed_facts = facts;
        let candidates = layout.candidates.clone();
        let others =
            candidates.iter().map(|&column| column as usize).filter(|&column| column != self.primary.value());
        let rows = |column: usize| {
            self.sample(&Access::whole(self.arity(), column).key().collect::<Vec<_>>()).distinct
        };
        let best = others.map(|column| (rows(column), column)).min_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, column)) = best.filter(|&(rows, _)| rows * LEAST_GAIN < self.stored.keys() as f64) {
            self.move_sets(column, cutoffs);
        }
    }

    fn move_sets(&mut self, column: usize, cutoffs: Cutoffs) {
        let primary = Access::whole(self.arity(), column);
        let is_all_new = self.delta.facts() == self.stored.facts();
        let batches = self.batches_of(&self.stored, &primary, cutoffs);
        let new = if is_all_new { Vec::new() } else { self.batches_of(&self.delta, &primary, cutoffs) };
        self.stored = self.stored.emptied();
        self.delta = self.delta.emptied();
        self.stored = self.stored.collect(batches, cutoffs);
        self.delta = if is_all_new { self.stored.clone() } else { self.delta.collect(new, cutoffs) };
        self.indexes.retain(|index| !index.access.stores_same_rows(&primary));
        self.primary = primary;
        self.samples().clear();
    }

    fn samples(&self) -> std::sync::MutexGuard<'_, Vec<Sampled>> {
        let layout = self.layout.as_ref().expect("only a wide table is sampled");
        layout.samples.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn sample(&self, columns: &[usize]) -> Spread {
        let Store::Wide(runs) = &self.stored else { unreachable!("only a wide table is sampled") };
        let of_key = columns.iter().filter(|&&column| column != self.primary.value());
        let positions: Columns = of_key.map(|&column| self.primary.position(column) as u32).collect();
        runs.spread(&positions, positions.len() < columns.len())
    }

    /// A sample serves until the table has doubled or halved. A Δ is taken to spread as the whole does.
    pub(super) fn sampled_spread(&self, domain: Domain, columns: &[usize]) -> Spread {
        let store = if domain == Domain::Delta { &self.delta } else { &self.stored };
        if self.primary.key().eq(columns.iter().copied()) {
            return Spread::even(store.keys() as f64);
        }
        let facts = self.stored.facts();
        let wanted: Columns = columns.iter().map(|&column| column as u32).collect();
        let mut samples = self.samples();
        samples.retain(|sampled| sampled.facts < facts * 2 && facts < sampled.facts * 2);
        let spread = samples.iter().find(|sampled| sampled.columns == wanted).map(|sampled| sampled.spread);
        let spread = spread.unwrap_or_else(|| {
            let spread = self.sample(columns);
            samples.push(Sampled { columns: wanted, spread, facts });
            spread
        });
        let most = if columns.contains(&self.primary.value()) { store.facts() } else { store.keys() };
        Spread { distinct: spread.distinct.min(most as f64), ..spread }
    }
}
