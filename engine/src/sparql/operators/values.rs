//! `VALUES`. Its table is made once, though a pattern inside `GRAPH` is compiled for each graph.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;

use super::table::Table;
use super::{Executor, Sink};
use crate::sparql::algebra::{Constant, Slot};
use crate::sparql::cell::Cell;
use crate::sparql::failure::Flow;

type Row = Vec<Option<Constant>>;

/// By the address of their rows. Those without rows may share one, and then any will do.
#[derive(Default)]
pub(super) struct ValuesTables(RefCell<HashMap<*const [Row], Rc<Table>>>);

pub(crate) struct ValuesNode<'a> {
    columns: &'a [Slot],
    rows: &'a [Row],
    table: OnceCell<Rc<Table>>,
}

impl<'a> ValuesNode<'a> {
    pub(super) fn new(columns: &'a [Slot], rows: &'a [Row]) -> Self {
        Self { columns, rows, table: OnceCell::new() }
    }

    pub(super) fn run(&self, executor: &Executor<'_, 'a>, row: &mut [Cell], sink: &mut Sink<'_>) -> Flow {
        let table = self.table.get_or_init(|| {
            let mut tables = executor.shared.values.0.borrow_mut();
            Rc::clone(tables.entry(self.rows).or_insert_with(|| Rc::new(self.tabulate(executor))))
        });
        table.join(executor, row, sink)
    }

    fn tabulate(&self, executor: &Executor<'_, 'a>) -> Table {
        let (mut table, mut cells) = (Table::new(self.columns.to_vec()), executor.empty_row());
        for row in self.rows {
            for (&slot, constant) in self.columns.iter().zip(row) {
                cells[slot] = constant
                    .map_or(Cell::Unbound, |constant| Cell::Known(executor.context.terms.constant(constant)));
            }
            table.push(&cells, 1);
        }
        table
    }
}
