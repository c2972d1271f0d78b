//! Which columns of a wide table are worth holding as sets.
//!
//! A column that rules only pass along stays a set from rule to rule. One that they join on must be looped over, and
//! needs a copy of the table to be looked up. The table itself picks among the candidates, by its facts.

use foldhash::HashMap;
use foldlog_schemes::Table;

use super::Plan;
use crate::database::{Database, Role, TableId};
use crate::ir::{Argument, Body, HasArguments};

/// A narrower given table is cheap to copy, and its last column often makes long sets.
const LEAST_MOVED_EDB_WIDTH: usize = 4;

/// How some rules read a table.
struct Uses {
    atoms: usize,
    /// By column: the atoms in which it is joined or constant.
    joins: Vec<usize>,
}

impl Uses {
    /// The columns that are joined at most `slack` times more than any other.
    fn least_joined(&self, slack: usize) -> Vec<usize> {
        let most = self.joins.iter().min().map_or(0, |least| least + slack);
        (0..self.joins.len()).filter(|&column| self.joins[column] <= most).collect()
    }
}

/// Whether `argument`, which is in a positive atom of `body`, is a constant or in another place too.
pub(super) fn is_joined(body: &Body<impl HasArguments>, argument: Argument) -> bool {
    let all = body.atoms.iter().flat_map(HasArguments::arguments);
    argument.variable().is_none() || all.filter(|&&other| other == argument).count() > 1
}

impl Plan {
    /// Tells the tables their candidates: the columns that a table's own recursion joins least, or for a given table
    /// that all rules do.
    pub(crate) fn allow_set_columns(&self, database: &mut Database) {
        let Database { registry, widths, tables, .. } = database;
        let recursive =
            self.uses(|table, target| self.strata.component(table) == self.strata.component(target));
        let given = self.uses(|table, _| {
            matches!(registry.roles()[table], Role::Edb(_)) && widths[table] >= LEAST_MOVED_EDB_WIDTH
        });
        let recursive = recursive.into_iter().map(|(table, uses)| (table, uses.least_joined(uses.atoms / 4)));
        let given = given.into_iter().map(|(table, uses)| (table, uses.least_joined(0)));
        for (table, columns) in recursive.chain(given) {
            if let Table::Plain(plain) = &mut tables[table] {
                plain.allow_set_columns(&columns);
            }
        }
    }

    /// By table of three or more columns: its uses by those rules that `count`, given it and their target.
    fn uses(&self, count: impl Fn(TableId, TableId) -> bool) -> HashMap<TableId, Uses> {
        let mut all = HashMap::<TableId, Uses>::default();
        for (task, rule) in self.tasks.iter().filter_map(|task| Some((task, task.rule()?))) {
            for atom in rule.body.atoms.iter().filter(|atom| atom.arguments.len() > 2) {
                let tables = self.views[atom.view].members().iter().map(|member| member.table);
                for table in tables.filter(|&table| count(table, task.target)) {
                    let uses = all
                        .entry(table)
                        .or_insert_with(|| Uses { atoms: 0, joins: vec![0; atom.arguments.len()] });
                    uses.atoms += 1;
                    for (joins, &argument) in uses.joins.iter_mut().zip(&atom.arguments) {
                        *joins += usize::from(is_joined(&rule.body, argument));
                    }
                }
            }
        }
        all
    }
}
