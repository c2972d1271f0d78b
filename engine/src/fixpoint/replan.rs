//! Moves a store from one plan to the next, as its program changes.
//!
//! A table that keeps its role can keep its contents, but two things may be lost. One is completeness:
//! a task may have left out facts that another table had, or never have seen a table that it now
//! reads. Such a task is run in full again. The other is support: the task that derived a fact may be
//! gone, or read other tables now. While facts are only ever added, they stay true even so, and the
//! table is just marked as inherited. Otherwise it is derived again.

use foldhash::HashMap;
use foldlog_schemes::{Domain, Member, Plain, Table, Union};

use super::Evaluator;
use super::apply::Activation;
use crate::plan::{Plan, Role, TableId, Task, TaskKey};
use crate::program::Program;

fn empty_table(role: Role, width: usize) -> Table {
    match role {
        Role::Compressed(_, kind) => (kind.empty)(width),
        _ => Table::Plain(Plain::new(width)),
    }
}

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

impl Evaluator {
    pub(super) fn create_tables(&mut self, program: &Program) {
        for &role in &self.registry.roles()[self.tables.len()..] {
            let width = program.catalog[role.predicate()].width();
            self.tables.push(empty_table(role, width));
            self.widths.push(width);
        }
        self.is_inherited.resize(self.tables.len(), false);
        self.spent.resize(self.tables.len(), 0);
    }

    /// Leaves its tasks as they are.
    pub(super) fn empty(&mut self, table: TableId) {
        let empty = empty_table(self.registry.roles()[table], self.widths[table]);
        let old = std::mem::replace(&mut self.tables[table], empty);
        self.record_loss(table, old);
        (self.is_inherited[table], self.spent[table]) = (false, 0);
    }

    pub(super) fn allow_set_columns(&mut self) {
        for (table, columns) in self.plan.set_columns() {
            if let Table::Plain(plain) = &mut self.tables[table] {
                plain.allow_set_columns(&columns);
            }
        }
    }

    fn has_facts(&self, member: &Member) -> bool {
        self.tables[member.table].len(Domain::All) > 0
    }

    /// Plans `program` if it has changed. Every Δ must be empty.
    pub(crate) fn follow(&mut self, program: &Program) {
        if std::mem::replace(&mut self.planned_version, program.version()) == program.version() {
            return;
        }
        let has_lost_rules =
            std::mem::replace(&mut self.planned_retractions, program.retractions) != program.retractions;
        let plan = Plan::new(program, self.mode, &mut self.registry);
        let old = std::mem::replace(&mut self.plan, plan);
        self.create_tables(program);

        let mut is_emptied: Vec<bool> =
            self.registry.roles().iter().map(|role| !matches!(role, Role::Given(_))).collect();
        self.plan.tasks.iter().for_each(|task| is_emptied[task.target] = false);
        let inherited = (0..self.tables.len()).filter(|&table| self.is_inherited[table]);
        let unsupported = self.unsupported_tables(&old);
        // A closure must not outlive one of its edge tables: rules that read its edges would miss paths.
        for &table in unsupported.iter().filter(|&&table| self.tables[table].infers()) {
            is_emptied[table] = true;
        }
        let doubtful: Vec<TableId> = inherited.chain(unsupported).collect();
        for table in if doubtful.is_empty() { doubtful } else { old.strata.downstream(doubtful) } {
            self.is_inherited[table] = self.tables[table].len(Domain::All) > 0;
            is_emptied[table] |= self.is_inherited[table] && (has_lost_rules || !program.is_monotone());
        }
        (0..is_emptied.len()).filter(|&table| is_emptied[table]).for_each(|table| self.empty(table));

        let finished = old.tasks.iter().zip(&self.is_fresh).filter(|(_, is_fresh)| !**is_fresh);
        let finished: HashMap<&TaskKey, &Task> = finished.map(|(task, _)| (&task.key, task)).collect();
        let is_complete = |task: &Task| {
            finished.get(&task.key).is_some_and(|before| self.is_complete(task, before, &old, &is_emptied))
        };
        self.is_fresh = self.plan.tasks.iter().map(|task| !is_complete(task)).collect();
        self.allow_set_columns();
        self.index_tasks();
    }

    /// The tables that have facts from a task of the `old` plan that no longer derives them all.
    fn unsupported_tables(&self, old: &Plan) -> Vec<TableId> {
        let may_have_derived = |before: &&Task| {
            self.tables[before.target].len(Domain::All) > 0
                && before.required().all(|view| old.views[view].len_bound(&self.tables, Domain::All) > 0)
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

    fn index_tasks(&mut self) {
        let Plan { tasks, views, strata, .. } = &self.plan;
        self.joins = tasks.iter().map(|_| Vec::new()).collect();
        self.growth = vec![0; tasks.len()];
        self.activations = vec![Vec::new(); views.len()];
        self.watchers = Vec::new();
        self.stratum_tasks = vec![Vec::new(); strata.count()];
        let mut is_read = vec![false; views.len()];
        for (number, task) in tasks.iter().enumerate() {
            for (atom, view) in task.sources().enumerate() {
                self.activations[view].push(Activation { task: number, delta_atom: Some(atom) });
            }
            for (atom, view) in task.watched() {
                self.watchers.resize(views.len(), Vec::new());
                self.watchers[view].push(Activation { task: number, delta_atom: Some(atom) });
            }
            task.inputs().for_each(|view| is_read[view] = true);
            self.stratum_tasks[strata.of(task.target)].push(number);
        }
        for stratum in &mut self.stratum_tasks {
            stratum.sort_by_key(|&task| strata.component(tasks[task].target));
        }
        self.views_of_table = vec![Vec::new(); self.tables.len()];
        for view in (0..views.len()).filter(|&view| is_read[view]) {
            views[view].members().iter().for_each(|member| self.views_of_table[member.table].push(view));
        }
    }
}
