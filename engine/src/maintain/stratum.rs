//! Maintains one stratum: chooses the components that have lost support, and keeps track of their losses.

use foldlog_schemes::{Domain, Plain, Table};

use super::deletions::{Deletions, Maintainer};
use super::joins::{INDEX_USES, MaintenanceJoin, Trigger, columns, only};
use crate::database::{Support, TableId};
use crate::fixpoint::{DeltaRule, Fixpoint, Stop, Watcher};
use crate::join::Context;

impl Watcher for Deletions {
    fn see(&mut self, fixpoint: &mut Fixpoint<'_>, rules: &[DeltaRule]) -> Result<(), Stop> {
        let context = fixpoint.context;
        Maintainer::new(fixpoint, self).defeat(rules, context)
    }

    /// During a removal, the joins that find what is lost will share the indexes.
    fn index_uses(&self) -> u64 {
        if self.is_idle() { 1 } else { INDEX_USES }
    }
}

impl Maintainer<'_> {
    /// Removes from the current stratum what has lost its support, and schedules what has other support.
    pub(super) fn delete(&mut self, context: Context<'_>) -> Result<(), Stop> {
        if self.deletions.is_idle() {
            return Ok(());
        }
        if self.agenda.stratum == 0 {
            self.remove_given();
        }
        let tasks = self.agenda.stratum_tasks[self.agenda.stratum].clone();
        let components: Vec<_> = tasks
            .iter()
            .map(|&task| (self.plan.strata.component(self.plan.tasks[task].target), task))
            .collect();
        for component in components.chunk_by(|a, b| a.0 == b.0) {
            let tasks: Vec<usize> = component.iter().map(|entry| entry.1).collect();
            if !tasks.iter().any(|&task| self.is_affected(task)) {
                continue;
            }
            let mut tables: Vec<TableId> = tasks.iter().map(|&task| self.plan.tasks[task].target).collect();
            tables.sort_unstable();
            tables.dedup();
            let is_inherited = |&table: &TableId| self.database.support[table] == Support::Inherited;
            if tables.iter().any(is_inherited) || !self.run_dred(&tables, &tasks, context)? {
                self.recompute(self.plan.strata.downstream(tables));
            }
        }
        Ok(())
    }

    fn remove_given(&mut self) {
        let support = &self.database.support;
        if support.contains(&Support::Inherited) {
            let inherited = (0..support.len()).filter(|&table| support[table] == Support::Inherited);
            self.recompute(self.plan.strata.downstream(inherited));
        }
        let mut suspects = Vec::from_iter(std::mem::take(&mut self.deletions.suspects));
        suspects.sort_unstable_by_key(|entry| entry.0);
        for (table, facts) in suspects {
            let lost = self.database.remove(table, facts, u64::MAX).unwrap_or_default();
            let lost = self.database.scratch(self.database.widths[table], lost);
            self.note_lost(table, lost);
        }
    }

    pub(super) fn note_lost(&mut self, table: TableId, lost: TableId) {
        if self.database.tables[lost].len(Domain::All) > 0 {
            self.deletions.lost.insert(table, lost);
            self.deletions.unsettled.push(table);
        }
    }

    /// Whether anything that the task reads or writes has changed for the worse.
    fn is_affected(&self, number: usize) -> bool {
        let (task, Deletions { suspects, regrouped, lost, .. }) = (&self.plan.tasks[number], &self.deletions);
        let target = &self.database.tables[task.target];
        if self.agenda.is_fresh[number] && target.len(Domain::All) == 0 && target.scheduled() == 0 {
            return false;
        }
        let views = task.inputs().chain(task.rule().map(|rule| rule.head.view));
        suspects.contains_key(&task.target)
            || regrouped.contains_key(&task.target)
            || views
                .flat_map(|view| self.plan.views[view].members())
                .any(|member| lost.contains_key(&member.table))
    }

    /// Empties the ascending `tables`, which must include all that depend on them, to run their tasks afresh.
    pub(super) fn recompute(&mut self, tables: Vec<TableId>) {
        for (task, is_fresh) in self.plan.tasks.iter().zip(&mut self.agenda.is_fresh) {
            *is_fresh |= tables.binary_search(&task.target).is_ok();
        }
        for table in tables {
            self.database.empty(table);
            self.deletions.suspects.remove(&table);
            self.deletions.regrouped.remove(&table);
            if let Some(lost) = self.deletions.lost.remove(&table) {
                self.retire(table, lost);
            }
        }
        self.plan.allow_set_columns(self.database);
    }

    /// Finds the facts and groups that the Δ of the `watchers`' negated or aggregated atoms puts in doubt.
    fn defeat(&mut self, watchers: &[DeltaRule], context: Context<'_>) -> Result<(), Stop> {
        let joins = watchers.iter().filter_map(|&DeltaRule { task: number, delta_atom }| {
            let (task, position) = (&self.plan.tasks[number], delta_atom?);
            let has_facts = self.database.tables[task.target].len(Domain::All)
                + self.database.tables[task.target].scheduled()
                > 0;
            let view = self.plan.views[task.inputs().nth(position)?].clone();
            (has_facts || task.aggregates() && !self.agenda.is_fresh[number]).then(|| {
                let join = self.affected_by(task, &Trigger { position, view, domain: Domain::Delta });
                ((task.target, task.aggregates()), join)
            })
        });
        let ordered = self.order(joins.collect(), context)?;
        let targets: Vec<TableId> = ordered.tags().map(|tag| tag.0).collect();
        if ordered.work > self.work_budget(&targets, ordered.work) {
            self.recompute(self.plan.strata.downstream(targets));
            return Ok(());
        }
        for ((target, aggregates), found) in self.run_joins(ordered, context)? {
            let overdeleted =
                if aggregates { &mut self.deletions.regrouped } else { &mut self.deletions.suspects };
            if !found.is_empty() {
                overdeleted.entry(target).or_default().extend(found);
            }
        }
        watchers.iter().try_for_each(|&watcher| self.note_new_matches(watcher, context))
    }

    /// Leaves of the current stratum's losses only what its tables have not rederived.
    pub(super) fn forget_rederived(&mut self, context: Context<'_>) -> Result<(), Stop> {
        if self.deletions.unsettled.is_empty() {
            return Ok(());
        }
        let joins = std::mem::take(&mut self.deletions.unsettled).into_iter().filter_map(|table| {
            let (lost, width) = (*self.deletions.lost.get(&table)?, self.database.widths[table]);
            let join = MaintenanceJoin::new(columns(width), width).with(
                only(lost, width),
                Domain::All,
                columns(width),
            );
            Some((table, join.knowing(only(table, width))))
        });
        let ordered = self.order(joins.collect(), context)?;
        for (table, facts) in self.run_joins(ordered, context)? {
            let lost = self.database.scratch(self.database.widths[table], facts);
            if let Some(wider) = self.deletions.lost.remove(&table) {
                self.database.tables[wider] = Table::Plain(Plain::new(1));
            }
            if self.database.tables[lost].len(Domain::All) > 0 {
                self.deletions.lost.insert(table, lost);
            }
        }
        Ok(())
    }

    /// Records the scratch table `lost` as a loss of `table`.
    fn retire(&mut self, table: TableId, lost: TableId) {
        let lost = std::mem::replace(&mut self.database.tables[lost], Table::Plain(Plain::new(1)));
        self.database.record_loss(table, lost);
    }

    /// Ends the run.
    pub(super) fn drop_scratch_tables(&mut self) {
        let idle = Deletions { maintenance: self.deletions.maintenance, ..Deletions::default() };
        std::mem::replace(self.deletions, idle)
            .lost
            .into_iter()
            .for_each(|(table, lost)| self.retire(table, lost));
        self.database.drop_scratch_tables();
    }
}
