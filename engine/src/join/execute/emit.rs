//! Takes the matches at the end of the steps: as new facts, into their groups, or as the rows of a stream.
//!
//! Short rows of the head wait until many keys can be looked up together among the known facts. Long ones gather
//! in an accumulator while the key stays the same. A stored set that is new as a whole is shared, not copied.

use foldlog_schemes::{Batch, CROSSED_OUT, IdSet, RowView, Values, append_few};

use super::execution::Execution;
use super::find::{Target, reading_work};
use super::sets::Finder;
use super::worker::{Candidates, Worker};
use crate::Result;
use crate::expr::Chunk;
use crate::ir::Argument;
use crate::join::plan::{Head, Sink};
use crate::terms::Id;

/// A batch is rid of repeats at this size, and again whenever it has doubled.
const COMPACTION_SIZE: u64 = 1 << 20;
/// A stored set up to this length has no memory of its own to share.
const LONGEST_COPIED_ROW: usize = 5;
/// A list up to this length is sorted, and a longer one goes through an accumulator.
const LONGEST_SHORT_ROW: usize = 24;
/// The candidates are looked up once they have this many values.
const MOST_CANDIDATES: usize = 1 << 14;

#[inline]
fn is_same(key: &[Id], other: &[Id]) -> bool {
    key.iter().zip(other).all(|(a, b)| a == b)
}

impl Candidates {
    #[inline(always)]
    fn add(&mut self, key: &[Id], values: &[Id]) {
        if self.starts.is_empty() || !is_same(key, &self.keys[self.keys.len() - key.len()..]) {
            append_few(&mut self.keys, key);
            self.starts.push(self.values.len() as u32);
        }
        append_few(&mut self.values, values);
    }
}

impl Execution<'_> {
    pub(super) fn sink(&self, chunk: &Chunk, worker: &mut Worker) -> Result<()> {
        match &self.plan.sink {
            _ if self.is_trial => {}
            Sink::Facts(head) => self.emit_bindings(head, chunk, worker),
            Sink::Groups { group, aggregations } => {
                worker.groups.add(
                    group,
                    aggregations,
                    chunk,
                    self.context.environment,
                    &mut worker.scratch,
                )?;
            }
            Sink::Rows(columns) => self.stream(columns, chunk, worker),
        }
        Ok(())
    }

    fn stream(&self, columns: &[Argument], chunk: &Chunk, worker: &mut Worker) {
        let output = &mut worker.output;
        if columns.is_empty() {
            let weights = (0..chunk.len).map(|row| chunk.weight(row)).chain(output.weights.pop());
            return output.weights.push(weights.fold(0, u64::saturating_add));
        }
        chunk.append_tuples(columns, &mut output.rows);
        output.weights.extend((0..chunk.len).map(|row| chunk.weight(row)));
        worker.is_paused |= output.weights.len() >= self.wanted_rows;
    }

    fn emit_bindings(&self, head: &Head, chunk: &Chunk, worker: &mut Worker) {
        let key = &self.plan.probes[head.known].key;
        let mut keys = worker.ids();
        chunk.append_tuples(key, &mut keys);
        let mut values = worker.ids();
        chunk.append_tuples(&[head.value], &mut values);
        let key_at = |row: usize| &keys[row * key.len()..][..key.len()];
        let mut start = 0;
        while start < chunk.len {
            let end =
                (start + 1..chunk.len).find(|&row| !is_same(key_at(row), key_at(start))).unwrap_or(chunk.len);
            if end - start <= LONGEST_SHORT_ROW {
                worker.candidates.add(key_at(start), &values[start..end]);
            } else {
                self.gather_for(head, key_at(start), worker);
                values[start..end].iter().for_each(|&value| worker.found.insert(value));
            }
            start = end;
        }
        worker.recycle_ids(values);
        worker.recycle_ids(keys);
        self.look_candidates_up_if_many(head, worker);
    }

    /// Emits the set of each binding, until a pause. It returns the number of those done.
    pub(super) fn emit_sets(&self, finder: &mut Finder<'_>, worker: &mut Worker) -> Result<usize> {
        let Sink::Facts(head) = &self.plan.sink else { unreachable!("only facts are emitted as sets") };
        let step = finder.sought.step;
        let chunk = finder.sought.chunk;
        let key_len = self.plan.probes[head.known].key.len();
        let mut keys = worker.ids();
        chunk.append_tuples(&self.plan.probes[head.known].key, &mut keys);
        let key_at = |binding: usize| &keys[binding * key_len..][..key_len];
        let last = &finder.links[finder.links.len() - 1];
        let only_image = last.image.filter(|_| last.sources.is_empty() && last.is_unfiltered());
        let mut copied = 0;
        let done = self.each_binding(finder, worker, |binding, finder, worker| {
            let key = key_at(binding);
            if let Some(values) = finder.at_hand(binding).filter(|values| values.len() <= LONGEST_COPIED_ROW)
            {
                copied += values.len() as u64;
                if !values.is_empty() {
                    worker.candidates.add(key, values);
                }
                return Ok(());
            }
            let is_last = || binding + 1 == chunk.len || !is_same(key, key_at(binding + 1));
            let found = if let Some(row) = finder.only_row(binding) {
                self.emit_row(head, key, row, is_last, worker)
            } else if let Some(image) = only_image {
                finder.find(finder.links.len() - 1, binding, self, worker)?;
                let reader = &self.readers[image.probe];
                match *finder.values.list().as_slice() {
                    [] => 0,
                    [only] => {
                        let probe_key = self.image_key(image, chunk, binding, only);
                        self.emit_row(head, key, reader.row(&probe_key), is_last, worker)
                    }
                    ref kept => {
                        self.gather_for(head, key, worker);
                        self.unite_image(image, (&finder.sought, binding), kept, Target::Found, worker)?;
                        kept.len()
                    }
                }
            } else {
                finder.find(finder.links.len(), binding, self, worker)?;
                self.emit_values(head, key, &mut finder.values, is_last, worker)
            };
            let counts = &mut worker.output.counts[step.number];
            counts.outputs = counts.outputs.saturating_add(found as u64);
            self.spend(step, reading_work(found), worker)
        })?;
        worker.recycle_ids(keys);
        self.look_candidates_up_if_many(head, worker);
        let counts = &mut worker.output.counts[step.number];
        counts.outputs = counts.outputs.saturating_add(copied);
        self.spend(step, copied, worker).map(|()| done)
    }

    /// It returns about the number of values. `is_last` tells whether the next binding has another key.
    #[inline]
    fn emit_row(
        &self,
        head: &Head,
        key: &[Id],
        row: RowView<'_>,
        is_last: impl Fn() -> bool,
        worker: &mut Worker,
    ) -> usize {
        if let Some(values) = row.as_slice().filter(|values| values.len() <= LONGEST_COPIED_ROW) {
            if !values.is_empty() {
                worker.candidates.add(key, values);
            }
            return values.len();
        }
        self.gather_for(head, key, worker);
        if row.is_stored() && worker.found.is_untouched() && is_last() {
            let known = self.readers[head.known].row(key);
            let batch = self.batch(head, &mut worker.batch);
            if known.len_bound() == 0 {
                row.share_with(batch, key, &mut worker.union);
            } else {
                let mut values = worker.values();
                values.load(&row, &mut worker.union);
                values.subtract(&known);
                self.batch(head, &mut worker.batch).push_set(key, values.to_set());
                worker.recycle_values(values);
            }
            self.compact(head, worker);
        } else {
            row.unite_into(&mut worker.found);
        }
        row.len_bound().min(u32::MAX as usize)
    }

    fn emit_values(
        &self,
        head: &Head,
        key: &[Id],
        values: &mut Values,
        is_last: impl Fn() -> bool,
        worker: &mut Worker,
    ) -> usize {
        let len = values.len();
        if len <= LONGEST_SHORT_ROW / 2 {
            if len > 0 {
                worker.candidates.add(key, values.list());
            }
            return len;
        }
        self.gather_for(head, key, worker);
        if worker.found.is_untouched() && is_last() {
            values.subtract(&self.readers[head.known].row(key));
            self.batch(head, &mut worker.batch).push_set(key, values.to_set());
            self.compact(head, worker);
        } else {
            values.unite_into(&mut worker.found);
        }
        len
    }

    #[inline]
    fn batch<'w>(&self, head: &Head, batch: &'w mut Option<Batch>) -> &'w mut Batch {
        batch.get_or_insert_with(|| {
            Batch::with_sets_in(self.plan.probes[head.known].key.len() + 1, head.set_column)
        })
    }

    /// Makes the worker's accumulator that of `key`.
    #[inline]
    fn gather_for(&self, head: &Head, key: &[Id], worker: &mut Worker) {
        if worker.found.is_untouched() || !is_same(key, &worker.found_key) {
            self.emit_found(head, worker);
            worker.found_key.clear();
            worker.found_key.extend(key.iter().copied());
        }
    }

    #[inline]
    fn emit_found(&self, head: &Head, worker: &mut Worker) {
        if !worker.found.is_untouched() {
            let missing = self.readers[head.known].take_missing(&worker.found_key, &mut worker.found);
            self.batch(head, &mut worker.batch).push_set(&worker.found_key, missing);
            self.compact(head, worker);
        }
    }

    #[inline]
    fn look_candidates_up_if_many(&self, head: &Head, worker: &mut Worker) {
        if worker.candidates.starts.len() * 2 >= worker.capacity
            || worker.candidates.values.len() >= MOST_CANDIDATES
        {
            self.look_candidates_up(head, worker);
        }
    }

    fn look_candidates_up(&self, head: &Head, worker: &mut Worker) {
        if worker.candidates.starts.is_empty() {
            return;
        }
        let mut list = worker.ids();
        let Worker { candidates: Candidates { keys, starts, values }, batch, union, .. } = worker;
        let batch = self.batch(head, batch);
        let key_len = keys.len() / starts.len();
        starts.push(values.len() as u32);
        self.readers[head.known].cross_out(keys, starts, values);
        for (place, ends) in starts.windows(2).enumerate() {
            let key = &keys[place * key_len..][..key_len];
            let found = &values[ends[0] as usize..ends[1] as usize];
            let new = found.iter().copied().filter(|&value| value != CROSSED_OUT);
            match *found {
                [CROSSED_OUT] => {}
                [only] => batch.push(key, only),
                _ if found.len() <= LONGEST_SHORT_ROW => {
                    list.clear();
                    list.extend(new);
                    list.sort_unstable();
                    list.dedup();
                    batch.push_set(key, IdSet::from_sorted(&list));
                }
                _ => {
                    new.for_each(|value| union.insert(value));
                    batch.push_set(key, union.take());
                }
            }
        }
        keys.clear();
        starts.clear();
        values.clear();
        worker.recycle_ids(list);
        self.compact(head, worker);
    }

    /// A join that meets a key many times would otherwise hold each derivation of each fact.
    #[inline]
    fn compact(&self, head: &Head, worker: &mut Worker) {
        let size = |batch: &Batch| batch.rows() as u64 + batch.len() / 32;
        if let Some(batch) = worker.batch.as_mut().filter(|_| !head.meets_keys_once)
            && size(batch) >= COMPACTION_SIZE.max(worker.compaction_size)
        {
            batch.compact();
            worker.compaction_size = size(batch) * 2;
        }
    }

    /// Hands over the facts that the worker still holds.
    pub(super) fn finish_facts(&self, worker: &mut Worker) {
        let Sink::Facts(head) = &self.plan.sink else { return };
        self.emit_found(head, worker);
        self.look_candidates_up(head, worker);
        worker.compaction_size = 0;
        worker
            .output
            .batches
            .extend(worker.batch.take().filter(|batch| !batch.is_empty()).map(Batch::known_to_be_new));
    }
}
