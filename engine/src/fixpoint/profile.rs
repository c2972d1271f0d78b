//! What each rule has cost, and what it has found.

use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;
use foldlog_schemes::{Batch, Domain, Plain, Table};

use crate::database::{Database, TableId};
use crate::join::Output;
use crate::plan::{Plan, Reason};
use crate::program::Origin;

#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    /// Of all threads.
    pub(crate) time: Duration,
    pub(crate) tried: u64,
    pub(crate) facts: u64,
}

/// A file, a line and a column.
type Place = (Arc<str>, u64, u64);

#[derive(Default)]
pub(crate) struct Profiler {
    usage: HashMap<Place, Usage>,
    /// By table: the facts in its queue, so that each counts for the first rule that found it.
    queued: HashMap<TableId, Table>,
    /// By table: the rules that have filled its queue or its Δ, each with its number of facts.
    writers: HashMap<TableId, Vec<(Place, u64)>>,
}

fn place(origin: &Origin) -> Place {
    (Arc::clone(&origin.file), origin.line, origin.column)
}

impl Profiler {
    pub(crate) fn usage(&self, origin: &Origin) -> Usage {
        self.usage.get(&place(origin)).copied().unwrap_or_default()
    }

    /// Notes what `task` has found, before that is scheduled.
    pub(super) fn note_output(&mut self, plan: &Plan, database: &Database, task: usize, output: &Output) {
        let target = plan.tasks[task].target;
        let Some(rule) = plan.tasks[task].key.first_rule() else { return };
        let queued =
            self.queued.entry(target).or_insert_with(|| Table::Plain(Plain::new(database.widths[target])));
        let before = queued.len(Domain::All);
        queued.insert(output.batches.iter().cloned().map(Batch::perhaps_known).collect(), database.cutoffs);
        let facts = queued.len(Domain::All) - before;
        let usage = self.usage.entry(place(&rule.origin)).or_default();
        usage.time += output.time;
        usage.tried = usage.tried.saturating_add(output.tried());
        usage.facts += facts;
        self.writers.entry(target).or_default().push((place(&rule.origin), facts));
    }

    /// All facts that waited for `table` have reached it.
    pub(super) fn forget_queue(&mut self, table: TableId) {
        self.queued.remove(&table);
    }

    /// Shares the time of each table's write phase out among the rules that wrote to it. Those `derived` have a new Δ.
    pub(super) fn note_writes(
        &mut self,
        plan: &Plan,
        database: &Database,
        times: &[(TableId, Duration)],
        derived: &[TableId],
    ) {
        for &(table, time) in times {
            let is_derived = derived.binary_search(&table).is_ok();
            let predicate = database.registry.roles()[table].predicate();
            if let (true, Reason::Claimed(claim)) =
                (database.tables[table].infers(), &plan.predicates[predicate.index()].reason)
            {
                let usage = self.usage.entry(place(&claim.rule)).or_default();
                usage.time += time;
                continue;
            }
            let writers = self.writers.entry(table).or_default();
            let total = writers.iter().map(|writer| writer.1).sum::<u64>().max(1);
            for (place, facts) in writers.iter() {
                self.usage.entry(place.clone()).or_default().time +=
                    time.mul_f64(*facts as f64 / total as f64);
            }
            if is_derived {
                writers.clear();
            }
        }
    }
}
