//! Seminaive evaluation of a plan: the paper's loop of schedule, derive and merge.
//!
//! Strata are finished from the lowest up. A task is run once in full, when its stratum is first
//! reached. From then on it is woken by the Δ of whatever it reads, also from a lower stratum, and its
//! results wait in its target until that table's turn. So no Δ outlives its round.

mod adopt;
mod apply;
mod cursor;
pub(crate) mod join;
mod replan;
mod sweep;

use std::collections::BTreeMap;
use std::sync::Arc;

use foldlog_schemes::{Batch, Cutoffs, Domain, Table};

use self::apply::{Activation, CachedJoin};
pub(crate) use self::cursor::Cursor;
use crate::plan::{Mode, Plan, Role, TableId, TableRegistry, ViewId};
use crate::program::{PredicateId, Program};
use crate::terms::Dictionary;

/// How far reasoning has come.
pub(crate) struct Round {
    pub(crate) stratum: usize,
    pub(crate) strata: usize,
    pub(crate) number: u64,
}

#[derive(Default)]
pub(crate) struct Evaluator {
    mode: Mode,
    cutoffs: Cutoffs,
    pub(crate) registry: TableRegistry,
    /// By [`TableId`].
    pub(crate) tables: Vec<Table>,
    pub(crate) plan: Plan,
    planned_version: usize,
    /// By task: whether it has yet to be run in full.
    is_fresh: Vec<bool>,
    /// By task, then by the atom that reads Δ.
    joins: Vec<Vec<Option<CachedJoin>>>,
    /// By table: the views that hold it and that some task reads.
    views_of_table: Vec<Vec<ViewId>>,
    /// By view.
    activations: Vec<Vec<Activation>>,
    /// By stratum: the tables that have scheduled facts.
    waiting: Vec<Vec<TableId>>,
    /// By a rule's file and line: the times that a condition was neither true nor false.
    pub(crate) type_errors: BTreeMap<(Arc<str>, u64), u64>,
}

impl Evaluator {
    pub(crate) fn new(mode: Mode, cutoffs: Cutoffs) -> Self {
        Self { mode, cutoffs, ..Self::default() }
    }

    /// Queues given facts for the next [`run`](Self::run).
    pub(crate) fn give(&mut self, program: &Program, predicate: PredicateId, facts: Batch) {
        let table = self.registry.id(Role::Given(predicate));
        self.create_tables(program);
        self.tables[table].schedule(facts);
    }

    /// Derives all that the planned rules imply.
    pub(crate) fn run(&mut self, dictionary: &Dictionary, report: &dyn Fn(Round)) {
        let strata = self.plan.strata.iter().max().map_or(0, |highest| highest + 1);
        self.waiting = vec![Vec::new(); strata];
        for table in (0..self.tables.len()).filter(|&table| self.tables[table].scheduled() > 0) {
            self.waiting[self.plan.strata[table]].push(table);
        }
        let mut fresh = vec![Vec::new(); strata];
        for task in (0..self.plan.tasks.len()).filter(|&task| self.is_fresh[task]) {
            fresh[self.plan.strata[self.plan.tasks[task].target]].push(Activation { task, delta_atom: None });
        }
        let (mut changed, mut woken, mut number) = (Vec::new(), Vec::new(), 0);
        for (stratum, mut fresh) in fresh.into_iter().enumerate() {
            while self.mode == Mode::MultiScheme
                && let Some((table, swept)) = self.sweep_one(&mut fresh)
            {
                self.run_round(&[table], &mut woken, dictionary);
                swept.iter().for_each(|activation| self.is_fresh[activation.task] = false);
            }
            fresh.iter().for_each(|activation| self.is_fresh[activation.task] = false);
            self.apply(&mut fresh, dictionary);
            while !self.waiting[stratum].is_empty() {
                number += 1;
                report(Round { stratum, strata, number });
                changed.clear();
                changed.append(&mut self.waiting[stratum]);
                changed.sort_unstable();
                self.run_round(&changed, &mut woken, dictionary);
            }
        }
    }

    /// Derives the Δ of the ascending tables `changed`, applies the tasks that read it, and merges it.
    fn run_round(&mut self, changed: &[TableId], woken: &mut Vec<Activation>, dictionary: &Dictionary) {
        let (work, cutoffs) =
            (changed.iter().map(|&table| self.tables[table].scheduled()).sum(), self.cutoffs);
        cutoffs.map(work, pick(&mut self.tables, changed), |table| table.derive(cutoffs));
        self.wake(changed, woken);
        self.apply(woken, dictionary);
        cutoffs.map(work, pick(&mut self.tables, changed), |table| table.merge(cutoffs));
    }

    /// Fills `woken` with the activations that read the Δ of one of the `changed` tables.
    fn wake(&self, changed: &[TableId], woken: &mut Vec<Activation>) {
        woken.clear();
        let grown = changed.iter().filter(|&&table| self.tables[table].len(Domain::Delta) > 0);
        let readers =
            grown.flat_map(|&table| &self.views_of_table[table]).flat_map(|&view| &self.activations[view]);
        woken.extend(readers.filter(|activation| !self.is_fresh[activation.task]));
        woken.sort_unstable();
        woken.dedup();
    }
}

/// The tables at the strictly ascending positions `ids`.
fn pick<'a>(mut tables: &'a mut [Table], ids: &'a [TableId]) -> impl Iterator<Item = &'a mut Table> {
    let mut passed = 0;
    ids.iter().map(move |&id| {
        let up_to = tables.split_off_mut(..id + 1 - std::mem::replace(&mut passed, id + 1));
        up_to.and_then(<[Table]>::last_mut).expect("the ids ascend")
    })
}
