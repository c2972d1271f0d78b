//! One application of tasks: choose join orders, build indexes, join, and schedule the results.

use std::sync::Arc;

use foldlog_schemes::{Batch, Domain, Table, Union, View};
use smallvec::SmallVec;

use super::shrink::INDEX_USES;
use super::{Evaluator, Stop};
use crate::join::{Context, Goal, IndexRequests, Join, Output, Problem, Relation};
use crate::plan::{JoinRule, TableId, TaskKey, Work};

/// A task to run, on the Δ of one of its atoms or else on all facts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Activation {
    pub(super) task: usize,
    pub(super) delta_atom: Option<usize>,
}

impl Activation {
    /// What the positive atom at `position` reads, which is `view`.
    ///
    /// Atoms after the Δ atom read I, so that two new facts meet only once.
    fn domain(self, position: usize, view: &Union, tables: &[Table]) -> Domain {
        // A growing closure has no labels for I, and meeting twice is cheaper than working them out.
        let lacks_old_labels = |table: &Table| {
            matches!(table, Table::Closure(_)) && table.len(Domain::Delta) > 0 && table.len(Domain::Old) > 0
        };
        match self.delta_atom {
            Some(delta) if position == delta => Domain::Delta,
            Some(delta)
                if position > delta
                    && !view.members().iter().any(|member| lacks_old_labels(&tables[member.table])) =>
            {
                Domain::Old
            }
            _ => Domain::All,
        }
    }

    fn slot(self) -> usize {
        self.delta_atom.map_or(0, |atom| atom + 1)
    }
}

/// What `rule` asks of a join. Its target takes `set_columns` as sets.
pub(crate) fn problem(rule: &JoinRule, set_columns: &[usize]) -> Problem {
    let goal = match rule.aggregates() {
        true => Goal::Groups { group: rule.group().to_vec(), aggregations: rule.aggregations.clone() },
        false => Goal::Facts { head: rule.head.arguments.clone(), set_columns: set_columns.to_vec() },
    };
    Problem::new(&rule.body, rule.variables, goal)
}

pub(super) fn as_relations<'r>(views: &'r [View<'_>]) -> SmallVec<[&'r dyn Relation; 8]> {
    views.iter().map(|view| view as &dyn Relation).collect()
}

/// A task that is ready to run.
struct Ready<'a> {
    activation: Activation,
    /// None for a copy.
    join: Option<Box<Join>>,
    /// By atom, and then the known facts.
    views: Vec<View<'a>>,
    work: u64,
}

impl Evaluator {
    /// Runs `activations`.
    pub(super) fn apply(
        &mut self,
        activations: &mut Vec<Activation>,
        context: Context<'_>,
    ) -> Result<(), Stop> {
        self.apply_by_class(activations);
        let mut joins = std::mem::take(&mut self.joins);
        let outputs = self.run_tasks(activations, &mut joins, context);
        self.joins = joins;
        let mut stop = None;
        for (task, work, output) in outputs? {
            let target = self.plan.tasks[task].target;
            self.spent[target] = self.spent[target].saturating_add(work);
            match output {
                Ok(output) => self.accept_output(task, output),
                Err(error) => stop = stop.or(Some(Stop { error, task: Some(task) })),
            }
        }
        stop.map_or(Ok(()), Err)
    }

    fn accept_output(&mut self, task: usize, output: Output) {
        self.growth[task] += output.batches.iter().map(Batch::len).sum::<u64>();
        if let (TaskKey::Rule(rule), 1..) = (&self.plan.tasks[task].key, output.dropped) {
            *self.dropped.entry((Arc::clone(&rule.origin.file), rule.origin.line)).or_default() +=
                output.dropped;
        }
        self.schedule(self.plan.tasks[task].target, output.batches);
    }

    fn run_tasks(
        &self,
        activations: &[Activation],
        joins: &mut [Vec<Option<Box<Join>>>],
        context: Context<'_>,
    ) -> Result<Vec<(usize, u64, crate::Result<Output>)>, Stop> {
        let mut ready = Vec::with_capacity(activations.len());
        let mut indexes = IndexRequests::default();
        for &activation in activations {
            let slots = &mut joins[activation.task];
            slots.resize_with(slots.len().max(activation.slot() + 1), || None);
            let task = self.make_ready(activation, &mut slots[activation.slot()], context);
            if let Some(task) = task.map_err(|error| Stop { error, task: Some(activation.task) })? {
                task.join.as_ref().inspect(|join| join.request_indexes(&task.views, &mut indexes));
                ready.push(task);
            }
        }
        indexes.build(self.cutoffs);
        let work = ready.iter().map(|task| task.work).fold(0, u64::saturating_add);
        let outputs = self.cutoffs.map(work, &mut ready, |task| {
            let output = match &mut task.join {
                Some(join) => join.derive(&as_relations(&task.views), context),
                None => Ok(Output::of(task.views[0].copy(self.cutoffs))),
            };
            (task.activation.task, task.work, output)
        });
        for Ready { activation, join, .. } in ready {
            joins[activation.task][activation.slot()] = join;
        }
        Ok(outputs)
    }

    pub(super) fn schedule(&mut self, target: TableId, batches: Vec<Batch>) {
        let table = &mut self.tables[target];
        let was_idle = table.scheduled() == 0;
        batches.into_iter().for_each(|batch| table.schedule(batch));
        if was_idle && table.scheduled() > 0 {
            self.waiting[self.plan.strata.of(target)].push(target);
        }
    }

    /// The columns that `table` can take as sets.
    pub(super) fn set_columns(&self, table: TableId) -> SmallVec<[usize; 4]> {
        match &self.tables[table] {
            Table::Plain(plain) => plain.set_columns(),
            _ => SmallVec::from_slice(&[self.widths[table] - 1]),
        }
    }

    /// Takes the activation's join out of `slot`, and brings it up to date. None if one of its atoms is empty.
    fn make_ready(
        &self,
        activation: Activation,
        slot: &mut Option<Box<Join>>,
        context: Context<'_>,
    ) -> crate::Result<Option<Ready<'_>>> {
        let task = &self.plan.tasks[activation.task];
        let tables = self.tables.as_slice();
        let positive = |position: usize, view: usize| {
            let view = &self.plan.views[view];
            view.view(tables, activation.domain(position, view, tables))
        };
        let rule = match &task.work {
            Work::Join(rule) => rule,
            Work::Feed(view) => {
                let view = positive(0, *view);
                return Ok(Some(Ready { activation, join: None, work: view.len_bound(), views: vec![view] }));
            }
        };
        let mut views = Vec::with_capacity(rule.body.atoms.len() + 1);
        for (position, atom) in rule.body.atoms.iter().enumerate() {
            views.push(positive(position, atom.view));
            if views[position].len_bound() == 0 && rule.needs_a_match() {
                return Ok(None);
            }
        }
        let others = rule.body.negated_atoms().chain([&rule.head]);
        views.extend(others.map(|atom| self.plan.views[atom.view].view(tables, Domain::All)));
        // During a removal, the joins that find what is lost will share the indexes.
        let uses = if self.shrinkage.is_idle() { 1 } else { INDEX_USES };
        let set_columns = self.set_columns(task.target);
        let relations = as_relations(&views);
        let join = match slot.take() {
            Some(mut join) => join.refresh(&relations, &set_columns, uses, context).map(|()| join)?,
            None => Box::new(Join::new(problem(rule, &set_columns), &relations, uses, context)?),
        };
        drop(relations);
        Ok(Some(Ready { activation, work: join.work(), join: Some(join), views }))
    }
}
