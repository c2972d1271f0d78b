//! Takes out the facts that have lost their support.
//!
//! Support is lost when a given fact is removed, a negated fact appears, or an aggregate changes. The
//! strata are mended from the lowest up, a component at a time: [`patch`] deletes and rederives, and
//! where that would cost more, the component is emptied and derived again with all that depends on it.
//!
//! What a table loses waits in a scratch table until the run ends. A higher stratum finds its own
//! losses from those, and reads a view together with them to see all that the view ever held.

mod cost;
mod patch;
mod side;
mod totals;

use foldhash::HashMap;
use foldlog_schemes::{Batch, Domain, Member, Plain, Table, Union};

pub(crate) use self::cost::Upkeep;
pub(super) use self::side::INDEX_USES;
use self::side::{SideJoin, Trigger, columns, only};
use self::totals::Matches;
use super::apply::Activation;
use super::{Evaluator, Stop};
use crate::join::Context;
use crate::plan::TableId;

#[derive(Debug, Default)]
pub(super) struct Shrinkage {
    /// By table: facts that it must check, if it has them.
    doomed: HashMap<TableId, Vec<Batch>>,
    /// By an aggregate's table: the groups that may have changed.
    regrouped: HashMap<TableId, Vec<Batch>>,
    /// By an aggregate's table: the matches that have a new fact, unless they are too many.
    new_matches: HashMap<TableId, Option<Matches>>,
    /// By table: the scratch table of what it has lost.
    lost: HashMap<TableId, TableId>,
    /// The tables of the current stratum that may regain some of that.
    unsettled: Vec<TableId>,
    /// The work that components have taken beyond their own allowance, to spare those that depend on them.
    overdraft: u64,
}

/// `view` with the table that `tables` gives for each member, and without the others.
fn translate(view: &Union, tables: &HashMap<TableId, TableId>) -> Union {
    let members = view.members().iter();
    Union::new(
        view.arity(),
        members.filter_map(|member| Some(Member::new(*tables.get(&member.table)?, member.inverted))),
    )
}

impl Shrinkage {
    pub(super) fn doom(&mut self, table: TableId, facts: Vec<Batch>) {
        self.doomed.entry(table).or_default().extend(facts);
    }

    fn lost_from(&self, view: &Union) -> Union {
        translate(view, &self.lost)
    }

    fn with_lost(&self, view: &Union) -> Union {
        Union::new(view.arity(), view.members().iter().chain(self.lost_from(view).members()).copied())
    }

    pub(super) fn is_idle(&self) -> bool {
        self.doomed.is_empty() && self.regrouped.is_empty() && self.lost.is_empty()
    }
}

impl Evaluator {
    /// Removes from the current stratum what has lost its support, and schedules what has other support.
    pub(super) fn shrink(&mut self, context: Context<'_>) -> Result<(), Stop> {
        if self.shrinkage.is_idle() {
            return Ok(());
        }
        if self.stratum == 0 {
            self.remove_given();
        }
        let tasks = self.stratum_tasks[self.stratum].clone();
        let components: Vec<_> = tasks
            .iter()
            .map(|&task| (self.plan.strata.component(self.plan.tasks[task].target), task))
            .collect();
        for component in components.chunk_by(|a, b| a.0 == b.0) {
            let tasks: Vec<usize> = component.iter().map(|entry| entry.1).collect();
            if !tasks.iter().any(|&task| self.is_shaken(task)) {
                continue;
            }
            let mut tables: Vec<TableId> = tasks.iter().map(|&task| self.plan.tasks[task].target).collect();
            tables.sort_unstable();
            tables.dedup();
            // A lower stratum's Δ may just have linked a large group, through a term that is about to go.
            if tables.iter().any(|&table| self.is_inherited[table])
                || !self.patch(&tables, &tasks, context)?
            {
                self.recompute(self.plan.strata.downstream(tables));
            }
        }
        Ok(())
    }

    fn remove_given(&mut self) {
        if self.is_inherited.contains(&true) {
            let inherited = (0..self.is_inherited.len()).filter(|&table| self.is_inherited[table]);
            self.recompute(self.plan.strata.downstream(inherited));
        }
        let mut doomed = Vec::from_iter(std::mem::take(&mut self.shrinkage.doomed));
        doomed.sort_unstable_by_key(|entry| entry.0);
        for (table, facts) in doomed {
            let lost = self.tables[table].remove(facts, u64::MAX, self.cutoffs).unwrap_or_default();
            let lost = self.scratch(self.widths[table], lost);
            self.note_lost(table, lost);
        }
    }

    fn note_lost(&mut self, table: TableId, lost: TableId) {
        if self.tables[lost].len(Domain::All) > 0 {
            self.shrinkage.lost.insert(table, lost);
            self.shrinkage.unsettled.push(table);
        }
    }

    /// Whether anything that the task reads or writes has changed for the worse.
    fn is_shaken(&self, number: usize) -> bool {
        let (task, Shrinkage { doomed, regrouped, lost, .. }) = (&self.plan.tasks[number], &self.shrinkage);
        let target = &self.tables[task.target];
        if self.is_fresh[number] && target.len(Domain::All) == 0 && target.scheduled() == 0 {
            return false;
        }
        let views = task.inputs().chain(task.rule().map(|rule| rule.head.view));
        doomed.contains_key(&task.target)
            || regrouped.contains_key(&task.target)
            || views
                .flat_map(|view| self.plan.views[view].members())
                .any(|member| lost.contains_key(&member.table))
    }

    /// Empties the ascending `tables`, which must include all that depend on them, to run their tasks afresh.
    fn recompute(&mut self, tables: Vec<TableId>) {
        for (task, is_fresh) in self.plan.tasks.iter().zip(&mut self.is_fresh) {
            *is_fresh |= tables.binary_search(&task.target).is_ok();
        }
        for table in tables {
            self.empty(table);
            self.shrinkage.doomed.remove(&table);
            self.shrinkage.regrouped.remove(&table);
            if let Some(lost) = self.shrinkage.lost.remove(&table) {
                self.retire(table, lost);
            }
        }
        self.allow_set_columns();
    }

    /// Finds the facts and groups that the Δ of the `watchers`' negated or aggregated atoms puts in doubt.
    pub(super) fn defeat(&mut self, watchers: &[Activation], context: Context<'_>) -> Result<(), Stop> {
        let joins = watchers.iter().filter_map(|&Activation { task: number, delta_atom }| {
            let (task, position) = (&self.plan.tasks[number], delta_atom?);
            let has_facts =
                self.tables[task.target].len(Domain::All) + self.tables[task.target].scheduled() > 0;
            let view = self.plan.views[task.inputs().nth(position)?].clone();
            (has_facts || task.aggregates() && !self.is_fresh[number]).then(|| {
                let join = self.affected_by(task, &Trigger { position, view, domain: Domain::Delta });
                ((task.target, task.aggregates()), join)
            })
        });
        let ordered = self.order(joins.collect(), context)?;
        let targets: Vec<TableId> = ordered.tags().map(|tag| tag.0).collect();
        if ordered.work > self.allowance(&targets, ordered.work) {
            self.recompute(self.plan.strata.downstream(targets));
            return Ok(());
        }
        for ((target, aggregates), found) in self.run_side(ordered, context)? {
            let doubted = if aggregates { &mut self.shrinkage.regrouped } else { &mut self.shrinkage.doomed };
            if !found.is_empty() {
                doubted.entry(target).or_default().extend(found);
            }
        }
        watchers.iter().try_for_each(|&watcher| self.note_new_matches(watcher, context))
    }

    /// Leaves of the current stratum's losses only what its tables have not regained.
    pub(super) fn forget_regained(&mut self, context: Context<'_>) -> Result<(), Stop> {
        if self.shrinkage.unsettled.is_empty() {
            return Ok(());
        }
        let joins = std::mem::take(&mut self.shrinkage.unsettled).into_iter().filter_map(|table| {
            let (lost, width) = (*self.shrinkage.lost.get(&table)?, self.widths[table]);
            let join =
                SideJoin::new(columns(width), width).with(only(lost, width), Domain::All, columns(width));
            Some((table, join.knowing(only(table, width))))
        });
        let ordered = self.order(joins.collect(), context)?;
        for (table, facts) in self.run_side(ordered, context)? {
            let lost = self.scratch(self.widths[table], facts);
            if let Some(wider) = self.shrinkage.lost.remove(&table) {
                self.tables[wider] = Table::Plain(Plain::new(1));
            }
            if self.tables[lost].len(Domain::All) > 0 {
                self.shrinkage.lost.insert(table, lost);
            }
        }
        Ok(())
    }

    /// A table of `facts` that lasts until the run ends.
    fn scratch(&mut self, width: usize, facts: Vec<Batch>) -> TableId {
        self.tables.push(self.table_of(width, facts));
        self.tables.len() - 1
    }

    /// Records the scratch table `lost` as a loss of `table`.
    fn retire(&mut self, table: TableId, lost: TableId) {
        let lost = std::mem::replace(&mut self.tables[lost], Table::Plain(Plain::new(1)));
        self.record_loss(table, lost);
    }

    pub(super) fn drop_scratch_tables(&mut self) {
        std::mem::take(&mut self.shrinkage)
            .lost
            .into_iter()
            .for_each(|(table, lost)| self.retire(table, lost));
        self.tables.truncate(self.widths.len());
    }
}
