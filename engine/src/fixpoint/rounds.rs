//! The rounds of one stratum.
//!
//! A round has two phases, each with one barrier. In the write phase, each table retires its Δ and makes the next
//! from its queue, with the indexes that were read of the last. In the read phase, the triggered rules join.

use super::agenda::{Agenda, DeltaRule, Stop};
use super::ordering::Orderings;
use crate::database::{Database, TableId};
use crate::join::Context;
use crate::plan::Plan;

/// Tiny rounds take a microsecond, so the limits are only checked in one of this many.
const POLLING_ROUNDS: u64 = 64;

/// How far reasoning has come.
pub(crate) struct Round {
    pub(crate) stratum: usize,
    pub(crate) strata: usize,
    pub(crate) number: u64,
}

/// Follows the growth that can take facts away.
pub(crate) trait Watcher {
    /// `rules` negate or aggregate an atom that has a Δ.
    fn see(&mut self, fixpoint: &mut Fixpoint<'_>, rules: &[DeltaRule]) -> Result<(), Stop>;

    /// The runs that an index on lasting facts is taken to serve, at least.
    fn index_uses(&self) -> u64;
}

pub(crate) struct Fixpoint<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) database: &'a mut Database,
    pub(crate) agenda: &'a mut Agenda,
    pub(crate) context: Context<'a>,
    orderings: Orderings,
    report: &'a dyn Fn(Round),
    rounds: u64,
    /// The ascending tables that have a Δ.
    changed: Vec<TableId>,
    triggered: Vec<DeltaRule>,
}

impl<'a> Fixpoint<'a> {
    pub(crate) fn new(
        plan: &'a Plan,
        database: &'a mut Database,
        agenda: &'a mut Agenda,
        context: Context<'a>,
        report: &'a dyn Fn(Round),
    ) -> Self {
        agenda.start(plan, database);
        Self {
            plan,
            database,
            agenda,
            context,
            orderings: Orderings::default(),
            report,
            rounds: 0,
            changed: Vec::new(),
            triggered: Vec::new(),
        }
    }

    /// Derives all that the current stratum lacks. Of its fresh tasks, it starts only those whose table `is_wanted`.
    ///
    /// No Δ is left, also after a stop.
    pub(crate) fn finish_stratum(
        &mut self,
        is_wanted: Option<&[bool]>,
        watcher: &mut dyn Watcher,
    ) -> Result<(), Stop> {
        let outcome = self.start_fresh_tasks(is_wanted, watcher).and_then(|()| self.run_rounds(watcher));
        self.write(&[]);
        self.changed.clear();
        self.orderings = Orderings::default();
        outcome
    }

    fn start_fresh_tasks(
        &mut self,
        is_wanted: Option<&[bool]>,
        watcher: &mut dyn Watcher,
    ) -> Result<(), Stop> {
        let is_due = |&task: &usize| {
            self.agenda.is_fresh[task]
                && is_wanted.is_none_or(|is_wanted| is_wanted[self.plan.tasks[task].target])
        };
        let due = self.agenda.stratum_tasks[self.agenda.stratum].iter().copied().filter(is_due);
        let mut fresh: Vec<_> = due.map(|task| DeltaRule { task, delta_atom: None }).collect();
        while let Some(swept) = self.sweep_one(&mut fresh) {
            self.run_round(&mut vec![self.plan.tasks[swept[0].task].target], watcher)?;
            self.write(&[]);
            self.changed.clear();
            swept.iter().for_each(|rule| self.agenda.is_fresh[rule.task] = false);
        }
        fresh.iter().for_each(|rule| self.agenda.is_fresh[rule.task] = false);
        self.apply(&mut fresh, watcher.index_uses())
    }

    fn run_rounds(&mut self, watcher: &mut dyn Watcher) -> Result<(), Stop> {
        let stratum = self.agenda.stratum;
        let mut next = Vec::new();
        while !self.agenda.pending[stratum].is_empty() {
            self.rounds += 1;
            (self.report)(Round { stratum, strata: self.agenda.pending.len(), number: self.rounds });
            next.clear();
            next.append(&mut self.agenda.pending[stratum]);
            next.sort_unstable();
            next.dedup();
            for &table in &next {
                self.orderings.order_queue(table, self.plan, self.database, self.agenda);
            }
            let scheduled = || next.iter().map(|&table| self.database.tables[table].scheduled()).sum();
            if self.rounds.is_multiple_of(POLLING_ROUNDS) || self.database.cutoffs.is_large(scheduled()) {
                self.context.limits.check()?;
            }
            self.run_round(&mut next, watcher)?;
        }
        Ok(())
    }

    /// Derives the Δ of the ascending tables `next`, and applies the tasks that read it. It takes that list.
    fn run_round(&mut self, next: &mut Vec<TableId>, watcher: &mut dyn Watcher) -> Result<(), Stop> {
        self.write(next);
        std::mem::swap(&mut self.changed, next);
        let mut triggered = std::mem::take(&mut self.triggered);
        self.agenda.trigger(&self.changed, self.database, &self.agenda.readers, &mut triggered);
        triggered.retain(|rule| !self.agenda.is_fresh[rule.task]);
        self.apply(&mut triggered, watcher.index_uses())?;
        self.agenda.trigger(&self.changed, self.database, &self.agenda.watchers, &mut triggered);
        if !triggered.is_empty() {
            watcher.see(self, &triggered)?;
        }
        self.triggered = triggered;
        Ok(())
    }

    /// Retires each Δ, and makes one for the tables `next`.
    fn write(&mut self, next: &[TableId]) {
        let times = self.database.advance(&self.changed, next, self.context.is_profiled);
        if let Some(profiler) = &mut self.agenda.profiler {
            profiler.note_writes(self.plan, self.database, &times, next);
            let is_emptied = |table: &&TableId| !self.orderings.holds_facts(**table);
            next.iter().filter(is_emptied).for_each(|&table| profiler.forget_queue(table));
        }
    }
}
