//! Which columns of a recursive wide table are worth holding as sets.
//!
//! A column that the recursion only passes along stays a set from rule to rule. One that it joins on must be looped
//! over, and needs another index. The table itself picks among these candidates, by its facts.

use foldhash::HashMap;
use foldlog_schemes::Table;

use super::Plan;
use crate::database::{Database, TableId};
use crate::ir::Argument;

/// How the rules of a table's own recursion read it.
struct Uses {
    atoms: usize,
    /// By column: the atoms in which it is joined or constant.
    joins: Vec<usize>,
}

impl Plan {
    /// Tells the tables their candidates.
    pub(crate) fn allow_set_columns(&self, database: &mut Database) {
        for (table, columns) in self.set_columns() {
            if let Table::Plain(plain) = &mut database.tables[table] {
                plain.allow_set_columns(&columns);
            }
        }
    }

    /// Each recursive table of three or more columns, with the columns that are joined least.
    fn set_columns(&self) -> impl Iterator<Item = (TableId, Vec<usize>)> {
        let mut uses = HashMap::<TableId, Uses>::default();
        for (task, rule) in self.tasks.iter().filter_map(|task| Some((task, task.rule()?))) {
            let atoms = &rule.body.atoms;
            let is_joined = |&argument: &Argument| {
                argument.variable().is_none()
                    || atoms
                        .iter()
                        .flat_map(|atom| &atom.arguments)
                        .filter(|&&other| other == argument)
                        .count()
                        > 1
            };
            for atom in atoms.iter().filter(|atom| atom.arguments.len() > 2) {
                let tables = self.views[atom.view].members().iter().map(|member| member.table);
                for table in
                    tables.filter(|&table| self.strata.component(table) == self.strata.component(task.target))
                {
                    let uses = uses
                        .entry(table)
                        .or_insert_with(|| Uses { atoms: 0, joins: vec![0; atom.arguments.len()] });
                    uses.atoms += 1;
                    uses.joins
                        .iter_mut()
                        .zip(&atom.arguments)
                        .for_each(|(joins, argument)| *joins += usize::from(is_joined(argument)));
                }
            }
        }
        uses.into_iter().map(|(table, Uses { atoms, joins })| {
            let most = joins.iter().min().map_or(0, |least| least + atoms / 4);
            (table, (0..joins.len()).filter(|&column| joins[column] <= most).collect())
        })
    }
}
