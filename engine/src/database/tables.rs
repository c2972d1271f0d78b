//! Owns the tables. Every change to them passes through here, and so reaches the journal.

use std::time::{Duration, Instant};

use foldlog_schemes::{Batch, Cutoffs, Domain, Table, Union, View};
use smallvec::SmallVec;

use super::journal::{Edit, Journal};
use super::roles::{Role, TableId, TableRegistry};
use crate::program::{Catalog, PredicateId};
use crate::terms::Id;

/// Whether DRed can tell which of a table's facts survive a removal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Support {
    /// The table holds just what its tasks derive.
    #[default]
    Exact,
    /// A few edges stand for all pairs of a large group. It is derived again if its tasks' inputs lose facts.
    Linked,
    /// It has facts of an earlier plan, which may rest on anything. It is derived again at any removal.
    Inherited,
}

#[derive(Default)]
pub(crate) struct Database {
    pub(crate) cutoffs: Cutoffs,
    pub(crate) registry: TableRegistry,
    /// By [`TableId`]. During a step, scratch tables follow.
    pub(crate) tables: Vec<Table>,
    /// By table: its number of columns, its support, and the estimated work of the joins that filled it.
    pub(crate) widths: Vec<usize>,
    pub(crate) support: Vec<Support>,
    pub(crate) spent: Vec<u64>,
    pub(crate) journal: Option<Journal>,
}

impl Database {
    pub(crate) fn new(cutoffs: Cutoffs) -> Self {
        Self { cutoffs, ..Self::default() }
    }

    /// Makes an empty table for each role that has none yet.
    pub(crate) fn create_tables(&mut self, catalog: &Catalog) {
        for &role in &self.registry.roles()[self.tables.len()..] {
            let width = match role {
                Role::Constants { width, .. } => width.into(),
                _ => catalog[role.predicate()].width(),
            };
            self.tables.push(role.empty_table(width));
            self.widths.push(width);
        }
        self.support.resize(self.tables.len(), Support::Exact);
        self.spent.resize(self.tables.len(), 0);
    }

    /// Drops all but the first `len` tables.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.registry.truncate(len);
        self.tables.truncate(len);
        self.widths.truncate(len);
        self.support.truncate(len);
        self.spent.truncate(len);
    }

    /// The facts that were given for `predicate`, if any were.
    pub(crate) fn edb(&self, predicate: PredicateId) -> Option<&Table> {
        self.registry.find(Role::Edb(predicate)).map(|table| &self.tables[table])
    }

    /// Queues given facts for the next run.
    pub(crate) fn add_edb(&mut self, catalog: &Catalog, predicate: PredicateId, facts: Batch) {
        let table = self.registry.id(Role::Edb(predicate));
        self.create_tables(catalog);
        self.tables[table].schedule(facts);
    }

    #[inline]
    pub(crate) fn view(&self, union: &Union, domain: Domain) -> View<'_> {
        union.view(&self.tables, domain)
    }

    /// The columns that `table` can take as sets.
    pub(crate) fn set_columns(&self, table: TableId) -> SmallVec<[usize; 4]> {
        match &self.tables[table] {
            Table::Plain(plain) => plain.set_columns(),
            _ => SmallVec::from_slice(&[self.widths[table] - 1]),
        }
    }

    /// An empty table like `table`.
    pub(crate) fn blank(&self, table: TableId) -> Table {
        self.registry.roles()[table].empty_table(self.widths[table])
    }

    /// A copy of the facts of `table` in `domain`.
    pub(crate) fn copy(&self, table: TableId, width: usize, domain: Domain) -> Vec<Batch> {
        View::new(width, domain, [(&self.tables[table], false)]).copy(self.cutoffs)
    }

    /// A plain table of `facts` that lasts until the scratch tables are dropped.
    pub(crate) fn scratch(&mut self, width: usize, facts: Vec<Batch>) -> TableId {
        self.tables.push(Table::of(width, facts, self.cutoffs));
        self.tables.len() - 1
    }

    pub(crate) fn drop_scratch_tables(&mut self) {
        self.tables.truncate(self.widths.len());
    }

    pub(crate) fn empty(&mut self, table: TableId) {
        let blank = self.blank(table);
        let old = std::mem::replace(&mut self.tables[table], blank);
        match self.journal.as_mut().and_then(|journal| journal.history(table)) {
            Some(history) => history.original = Some(old),
            None => self.record_loss(table, old),
        }
        self.support[table] = Support::Exact;
        self.spent[table] = 0;
    }

    /// Fills a table that was just [emptied](Self::empty), without a Δ.
    pub(crate) fn fill(&mut self, table: TableId, rows: &[Id]) {
        let facts = Batch::from_tuples(self.widths[table], rows.to_vec());
        self.tables[table].insert(vec![facts], self.cutoffs);
    }

    /// See [`Scheme::remove`](foldlog_schemes::Scheme::remove).
    pub(crate) fn remove(&mut self, table: TableId, facts: Vec<Batch>, most_work: u64) -> Option<Vec<Batch>> {
        let history = self.journal.as_mut().and_then(|journal| journal.history(table));
        let table = &mut self.tables[table];
        let Some(history) = history else { return table.remove(facts, most_work, self.cutoffs) };
        if table.infers() {
            history.edits.push(Edit::Inferred);
            return table.remove(facts, most_work, self.cutoffs);
        }
        let lost = table.remove(facts, u64::MAX, self.cutoffs).unwrap_or_default();
        history.edits.push(Edit::Removed(lost.clone()));
        Some(lost)
    }

    pub(crate) fn records_losses(&self) -> bool {
        self.journal.as_ref().is_some_and(|journal| journal.recording.losses)
    }

    pub(crate) fn record_loss(&mut self, table: TableId, facts: Table) {
        if let Some(journal) = self.journal.as_mut().filter(|journal| journal.recording.losses)
            && facts.len(Domain::All) > 0
        {
            journal.losses.push((table, facts));
        }
    }

    /// The write phase of a round: retires the Δ of the tables `merged`, and makes one for the tables `derived`.
    ///
    /// Both lists ascend. If it is `timed`, it gives what each table has taken.
    pub(crate) fn advance(
        &mut self,
        merged: &[TableId],
        derived: &[TableId],
        timed: bool,
    ) -> Vec<(TableId, Duration)> {
        let cutoffs = self.cutoffs;
        let mut ids: SmallVec<[TableId; 8]> = merged.iter().chain(derived).copied().collect();
        ids.sort_unstable();
        ids.dedup();
        // Sets are merged many members at a time, and a closure's Δ is never listed.
        let merging = |&table: &TableId| {
            if self.tables[table].infers() { 1 } else { self.tables[table].len(Domain::Delta) / 4 }
        };
        let work = derived
            .iter()
            .map(|&table| self.tables[table].scheduled())
            .chain(merged.iter().map(merging))
            .sum();
        let write = |(&id, table): (&TableId, &mut Table)| {
            let start = timed.then(Instant::now);
            if merged.binary_search(&id).is_ok() {
                table.merge(cutoffs);
            }
            if derived.binary_search(&id).is_ok() {
                table.derive(cutoffs);
            }
            Some((id, start?.elapsed()))
        };
        let tables = ids.iter().zip(pick(&mut self.tables, &ids));
        let times = match cutoffs.is_large(work) {
            true => cutoffs.map(work, tables, write).into_iter().flatten().collect(),
            false => tables.filter_map(write).collect(),
        };
        if self.journal.is_some() {
            derived.iter().for_each(|&table| self.record_delta(table));
        }
        times
    }

    fn record_delta(&mut self, table: TableId) {
        let mut journal = self.journal.take();
        if let Some(history) = journal.as_mut().and_then(|journal| journal.history(table)) {
            match &self.tables[table] {
                grown if grown.len(Domain::Old) == 0 && history.edits.is_empty() => {
                    history.original = Some(self.blank(table))
                }
                grown if grown.infers() => history.edits = vec![Edit::Inferred],
                _ => history.edits.push(Edit::Added(self.copy(table, self.widths[table], Domain::Delta))),
            }
        }
        self.journal = journal;
    }
}

/// The tables at the strictly ascending positions `ids`.
fn pick<'a>(mut tables: &'a mut [Table], ids: &'a [TableId]) -> impl Iterator<Item = &'a mut Table> {
    let mut passed = 0;
    ids.iter().map(move |&id| {
        let up_to = tables.split_off_mut(..id + 1 - std::mem::replace(&mut passed, id + 1));
        up_to.and_then(<[Table]>::last_mut).expect("the ids ascend")
    })
}
