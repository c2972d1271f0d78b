//! Hands the rows of a join to its caller, a slice of work at a time.
//!
//! The first slices are tiny, so that a `LIMIT` pays little. Rows are handed over between slices. So no worker
//! ever waits for a slow reader, memory is bounded, and other queries get their turn.

use std::ops::ControlFlow;
use std::sync::Arc;

use foldlog_schemes::{Access, Reader};

use super::execute::{Context, OpenJoin, Run};
use super::guard::Guard;
use super::plan::Sink;
use super::planned::Join;
use super::relation::Relations;
use crate::Result;
use crate::ir::Variable;
use crate::terms::Id;

/// The rows that a worker gathers in the first slice, and at most.
const FIRST_ROWS: usize = 16;
const MOST_ROWS: usize = 1 << 13;

/// Takes a row, and the number of matches behind it.
pub(crate) type RowSink<'s> = dyn FnMut(&[Id], u64) -> ControlFlow<()> + 's;

impl Join {
    /// Prepares the plan's indexes, and gives it readers. `open` makes one for an atom and some number of lookups.
    pub(crate) fn open<'a>(
        &self,
        relations: Relations<'_>,
        context: Context<'_>,
        open: impl Fn(usize, &Access, u64) -> Reader<'a>,
    ) -> OpenJoin<'a> {
        self.plan.prepare(relations, self.uses, context);
        OpenJoin::with_readers(Arc::clone(&self.plan), relations, open)
    }

    /// Gives `sink` the rows that agree with `bindings`, until it breaks. It returns the work that that took.
    pub(crate) fn stream(
        &self,
        join: &OpenJoin<'_>,
        relations: Relations<'_>,
        bindings: &[(Variable, Id)],
        context: Context<'_>,
        sink: &mut RowSink<'_>,
    ) -> Result<u64> {
        let mut guard = Guard {
            problem: &self.problem,
            relations,
            bindings,
            corrections: &mut self.corrections.clone(),
            uses: self.uses,
            wanted_rows: FIRST_ROWS,
            context,
            spent: 0,
            better_plan: None,
        };
        let mut later_work = 0;
        guard.run(join, self.plan.work, &mut |mut run| {
            let before = run.spent;
            hand_over(&mut run, context, sink)?;
            later_work = run.spent - before;
            run.finish(context)
        })?;
        Ok(guard.spent + later_work)
    }
}

fn hand_over(run: &mut Run<'_>, context: Context<'_>, sink: &mut RowSink<'_>) -> Result<()> {
    let Sink::Rows(columns) = &run.join.plan.sink else { unreachable!("only rows are streamed") };
    loop {
        let output = &mut run.output;
        for (row, weight) in output.weights.drain(..).enumerate() {
            if sink(&output.rows[row * columns.len()..][..columns.len()], weight).is_break() {
                return Ok(());
            }
        }
        output.rows.clear();
        if run.is_finished() {
            return Ok(());
        }
        run.wanted_rows = MOST_ROWS.min(run.wanted_rows.saturating_mul(4));
        run.advance(u64::MAX / 2, context)?;
    }
}
