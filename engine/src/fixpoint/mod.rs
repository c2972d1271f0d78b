//! Seminaive evaluation of a plan: the paper's loop of schedule, derive and merge.
//!
//! Strata are finished from the lowest up. A task is run once in full, when its stratum is first
//! reached. From then on it is woken by the Δ of whatever it reads, also from a lower stratum, and its
//! results wait in its target until that table's turn. So no Δ outlives its round.
//!
//! Before a stratum grows, [`shrink`] takes out of it the facts that have lost their support.

mod adopt;
mod apply;
mod cursor;
mod equivalence;
mod given;
mod losses;
mod replan;
mod shrink;
mod sweep;

use std::collections::BTreeMap;
use std::sync::Arc;

use foldlog_schemes::{Cutoffs, Domain, Table};

use self::apply::Activation;
pub(crate) use self::apply::problem;
pub(crate) use self::cursor::Cursor;
pub(crate) use self::given::GivenUndo;
use self::losses::Losses;
use self::shrink::Shrinkage;
pub(crate) use self::shrink::Upkeep;
use crate::Error;
use crate::database::Limits;
use crate::expr::{Environment, Ranks};
use crate::join::{Context, Join};
use crate::plan::{Mode, Plan, TableId, TableRegistry, TaskKey, ViewId};
use crate::program::{PredicateId, Rule};
use crate::terms::Dictionary;

/// Tiny rounds take a microsecond, so the budget is only checked in one of this many.
const POLLING_ROUNDS: u64 = 64;

/// How far reasoning has come.
pub(crate) struct Round {
    pub(crate) stratum: usize,
    pub(crate) strata: usize,
    pub(crate) number: u64,
}

/// Why reasoning was given up. The derived tables are then of no use.
#[derive(Debug)]
pub(crate) struct Stop {
    pub(crate) error: Error,
    /// The task that was running.
    task: Option<usize>,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self { error, task: None }
    }
}

#[derive(Default)]
pub(crate) struct Evaluator {
    mode: Mode,
    cutoffs: Cutoffs,
    upkeep: Upkeep,
    pub(crate) registry: TableRegistry,
    /// By [`TableId`]. During a run, the scratch tables of [`shrink`] follow.
    pub(crate) tables: Vec<Table>,
    /// By table: its number of columns.
    widths: Vec<usize>,
    /// By table: whether it has facts from an earlier plan that this one may not derive the same way.
    pub(crate) is_inherited: Vec<bool>,
    /// By table: the estimated work of the joins that filled it.
    spent: Vec<u64>,
    pub(crate) plan: Plan,
    planned_version: usize,
    planned_retractions: usize,
    /// By task: whether it has yet to be run in full.
    is_fresh: Vec<bool>,
    /// By task, then by the atom that reads Δ.
    joins: Vec<Vec<Option<Box<Join>>>>,
    /// By task: the facts that it has derived in this run.
    growth: Vec<u64>,
    /// By table: the views that hold it and that some task reads.
    views_of_table: Vec<Vec<ViewId>>,
    /// By view: the tasks that its growth wakes, and those that it can take facts from.
    activations: Vec<Vec<Activation>>,
    watchers: Vec<Vec<Activation>>,
    /// By stratum: its tasks, in the order of their components.
    stratum_tasks: Vec<Vec<usize>>,
    /// By stratum: the tables that have scheduled facts.
    waiting: Vec<Vec<TableId>>,
    /// The stratum that is being finished.
    stratum: usize,
    shrinkage: Shrinkage,
    losses: Option<Losses>,
    /// By a rule's file and line: the matches that were dropped because an expression had no value.
    pub(crate) dropped: BTreeMap<(Arc<str>, u64), u64>,
}

impl Evaluator {
    pub(crate) fn new(mode: Mode, cutoffs: Cutoffs, upkeep: Upkeep) -> Self {
        Self { mode, cutoffs, upkeep, ..Self::default() }
    }

    /// Derives all that the planned rules imply, or only what the `wanted` predicates need.
    pub(crate) fn run(
        &mut self,
        wanted: Option<&[PredicateId]>,
        dictionary: &Dictionary,
        budget: &Limits,
        report: &dyn Fn(Round),
    ) -> Result<(), Stop> {
        let is_wanted = wanted.filter(|_| self.is_fresh.contains(&true)).map(|predicates| {
            let views = predicates.iter().map(|predicate| self.plan.predicates[predicate.index()].view);
            self.plan
                .strata
                .upstream(views.flat_map(|view| self.plan.views[view].members()).map(|member| member.table))
        });
        self.growth.fill(0);
        self.waiting = vec![Vec::new(); self.stratum_tasks.len()];
        for table in (0..self.tables.len()).filter(|&table| self.tables[table].scheduled() > 0) {
            self.waiting[self.plan.strata.of(table)].push(table);
        }
        let ranks = Ranks::new(dictionary);
        let environment = Environment::new(dictionary).with_ranks(&ranks);
        let context = Context::new(environment, budget, self.cutoffs);
        let mut rounds = 0;
        let outcome = (0..self.stratum_tasks.len()).try_for_each(|stratum| {
            self.stratum = stratum;
            self.shrink(context)?;
            self.start_fresh_tasks(is_wanted.as_deref(), context)?;
            self.finish_stratum(&mut rounds, context, report)?;
            self.forget_regained(context)
        });
        self.drop_scratch_tables();
        outcome
    }

    fn start_fresh_tasks(&mut self, is_wanted: Option<&[bool]>, context: Context<'_>) -> Result<(), Stop> {
        let is_due = |&task: &usize| {
            self.is_fresh[task] && is_wanted.is_none_or(|is_wanted| is_wanted[self.plan.tasks[task].target])
        };
        let due = self.stratum_tasks[self.stratum].iter().copied().filter(is_due);
        let mut fresh: Vec<_> = due.map(|task| Activation { task, delta_atom: None }).collect();
        while self.mode == Mode::MultiScheme
            && let Some((table, swept)) = self.sweep_one(&mut fresh)
        {
            self.run_round(&[table], &mut Vec::new(), context)?;
            swept.iter().for_each(|activation| self.is_fresh[activation.task] = false);
        }
        fresh.iter().for_each(|activation| self.is_fresh[activation.task] = false);
        self.apply(&mut fresh, context)
    }

    fn finish_stratum(
        &mut self,
        rounds: &mut u64,
        context: Context<'_>,
        report: &dyn Fn(Round),
    ) -> Result<(), Stop> {
        let (stratum, mut changed, mut woken) = (self.stratum, Vec::new(), Vec::new());
        while !self.waiting[stratum].is_empty() {
            *rounds += 1;
            report(Round { stratum, strata: self.waiting.len(), number: *rounds });
            changed.clear();
            changed.append(&mut self.waiting[stratum]);
            changed.sort_unstable();
            changed.dedup();
            let is_large =
                || self.cutoffs.is_large(changed.iter().map(|&table| self.tables[table].scheduled()).sum());
            if rounds.is_multiple_of(POLLING_ROUNDS) || is_large() {
                context.limits.check()?;
            }
            self.run_round(&changed, &mut woken, context)?;
        }
        Ok(())
    }

    /// Derives the Δ of the ascending tables `changed`, applies the tasks that read it, and merges it.
    fn run_round(
        &mut self,
        changed: &[TableId],
        woken: &mut Vec<Activation>,
        context: Context<'_>,
    ) -> Result<(), Stop> {
        let (work, cutoffs) =
            (changed.iter().map(|&table| self.tables[table].scheduled()).sum(), self.cutoffs);
        cutoffs.map(work, pick(&mut self.tables, changed), |table| table.derive(cutoffs));
        self.wake(changed, &self.activations, woken);
        woken.retain(|activation| !self.is_fresh[activation.task]);
        let outcome = self.apply(woken, context).and_then(|()| {
            self.wake(changed, &self.watchers, woken);
            if woken.is_empty() { Ok(()) } else { self.defeat(woken, context) }
        });
        cutoffs.map(work, pick(&mut self.tables, changed), |table| table.merge(cutoffs));
        outcome
    }

    /// Fills `woken` with those of `readers`, by view, that read the Δ of one of the `changed` tables.
    fn wake(&self, changed: &[TableId], readers: &[Vec<Activation>], woken: &mut Vec<Activation>) {
        woken.clear();
        if readers.is_empty() {
            return;
        }
        let grown = changed.iter().filter(|&&table| self.tables[table].len(Domain::Delta) > 0);
        woken.extend(grown.flat_map(|&table| &self.views_of_table[table]).flat_map(|&view| &readers[view]));
        woken.sort_unstable();
        woken.dedup();
    }

    /// The rule to blame for `stop`: the one that was running, or else that derived most in its stratum.
    pub(crate) fn culprit(&self, stop: &Stop) -> Option<&Rule> {
        let rule = |task: usize| {
            if let TaskKey::Rule(rule) = &self.plan.tasks[task].key { Some(&**rule) } else { None }
        };
        let tasks = self.stratum_tasks.get(self.stratum).into_iter().flatten().copied();
        let busiest = tasks
            .filter(|&task| self.growth[task] > 0 && rule(task).is_some())
            .max_by_key(|&task| self.growth[task]);
        stop.task.or(busiest).and_then(rule)
    }
}

/// The tables at the strictly ascending positions `ids`.
pub(crate) fn pick<'a>(
    mut tables: &'a mut [Table],
    ids: &'a [TableId],
) -> impl Iterator<Item = &'a mut Table> {
    let mut passed = 0;
    ids.iter().map(move |&id| {
        let up_to = tables.split_off_mut(..id + 1 - std::mem::replace(&mut passed, id + 1));
        up_to.and_then(<[Table]>::last_mut).expect("the ids ascend")
    })
}
