//! The tables of given facts: changing them, and changing them back.

use foldhash::HashMap;
use foldlog_schemes::{Batch, Domain, Member, Plain, Table, Union};

use super::Evaluator;
use crate::plan::{Role, TableId};
use crate::program::{PredicateId, Program};

impl Evaluator {
    /// Queues given facts for the next [`run`](Self::run).
    pub(crate) fn give(&mut self, program: &Program, predicate: PredicateId, facts: Batch) {
        let table = self.registry.id(Role::Given(predicate));
        self.create_tables(program);
        self.tables[table].schedule(facts);
    }

    /// Queues given facts to be removed by the next run. It counts those that were given, and the others.
    pub(crate) fn take_back(
        &mut self,
        predicate: Option<PredicateId>,
        width: usize,
        facts: Vec<Batch>,
    ) -> (u64, u64) {
        let distinct = [self.table_of(width, facts)];
        let wanted = distinct[0].len(Domain::All);
        let Some(table) = predicate.and_then(|predicate| self.registry.find(Role::Given(predicate))) else {
            return (0, wanted);
        };
        let facts =
            Union::new(width, [Member::new(0, false)]).view(&distinct, Domain::All).copy(self.cutoffs);
        let held = self.tables[table].resting_on(&facts, u64::MAX, self.cutoffs).unwrap_or_default();
        let given = held.iter().map(Batch::len).sum();
        if given > 0 {
            self.shrinkage.doom(table, held);
        }
        (given, wanted - given)
    }

    pub(super) fn table_of(&self, width: usize, facts: Vec<Batch>) -> Table {
        let mut table = Table::Plain(Plain::new(width));
        facts.into_iter().for_each(|batch| table.schedule(batch));
        table.derive(self.cutoffs);
        table.merge(self.cutoffs);
        table
    }

    /// Keeps nothing but the given facts of the predicates of `program`, which must have their old numbers.
    pub(crate) fn start_over(&mut self, program: &Program) {
        let old = std::mem::replace(self, Self::new(self.mode, self.cutoffs, self.upkeep));
        for (&role, table) in old.registry.roles().iter().zip(old.tables) {
            if let Role::Given(predicate) = role
                && predicate.index() < program.catalog.len()
                && program.catalog[predicate].has_given_facts
            {
                let id = self.registry.id(role);
                self.create_tables(program);
                self.tables[id] = table;
            }
        }
    }
}

/// What it takes to put the given facts back as they were before a step.
pub(crate) struct GivenUndo(HashMap<TableId, TableUndo>);

#[derive(Default)]
struct TableUndo {
    /// The facts that the step adds or removes.
    named: Vec<Batch>,
    /// Those of them that the table had, and all that it had in its queue.
    restored: Vec<Batch>,
}

impl GivenUndo {
    /// `named` are the facts that the step is about to add or remove.
    pub(crate) fn new<'a>(
        evaluator: &mut Evaluator,
        named: impl Iterator<Item = (PredicateId, &'a Batch)>,
    ) -> Self {
        let mut tables = HashMap::<TableId, TableUndo>::default();
        for (predicate, facts) in named {
            if let Some(table) = evaluator.registry.find(Role::Given(predicate)) {
                tables.entry(table).or_default().named.push(facts.clone());
            }
        }
        for (&table, TableUndo { named, restored }) in &mut tables {
            let table = &mut evaluator.tables[table];
            *restored = table.take_scheduled();
            restored.iter().for_each(|queued| table.schedule(queued.clone()));
            restored.extend(table.resting_on(named, u64::MAX, evaluator.cutoffs).unwrap_or_default());
        }
        Self(tables)
    }

    /// The evaluator must then [start over](Evaluator::start_over).
    pub(crate) fn apply(self, evaluator: &mut Evaluator) {
        for (table, TableUndo { named, restored }) in self.0 {
            let table = &mut evaluator.tables[table];
            table.take_scheduled();
            table.remove(named, 0, evaluator.cutoffs);
            restored.into_iter().for_each(|facts| table.schedule(facts));
        }
    }
}
