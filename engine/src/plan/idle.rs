//! Finds the tasks that can derive nothing until facts are given for more predicates.
//!
//! An ontology's rules mostly speak of predicates that one data set lacks. Left in the dependency
//! graph, they would tie unrelated recursions into one stratum.

use super::{Plan, Role, TableId};

/// By task: whether an atom that must match reads only tables that stay empty. `roles` is by table.
pub(super) fn idle_tasks(plan: &Plan, roles: &[Role]) -> Vec<bool> {
    let mut views_of_table = vec![Vec::new(); roles.len()];
    for (id, view) in plan.views.iter().enumerate() {
        view.members().iter().for_each(|member| views_of_table[member.table].push(id));
    }
    let mut readers = vec![Vec::new(); plan.views.len()];
    for (id, task) in plan.tasks.iter().enumerate() {
        task.required().for_each(|view| readers[view].push(id));
    }

    let mut empty_sources: Vec<usize> = plan.tasks.iter().map(|task| task.required().count()).collect();
    let given =
        (0..roles.len()).filter(|&table| matches!(roles[table], Role::Edb(_) | Role::Constants { .. }));
    let unconditional = plan.tasks.iter().filter(|task| task.required().next().is_none());
    let mut filled: Vec<TableId> = given.chain(unconditional.map(|task| task.target)).collect();
    while let Some(table) = filled.pop() {
        for view in std::mem::take(&mut views_of_table[table]) {
            for task in std::mem::take(&mut readers[view]) {
                empty_sources[task] -= 1;
                filled.extend((empty_sources[task] == 0).then_some(plan.tasks[task].target));
            }
        }
    }
    empty_sources.iter().map(|&empty| empty > 0).collect()
}
