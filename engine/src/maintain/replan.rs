//! Moves a store from one plan to the next, as its program changes.
//!
//! A table that keeps its role can keep its contents, but two things may be lost. One is completeness:
//! a task may have left out facts that another table had, or never have seen a table that it now
//! reads. Such a task is run in full again. The other is support: the task that derived a fact may be
//! gone, or read other tables now. While facts are only ever added, they stay true even so, and the
//! table is just marked as inherited. Otherwise it is derived again.

use foldhash::HashMap;
use foldlog_schemes::{Domain, Member, Union};

use super::materialisation::Materialisation;
use crate::database::{Role, Support, TableId};
use crate::plan::{Plan, Task, TaskKey};
use crate::program::Program;

/// The members of `view` that `other` lacks.
fn beyond<'a>(view: &'a Union, other: &'a Union) -> impl Iterator<Item = &'a Member> {
    view.members().iter().filter(|member| other.members().binary_search(member).is_err())
}

/// Whether the two tasks of one rule read and write their columns the same way round.
fn is_oriented_alike(now: &Task, before: &Task) -> bool {
    now.rule().zip(before.rule()).is_none_or(|(now, before)| {
        let mut atoms = now.body.all_atoms().zip(before.body.all_atoms());
        now.head.arguments == before.head.arguments
            && atoms.all(|(now, before)| now.arguments == before.arguments)
    })
}

impl Materialisation {
    fn has_facts(&self, member: &Member) -> bool {
        self.database.tables[member.table].len(Domain::All) > 0
    }

    /// Plans `program` if it has changed. Every Δ must be empty.
    pub(crate) fn follow(&mut self, program: &Program) {
        if std::mem::replace(&mut self.planned_version, program.version()) == program.version() {
            return;
        }
        let has_lost_rules =
            std::mem::replace(&mut self.planned_retractions, program.retractions) != program.retractions;

        let plan = Plan::new(program, self.mode, &mut self.database.registry);
        let old = std::mem::replace(&mut self.plan, plan);
        self.database.create_tables(&program.catalog);

        let mut is_emptied: Vec<bool> =
            self.database.registry.roles().iter().map(|role| !matches!(role, Role::Edb(_))).collect();
        self.plan.tasks.iter().for_each(|task| is_emptied[task.target] = false);
        let may_lose_facts = has_lost_rules || !program.is_monotone();
        let is_inherited = |&table: &TableId| match self.database.support[table] {
            Support::Exact => false,
            Support::Linked => may_lose_facts,
            Support::Inherited => true,
        };
        let inherited = (0..self.database.tables.len()).filter(is_inherited);
        let unsupported = self.unsupported_tables(&old);
        // A closure must not outlive one of its edge tables: rules that read its edges would miss paths.
        for &table in unsupported.iter().filter(|&&table| self.database.tables[table].infers()) {
            is_emptied[table] = true;
        }
        let doubtful: Vec<TableId> = inherited.chain(unsupported).collect();
        for table in if doubtful.is_empty() { doubtful } else { old.strata.downstream(doubtful) } {
            let has_facts = self.database.tables[table].len(Domain::All) > 0;
            self.database.support[table] = if has_facts { Support::Inherited } else { Support::Exact };
            is_emptied[table] |= has_facts && may_lose_facts;
        }
        (0..is_emptied.len()).filter(|&table| is_emptied[table]).for_each(|table| self.database.empty(table));
        self.plan.constants.iter().for_each(|constants| self.database.fill(constants.table, &constants.rows));

        let finished = old.tasks.iter().zip(&self.agenda.is_fresh).filter(|(_, is_fresh)| !**is_fresh);
        let finished: HashMap<&TaskKey, &Task> = finished.map(|(task, _)| (&task.key, task)).collect();
        let is_complete = |task: &Task| {
            finished.get(&task.key).is_some_and(|before| self.is_complete(task, before, &old, &is_emptied))
        };
        let is_fresh = self.plan.tasks.iter().map(|task| !is_complete(task)).collect();
        self.agenda.follow(&self.plan, is_fresh, self.database.tables.len());
        self.plan.allow_set_columns(&mut self.database);
        if let Some(checkpoint) = &mut self.checkpoint {
            checkpoint.plan.get_or_insert(old);
        }
    }

    /// The tables that have facts from a task of the `old` plan that no longer derives them all.
    fn unsupported_tables(&self, old: &Plan) -> Vec<TableId> {
        let may_have_derived = |before: &&Task| {
            self.database.tables[before.target].len(Domain::All) > 0
                && before
                    .required()
                    .all(|view| old.views[view].len_bound(&self.database.tables, Domain::All) > 0)
        };
        let productive: Vec<&Task> = old.tasks.iter().filter(may_have_derived).collect();
        if productive.is_empty() {
            return Vec::new();
        }
        let tasks: HashMap<&TaskKey, &Task> = self.plan.tasks.iter().map(|task| (&task.key, task)).collect();
        let lacks_none =
            |view: &Union, other: &Union| !beyond(view, other).any(|member| self.has_facts(member));
        let is_supported = |before: &Task| {
            tasks.get(&before.key).is_some_and(|now| {
                let views = |(now, before): (usize, usize)| (&self.plan.views[now], &old.views[before]);
                let watched = now.watched().zip(before.watched()).map(|(now, before)| (now.1, before.1));
                now.target == before.target
                    && is_oriented_alike(now, before)
                    && now
                        .inputs()
                        .zip(before.inputs())
                        .map(views)
                        .all(|(now, before)| lacks_none(before, now))
                    && watched.map(views).all(|(now, before)| lacks_none(now, before))
            })
        };
        productive.into_iter().filter(|before| !is_supported(before)).map(|before| before.target).collect()
    }

    /// Whether `task` would find nothing that it did not find as `before`, in the `old` plan.
    fn is_complete(&self, task: &Task, before: &Task, old: &Plan, is_emptied: &[bool]) -> bool {
        let reads_no_more = |(now, before): (usize, usize)| {
            !beyond(&self.plan.views[now], &old.views[before]).any(|member| self.has_facts(member))
        };
        let keeps_all = |now: usize, before: usize| {
            beyond(&old.views[before], &self.plan.views[now]).next().is_none()
                && old.views[before].members().iter().all(|member| !is_emptied[member.table])
        };
        let skipped_facts_remain = task
            .rule()
            .zip(before.rule())
            .is_none_or(|(now, before)| keeps_all(now.head.view, before.head.view));
        task.target == before.target
            && !is_emptied[task.target]
            && is_oriented_alike(task, before)
            && skipped_facts_remain
            && task.inputs().zip(before.inputs()).all(reads_no_more)
            && task.watched().zip(before.watched()).all(|(now, before)| keeps_all(now.1, before.1))
    }
}
