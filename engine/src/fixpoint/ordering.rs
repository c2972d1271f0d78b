//! Puts the Δ of a [`Flow`] in the order of its graph, once rounds have shown that its sets grow a little at a time.

use foldhash::HashMap;
use foldlog_schemes::{Domain, Table, Worklist};

use super::rounds::Fixpoint;
use crate::database::TableId;
use crate::plan::Flow;
use crate::terms::Id;

/// A graph is ordered again once it has gained one edge for each this many.
const EDGES_PER_NEW_EDGE: u64 = 4;

/// By table, while one stratum runs.
pub(super) type Orderings = HashMap<TableId, Ordering>;

#[derive(Default)]
pub(super) struct Ordering {
    worklist: Option<Worklist>,
    /// The edges that the worklist knows.
    edges: u64,
    /// The rows of the Δs since it was made, and the keys that the table had then.
    delta_rows: u64,
    earlier_keys: Option<u64>,
}

impl Ordering {
    pub(super) fn holds_facts(&self) -> bool {
        self.worklist.as_ref().is_some_and(|worklist| !worklist.is_empty())
    }
}

impl Fixpoint<'_> {
    /// Leaves in the queue of `table` only the facts whose turn has come. The others keep it pending.
    pub(super) fn order_queue(&mut self, table: TableId) {
        let (Some(flow), Table::Plain(plain)) = (self.plan.flows.get(&table), &self.database.tables[table])
        else {
            return;
        };
        let cutoffs = self.database.cutoffs;
        let mut ordering = self.orderings.remove(&table).unwrap_or_default();
        let keys = plain.rows(Domain::Old);
        let new_keys = keys.saturating_sub(*ordering.earlier_keys.get_or_insert(keys));
        let repeated_rows = ordering.delta_rows.saturating_sub(new_keys);
        ordering.delta_rows += plain.rows(Domain::Delta);
        let size = |view: usize| self.plan.views[view].len_bound(&self.database.tables, Domain::All);
        let edges: u64 = flow.edges.iter().map(|edges| size(edges.view)).sum();
        // Ordering an edge costs about half as much as a row that comes again.
        let is_due = repeated_rows * 2 >= edges + u64::from(cutoffs.thresholds().least_repeated_rows)
            && edges > ordering.edges + ordering.edges / EDGES_PER_NEW_EDGE
            && !plain.set_columns().iter().any(|column| flow.node_columns.contains(column));
        let mut derived = Vec::new();
        if is_due {
            match ordering.worklist {
                Some(outdated) => derived = outdated.into_facts(),
                // Their orders were chosen for short rows.
                None => self.agenda.forget_joins_on(table),
            }
            let worklist = Some(Worklist::new(&flow.node_columns, &self.edges_of(flow)));
            ordering = Ordering { worklist, edges, ..Ordering::default() };
        }
        if let Some(worklist) = &mut ordering.worklist {
            let queue = &mut self.database.tables[table];
            derived.extend(queue.take_scheduled());
            worklist.exchange(derived, cutoffs).into_iter().for_each(|batch| queue.schedule(batch));
        }
        if ordering.holds_facts() {
            self.agenda.pending[self.agenda.stratum].push(table);
        }
        self.orderings.insert(table, ordering);
    }

    fn edges_of(&self, flow: &Flow) -> Vec<Id> {
        let mut ends = Vec::new();
        for edges in &flow.edges {
            for batch in
                self.database.view(&self.plan.views[edges.view], Domain::All).copy(self.database.cutoffs)
            {
                batch.for_each(|fact| ends.extend(edges.columns.iter().map(|&column| fact[column])));
            }
        }
        ends
    }
}
