//! Moves a store from one plan to the next, as its program grows.
//!
//! Tables hold only true facts, so those that keep their role keep their contents. What can be lost
//! is completeness: a task may have left out facts that another table had, or never have seen a
//! table that it now reads. Such a task is run in full again.

use foldhash::HashMap;
use foldlog_schemes::{Closure, Member, Plain, Table, Union};

use super::Evaluator;
use super::apply::Activation;
use crate::plan::{Plan, Role, Task, TaskKey, Work};
use crate::program::Program;

fn empty_table(role: Role, program: &Program) -> Table {
    match role {
        Role::Closure { is_symmetric, .. } => Table::Closure(Box::new(Closure::new(is_symmetric))),
        _ => Table::Plain(Plain::new(program.catalog[role.predicate()].width())),
    }
}

/// The members of `view` that `other` lacks.
fn beyond<'a>(view: &'a Union, other: &'a Union) -> impl Iterator<Item = &'a Member> {
    view.members().iter().filter(|member| other.members().binary_search(member).is_err())
}

impl Evaluator {
    pub(super) fn create_tables(&mut self, program: &Program) {
        let new_roles = &self.registry.roles()[self.tables.len()..];
        self.tables.extend(new_roles.iter().map(|&role| empty_table(role, program)));
    }

    /// Plans `program` if it has grown, and says whether it had. Every Δ must be empty.
    pub(crate) fn follow(&mut self, program: &Program) -> bool {
        if std::mem::replace(&mut self.planned_version, program.version()) == program.version() {
            return false;
        }
        let plan = Plan::new(program, self.mode, &mut self.registry);
        let old = std::mem::replace(&mut self.plan, plan);
        self.create_tables(program);
        let finished = old.tasks.iter().zip(&self.is_fresh).filter(|(_, is_fresh)| !**is_fresh);
        let finished: HashMap<TaskKey, &Task> = finished.map(|(task, _)| (task.key, task)).collect();

        // A closure must not outlive one of its edge tables: rules that read its edges would miss paths.
        let mut is_emptied: Vec<bool> =
            self.registry.roles().iter().map(|role| !matches!(role, Role::Given(_))).collect();
        for task in &self.plan.tasks {
            is_emptied[task.target] = match (&task.work, finished.get(&task.key).map(|task| &task.work)) {
                (Work::Feed(now), Some(Work::Feed(before)))
                    if matches!(self.tables[task.target], Table::Closure(_)) =>
                {
                    beyond(&old.views[*before], &self.plan.views[*now]).next().is_some()
                }
                _ => false,
            };
        }
        for (table, &role) in self.registry.roles().iter().enumerate().filter(|(table, _)| is_emptied[*table])
        {
            self.tables[table] = empty_table(role, program);
        }
        let is_complete = |task: &Task| {
            finished.get(&task.key).is_some_and(|before| self.is_complete(task, before, &old, &is_emptied))
        };
        self.is_fresh = self.plan.tasks.iter().map(|task| !is_complete(task)).collect();
        self.index_tasks();
        true
    }

    /// Whether `task` would find nothing that it did not find as `before`, in the `old` plan.
    fn is_complete(&self, task: &Task, before: &Task, old: &Plan, is_emptied: &[bool]) -> bool {
        let is_unseen = |member: &Member| self.tables[member.table].len(foldlog_schemes::Domain::All) > 0;
        let reads_no_more =
            |(now, before): (usize, usize)| !beyond(&self.plan.views[now], &old.views[before]).any(is_unseen);
        let skipped_facts_remain = match (&task.work, &before.work) {
            (Work::Join(now), Work::Join(before)) => {
                let known = &old.views[before.head.view];
                now.head.arguments == before.head.arguments
                    && now
                        .body
                        .iter()
                        .zip(&before.body)
                        .all(|(now, before)| now.arguments == before.arguments)
                    && beyond(known, &self.plan.views[now.head.view]).next().is_none()
                    && known.members().iter().all(|member| !is_emptied[member.table])
            }
            _ => true,
        };
        task.target == before.target
            && !is_emptied[task.target]
            && skipped_facts_remain
            && task.sources().zip(before.sources()).all(reads_no_more)
    }

    fn index_tasks(&mut self) {
        let Plan { tasks, views, .. } = &self.plan;
        self.joins = tasks.iter().map(|_| Vec::new()).collect();
        self.activations = vec![Vec::new(); views.len()];
        for (task, work) in tasks.iter().enumerate() {
            for (atom, view) in work.sources().enumerate() {
                self.activations[view].push(Activation { task, delta_atom: Some(atom) });
            }
        }
        self.views_of_table = vec![Vec::new(); self.tables.len()];
        for view in (0..views.len()).filter(|&view| !self.activations[view].is_empty()) {
            views[view].members().iter().for_each(|member| self.views_of_table[member.table].push(view));
        }
    }
}
