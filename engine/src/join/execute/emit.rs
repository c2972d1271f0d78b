//! Records what the last step finds: new facts in the batch, or matches in their groups.
//!
//! The values for one key of the head gather in an accumulator. Where a single set is all that the
//! key gets, it goes to the batch as it is.

use foldlog_schemes::{RowView, Values};

use super::Execution;
use super::worker::{Key, Worker};
use crate::join::{Goal, Image, ProbeId};
use crate::terms::Id;

impl Execution<'_, '_> {
    #[inline]
    fn head_key(&self, worker: &Worker) -> Key {
        worker.key(&self.join.head[..self.join.head.len() - 1])
    }

    /// Records the match that the bindings now hold.
    pub(super) fn emit_bound(&self, worker: &mut Worker) -> bool {
        let value = worker.value(self.join.head[self.join.head.len() - 1]);
        if self.join.key_depth < self.join.head_depth {
            worker.found.insert(value);
            return true;
        }
        let key = self.head_key(worker);
        if !self.known.contains(&key, value) {
            worker.batch.push(&key, value);
            worker.compact();
        }
        worker.untold_facts += 1;
        if let Some(patience) = self.patience.filter(|_| self.context.cutoffs.is_large(worker.untold_facts)) {
            patience.spend(std::mem::take(&mut worker.untold_facts), self.context.cutoffs);
            worker.output.is_abandoned |= patience.is_over(self.context.cutoffs);
        }
        true
    }

    pub(super) fn emit_row(&self, probe: ProbeId, depth: usize, worker: &mut Worker) -> bool {
        let (reader, key, is_alone) =
            (&self.readers[probe], self.key(probe, worker), depth == self.join.key_depth);
        match self.join.goal {
            Goal::Distinct if is_alone => return self.tally_row(probe, worker),
            Goal::Facts if is_alone && reader.is_one_table() => self.emit_stored(&reader.row(&key), worker),
            _ => reader.unite(&key, &mut worker.found),
        }
        false
    }

    pub(super) fn emit_image(&self, image: Image, depth: usize, kept: &[Id], worker: &mut Worker) -> bool {
        let (reader, mut key) = (&self.readers[image.probe], self.key(image.probe, worker));
        match (self.join.goal, kept) {
            (Goal::Facts, &[only]) if depth == self.join.key_depth + 1 && reader.is_one_table() => {
                key[image.hole] = only;
                self.emit_stored(&reader.row(&key), worker);
            }
            _ => worker.images.unite(reader, image, key, kept, &mut worker.found),
        }
        false
    }

    /// A row that is new as a whole shares its memory with the table that it came from.
    fn emit_stored(&self, row: &RowView<'_>, worker: &mut Worker) {
        if row.len_bound() == 0 {
            return;
        }
        let key = self.head_key(worker);
        if self.known.len_bound(&key) > 0 {
            return row.unite_into(&mut worker.found);
        }
        row.share_with(&mut worker.batch, &key, &mut worker.scratch);
        self.after_row(1, worker);
    }

    pub(super) fn emit_values(&self, depth: usize, values: &mut Values, worker: &mut Worker) -> bool {
        match self.join.goal {
            _ if depth > self.join.key_depth => values.unite_into(&mut worker.found),
            Goal::Distinct => return self.tally(values.len() as u64, worker),
            _ => {
                let key = self.head_key(worker);
                values.subtract(&self.known.row(&key));
                worker.batch.push_set(&key, values.to_set());
                self.after_row(1, worker);
            }
        }
        true
    }

    /// Records what has gathered for the head's current key.
    #[inline]
    pub(super) fn flush(&self, worker: &mut Worker) {
        if worker.found.is_untouched() {
            return;
        }
        if self.join.goal == Goal::Distinct {
            let count = worker.found.take_len();
            self.spend(count / 8, worker);
            self.tally(count as u64, worker);
            return;
        }
        let key = self.head_key(worker);
        let missing = self.known.take_missing(&key, &mut worker.found);
        let values = missing.len() / 8 + 1;
        worker.batch.push_set(&key, missing);
        self.after_row(values, worker);
    }

    #[inline]
    fn after_row(&self, values: usize, worker: &mut Worker) {
        self.spend(values, worker);
        if !self.join.meets_keys_once {
            worker.compact();
        }
    }

    /// Adds a match for each value of a row, which is measured and not listed.
    pub(super) fn tally_row(&self, probe: ProbeId, worker: &mut Worker) -> bool {
        let count = self.readers[probe].count(&self.key(probe, worker), &mut worker.scratch);
        self.tally(count, worker)
    }

    /// Adds the match that the bindings now hold to its group, this many `times`.
    pub(super) fn tally(&self, times: u64, worker: &mut Worker) -> bool {
        if times == 0 {
            return false;
        }
        let (group, aggregations) = (worker.key(self.rule.group()), &self.join.aggregations);
        let added = worker.groups.add(group, aggregations, &worker.bindings, times, self.context.environment);
        worker.output.accept(added).is_some()
    }
}
