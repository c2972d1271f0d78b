//! Turns many rules that differ only in their constants into one rule, joined with a table of those constants.
//!
//! A round then costs one join, and not one for each rule. Schemes are chosen first, so no closure is missed.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use foldlog_schemes::{Member, Union};

use super::{JoinRule, Plan, Role, TableId, TableRegistry, Task, TaskKey, ViewAtom, ViewId, Work};
use crate::ir::{Argument, Variable};
use crate::program::{PredicateId, Rule};
use crate::terms::Id;

/// Fewer rules are run one by one.
const LEAST_RULES: usize = 8;
/// Rules that differ in more places than this are hardly of one shape.
const MOST_COLUMNS: usize = 16;

/// The table of a merged rule, with a row for each rule that it stands for.
#[derive(Debug)]
pub(crate) struct Constants {
    pub(crate) table: TableId,
    pub(crate) rows: Vec<Id>,
}

/// What the rules of a group share: all but the values of their constants.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    target: TableId,
    /// Of the head, and then of each atom.
    views: Vec<ViewId>,
    /// The number of atoms in the body, and then in each negation.
    lengths: Vec<usize>,
    variables: Vec<Option<Variable>>,
}

fn atoms(rule: &JoinRule) -> impl Iterator<Item = &ViewAtom> {
    std::iter::once(&rule.head).chain(rule.body.all_atoms())
}

fn arguments(rule: &JoinRule) -> impl Iterator<Item = Argument> {
    atoms(rule).flat_map(|atom| atom.arguments.iter().copied())
}

fn constant(argument: Argument) -> Option<Id> {
    if let Argument::Constant(id) = argument { Some(id) } else { None }
}

/// None for a task that stays alone. A rule with conditions does, so that its warnings name its own line.
fn shape(task: &Task) -> Option<Shape> {
    let rule = task.rule().filter(|rule| arguments(rule).any(|argument| constant(argument).is_some()))?;
    let bodies = || std::iter::once(&rule.body).chain(&rule.body.negations);
    let is_simple = !rule.aggregates()
        && bodies().all(|body| body.conditions.is_empty())
        && atoms(rule).all(|atom| atom.rewrite.is_none());
    is_simple.then(|| Shape {
        target: task.target,
        views: atoms(rule).map(|atom| atom.view).collect(),
        lengths: bodies().map(|body| body.atoms.len()).collect(),
        variables: arguments(rule).map(Argument::variable).collect(),
    })
}

/// The positions of the tasks of each shape that enough rules have, in the order of their first.
fn groups(tasks: &[Task]) -> Vec<Vec<usize>> {
    let mut by_shape = HashMap::<Shape, Vec<usize>>::default();
    for (position, task) in tasks.iter().enumerate() {
        if let Some(shape) = shape(task) {
            by_shape.entry(shape).or_default().push(position);
        }
    }
    let mut groups: Vec<_> = by_shape.into_values().filter(|group| group.len() >= LEAST_RULES).collect();
    groups.sort_unstable();
    groups
}

/// The positions among the arguments at which some of `rules` differ.
fn varying_places(rules: &[&JoinRule]) -> Vec<usize> {
    let mut varies = vec![false; arguments(rules[0]).count()];
    for rule in rules {
        for (varies, (own, first)) in varies.iter_mut().zip(arguments(rule).zip(arguments(rules[0]))) {
            *varies |= own != first;
        }
    }
    (0..varies.len()).filter(|&place| varies[place]).collect()
}

/// `first` with a new variable at each of `places`, and one more atom that binds them from `view`.
fn lifted(first: &JoinRule, places: &[usize], view: ViewId) -> JoinRule {
    let variable = |column: usize| Argument::Variable((first.variables + column) as Variable);
    let mut place = 0;
    let mut lift = |atom: &ViewAtom| {
        let mut arguments = atom.arguments.clone();
        for argument in &mut arguments {
            *argument = places.binary_search(&place).map_or(*argument, variable);
            place += 1;
        }
        ViewAtom::new(atom.view, arguments)
    };
    let head = lift(&first.head);
    let mut body = first.body.map(&mut lift);
    body.atoms.push(ViewAtom::new(view, (0..places.len()).map(variable).collect()));
    JoinRule { head, body, aggregations: Vec::new(), variables: first.variables + places.len() }
}

impl Plan {
    /// Merges each group into its first task. The strata must not be made yet.
    pub(super) fn merge_rules(&mut self, registry: &mut TableRegistry) {
        let mut absorbed = HashSet::<usize>::default();
        let mut group_counts = HashMap::<PredicateId, u32>::default();
        for group in groups(&self.tasks) {
            let rules: Vec<&JoinRule> = group.iter().filter_map(|&task| self.tasks[task].rule()).collect();
            let places = varying_places(&rules);
            if !(1..=MOST_COLUMNS).contains(&places.len()) {
                continue;
            }
            let mut rows = Vec::with_capacity(rules.len() * places.len());
            for rule in &rules {
                let own: Vec<Argument> = arguments(rule).collect();
                rows.extend(places.iter().filter_map(|&place| constant(own[place])));
            }
            let target = self.tasks[group[0]].target;
            let predicate = registry.roles()[target].predicate();
            let count = group_counts.entry(predicate).or_default();
            let table = registry.id(Role::Constants { predicate, group: *count, width: places.len() as u8 });
            *count += 1;

            let work = Work::Join(lifted(rules[0], &places, self.views.len()));
            let written: Arc<[Arc<Rule>]> =
                group.iter().filter_map(|&task| self.tasks[task].key.first_rule()).cloned().collect();
            self.views.push(Union::new(places.len(), [Member::new(table, false)]));
            self.constants.push(Constants { table, rows });
            self.tasks[group[0]] = Task { key: TaskKey::Merged(written), target, work };
            absorbed.extend(&group[1..]);
        }
        let mut positions = 0..;
        self.tasks.retain(|_| positions.next().is_some_and(|position| !absorbed.contains(&position)));
    }
}
