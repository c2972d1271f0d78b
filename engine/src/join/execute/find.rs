//! Finds the values of a step in its rows.

use foldlog_schemes::{RowView, Sieve, Values};
use smallvec::SmallVec;

use super::worker::{Key, Worker};
use super::{Execution, POLLING_VALUES};
use crate::join::{Image, ProbeId, Step};
use crate::terms::Id;

/// What a lookup and the filling of a sieve cost, in ids of a row.
const LOOKUP_COST: usize = 8;
const FILLING_COST: usize = 24;

type RowViews<'a> = SmallVec<[RowView<'a>; 3]>;

/// The rows of a step that stay the same while a loop turns.
///
/// They are intersected into a sieve once reading them again and again has cost as much as that.
#[derive(Default)]
pub(super) struct SteadyRows {
    key: Key,
    spent: usize,
    is_filled: bool,
    sieve: Sieve,
}

impl<'a> Execution<'a, '_> {
    pub(super) fn find_values(&self, step: &Step, kept: &[Id], values: &mut Values, worker: &mut Worker) {
        match (step.computed, step.image, step.sources.as_slice()) {
            (Some(condition), ..) => self.compute(step, condition, values, worker),
            (_, Some(image), _) => self.map_kept(step, image, kept, values, worker),
            (.., &[only]) => values.load(&self.row(only, worker), &mut worker.scratch),
            _ if step.steady > 0 => self.intersect_steady(step, values, worker),
            _ => values.load_intersection(&self.rows(&step.sources, worker), &mut worker.scratch),
        }
        for &probe in &step.excluded {
            if !values.is_empty() {
                values.subtract(&self.row(probe, worker));
            }
        }
        if !step.tests.is_empty() && !values.is_empty() {
            self.filter(step, values.list(), worker);
        }
    }

    /// The rows of `probes`, up to the first that is empty.
    #[inline]
    fn rows(&self, probes: &[ProbeId], worker: &Worker) -> RowViews<'a> {
        let mut rows = RowViews::new();
        for &probe in probes {
            rows.push(self.row(probe, worker));
            if rows[rows.len() - 1].len_bound() == 0 {
                break;
            }
        }
        rows
    }

    fn compute(&self, step: &Step, condition: usize, values: &mut Values, worker: &mut Worker) {
        let value =
            self.conditions[condition].value(step.variable, &worker.bindings, self.context.environment);
        let is_held = |&value: &Id, worker: &Worker| {
            step.sources.iter().all(|&probe| self.readers[probe].contains(&self.key(probe, worker), value))
        };
        values.clear().extend(worker.output.accept(value).flatten().filter(|value| is_held(value, worker)));
        self.spend(POLLING_VALUES / 256, worker);
    }

    fn map_kept(&self, step: &Step, image: Image, kept: &[Id], values: &mut Values, worker: &mut Worker) {
        let rows = self.rows(&step.sources, worker);
        if rows.last().is_some_and(|row| row.len_bound() == 0) {
            values.clear();
            return;
        }
        let unite = |kept: &[Id], worker: &mut Worker| {
            let key = self.key(image.probe, worker);
            worker.images.unite(&self.readers[image.probe], image, key, kept, &mut worker.scratch);
        };
        // Uniting the parts is serial, so only a share of the work counts.
        let work = (kept.len() as f64 * image.work_per_key) as u64 / 16;
        if self.should_fork(kept.len(), work, worker) {
            let parts = self.fork(kept.len(), work, worker, |piece, fork| {
                unite(&kept[piece], fork);
                fork.scratch.take()
            });
            parts.iter().for_each(|part| worker.scratch.insert_set(part));
        } else {
            unite(kept, worker);
        }
        if rows.is_empty() && step.excluded.is_empty() {
            return worker.scratch.drain_into(values.clear());
        }
        values.take_from(&mut worker.scratch);
        rows.iter().for_each(|row| values.intersect(row));
    }

    fn intersect_steady(&self, step: &Step, values: &mut Values, worker: &mut Worker) {
        let (slot, key) = (step.sources[0], worker.key(&step.steady_key));
        if worker.steady_rows.is_empty() {
            worker.steady_rows.resize_with(self.probes.len(), || None);
        }
        let mut steady = worker.steady_rows[slot].take().unwrap_or_default();
        if !steady.key.iter().eq(&key) {
            (steady.key, steady.spent, steady.is_filled) = (key, 0, false);
        }
        if !steady.is_filled {
            let rows = self.rows(&step.sources, worker);
            values.load_intersection(&rows, &mut worker.scratch);
            let shortest = |rows: &[RowView<'_>]| rows.iter().map(RowView::len_bound).min().unwrap_or(0);
            let own = &rows[..step.steady.min(rows.len())];
            steady.spent = steady.spent.saturating_add(shortest(&rows)).saturating_add(LOOKUP_COST);
            steady.is_filled = steady.spent > shortest(own).saturating_add(FILLING_COST);
            if steady.is_filled {
                steady.sieve.fill(own);
            }
        } else if steady.sieve.is_empty() {
            values.clear();
        } else {
            steady.sieve.pass(&self.rows(&step.sources[step.steady..], worker), values, &mut worker.scratch);
        }
        worker.steady_rows[slot] = Some(steady);
    }
}
