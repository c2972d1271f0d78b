//! The steps that keep some of their bindings, and make no more.

use foldlog_schemes::RowView;

use super::execution::Execution;
use super::worker::{Marks, Worker};
use crate::Result;
use crate::expr::{Chunk, compute, select};
use crate::join::plan::{Source, Step, StepKind, Subjoin, Test};

/// Fills the empty `kept` with the rows that pass. The outcome is unpredictable, so it avoids a branch on that.
#[inline]
pub(super) fn keep_where(outcomes: impl ExactSizeIterator<Item = bool>, kept: &mut Vec<u32>) {
    kept.resize(outcomes.len(), 0);
    let mut len = 0;
    for (row, passes) in (0..).zip(outcomes) {
        kept[len] = row;
        len += usize::from(passes);
    }
    kept.truncate(len);
}

impl Execution<'_> {
    /// Runs the first of `steps`, and then the others on what it keeps.
    pub(super) fn filter(&self, steps: &[Step], chunk: &mut Chunk, worker: &mut Worker) -> Result<()> {
        let step = &steps[0];
        let environment = self.context.environment;
        let mut kept = worker.ids();
        self.count_inputs(step, chunk.len, worker)?;
        match &step.kind {
            StepKind::Test(test) => self.test(test, chunk, &mut kept, worker),
            &StepKind::Guard(probe) => {
                self.with_rows(Source { probe, handle: None }, chunk, worker, |rows, _| {
                    keep_where(rows.iter().map(|row| row.len_bound() > 0), &mut kept);
                })
            }
            StepKind::Filter(condition) => {
                select(condition, chunk, environment, &mut worker.scratch, &mut kept)?
            }
            StepKind::Compute(condition, variable) => {
                let mut values = std::mem::take(chunk.restart(*variable));
                compute(
                    condition,
                    *variable,
                    chunk,
                    environment,
                    &mut worker.scratch,
                    &mut kept,
                    &mut values,
                )?;
                chunk.columns[*variable as usize] = values;
            }
            StepKind::Subjoin(subjoin) => self.subjoin(subjoin, chunk, &mut kept, worker)?,
            StepKind::Mark => {
                let marks = worker.subjoins.last_mut().expect("a subjoin is running");
                chunk.column(marks.origin).iter().for_each(|&origin| marks.is_matched[origin as usize] = 1);
            }
            StepKind::Scan(_) | StepKind::Sets(_) => unreachable!("those make bindings"),
        }
        worker.output.counts[step.number].outputs += kept.len() as u64;
        chunk.keep(&kept, &step.carried);
        worker.recycle_ids(kept);
        self.push(&steps[1..], chunk, worker)
    }

    fn with_rows(
        &self,
        source: Source,
        chunk: &Chunk,
        worker: &mut Worker,
        read: impl FnOnce(&[RowView<'_>], &mut Worker),
    ) {
        let mut keys = worker.ids();
        let mut rows = Vec::with_capacity(chunk.len);
        self.append_keys(source, chunk, &mut keys);
        self.seek(source, chunk, &mut keys.as_slice(), &mut rows);
        read(&rows, worker);
        worker.recycle_ids(keys);
    }

    fn test(
        &self,
        &Test { source, value, wanted }: &Test,
        chunk: &Chunk,
        kept: &mut Vec<u32>,
        worker: &mut Worker,
    ) {
        self.with_rows(source, chunk, worker, |rows, worker| match value {
            Some(value) => {
                let holds =
                    rows.iter().enumerate().map(|(row, values)| values.contains(chunk.value(value, row)));
                keep_where(holds.map(|holds| holds == wanted), kept);
            }
            None => keep_where(rows.iter().map(|row| row.has_values(&mut worker.union) == wanted), kept),
        });
    }

    fn subjoin(
        &self,
        subjoin: &Subjoin,
        chunk: &Chunk,
        kept: &mut Vec<u32>,
        worker: &mut Worker,
    ) -> Result<()> {
        let mut is_matched = worker.ids();
        is_matched.resize(chunk.len, 0);
        if !self.empty_atoms.iter().any(|atom| subjoin.atoms.contains(atom)) {
            let mut inner = worker.chunk(self.plan.columns);
            inner.len = chunk.len;
            inner.restart(subjoin.origin).extend(0..chunk.len as u32);
            for &variable in subjoin.steps[0].input.iter().filter(|&&variable| variable != subjoin.origin) {
                inner.restart(variable).extend_from_slice(chunk.column(variable));
            }
            worker.subjoins.push(Marks { origin: subjoin.origin, is_matched });
            self.push(&subjoin.steps, &mut inner, worker)?;
            is_matched = worker.subjoins.pop().expect("it was pushed").is_matched;
            worker.recycle_chunk(inner);
        }
        keep_where(is_matched.iter().map(|&mark| (mark != 0) == subjoin.wanted), kept);
        worker.recycle_ids(is_matched);
        Ok(())
    }
}
