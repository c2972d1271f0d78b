//! Ends a step from its journal: by undoing it, or by counting the facts that it took away.

use foldhash::HashMap;
use foldlog_schemes::{Domain, Member, Table, Union};

use super::deletions::Deletions;
use super::materialisation::{Checkpoint, Materialisation};
use crate::database::{Database, Journal, Recording, TableId};
use crate::plan::{Plan, Work};
use crate::program::{PredicateId, Program};

impl Materialisation {
    /// `is_finished` says whether the tables hold all that the program implies.
    pub(crate) fn begin_step(&mut self, recording: Recording, is_finished: bool) {
        let mut checkpoint = Checkpoint::default();
        if recording.edits && is_finished {
            checkpoint.support = Some(self.database.support.clone());
        } else if recording.edits {
            let copy_queue = |table: &mut Table| {
                let queue = table.take_scheduled();
                queue.iter().for_each(|batch| table.schedule(batch.clone()));
                queue
            };
            checkpoint.queues = self.database.tables.iter_mut().map(copy_queue).collect();
        }
        self.checkpoint = Some(checkpoint);
        self.database.journal = Some(Journal::new(recording, self.database.tables.len()));
    }

    pub(crate) fn end_step(&mut self) {
        self.checkpoint = None;
        self.database.journal = None;
    }

    /// Undoes a step that recorded its edits. `program` must be as it was before.
    ///
    /// No rule is run. If the step found unfinished work, only the given facts are kept, and it returns false.
    pub(crate) fn undo_step(&mut self, program: &Program) -> bool {
        let Checkpoint { plan, support, queues } = self.checkpoint.take().expect("a step has begun");
        let database = &mut self.database;
        let journal = database.journal.take().expect("a step has begun");
        database.truncate(journal.table_count);
        database.tables.iter_mut().for_each(|table| _ = table.take_scheduled());
        let mut unfed = HashMap::default();
        for (table, mut history) in journal.histories {
            if let Some(original) = history.original.take() {
                database.tables[table] = original;
            }
            if !history.undo(&mut database.tables[table], database.cutoffs) {
                database.tables[table] = database.blank(table);
                unfed.insert(table, table);
            }
        }
        let Some(support) = support else {
            for (table, queue) in database.tables.iter_mut().zip(queues) {
                queue.into_iter().for_each(|batch| table.schedule(batch));
            }
            self.start_over(program);
            return false;
        };
        if let Some(plan) = plan {
            self.plan = plan;
        }
        feed(database, &self.plan, &unfed, &unfed);
        database.support = support;
        self.plan.allow_set_columns(database);
        self.agenda.follow(&self.plan, vec![false; self.plan.tasks.len()], database.tables.len());
        self.deletions = Deletions { maintenance: self.deletions.maintenance, ..Deletions::default() };
        self.planned_version = program.version();
        self.planned_retractions = program.retractions;
        true
    }

    /// Ends the step. For each of `predicates` that may have lost facts, it gives the number that it has now or had before.
    pub(crate) fn count_with_losses(&mut self, predicates: &[PredicateId]) -> Vec<Option<u64>> {
        let earlier_plan = self.checkpoint.take().and_then(|checkpoint| checkpoint.plan);
        let Some(journal) = self.database.journal.take().filter(|journal| journal.recording.losses) else {
            return vec![None; predicates.len()];
        };
        let earlier = match &earlier_plan {
            Some(plan) if journal.recording.edits => rebuild(&mut self.database, journal, plan),
            _ => with_losses(&mut self.database, journal),
        };
        let plan = &self.plan;
        let earlier_plan = earlier_plan.as_ref().unwrap_or(plan);
        let Database { tables, cutoffs, .. } = &self.database;
        let counts = cutoffs.map(u64::MAX, predicates, |predicate| {
            let before = earlier_plan.predicates.get(predicate.index())?;
            let now = &plan.predicates[predicate.index()];
            let had = earlier_plan.views[before.view].members().iter().flat_map(|member| {
                let is_inverted = member.inverted ^ before.is_inverted ^ now.is_inverted;
                let tables =
                    earlier.get(&member.table).map_or(std::slice::from_ref(&member.table), Vec::as_slice);
                tables.iter().map(move |&table| Member::new(table, is_inverted))
            });
            let has = &plan.views[now.view];
            let both = Union::new(has.arity(), has.members().iter().copied().chain(had));
            (both != *has).then(|| both.count(tables, *cutoffs))
        });
        self.database.drop_scratch_tables();
        counts
    }
}

/// By a table that has changed: tables that hold what it had, and otherwise only facts that it has now.
type Earlier = HashMap<TableId, Vec<TableId>>;

/// While the rules stay, a table gains only facts that its predicate keeps. So it is enough to add what it has lost.
fn with_losses(database: &mut Database, journal: Journal) -> Earlier {
    let originals =
        journal.histories.into_iter().filter_map(|(table, history)| Some((table, history.original?)));
    let mut earlier = Earlier::default();
    for (table, facts) in
        journal.losses.into_iter().chain(originals).filter(|(_, facts)| facts.len(Domain::All) > 0)
    {
        earlier.entry(table).or_insert_with(|| vec![table]).push(database.tables.len());
        database.tables.push(facts);
    }
    earlier
}

/// Under another plan, a table may have held facts for a while, or serve another predicate. So it is built as it was.
fn rebuild(database: &mut Database, journal: Journal, plan: &Plan) -> Earlier {
    let mut copies = HashMap::default();
    let mut unfed = HashMap::default();
    for (table, mut history) in journal.histories {
        let mut copy = history.original.take().unwrap_or_else(|| {
            let mut copy = database.blank(table);
            if !copy.infers() {
                copy.insert(database.copy(table, database.widths[table], Domain::All), database.cutoffs);
            }
            copy
        });
        if !history.undo(&mut copy, database.cutoffs) {
            copy = database.blank(table);
            unfed.insert(table, database.tables.len());
        }
        copies.insert(table, database.tables.len());
        database.tables.push(copy);
    }
    feed(database, plan, &unfed, &copies);
    copies.into_iter().map(|(table, copy)| (table, vec![copy])).collect()
}

/// Fills the empty tables that `unfed` gives for those of `plan`. They read the tables that `copies` gives, if any.
fn feed(
    database: &mut Database,
    plan: &Plan,
    unfed: &HashMap<TableId, TableId>,
    copies: &HashMap<TableId, TableId>,
) {
    let copy = |member: &Member| {
        Member::new(copies.get(&member.table).copied().unwrap_or(member.table), member.inverted)
    };
    let mut feeds = Vec::new();
    let mut is_chained = false;
    for task in &plan.tasks {
        if let (Work::Feed(view), Some(&target)) = (&task.work, unfed.get(&task.target)) {
            let view = &plan.views[*view];
            is_chained |= view.members().iter().any(|member| unfed.contains_key(&member.table));
            feeds.push((target, Union::new(view.arity(), view.members().iter().map(copy))));
        }
    }
    loop {
        let mut has_grown = false;
        for (target, source) in &feeds {
            let before = database.tables[*target].len(Domain::All);
            let facts = database.view(source, Domain::All).copy(database.cutoffs);
            database.tables[*target].insert(facts, database.cutoffs);
            has_grown |= database.tables[*target].len(Domain::All) > before;
        }
        if !(is_chained && has_grown) {
            return;
        }
    }
}
