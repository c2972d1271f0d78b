//! What the rounds of a plan keep from one to the next, and from step to step.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldlog_schemes::{Batch, Domain};

use super::profile::Profiler;
use crate::Error;
use crate::database::{Database, TableId};
use crate::join::Join;
use crate::plan::{Plan, ViewId};
use crate::program::Rule;

/// A task to run, on the Δ of one of its atoms or else on all facts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct DeltaRule {
    pub(crate) task: usize,
    pub(crate) delta_atom: Option<usize>,
}

impl DeltaRule {
    /// What a kernel reads of the one relation that it follows.
    pub(super) fn lone_domain(self) -> Domain {
        if self.delta_atom.is_some() { Domain::Delta } else { Domain::All }
    }
}

/// Why reasoning was given up. The derived tables are then of no use.
#[derive(Debug)]
pub(crate) struct Stop {
    pub(crate) error: Error,
    /// The task that was running.
    pub(super) task: Option<usize>,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self { error, task: None }
    }
}

#[derive(Default)]
pub(crate) struct Agenda {
    /// By task: whether it has yet to be run in full.
    pub(crate) is_fresh: Vec<bool>,
    /// By task, then by the atom that reads Δ.
    pub(super) joins: Vec<Vec<Option<Box<Join>>>>,
    /// By task: the facts that it has derived in this run.
    pub(super) growth: Vec<u64>,
    /// By table: the views that hold it and that some task reads.
    views_of_table: Vec<Vec<ViewId>>,
    /// By view: the tasks that its growth triggers, and those that it can take facts from.
    pub(super) readers: Vec<Vec<DeltaRule>>,
    pub(super) watchers: Vec<Vec<DeltaRule>>,
    /// By stratum: its tasks, in the order of their components.
    pub(crate) stratum_tasks: Vec<Vec<usize>>,
    /// By stratum: the tables that have scheduled facts.
    pub(super) pending: Vec<Vec<TableId>>,
    /// The stratum that is being finished.
    pub(crate) stratum: usize,
    /// By a rule's file and line: the matches that were dropped because an expression had no value.
    pub(crate) dropped: BTreeMap<(Arc<str>, u64), u64>,
    pub(crate) profiler: Option<Box<Profiler>>,
}

impl Agenda {
    /// Takes up the tasks of `plan`, which has `table_count` tables.
    pub(crate) fn follow(&mut self, plan: &Plan, is_fresh: Vec<bool>, table_count: usize) {
        let Plan { tasks, views, strata, .. } = plan;
        self.is_fresh = is_fresh;
        self.joins = tasks.iter().map(|_| Vec::new()).collect();
        self.growth = vec![0; tasks.len()];
        self.readers = vec![Vec::new(); views.len()];
        self.watchers = Vec::new();
        self.stratum_tasks = vec![Vec::new(); strata.count()];
        let mut is_read = vec![false; views.len()];
        for (number, task) in tasks.iter().enumerate() {
            for (atom, view) in task.sources().enumerate() {
                self.readers[view].push(DeltaRule { task: number, delta_atom: Some(atom) });
            }
            for (atom, view) in task.watched() {
                self.watchers.resize(views.len(), Vec::new());
                self.watchers[view].push(DeltaRule { task: number, delta_atom: Some(atom) });
            }
            task.inputs().for_each(|view| is_read[view] = true);
            self.stratum_tasks[strata.of(task.target)].push(number);
        }
        for stratum in &mut self.stratum_tasks {
            stratum.sort_by_key(|&task| strata.component(tasks[task].target));
        }
        self.views_of_table = vec![Vec::new(); table_count];
        for view in (0..views.len()).filter(|&view| is_read[view]) {
            views[view].members().iter().for_each(|member| self.views_of_table[member.table].push(view));
        }
    }

    /// Starts a run with what the tables have in their queues.
    pub(crate) fn start(&mut self, plan: &Plan, database: &Database) {
        self.growth.fill(0);
        self.pending = vec![Vec::new(); self.stratum_tasks.len()];
        for (table, _) in database.tables.iter().enumerate().filter(|(_, table)| table.scheduled() > 0) {
            self.pending[plan.strata.of(table)].push(table);
        }
    }

    pub(crate) fn schedule(
        &mut self,
        plan: &Plan,
        database: &mut Database,
        target: TableId,
        facts: Vec<Batch>,
    ) {
        let table = &mut database.tables[target];
        let was_idle = table.scheduled() == 0;
        facts.into_iter().for_each(|batch| table.schedule(batch));
        if was_idle && table.scheduled() > 0 {
            self.pending[plan.strata.of(target)].push(target);
        }
    }

    /// Has the rules that read the Δ of `table` planned afresh.
    pub(super) fn forget_joins_on(&mut self, table: TableId) {
        for rule in self.views_of_table[table].iter().flat_map(|&view| &self.readers[view]) {
            self.joins[rule.task].clear();
        }
    }

    /// Fills `triggered` with those of `readers`, by view, that read the Δ of one of the `changed` tables.
    pub(super) fn trigger(
        &self,
        changed: &[TableId],
        database: &Database,
        readers: &[Vec<DeltaRule>],
        triggered: &mut Vec<DeltaRule>,
    ) {
        triggered.clear();
        if readers.is_empty() {
            return;
        }
        let grown = changed.iter().filter(|&&table| database.tables[table].len(Domain::Delta) > 0);
        triggered
            .extend(grown.flat_map(|&table| &self.views_of_table[table]).flat_map(|&view| &readers[view]));
        triggered.sort_unstable();
        triggered.dedup();
    }

    /// The rule to blame for `stop`: the one that was running, or else that derived most in its stratum.
    pub(crate) fn culprit<'p>(&self, plan: &'p Plan, stop: &Stop) -> Option<&'p Rule> {
        let rule = |task: usize| plan.tasks[task].key.first_rule().map(Arc::as_ref);
        let tasks = self.stratum_tasks.get(self.stratum).into_iter().flatten().copied();
        let productive = tasks.filter(|&task| self.growth[task] > 0 && rule(task).is_some());
        stop.task.or(productive.max_by_key(|&task| self.growth[task])).and_then(rule)
    }
}
