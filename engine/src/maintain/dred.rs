//! Delete and rederive, on the tables of one component.
//!
//! All facts with a derivation from a lost fact are deleted, since one that seems to have other
//! support may only be supporting itself. Those that follow from what remains are then scheduled
//! again, and the stratum's rounds do the rest.

use foldhash::HashMap;
use foldlog_schemes::{Batch, Domain, Table, Union, View};

use super::deletions::{Maintainer, translate};
use super::joins::{MaintenanceJoin, Trigger, columns, only};
use crate::database::{Database, Support, TableId};
use crate::fixpoint::Stop;
use crate::ir::Argument;
use crate::join::Context;
use crate::plan::Task;
use crate::program::UNIT;

/// The work of deleting a fact and deriving it again, in the units of the join order.
const WORK_PER_FACT: u64 = 8;

struct DRed<'a> {
    tables: &'a [TableId],
    tasks: &'a [usize],
    /// By table: the scratch table of what is to be removed from it, which for a closure is edges.
    cut: HashMap<TableId, TableId>,
    /// By table: the scratch table of the facts that are overdeleted from that.
    overdeleted: HashMap<TableId, TableId>,
    /// By an aggregate's table: the scratch table of the groups to aggregate again.
    groups: HashMap<TableId, TableId>,
    /// The new rows of the other groups that may have changed.
    adjusted: Found,
    work: u64,
    budget: u64,
}

type Found = Vec<(TableId, Vec<Batch>)>;

impl Maintainer<'_> {
    /// Maintains the ascending `tables`, which `tasks` fill. False means that it was given up as too dear.
    pub(super) fn run_dred(
        &mut self,
        tables: &[TableId],
        tasks: &[usize],
        context: Context<'_>,
    ) -> Result<bool, Stop> {
        let (expected, own_budget) = (self.work_by_share(tables, tasks), self.work_budget(tables, 0));
        if expected > self.work_budget(tables, expected) {
            return Ok(false);
        }
        let (cut, overdeleted, groups, adjusted) = Default::default();
        let mut dred = DRed { tables, tasks, cut, overdeleted, groups, adjusted, work: 0, budget: 0 };
        if !self.overdelete_all(&mut dred, context)? || self.breaks_a_link(&dred) {
            return Ok(false);
        }
        self.remove_overdeleted(&mut dred);
        let joins = self.rederivations(&dred);
        let Some(found) = self.run_within(&mut dred, joins, context)? else { return Ok(false) };
        found
            .into_iter()
            .chain(dred.adjusted)
            .for_each(|(table, facts)| self.agenda.schedule(self.plan, self.database, table, facts));
        let overdraft = dred.work.max(expected).saturating_sub(own_budget);
        self.deletions.overdraft = self.deletions.overdraft.saturating_add(overdraft);
        Ok(true)
    }

    /// Whether a linked group may have lost a member. Without its other pairs, nothing can tell what is left of it.
    fn breaks_a_link(&self, dred: &DRed<'_>) -> bool {
        let tasks = dred.tasks.iter().map(|&task| &self.plan.tasks[task]);
        tasks.filter(|task| self.database.support[task.target] == Support::Linked).any(|task| {
            [&self.deletions.lost, &dred.overdeleted]
                .iter()
                .any(|lost| !self.triggers(task, lost, Domain::All).is_empty())
        })
    }

    fn can_afford(&self, dred: &mut DRed<'_>, work: u64) -> bool {
        dred.work = dred.work.saturating_add(work).saturating_add(1);
        if dred.work > dred.budget {
            dred.budget = self.work_budget(dred.tables, dred.work);
        }
        dred.work <= dred.budget
    }

    fn run_within(
        &mut self,
        dred: &mut DRed<'_>,
        joins: Vec<(TableId, MaintenanceJoin)>,
        context: Context<'_>,
    ) -> Result<Option<Found>, Stop> {
        let ordered = self.order(joins, context)?;
        self.can_afford(dred, ordered.work).then(|| self.run_joins(ordered, context)).transpose()
    }

    /// A trigger for each input of `task` of which `lost` gives a part.
    pub(super) fn triggers(
        &self,
        task: &Task,
        lost: &HashMap<TableId, TableId>,
        domain: Domain,
    ) -> Vec<Trigger> {
        let views = task.inputs().map(|view| translate(&self.plan.views[view], lost));
        let lost = views.enumerate().filter(|(_, view)| view.len_bound(&self.database.tables, domain) > 0);
        lost.map(|(position, view)| Trigger { position, view, domain }).collect()
    }

    /// The joins that find what the component's tasks derived from the facts of `lost`.
    fn overdeletions(
        &self,
        dred: &DRed<'_>,
        lost: &HashMap<TableId, TableId>,
        domain: Domain,
    ) -> Vec<(TableId, MaintenanceJoin)> {
        let mut joins = Vec::new();
        for task in dred.tasks.iter().map(|&task| &self.plan.tasks[task]) {
            let positives = if task.aggregates() { usize::MAX } else { task.sources().count() };
            for trigger in
                self.triggers(task, lost, domain).iter().filter(|trigger| trigger.position < positives)
            {
                let mut join = self.affected_by(task, trigger);
                if let (None, Some(source)) = (task.rule(), task.inputs().next()) {
                    // A copy stays if a table that is already maintained still has the fact.
                    let source = &self.plan.views[source];
                    let members = source
                        .members()
                        .iter()
                        .filter(|member| dred.tables.binary_search(&member.table).is_err());
                    for arguments in self.orientations(task.target) {
                        join = join.without(Union::new(source.arity(), members.clone().copied()), arguments);
                    }
                }
                joins.push((task.target, join));
            }
        }
        joins
    }

    /// The ways in which a table takes the columns of a fact that is scheduled into it.
    fn orientations(&self, table: TableId) -> Vec<Vec<Argument>> {
        let forwards = columns(self.database.widths[table]);
        match self.database.registry.roles()[table] {
            role if role.is_symmetric() => vec![vec![forwards[1], forwards[0]], forwards],
            _ => vec![forwards],
        }
    }

    fn overdelete_all(&mut self, dred: &mut DRed<'_>, context: Context<'_>) -> Result<bool, Stop> {
        let joins = self.overdeletions(dred, &self.deletions.lost, Domain::All);
        let Some(mut found) = self.run_within(dred, joins, context)? else { return Ok(false) };
        if let Some(&task) = dred.tasks.iter().find(|&&task| self.plan.tasks[task].aggregates()) {
            let Some(rows) = self.overdelete_groups(dred, task, found, context)? else { return Ok(false) };
            found = rows;
        }
        found.extend(dred.tables.iter().filter_map(|table| self.deletions.suspects.remove_entry(table)));

        while found.iter().any(|entry| !entry.1.is_empty()) {
            let Some(grown) = self.overdelete(dred, found) else { return Ok(false) };
            let joins = self.overdeletions(dred, &dred.overdeleted, Domain::Delta);
            let Some(next) = self.run_within(dred, joins, context)? else { return Ok(false) };
            grown.into_iter().for_each(|scratch| self.database.tables[scratch].merge(self.database.cutoffs));
            found = next;
        }
        Ok(true)
    }

    /// The rows of the aggregate `task` for the groups that were `found`, and those that gained matches.
    fn overdelete_groups(
        &mut self,
        dred: &mut DRed<'_>,
        task: usize,
        found: Found,
        context: Context<'_>,
    ) -> Result<Option<Found>, Stop> {
        let table = self.plan.tasks[task].target;
        let (width, key) =
            (self.database.widths[table], self.plan.tasks[task].rule().map_or(0, |rule| rule.group().len()));
        let regrouped = self.deletions.regrouped.remove(&table).unwrap_or_default();
        let groups = self
            .database
            .scratch(key.max(1), found.into_iter().flat_map(|entry| entry.1).chain(regrouped).collect());
        dred.groups.insert(table, groups);
        let rows =
            MaintenanceJoin::new(columns(width), width).with(only(table, width), Domain::All, columns(width));
        let rows = rows.with(only(groups, key.max(1)), Domain::All, group_columns(&columns(key)));
        let Some(rows) = self.run_within(dred, vec![(table, rows)], context)? else { return Ok(None) };
        if let [(_, old)] = rows.as_slice() {
            let adjusted = self.adjusted(task, old, context)?;
            let settled = adjusted.iter().flat_map(|row| if key == 0 { &[UNIT] } else { &row[..key] });
            let settled = Batch::from_tuples(key.max(1), settled.copied().collect());
            self.database.tables[groups].remove(vec![settled], 0, self.database.cutoffs);
            dred.adjusted.push((table, vec![Batch::from_tuples(width, adjusted.concat())]));
        }
        Ok(Some(rows))
    }

    /// Makes what is new in `found` the Δ of the scratch tables, and gives those. None if it is too much.
    fn overdelete(&mut self, dred: &mut DRed<'_>, mut found: Found) -> Option<Vec<TableId>> {
        let (cutoffs, mut grown) = (self.database.cutoffs, Vec::new());
        found.sort_by_key(|entry| entry.0);
        for group in found.chunk_by_mut(|a, b| a.0 == b.0) {
            let (table, width) = (group[0].0, self.database.widths[group[0].0]);
            let mut facts: Vec<Batch> =
                group.iter_mut().flat_map(|entry| std::mem::take(&mut entry.1)).collect();
            let overdeleted =
                *dred.overdeleted.entry(table).or_insert_with(|| self.database.scratch(width, Vec::new()));
            let mut most_work = u64::MAX;
            if self.database.tables[table].infers() {
                let cut = *dred.cut.entry(table).or_insert_with(|| self.database.scratch(width, Vec::new()));
                facts.into_iter().for_each(|edges| self.database.tables[cut].schedule(edges.perhaps_known()));
                self.database.tables[cut].derive(cutoffs);
                facts = only(cut, width).view(&self.database.tables, Domain::Delta).copy(cutoffs);
                self.database.tables[cut].merge(cutoffs);
                // Outside a recursion its edges are final, so it can tell exactly what it loses.
                if dred.tables.len() == 1 {
                    continue;
                }
                most_work = self.work_budget(dred.tables, u64::MAX) / WORK_PER_FACT;
            } else {
                dred.cut.insert(table, overdeleted);
            }
            let resting = self.database.tables[table].resting_on(&facts, most_work, cutoffs)?;
            resting.into_iter().for_each(|batch| self.database.tables[overdeleted].schedule(batch));
            self.database.tables[overdeleted].derive(cutoffs);
            grown.push(overdeleted);
        }
        let facts: u64 = grown.iter().map(|&scratch| self.database.tables[scratch].len(Domain::Delta)).sum();
        self.can_afford(dred, facts.saturating_mul(WORK_PER_FACT)).then_some(grown)
    }

    fn remove_overdeleted(&mut self, dred: &mut DRed<'_>) {
        for &table in dred.tables {
            let Some(&cut) = dred.cut.get(&table) else { continue };
            let (width, cutoffs) = (self.database.widths[table], self.database.cutoffs);
            let facts = only(cut, width).view(&self.database.tables, Domain::All).copy(cutoffs);
            if dred.tables.len() > 1 || matches!(self.database.tables[table], Table::Plain(_)) {
                self.database.remove(table, facts, 0);
                self.note_lost(table, dred.overdeleted[&table]);
                continue;
            }
            let mut readers = self.plan.strata.downstream([table]);
            readers.retain(|&reader| reader != table);
            let for_readers =
                if readers.is_empty() { 0 } else { self.work_budget(&readers, 0) / WORK_PER_FACT };
            let for_counting = if self.database.records_losses() {
                cutoffs.thresholds().most_listed_losses.into()
            } else {
                0
            };
            match self.database.remove(table, facts, for_readers.max(for_counting)) {
                Some(lost) => {
                    let lost = self.database.scratch(width, lost);
                    self.note_lost(table, lost);
                }
                None => {
                    self.record_earlier_closure(table, cut);
                    self.recompute(readers);
                }
            }
        }
    }

    /// Records as a loss of `table` all that it had with the edges `cut`, if losses are recorded.
    fn record_earlier_closure(&mut self, table: TableId, cut: TableId) {
        let Database { tables, registry, cutoffs, .. } = &*self.database;
        if !self.database.records_losses() {
            return;
        }
        let mut earlier = self.database.blank(table);
        let mirrored = registry.roles()[table].is_symmetric().then_some((&tables[cut], true));
        let mut facts = View::new(
            self.database.widths[table],
            Domain::All,
            [(&tables[cut], false)].into_iter().chain(mirrored),
        )
        .copy(*cutoffs);
        facts.extend(
            View::new(self.database.widths[table], Domain::All, [(&tables[table], false)]).edges(*cutoffs),
        );
        earlier.insert(facts, *cutoffs);
        self.database.record_loss(table, earlier);
    }

    /// The joins that find what the component must schedule, for all that it has lost or never stored.
    fn rederivations(&mut self, dred: &DRed<'_>) -> Vec<(TableId, MaintenanceJoin)> {
        // What is waiting was derived before the tables that it rests on were maintained.
        let mut unchecked = HashMap::default();
        for &table in dred.tables {
            if matches!(self.database.tables[table], Table::Plain(_))
                && self.database.tables[table].scheduled() > 0
            {
                let facts = self.database.tables[table].take_scheduled();
                unchecked.insert(table, self.database.scratch(self.database.widths[table], facts));
            }
        }
        let mut joins = Vec::new();
        for task in
            dred.tasks.iter().filter(|&&task| !self.agenda.is_fresh[task]).map(|&task| &self.plan.tasks[task])
        {
            let (own, join) =
                (only(task.target, self.database.widths[task.target]), self.derived_by(task, None));
            let head = join.head();
            match (task.rule(), dred.groups.get(&task.target)) {
                (Some(rule), Some(&groups)) if self.database.tables[groups].len(Domain::All) > 0 => {
                    let key = group_columns(rule.group());
                    joins.push((task.target, join.with(only(groups, key.len()), Domain::All, key)));
                }
                (_, Some(_)) => {}
                (None, _) if self.database.tables[task.target].infers() => {
                    for arguments in
                        self.orientations(task.target).into_iter().filter(|_| dred.tables.len() > 1)
                    {
                        let cut = translate(&own, &dred.cut);
                        joins.push((
                            task.target,
                            self.derived_by(task, None).with(cut, Domain::All, arguments),
                        ));
                    }
                }
                (rule, _) => {
                    let known = rule.map_or(&own, |rule| &self.plan.views[rule.head.view]);
                    let (lost, waiting) = (self.deletions.lost_from(known), translate(&own, &unchecked));
                    let candidates =
                        Union::new(head.len(), lost.members().iter().chain(waiting.members()).copied());
                    joins
                        .push((task.target, join.with(candidates, Domain::All, head).knowing(known.clone())));
                    let triggers = self.triggers(task, &self.deletions.lost, Domain::All);
                    let negated =
                        triggers.iter().filter(|trigger| trigger.position >= task.sources().count());
                    joins.extend(negated.map(|trigger| (task.target, self.derived_by(task, Some(trigger)))));
                }
            }
        }
        joins
    }
}

/// A group without columns is stored as if it had one.
fn group_columns(group: &[Argument]) -> Vec<Argument> {
    if group.is_empty() { vec![Argument::Constant(UNIT)] } else { group.to_vec() }
}
