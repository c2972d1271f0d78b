//! What a step has done to the tables, so that it can be undone or counted.
//!
//! It holds only what has changed. So a small step stays cheap on large tables, and undoing a step costs about as
//! much as the step has.

use foldhash::HashMap;
use foldlog_schemes::{Batch, Cutoffs, Table};

use super::roles::TableId;

#[derive(Clone, Copy)]
pub(crate) struct Recording {
    /// Whether to keep enough to rebuild the tables as they were.
    pub(crate) edits: bool,
    /// Whether to keep all that the tables lose.
    pub(crate) losses: bool,
}

pub(crate) struct Journal {
    pub(crate) recording: Recording,
    /// The number of tables before the step.
    pub(crate) table_count: usize,
    pub(crate) histories: HashMap<TableId, History>,
    /// A table, and facts that it has had.
    pub(crate) losses: Vec<(TableId, Table)>,
}

/// What has happened to one table.
#[derive(Default)]
pub(crate) struct History {
    pub(super) edits: Vec<Edit>,
    /// The table after those, if it was then set aside. What came later does not matter.
    pub(crate) original: Option<Table>,
}

pub(super) enum Edit {
    Added(Vec<Batch>),
    Removed(Vec<Batch>),
    /// A table that infers facts has changed. It is built again from what feeds it.
    Inferred,
}

impl Journal {
    pub(crate) fn new(recording: Recording, table_count: usize) -> Self {
        Self { recording, table_count, histories: HashMap::default(), losses: Vec::new() }
    }

    /// The history of `table`, if its changes are still of interest.
    pub(super) fn history(&mut self, table: TableId) -> Option<&mut History> {
        let is_recorded = self.recording.edits && table < self.table_count;
        is_recorded
            .then(|| self.histories.entry(table).or_default())
            .filter(|history| history.original.is_none())
    }
}

impl History {
    /// Undoes the edits of `table`. False means that it must be fed again from nothing.
    pub(crate) fn undo(self, table: &mut Table, cutoffs: Cutoffs) -> bool {
        table.take_scheduled();
        for edit in self.edits.into_iter().rev() {
            match edit {
                Edit::Added(facts) => _ = table.remove(facts, 0, cutoffs),
                Edit::Removed(facts) => table.insert(facts, cutoffs),
                Edit::Inferred => return false,
            }
        }
        true
    }
}
