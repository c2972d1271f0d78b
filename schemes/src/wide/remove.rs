//! Takes facts out of their rows. An emptied row stays as a tombstone, until those are many.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Runs;
use super::page::page_of;
use crate::set::IdSet;
use crate::{Batch, Cutoffs};

impl Runs {
    /// Those of the facts of `asked` that are held.
    pub(crate) fn held(&self, asked: &[Batch], cutoffs: Cutoffs) -> Self {
        if self.facts == 0 || asked.iter().all(Batch::is_empty) {
            return self.emptied();
        }
        self.prepare_directory(&self.key_positions(), cutoffs);
        let directory = self.key_directory();
        let work = asked.iter().map(|batch| batch.rows() as u64 * 4).sum();
        let batches = cutoffs.map(work, asked, |asked| {
            let mut batch = Batch::new(self.key_len() + 1);
            for (key, values) in asked.iter() {
                if let Some(stored) = self.stored(directory, key) {
                    batch.push_set(key, stored.as_row().intersection(values));
                }
            }
            batch
        });
        self.emptied().collect(batches.iter().map(Batch::as_source), &self.row_positions(), None, cutoffs)
    }

    /// Takes out `lost`, all of which must be [held](Self::held).
    pub(crate) fn take_out(&mut self, lost: &Self, cutoffs: Cutoffs) {
        if lost.facts == 0 {
            return;
        }
        let directory = self.key_directory();
        let found = cutoffs.map(lost.keys * 4, &lost.pages, |page| {
            let place = |(key, values): (&[u32], crate::rows::Stored<'_>)| {
                let row = directory.first_row(directory.find(key, &self.pages)).expect("the fact is held");
                (row, values.to_set())
            };
            page.iter().map(place).collect::<Vec<(u32, IdSet)>>()
        });
        for (row, values) in found.into_iter().flatten() {
            let is_emptied = Arc::make_mut(&mut self.pages[page_of(row)]).take_out(row, &values);
            self.keys -= u64::from(is_emptied);
            self.vacated += u64::from(is_emptied);
        }
        self.facts -= lost.facts;
        if self.vacated > self.keys / 4 {
            let sources = self.pages.iter().map(|page| page.as_source());
            *self = self.emptied().collect(sources, &self.row_positions(), None, cutoffs);
        }
    }

    /// Each position of a row, in order.
    pub(crate) fn row_positions(&self) -> SmallVec<[usize; 8]> {
        (0..=self.key_len()).collect()
    }
}
