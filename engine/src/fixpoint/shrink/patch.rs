//! Delete and rederive, on the tables of one component.
//!
//! All facts with a derivation from a lost fact are deleted, since one that seems to have other
//! support may only be supporting itself. Those that follow from what remains are then scheduled
//! again, and the stratum's rounds do the rest.

use foldhash::HashMap;
use foldlog_schemes::{Batch, Domain, Table, Union};

use super::side::{SideJoin, Trigger, columns, only};
use super::translate;
use crate::fixpoint::{Evaluator, Stop};
use crate::join::Context;
use crate::plan::{TableId, Task};
use crate::program::UNIT;
use crate::syntax::Argument;

/// The work of deleting a fact and deriving it again, in the units of the join order.
const WORK_PER_FACT: u64 = 8;

struct Patch<'a> {
    tables: &'a [TableId],
    tasks: &'a [usize],
    /// By table: the scratch table of what is to be removed from it, which for a closure is edges.
    cut: HashMap<TableId, TableId>,
    /// By table: the scratch table of the facts that are in doubt with that.
    doubted: HashMap<TableId, TableId>,
    /// By an aggregate's table: the scratch table of the groups to aggregate again.
    groups: HashMap<TableId, TableId>,
    /// The new rows of the other groups that may have changed.
    adjusted: Found,
    work: u64,
    allowance: u64,
}

type Found = Vec<(TableId, Vec<Batch>)>;

impl Evaluator {
    /// Mends the ascending `tables`, which `tasks` fill. False means that it was given up as too dear.
    pub(super) fn patch(
        &mut self,
        tables: &[TableId],
        tasks: &[usize],
        context: Context<'_>,
    ) -> Result<bool, Stop> {
        let (expected, own_allowance) = (self.work_by_share(tables, tasks), self.allowance(tables, 0));
        if expected > self.allowance(tables, expected) {
            return Ok(false);
        }
        let (cut, doubted, groups, adjusted) = Default::default();
        let mut patch = Patch { tables, tasks, cut, doubted, groups, adjusted, work: 0, allowance: 0 };
        if !self.find_doubted(&mut patch, context)? {
            return Ok(false);
        }
        self.remove_doubted(&mut patch);
        let joins = self.rederivations(&patch);
        let Some(found) = self.run_within(&mut patch, joins, context)? else { return Ok(false) };
        found.into_iter().chain(patch.adjusted).for_each(|(table, facts)| self.schedule(table, facts));
        let overdraft = patch.work.max(expected).saturating_sub(own_allowance);
        self.shrinkage.overdraft = self.shrinkage.overdraft.saturating_add(overdraft);
        Ok(true)
    }

    fn can_afford(&self, patch: &mut Patch<'_>, work: u64) -> bool {
        patch.work = patch.work.saturating_add(work).saturating_add(1);
        if patch.work > patch.allowance {
            patch.allowance = self.allowance(patch.tables, patch.work);
        }
        patch.work <= patch.allowance
    }

    fn run_within(
        &mut self,
        patch: &mut Patch<'_>,
        joins: Vec<(TableId, SideJoin)>,
        context: Context<'_>,
    ) -> Result<Option<Found>, Stop> {
        let ordered = self.order(joins, context)?;
        self.can_afford(patch, ordered.work).then(|| self.run_side(ordered, context)).transpose()
    }

    /// A trigger for each input of `task` of which `lost` gives a part.
    pub(super) fn triggers(
        &self,
        task: &Task,
        lost: &HashMap<TableId, TableId>,
        domain: Domain,
    ) -> Vec<Trigger> {
        let views = task.inputs().map(|view| translate(&self.plan.views[view], lost));
        let lost = views.enumerate().filter(|(_, view)| view.len_bound(&self.tables, domain) > 0);
        lost.map(|(position, view)| Trigger { position, view, domain }).collect()
    }

    /// The joins that find what the component's tasks derived from the facts of `lost`.
    fn overdeletions(
        &self,
        patch: &Patch<'_>,
        lost: &HashMap<TableId, TableId>,
        domain: Domain,
    ) -> Vec<(TableId, SideJoin)> {
        let mut joins = Vec::new();
        for task in patch.tasks.iter().map(|&task| &self.plan.tasks[task]) {
            let positives = if task.aggregates() { usize::MAX } else { task.sources().count() };
            for trigger in
                self.triggers(task, lost, domain).iter().filter(|trigger| trigger.position < positives)
            {
                let mut join = self.affected_by(task, trigger);
                if let (None, Some(source)) = (task.rule(), task.inputs().next()) {
                    // A copy stays if a table that is already mended still has the fact.
                    let source = &self.plan.views[source];
                    let members = source
                        .members()
                        .iter()
                        .filter(|member| patch.tables.binary_search(&member.table).is_err());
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
        let forwards = columns(self.widths[table]);
        match self.registry.roles()[table] {
            role if role.is_symmetric() => vec![vec![forwards[1], forwards[0]], forwards],
            _ => vec![forwards],
        }
    }

    fn find_doubted(&mut self, patch: &mut Patch<'_>, context: Context<'_>) -> Result<bool, Stop> {
        let joins = self.overdeletions(patch, &self.shrinkage.lost, Domain::All);
        let Some(mut found) = self.run_within(patch, joins, context)? else { return Ok(false) };
        if let Some(&task) = patch.tasks.iter().find(|&&task| self.plan.tasks[task].aggregates()) {
            let Some(rows) = self.doubt_groups(patch, task, found, context)? else { return Ok(false) };
            found = rows;
        }
        found.extend(patch.tables.iter().filter_map(|table| self.shrinkage.doomed.remove_entry(table)));

        while found.iter().any(|entry| !entry.1.is_empty()) {
            let Some(grown) = self.doubt(patch, found) else { return Ok(false) };
            let joins = self.overdeletions(patch, &patch.doubted, Domain::Delta);
            let Some(next) = self.run_within(patch, joins, context)? else { return Ok(false) };
            grown.into_iter().for_each(|scratch| self.tables[scratch].merge(self.cutoffs));
            found = next;
        }
        Ok(true)
    }

    /// The rows of the aggregate `task` for the groups that were `found`, and those that gained matches.
    fn doubt_groups(
        &mut self,
        patch: &mut Patch<'_>,
        task: usize,
        found: Found,
        context: Context<'_>,
    ) -> Result<Option<Found>, Stop> {
        let table = self.plan.tasks[task].target;
        let (width, key) =
            (self.widths[table], self.plan.tasks[task].rule().map_or(0, |rule| rule.group().len()));
        let regrouped = self.shrinkage.regrouped.remove(&table).unwrap_or_default();
        let groups =
            self.scratch(key.max(1), found.into_iter().flat_map(|entry| entry.1).chain(regrouped).collect());
        patch.groups.insert(table, groups);
        let rows = SideJoin::new(columns(width), width).with(only(table, width), Domain::All, columns(width));
        let rows = rows.with(only(groups, key.max(1)), Domain::All, group_columns(&columns(key)));
        let Some(rows) = self.run_within(patch, vec![(table, rows)], context)? else { return Ok(None) };
        if let [(_, old)] = rows.as_slice() {
            let adjusted = self.adjusted(task, old, context)?;
            let settled = adjusted.iter().flat_map(|row| if key == 0 { &[UNIT] } else { &row[..key] });
            let settled = Batch::from_tuples(key.max(1), settled.copied().collect());
            self.tables[groups].remove(vec![settled], 0, self.cutoffs);
            patch.adjusted.push((table, vec![Batch::from_tuples(width, adjusted.concat())]));
        }
        Ok(Some(rows))
    }

    /// Makes what is new in `found` the Δ of the scratch tables, and gives those. None if it is too much.
    fn doubt(&mut self, patch: &mut Patch<'_>, mut found: Found) -> Option<Vec<TableId>> {
        let (cutoffs, mut grown) = (self.cutoffs, Vec::new());
        found.sort_by_key(|entry| entry.0);
        for group in found.chunk_by_mut(|a, b| a.0 == b.0) {
            let (table, width) = (group[0].0, self.widths[group[0].0]);
            let mut facts: Vec<Batch> =
                group.iter_mut().flat_map(|entry| std::mem::take(&mut entry.1)).collect();
            let doubted = *patch.doubted.entry(table).or_insert_with(|| self.scratch(width, Vec::new()));
            let mut most_work = u64::MAX;
            if self.tables[table].infers() {
                let cut = *patch.cut.entry(table).or_insert_with(|| self.scratch(width, Vec::new()));
                facts.into_iter().for_each(|edges| self.tables[cut].schedule(edges.perhaps_known()));
                self.tables[cut].derive(cutoffs);
                facts = only(cut, width).view(&self.tables, Domain::Delta).copy(cutoffs);
                self.tables[cut].merge(cutoffs);
                // Outside a recursion its edges are final, so it can tell exactly what it loses.
                if patch.tables.len() == 1 {
                    continue;
                }
                most_work = self.allowance(patch.tables, u64::MAX) / WORK_PER_FACT;
            } else {
                patch.cut.insert(table, doubted);
            }
            let resting = self.tables[table].resting_on(&facts, most_work, cutoffs)?;
            resting.into_iter().for_each(|batch| self.tables[doubted].schedule(batch));
            self.tables[doubted].derive(cutoffs);
            grown.push(doubted);
        }
        let facts: u64 = grown.iter().map(|&scratch| self.tables[scratch].len(Domain::Delta)).sum();
        self.can_afford(patch, facts.saturating_mul(WORK_PER_FACT)).then_some(grown)
    }

    fn remove_doubted(&mut self, patch: &mut Patch<'_>) {
        for &table in patch.tables {
            let Some(&cut) = patch.cut.get(&table) else { continue };
            let (width, cutoffs) = (self.widths[table], self.cutoffs);
            let facts = only(cut, width).view(&self.tables, Domain::All).copy(cutoffs);
            if patch.tables.len() > 1 || matches!(self.tables[table], Table::Plain(_)) {
                self.tables[table].remove(facts, 0, cutoffs);
                self.note_lost(table, patch.doubted[&table]);
                continue;
            }
            let mut readers = self.plan.strata.downstream([table]);
            readers.retain(|&reader| reader != table);
            let for_readers =
                if readers.is_empty() { 0 } else { self.allowance(&readers, 0) / WORK_PER_FACT };
            let most_work = for_readers.max(self.listing_allowance());
            match self.tables[table].remove(facts, most_work, cutoffs) {
                Some(lost) => {
                    let lost = self.scratch(width, lost);
                    self.note_lost(table, lost);
                }
                None => self.recompute(readers),
            }
        }
    }

    /// The joins that find what the component must schedule, for all that it has lost or never stored.
    fn rederivations(&mut self, patch: &Patch<'_>) -> Vec<(TableId, SideJoin)> {
        // What is waiting was derived before the tables that it rests on were mended.
        let mut unchecked = HashMap::default();
        for &table in patch.tables {
            if matches!(self.tables[table], Table::Plain(_)) && self.tables[table].scheduled() > 0 {
                let facts = self.tables[table].take_scheduled();
                unchecked.insert(table, self.scratch(self.widths[table], facts));
            }
        }
        let mut joins = Vec::new();
        for task in
            patch.tasks.iter().filter(|&&task| !self.is_fresh[task]).map(|&task| &self.plan.tasks[task])
        {
            let (own, join) = (only(task.target, self.widths[task.target]), self.derived_by(task, None));
            let head = join.head();
            match (task.rule(), patch.groups.get(&task.target)) {
                (Some(rule), Some(&groups)) if self.tables[groups].len(Domain::All) > 0 => {
                    let key = group_columns(rule.group());
                    joins.push((task.target, join.with(only(groups, key.len()), Domain::All, key)));
                }
                (_, Some(_)) => {}
                (None, _) if self.tables[task.target].infers() => {
                    for arguments in
                        self.orientations(task.target).into_iter().filter(|_| patch.tables.len() > 1)
                    {
                        let cut = translate(&own, &patch.cut);
                        joins.push((
                            task.target,
                            self.derived_by(task, None).with(cut, Domain::All, arguments),
                        ));
                    }
                }
                (rule, _) => {
                    let known = rule.map_or(&own, |rule| &self.plan.views[rule.head.view]);
                    let (lost, waiting) = (self.shrinkage.lost_from(known), translate(&own, &unchecked));
                    let candidates =
                        Union::new(head.len(), lost.members().iter().chain(waiting.members()).copied());
                    joins
                        .push((task.target, join.with(candidates, Domain::All, head).knowing(known.clone())));
                    let triggers = self.triggers(task, &self.shrinkage.lost, Domain::All);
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
