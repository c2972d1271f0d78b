//! Puts the Δ of a [`Flow`] in the order of its graph, once rounds have shown that its sets grow a little at a time.

use foldhash::HashMap;
use foldlog_schemes::{Domain, Table, Worklist};

use super::agenda::Agenda;
use crate::database::{Database, TableId};
use crate::plan::{Flow, Plan};
use crate::terms::Id;

/// By table, while one stratum runs.
#[derive(Default)]
pub(super) struct Orderings(HashMap<TableId, Ordering>);

enum Ordering {
    /// The rounds are plain. It has the keys and facts that the table began with, and the rows of all Δs since.
    Watching {
        keys: u64,
        facts: u64,
        delta_rows: u64,
    },
    Ordered(Worklist),
}

impl Orderings {
    pub(super) fn holds_facts(&self, table: TableId) -> bool {
        matches!(self.0.get(&table), Some(Ordering::Ordered(worklist)) if !worklist.is_empty())
    }

    /// Leaves in the queue of `table` only the facts whose turn has come. The others keep it pending.
    pub(super) fn order_queue(
        &mut self,
        table: TableId,
        plan: &Plan,
        database: &mut Database,
        agenda: &mut Agenda,
    ) {
        let Some(flow) = plan.flows.get(&table) else { return };
        if self.is_worth_ordering(table, plan, database, agenda) {
            let worklist = Worklist::new(&flow.node_columns, &edges_of(flow, plan, database));
            self.0.insert(table, Ordering::Ordered(worklist));
            // Their orders were chosen for short rows.
            agenda.forget_joins_on(table);
        }
        if let Some(Ordering::Ordered(worklist)) = self.0.get_mut(&table) {
            let queue = &mut database.tables[table];
            let due = worklist.exchange(queue.take_scheduled(), database.cutoffs);
            due.into_iter().for_each(|batch| queue.schedule(batch));
            agenda.pending[agenda.stratum].extend((!worklist.is_empty()).then_some(table));
        }
    }

    /// Notes the latest Δ. An order makes many more rounds, so the flow must be most of what fills the table.
    fn is_worth_ordering(
        &mut self,
        table: TableId,
        plan: &Plan,
        database: &Database,
        agenda: &Agenda,
    ) -> bool {
        let Database { tables, cutoffs, .. } = database;
        let flow = &plan.flows[&table];
        let Table::Plain(plain) = &tables[table] else { return false };
        let keys_now = plain.rows(Domain::Old);
        let facts_now = tables[table].len(Domain::All);
        let start = Ordering::Watching { keys: keys_now, facts: facts_now, delta_rows: 0 };
        let Ordering::Watching { keys, facts, delta_rows } = self.0.entry(table).or_insert(start) else {
            return false;
        };
        *delta_rows += plain.rows(Domain::Delta);
        let repeated_rows = delta_rows.saturating_sub(keys_now.saturating_sub(*keys));
        let edges: u64 =
            flow.edges.iter().map(|edges| plan.views[edges.view].len_bound(tables, Domain::All)).sum();
        let carried: u64 = flow.tasks.iter().map(|&task| agenda.growth[task]).sum();
        // Ordering an edge costs about half as much as a row that comes again.
        repeated_rows * 2 >= edges + u64::from(cutoffs.thresholds().least_repeated_rows)
            && carried * 2 > facts_now.saturating_sub(*facts)
            && !plain.set_columns().iter().any(|column| flow.node_columns.contains(column))
    }
}

fn edges_of(flow: &Flow, plan: &Plan, database: &Database) -> Vec<Id> {
    let mut ends = Vec::new();
    for edges in &flow.edges {
        for batch in database.view(&plan.views[edges.view], Domain::All).copy(database.cutoffs) {
            batch.for_each(|fact| ends.extend(edges.columns.iter().map(|&column| fact[column])));
        }
    }
    ends
}
