//! Keeps a join from running long on a ruinous order.
//!
//! A run is paused at four times its estimate. The join is then planned again from the run's counts, and gives way
//! to an order that promises far less. If it goes on but wastes its work, the [`fallback`](super::fallback) gets a
//! share of each doubled budget. Derived facts are kept, groups start again, and a stream stays with its order
//! once it has a row.

use std::sync::Arc;

use super::corrections::Corrections;
use super::execute::{Context, OpenJoin, Output, Run};
use super::fallback;
use super::order::{Preferences, choose_with};
use super::plan::Plan;
use super::problem::Problem;
use super::relation::Relations;
use crate::Result;
use crate::ir::Variable;
use crate::terms::Id;

/// How far a run may exceed its estimate.
pub(super) const TOLERANCE: f64 = 4.0;
/// Another order must promise this many times less than what is left to do.
const LEAST_GAIN: f64 = 2.0;

/// What to do with a run that has finished, or has rows to hand over.
pub(super) type Conclude<'c> = &'c mut dyn FnMut(Run<'_>) -> Result<Output>;

pub(super) struct Guard<'g> {
    pub(super) problem: &'g Problem,
    pub(super) relations: Relations<'g>,
    pub(super) bindings: &'g [(Variable, Id)],
    pub(super) corrections: &'g mut Corrections,
    pub(super) uses: u64,
    pub(super) wanted_rows: usize,
    pub(super) context: Context<'g>,
    /// The work of all runs, and the plan of the last one if it is not the first.
    pub(super) spent: u64,
    pub(super) better_plan: Option<Arc<Plan>>,
}

impl Guard<'_> {
    /// Runs `join`, which is expected to take `estimate`, or another order.
    pub(super) fn run(
        &mut self,
        join: &OpenJoin<'_>,
        estimate: f64,
        conclude: Conclude<'_>,
    ) -> Result<Output> {
        let least = u64::from(self.context.cutoffs.thresholds().least_budget);
        let mut budget = ((estimate * TOLERANCE) as u64).max(least).max(self.spent * 2).max(1);
        let mut run = Run::new(join, self.bindings);
        let mut pauses = 0;
        run.wanted_rows = self.wanted_rows;
        loop {
            run.advance(budget - run.spent, self.context)?;
            if run.is_finished() || !run.output.rows.is_empty() {
                self.spent += run.spent;
                return conclude(run);
            }
            if run.spent < budget {
                continue;
            }
            self.corrections.learn(&join.plan.stages, &run.output.counts);
            let expected = self.corrections.reprice(&join.plan).max(run.spent as f64 * 2.0);
            let preferences =
                Preferences { corrections: self.corrections, uses: self.uses, is_generic: false };
            let plan = choose_with(self.problem, self.relations, preferences);
            if plan.cost * LEAST_GAIN < expected - run.spent as f64 && !plan.is_same_order(&join.plan) {
                self.spent += run.spent;
                return self.switch_to(Arc::new(plan), run.output, conclude);
            }
            pauses += 1;
            if pauses > 1
                && self.is_wasteful(&run)
                && let Some(output) = fallback::try_within(
                    run.spent / 2,
                    self.problem,
                    self.relations,
                    self.bindings,
                    self.context,
                    conclude,
                )?
            {
                self.spent += run.spent;
                return Ok(with_facts_of(run.output, output));
            }
            run.underestimate = (expected / join.plan.work.max(1.0)).max(1.0);
            budget = run.spent.saturating_mul(2);
        }
    }

    fn switch_to(&mut self, plan: Arc<Plan>, earlier: Output, conclude: Conclude<'_>) -> Result<Output> {
        plan.prepare(self.relations, 1, self.context);
        self.better_plan = Some(Arc::clone(&plan));
        let join = OpenJoin::new(plan, self.relations, self.context);
        self.run(&join, join.plan.work, conclude).map(|output| with_facts_of(earlier, output))
    }

    /// Two atoms have no intermediate result to spare.
    fn is_wasteful(&self, run: &Run<'_>) -> bool {
        let plan = &run.join.plan;
        let read = self.relations[..plan.atoms].iter().map(|relation| relation.size());
        let found = plan.steps.last().map_or(0, |step| run.output.counts[step.number].outputs);
        let work_budget = u64::from(self.context.cutoffs.thresholds().most_work_per_fact);
        plan.atoms > 2 && run.spent / work_budget > read.fold(found, u64::saturating_add)
    }
}

/// `output`, with what is worth keeping of a run that was given up.
fn with_facts_of(earlier: Output, mut output: Output) -> Output {
    output.time += earlier.time;
    output.abandoned += earlier.tried();
    output.batches.extend(earlier.batches);
    output
}
