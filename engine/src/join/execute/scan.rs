//! The step that lists the rows of a wide atom.

use std::ops::{ControlFlow, Range};

use foldlog_schemes::{Groups, StoredRow, StoredRows, Values, append_few};

use super::execution::Execution;
use super::task::{Items, Task, pieces};
use super::worker::Worker;
use crate::Result;
use crate::expr::Chunk;
use crate::join::plan::{Expected, Scan, SetUse, Step, StepKind};
use crate::terms::Id;

/// The work of listing a row.
const ROW_WORK: u64 = 2;
/// Searching the set of a row costs as much as listing this many rows.
const SET_TEST_ROWS: u64 = 4;

/// A trial reads this many stretches of a table, of this many rows each.
const SAMPLED_STRETCHES: usize = 128;
const STRETCH_ROWS: usize = 16;
/// In a subjoin, this many rows are tried before more are listed for the same binding.
const FIRST_TRIED_ROWS: usize = 8;
/// Fewer rows are picked one by one.
const LEAST_TAKEN_WHOLE: usize = 3;

/// The rows that fit, until they are passed on.
struct Picked<'s> {
    scan: &'s Scan,
    steps: &'s [Step],
    input: &'s Chunk,
    rows: Vec<&'s [Id]>,
    /// By picked row: its binding in the input, its value or handle, and the length of its set. Lengths of 1
    /// are left out at the end.
    origins: Vec<u32>,
    values: Vec<Id>,
    lengths: Vec<u64>,
    /// The rows that were looked at since the last count.
    seen: u64,
    /// The rows at which they are passed on, and in a subjoin those that the next try may have.
    limit: usize,
    next_try: usize,
    members: Values,
    output: Chunk,
}

/// Why no more rows are picked for a binding: a subjoin has its match, or the join has failed.
type Picking = ControlFlow<Result<()>>;

impl<'s> Picked<'s> {
    fn new(scan: &'s Scan, steps: &'s [Step], input: &'s Chunk, worker: &mut Worker) -> Self {
        Self {
            scan,
            steps,
            input,
            rows: Vec::with_capacity(input.len),
            origins: worker.ids(),
            values: worker.ids(),
            lengths: Vec::new(),
            seen: 0,
            limit: 0,
            next_try: usize::MAX,
            members: worker.values(),
            output: worker.chunk(input.columns.len()),
        }
    }

    /// Whether `rows` can be taken a column at a time, since none needs a look of its own.
    #[inline]
    fn can_take_whole(&self, rows: StoredRows<'_>) -> bool {
        self.scan.checked.is_empty()
            && match self.scan.values {
                SetUse::Ignore | SetUse::Defer(_) => rows.have_values(),
                SetUse::Count | SetUse::Flatten(_) => rows.have_single_values(),
                SetUse::Test(_) => false,
            }
    }

    #[inline]
    fn take_whole(&mut self, origin: usize, rows: StoredRows<'s>) {
        match self.scan.values {
            SetUse::Defer(_) => self.values.extend(rows.handles()),
            SetUse::Flatten(_) => self.values.extend(rows.slots()),
            _ => {}
        }
        self.seen += rows.len() as u64;
        self.rows.extend(rows.cells());
        self.origins.resize(self.rows.len(), origin as u32);
    }

    #[inline(always)]
    fn offer(&mut self, origin: usize, row: StoredRow<'s>, worker: &mut Worker) {
        let cells = row.cells();
        let id = |expected: Expected| match expected {
            Expected::Argument(argument) => self.input.value(argument, origin),
            Expected::Position(position) => cells[position],
        };
        self.seen += 1;
        if !self.scan.checked.iter().all(|&(position, expected)| cells[position] == id(expected)) {
            return;
        }
        match (self.scan.values, row.only_value()) {
            (SetUse::Ignore, _) | (SetUse::Count, Some(_)) => {}
            (SetUse::Count, None) => {
                self.lengths.resize(self.rows.len(), 1);
                self.lengths.push(row.values().len_bound() as u64);
            }
            (SetUse::Test(expected), only) => {
                self.seen += if only.is_some() { 0 } else { SET_TEST_ROWS };
                if !row.contains(id(expected)) {
                    return;
                }
            }
            (SetUse::Defer(_), _) => self.values.push(row.handle()),
            (SetUse::Flatten(_), Some(value)) => self.values.push(value),
            (SetUse::Flatten(_), None) => return self.flatten(origin, row, worker),
        }
        self.rows.push(cells);
        self.origins.push(origin as u32);
    }

    fn flatten(&mut self, origin: usize, row: StoredRow<'s>, worker: &mut Worker) {
        let set = row.values();
        let members = set.as_slice().unwrap_or_else(|| {
            self.members.load(&set, &mut worker.union);
            self.members.list()
        });
        append_few(&mut self.values, members);
        self.seen += members.len() as u64;
        self.rows.resize(self.values.len(), row.cells());
        self.origins.resize(self.values.len(), origin as u32);
    }
}

impl Execution<'_> {
    fn count_seen(&self, picked: &mut Picked<'_>, worker: &mut Worker) -> Result<()> {
        self.spend(&picked.steps[0], std::mem::take(&mut picked.seen) * ROW_WORK, worker)
    }

    fn pass_rows_on(&self, picked: &mut Picked<'_>, worker: &mut Worker) -> Result<()> {
        self.count_seen(picked, worker)?;
        let Picked { scan, steps, input, rows, origins, values, lengths, output, .. } = picked;
        for &(position, variable) in &scan.bound {
            output.restart(variable).extend(rows.iter().map(|cells| cells[position]));
        }
        if let SetUse::Flatten(column) | SetUse::Defer(column) = scan.values {
            std::mem::swap(output.restart(column), values);
        }
        worker.output.counts[steps[0].number].outputs += rows.len() as u64;
        if !lengths.is_empty() {
            lengths.resize(rows.len(), 1);
        }
        rows.clear();
        self.pass_on(steps, (input, output), origins, lengths, worker)?;
        lengths.clear();
        Ok(())
    }

    fn finish_scan(&self, mut picked: Picked<'_>, worker: &mut Worker) -> Result<()> {
        self.pass_rows_on(&mut picked, worker)?;
        worker.recycle_ids(picked.origins);
        worker.recycle_ids(picked.values);
        worker.recycle_values(picked.members);
        worker.recycle_chunk(picked.output);
        Ok(())
    }

    pub(super) fn scan(&self, scan: &Scan, steps: &[Step], chunk: &Chunk, worker: &mut Worker) -> Result<()> {
        let reader = &self.readers[scan.probe];
        let key = &self.plan.probes[scan.probe].key;
        let mut keys = worker.ids();
        chunk.append_tuples(key, &mut keys);
        let groups = (!key.is_empty()).then(|| reader.seek_groups(&keys, key.len()));
        worker.recycle_ids(keys);
        let mut picked = Picked::new(scan, steps, chunk, worker);
        let mut next = 0;
        while next < chunk.len && (next == 0 || !self.must_yield(worker)) {
            match &groups {
                _ if worker.is_settled(chunk, next) => {}
                Some(groups) => self.scan_group(groups, next, &mut picked, worker)?,
                None => self.scan_table(next, 0..reader.scan_len(), &mut picked, worker)?,
            }
            next += 1;
        }
        if groups.is_some() {
            self.count_inputs(&steps[0], next, worker)?;
        }
        self.finish_scan(picked, worker)?;
        self.defer(steps, chunk, next..chunk.len, Items::Bindings, worker);
        Ok(())
    }

    #[inline]
    fn scan_group<'s>(
        &self,
        groups: &Groups<'s>,
        origin: usize,
        picked: &mut Picked<'s>,
        worker: &mut Worker,
    ) -> Result<()> {
        picked.next_try = if worker.subjoins.is_empty() { usize::MAX } else { FIRST_TRIED_ROWS };
        picked.limit = self.capacity(worker).min(picked.rows.len().saturating_add(picked.next_try));
        groups.visit(origin, |rows| self.pick(origin, rows, picked, worker)).break_value().transpose()?;
        if picked.seen >= 1 << 10 {
            self.count_seen(picked, worker)?;
        }
        Ok(())
    }

    /// Picks those of `rows` that fit the binding `origin`.
    #[inline(always)]
    fn pick<'s>(
        &self,
        origin: usize,
        mut rows: StoredRows<'s>,
        picked: &mut Picked<'s>,
        worker: &mut Worker,
    ) -> Picking {
        let is_whole = rows.len() >= LEAST_TAKEN_WHOLE && picked.can_take_whole(rows);
        while is_whole && !rows.is_empty() {
            let part = rows.take(picked.limit.saturating_sub(picked.rows.len()).max(1));
            picked.take_whole(origin, part);
            self.pass_on_if_full(origin, picked, worker)?;
        }
        for row in rows.iter() {
            picked.offer(origin, row, worker);
            self.pass_on_if_full(origin, picked, worker)?;
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn pass_on_if_full(&self, origin: usize, picked: &mut Picked<'_>, worker: &mut Worker) -> Picking {
        if picked.rows.len() < picked.limit {
            return ControlFlow::Continue(());
        }
        let outcome = self.pass_rows_on(picked, worker);
        picked.next_try = picked.next_try.saturating_mul(2);
        picked.limit = self.capacity(worker).min(picked.next_try);
        let is_done = outcome.is_err() || worker.is_settled(picked.input, origin);
        if is_done { ControlFlow::Break(outcome) } else { ControlFlow::Continue(()) }
    }

    pub(super) fn resume_scan(
        &self,
        steps: &[Step],
        chunk: &Chunk,
        positions: Range<usize>,
        worker: &mut Worker,
    ) -> Result<()> {
        let StepKind::Scan(scan) = &steps[0].kind else { unreachable!("only a scan has rows") };
        let mut picked = Picked::new(scan, steps, chunk, worker);
        self.scan_table(0, positions, &mut picked, worker)?;
        self.finish_scan(picked, worker)
    }

    fn scan_table<'s>(
        &'s self,
        origin: usize,
        positions: Range<usize>,
        picked: &mut Picked<'s>,
        worker: &mut Worker,
    ) -> Result<()> {
        let Picked { scan, steps, input, .. } = *picked;
        let step = &steps[0];
        let reader = &self.readers[scan.probe];
        let total = reader.scan_len().max(1);
        let pick_at = |positions, picked: &mut Picked<'s>, worker: &mut Worker| {
            picked.limit = self.capacity(worker);
            reader
                .scan(positions, |rows| self.pick(origin, rows, picked, worker))
                .break_value()
                .unwrap_or(Ok(()))
        };
        if self.is_trial && total > SAMPLED_STRETCHES * STRETCH_ROWS {
            for start in (0..SAMPLED_STRETCHES).map(|stretch| stretch * total / SAMPLED_STRETCHES) {
                pick_at(start..start + STRETCH_ROWS, picked, worker)?;
            }
            worker.output.counts[step.number].inputs +=
                (SAMPLED_STRETCHES * STRETCH_ROWS) as f64 / total as f64;
            return self.count_seen(picked, worker);
        }
        let work_per_row = step.work_per_input / scan.rows;
        if let Some(len) = self.piece_len(positions.len(), work_per_row, worker) {
            let task =
                |piece| self.run_task(Task::new(steps, input, origin..origin + 1, Items::Rows(piece)), true);
            return self.fork(pieces(positions, len).collect(), worker, task);
        }
        let mut next = positions.start;
        while next < positions.end && !worker.is_settled(input, origin) {
            if next > positions.start && self.must_yield(worker) {
                self.defer(steps, input, origin..origin + 1, Items::Rows(next..positions.end), worker);
                break;
            }
            let end = positions.end.min(next + worker.capacity);
            pick_at(next..end, picked, worker)?;
            worker.output.counts[step.number].inputs += (end - next) as f64 / total as f64;
            self.count_seen(picked, worker)?;
            next = end;
        }
        Ok(())
    }
}
