//! A problem with a plan that is kept up to date.

use std::sync::Arc;

use foldlog_schemes::{Domain, View};
use smallvec::SmallVec;

use super::corrections::{Corrections, Counts};
use super::execute::{Context, OpenJoin, Output, Run};
use super::extremes::{self, Extremes};
use super::guard::{Guard, TOLERANCE};
use super::indexes::IndexRequests;
use super::order::{Preferences, choose_with};
use super::plan::Plan;
use super::problem::{Goal, Problem};
use super::relation::{Relation, Relations};
use crate::Result;

/// A plan is made again when a relation has grown or shrunk by this factor.
const RESIZE_FACTOR: f64 = 4.0;

/// Asking for indexes costs about as much as this work.
const LEAST_PREPARED_WORK: u64 = 1 << 10;

/// The most plans that are tried on a sample before one is run.
const MOST_TRIALS: usize = 4;

pub(crate) struct Join {
    pub(super) problem: Problem,
    pub(super) plan: Arc<Plan>,
    pub(super) corrections: Corrections,
    /// The runs that an index on lasting facts is taken to serve.
    pub(super) uses: u64,
    /// By atom: its size when the plan was made.
    sizes: SmallVec<[f64; 8]>,
    /// By atom: the column that it held as sets then.
    set_columns: SmallVec<[Option<usize>; 8]>,
    /// The size of the Δ, over that for which the plan was made.
    scale: f64,
    runs: u64,
    runs_when_planned: u64,
    work_since_planning: f64,
    /// Whether a run has been far off its estimate.
    is_misjudged: bool,
    /// By step: those of the runs since the plan was made.
    counts: Vec<Counts>,
}

fn sizes(relations: Relations<'_>) -> impl Iterator<Item = f64> {
    relations.iter().map(|relation| relation.size().max(1) as f64)
}

/// The best plan, after what trials on a sample have shown of the dear ones.
fn plan(
    problem: &Problem,
    relations: Relations<'_>,
    corrections: &mut Corrections,
    uses: u64,
    context: Context<'_>,
) -> Result<Arc<Plan>> {
    let mut tried: Vec<Arc<Plan>> = Vec::new();
    loop {
        let plan =
            Arc::new(choose_with(problem, relations, Preferences { corrections, uses, is_generic: false }));
        let is_dear = plan.work >= f64::from(context.cutoffs.thresholds().least_sampled_work);
        let has_choices = plan.atoms > 2 && problem.bound.is_empty();
        if !is_dear
            || !has_choices
            || tried.len() == MOST_TRIALS
            || tried.iter().any(|other| other.is_same_order(&plan))
        {
            return Ok(plan);
        }
        plan.prepare(relations, 1, context);
        let join = OpenJoin::new(Arc::clone(&plan), relations, context);
        let mut trial = Run::new(&join, &[]);
        trial.sample(context)?;
        corrections.learn(&plan.stages, &trial.output.counts);
        tried.push(plan);
    }
}

impl Join {
    /// Plans `problem`. An index on lasting facts is taken to serve `uses` runs.
    pub(crate) fn new(
        problem: Problem,
        relations: Relations<'_>,
        uses: u64,
        context: Context<'_>,
    ) -> Result<Self> {
        let mut corrections = Corrections::default();
        let plan = plan(&problem, relations, &mut corrections, uses, context)?;
        let sizes = sizes(&relations[..plan.all_atoms]).collect();
        let set_columns = relations[..plan.all_atoms].iter().map(|relation| relation.set_column()).collect();
        Ok(Self {
            problem,
            plan,
            corrections,
            uses,
            sizes,
            set_columns,
            scale: 1.0,
            runs: 0,
            runs_when_planned: 0,
            work_since_planning: 0.0,
            is_misjudged: false,
            counts: Vec::new(),
        })
    }

    /// An estimate of the work of the next run, without that of its indexes.
    pub(crate) fn work(&self) -> u64 {
        (self.plan.work * self.scale) as u64
    }

    /// Plans again if the relations have changed enough to pay for that, or the target takes other `set_columns`.
    ///
    /// An index is taken to serve as many runs again as have passed, and at least `least_uses`.
    pub(crate) fn refresh(
        &mut self,
        relations: Relations<'_>,
        set_columns: &[usize],
        least_uses: u64,
        context: Context<'_>,
    ) -> Result<()> {
        let mut growth = 1.0_f64;
        let mut is_resized = false;
        self.scale = 1.0;
        for ((now, then), relation) in sizes(relations).zip(&self.sizes).zip(relations) {
            let ratio = now / then;
            growth = growth.max(ratio);
            is_resized |= !(1.0 / RESIZE_FACTOR..RESIZE_FACTOR).contains(&ratio);
            if relation.is_delta() {
                self.scale = ratio;
            }
        }
        // The plan would keep an index with the old layout alive.
        let has_moved = |(then, relation): (&Option<usize>, &&dyn Relation)| {
            then.zip(relation.set_column()).is_some_and(|(then, now)| then != now)
        };
        let is_stale = is_resized || self.is_misjudged || self.runs > 2 * self.runs_when_planned;
        let planning_work =
            f64::from(context.cutoffs.thresholds().least_budget / 16) * (self.sizes.len() as f64).powi(2);
        let is_due = is_stale && self.work_since_planning + self.plan.cost * growth >= planning_work
            || self.set_columns.iter().zip(relations).any(has_moved);
        if !is_due && self.plan.set_column().is_none_or(|column| set_columns.contains(&column)) {
            return Ok(());
        }
        if let Goal::Facts { set_columns: own, .. } = &mut self.problem.goal {
            set_columns.clone_into(own);
        }
        // The sizes of two narrow atoms say more than what earlier rounds did with far fewer facts.
        if self.plan.atoms > 2 || self.set_columns.iter().any(Option::is_some) {
            self.corrections.learn_from_rounds(&self.plan.stages, &self.counts);
        }
        self.uses = least_uses.max(self.runs + 1);
        let plan = plan(&self.problem, relations, &mut self.corrections, self.uses, context)?;
        self.adopt(plan, relations);
        Ok(())
    }

    fn adopt(&mut self, plan: Arc<Plan>, relations: Relations<'_>) {
        self.sizes = sizes(&relations[..plan.all_atoms]).collect();
        self.set_columns = relations[..plan.all_atoms].iter().map(|relation| relation.set_column()).collect();
        self.plan = plan;
        self.scale = 1.0;
        self.runs_when_planned = self.runs;
        self.work_since_planning = 0.0;
        self.is_misjudged = false;
        self.counts.clear();
    }

    pub(crate) fn request_indexes<'a>(&self, views: &[View<'a>], requests: &mut IndexRequests<'a>) {
        // A tiny run finds what the last one used, and its readers build anything else themselves.
        if self.runs == self.runs_when_planned || self.work() >= LEAST_PREPARED_WORK {
            requests.add(&self.plan, views, self.scale);
        }
    }

    /// Runs a join of facts or groups. Its indexes should have been [requested](Self::request_indexes).
    pub(crate) fn derive(&mut self, relations: Relations<'_>, context: Context<'_>) -> Result<Output> {
        if let Some(Extremes { atom, table }) = extremes::find(&self.problem, relations, self.work(), context)
        {
            let view = View::new(2, Domain::All, [(&table, false)]);
            let mut relations = relations.to_vec();
            relations[atom] = &view;
            let mut join = Self::new(self.problem.clone(), &relations, 1, context)?;
            join.plan.prepare(&relations, 1, context);
            return join.derive(&relations, context);
        }
        let join = OpenJoin::new(Arc::clone(&self.plan), relations, context);
        let estimate = self.plan.work * self.scale.max(1.0);
        let mut guard = Guard {
            problem: &self.problem,
            relations,
            bindings: &[],
            corrections: &mut self.corrections,
            uses: self.uses,
            wanted_rows: usize::MAX,
            context,
            spent: 0,
            better_plan: None,
        };
        let output = guard.run(&join, estimate, &mut |run| run.finish(context))?;
        let Guard { spent, better_plan, .. } = guard;
        self.runs += 1;
        self.work_since_planning += (spent as f64).max(self.plan.cost * self.scale);
        let expected = self.plan.work * self.scale;
        if let Some(plan) = better_plan {
            self.adopt(plan, relations);
        } else if output.abandoned == 0 {
            self.counts.resize(output.counts.len().max(self.counts.len()), Counts::default());
            self.counts.iter_mut().zip(&output.counts).for_each(|(total, &more)| *total += more);
            self.is_misjudged |= context.cutoffs.is_large(spent / 4) && spent as f64 > expected * TOLERANCE;
        }
        Ok(output)
    }
}
