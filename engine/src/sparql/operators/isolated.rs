//! Keeps a pattern from seeing some of the variables of the rows that it is joined with.
//!
//! In `?a :p ?x { ?a :q ?y FILTER(BOUND(?x)) }` the filter must not see `?x`, and a subquery's `LIMIT`
//! must not depend on the row at all. Such a pattern runs on what it may see, and its solutions are
//! joined with the row afterwards. They are kept for the next row that shows it the same.

use std::cell::{self, RefCell};
use std::rc::Rc;

use foldhash::HashMap;

use super::table::{Key, Table};
use super::{Executor, Node, Sink};
use crate::sparql::algebra::{Slot, Slots};
use crate::sparql::cell::Cell;
use crate::sparql::failure::Flow;

/// Beyond this many rows, the solutions for earlier rows are dropped.
const MOST_KEPT_ROWS: usize = 1 << 20;
/// An empty table takes about the room of this many rows.
const TABLE_OVERHEAD: usize = 8;

pub(crate) struct Isolated<'a> {
    pub(super) inner: Node<'a>,
    mentioned: Slots,
    hidden: Slots,
    columns: Vec<Slot>,
    /// Whether solutions are kept even when there is nothing to hide, as they are costly or random.
    is_always_kept: bool,
    /// By what the pattern saw, and which of that `EXISTS` had fixed.
    kept: RefCell<HashMap<(Key, Slots), Rc<Table>>>,
    kept_rows: cell::Cell<usize>,
}

impl<'a> Isolated<'a> {
    pub(super) fn new(
        inner: Node<'a>,
        mentioned: Slots,
        hidden: Slots,
        columns: &Slots,
        is_always_kept: bool,
    ) -> Self {
        let columns = columns.iter().collect();
        Self {
            inner,
            mentioned,
            hidden,
            columns,
            is_always_kept,
            kept: RefCell::default(),
            kept_rows: cell::Cell::new(0),
        }
    }

    pub(super) fn run(&self, executor: &Executor<'_, 'a>, row: &mut [Cell], sink: &mut Sink<'_>) -> Flow {
        let must_hide = |slot: Slot| row[slot].is_bound() && !executor.fixed.borrow().contains(slot);
        if self.is_always_kept || self.hidden.iter().any(must_hide) {
            self.table(executor, row)?.join(executor, row, sink)
        } else {
            self.inner.run(executor, row, sink)
        }
    }

    /// The solutions that agree with what the pattern may see of `row`.
    pub(super) fn table(&self, executor: &Executor<'_, 'a>, row: &[Cell]) -> Flow<Rc<Table>> {
        let fixed = executor.fixed.borrow().and(&self.mentioned);
        let visible = self.mentioned.minus(&self.hidden).or(&fixed);
        let key = (visible.iter().map(|slot| row[slot].clone()).collect(), fixed);
        if let Some(table) = self.kept.borrow().get(&key) {
            return Ok(Rc::clone(table));
        }
        if self.kept_rows.get() > MOST_KEPT_ROWS && self.kept.borrow().len() > 1 {
            self.kept.borrow_mut().clear();
            self.kept_rows.set(0);
        }
        let (mut seen, mut table) = (executor.empty_row(), Table::new(self.columns.clone()));
        visible.iter().for_each(|slot| seen[slot] = row[slot].clone());
        self.inner.run(executor, &mut seen, &mut |solution, count| {
            table.push(solution, count);
            Ok(())
        })?;
        self.kept_rows.set(self.kept_rows.get() + table.len() + TABLE_OVERHEAD);
        Ok(Rc::clone(self.kept.borrow_mut().entry(key).or_insert(Rc::new(table))))
    }
}
