//! One application of tasks: choose join orders, build indexes, join, and schedule the results.

use std::sync::Arc;
use std::time::{Duration, Instant};

use foldlog_schemes::{Batch, Domain, Table, Union, View};
use smallvec::SmallVec;

use super::agenda::{DeltaRule, Stop};
use super::rounds::Fixpoint;
use crate::database::Database;
use crate::join::{Context, Goal, IndexRequests, Join, Output, Problem, Relation};
use crate::plan::{JoinRule, Plan, TaskKey, Work};

impl DeltaRule {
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

pub(crate) fn as_relations<'r>(views: &'r [View<'_>]) -> SmallVec<[&'r dyn Relation; 8]> {
    views.iter().map(|view| view as &dyn Relation).collect()
}

/// A task that is ready to run.
struct Ready<'a> {
    rule: DeltaRule,
    /// None for a copy.
    join: Option<Box<Join>>,
    /// By atom, and then the known facts.
    views: Vec<View<'a>>,
    work: u64,
    /// What its plan and its indexes have taken, if that is measured.
    preparation: Duration,
}

impl Fixpoint<'_> {
    /// The read phase of a round. An index on lasting facts is taken to serve at least `uses` runs.
    pub(super) fn apply(&mut self, rules: &mut Vec<DeltaRule>, uses: u64) -> Result<(), Stop> {
        self.apply_by_class(rules);
        let context = self.context;
        let cutoffs = self.database.cutoffs;
        let mut ready = Vec::with_capacity(rules.len());
        let mut indexes = IndexRequests::default();
        for &rule in rules.iter() {
            let start = context.is_profiled.then(Instant::now);
            let slots = &mut self.agenda.joins[rule.task];
            slots.resize_with(slots.len().max(rule.slot() + 1), || None);
            let task = Ready::new(rule, &mut slots[rule.slot()], self.plan, self.database, uses, context);
            let Some(mut task) = task.map_err(|error| Stop { error, task: Some(rule.task) })? else {
                continue;
            };
            task.join.as_ref().inspect(|join| join.request_indexes(&task.views, &mut indexes));
            if let Some(start) = start {
                std::mem::take(&mut indexes).build(cutoffs);
                task.preparation = start.elapsed();
            }
            ready.push(task);
        }
        indexes.build(cutoffs);
        let work = ready.iter().map(|task| task.work).fold(0, u64::saturating_add);
        let outputs = cutoffs.map(work, &mut ready, |task| {
            let mut output = match &mut task.join {
                Some(join) => join.derive(&as_relations(&task.views), context)?,
                None => Output::of(task.views[0].copy(cutoffs), None),
            };
            output.time += task.preparation;
            Ok(output)
        });
        let keep_join = |Ready { rule, join, work, .. }| {
            self.agenda.joins[rule.task][rule.slot()] = join;
            (rule.task, work)
        };
        let done: SmallVec<[(usize, u64); 8]> = ready.into_iter().map(keep_join).collect();
        for ((task, work), output) in done.into_iter().zip(outputs) {
            self.accept(task, work, output.map_err(|error| Stop { error, task: Some(task) })?);
        }
        Ok(())
    }

    /// Schedules what `task` has found with about `work`.
    pub(super) fn accept(&mut self, task: usize, work: u64, output: Output) {
        let target = self.plan.tasks[task].target;
        self.database.spent[target] = self.database.spent[target].saturating_add(work);
        self.agenda.growth[task] += output.batches.iter().map(Batch::len).sum::<u64>();
        if let (TaskKey::Rule(rule), 1..) = (&self.plan.tasks[task].key, output.dropped) {
            *self.agenda.dropped.entry((Arc::clone(&rule.origin.file), rule.origin.line)).or_default() +=
                output.dropped;
        }
        if let Some(profiler) = &mut self.agenda.profiler {
            profiler.note_output(self.plan, self.database, task, &output);
        }
        self.agenda.schedule(self.plan, self.database, target, output.batches);
    }
}

impl<'a> Ready<'a> {
    /// Takes the rule's join out of `slot`, and brings it up to date. None if one of its atoms is empty.
    fn new(
        rule: DeltaRule,
        slot: &mut Option<Box<Join>>,
        plan: &Plan,
        database: &'a Database,
        uses: u64,
        context: Context<'_>,
    ) -> crate::Result<Option<Self>> {
        let task = &plan.tasks[rule.task];
        let positive = |position: usize, view: usize| {
            let view = &plan.views[view];
            database.view(view, rule.domain(position, view, &database.tables))
        };
        let ready = |work, join, views| Some(Self { rule, work, join, views, preparation: Duration::ZERO });
        let joined = match &task.work {
            Work::Join(joined) => joined,
            Work::Feed(view) => {
                let view = positive(0, *view);
                return Ok(ready(view.len_bound(), None, vec![view]));
            }
        };
        let mut views = Vec::with_capacity(joined.body.atoms.len() + 1);
        for (position, atom) in joined.body.atoms.iter().enumerate() {
            views.push(positive(position, atom.view));
            if views[position].len_bound() == 0 && joined.needs_a_match() {
                return Ok(None);
            }
        }
        let others = joined.body.negated_atoms().chain([&joined.head]);
        views.extend(others.map(|atom| database.view(&plan.views[atom.view], Domain::All)));
        let set_columns = database.set_columns(task.target);
        let relations = as_relations(&views);
        let join = match slot.take() {
            Some(mut join) => join.refresh(&relations, &set_columns, uses, context).map(|()| join)?,
            None => Box::new(Join::new(problem(joined, &set_columns), &relations, uses, context)?),
        };
        drop(relations);
        Ok(ready(join.work(), Some(join), views))
    }
}
