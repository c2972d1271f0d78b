//! Takes over tables that were saved, in place of deriving them.

use foldlog_schemes::{Domain, Table};

use super::Evaluator;
use crate::plan::Role;
use crate::program::Program;

impl Evaluator {
    /// Whether every table holds all that `program` implies.
    pub(crate) fn is_finished(&self, program: &Program) -> bool {
        let has_work = self.is_fresh.contains(&true) || self.tables.iter().any(|table| table.scheduled() > 0);
        self.planned_version == program.version() && !has_work && self.shrinkage.is_idle()
    }

    /// Makes an empty table for each of `roles`, in that order, and plans `program`.
    pub(crate) fn plan_with(&mut self, roles: &[Role], program: &Program) {
        roles.iter().for_each(|&role| _ = self.registry.id(role));
        self.create_tables(program);
        self.follow(program);
    }

    /// Declares that the tables hold what the planned tasks would derive. `is_inherited` is by table.
    pub(crate) fn skip_derivation(&mut self, is_inherited: impl Iterator<Item = bool>) {
        self.is_inherited = is_inherited.collect();
        debug_assert!(self.tables.iter().all(|table: &Table| table.len(Domain::Delta) == 0));
        self.is_fresh.fill(false);
    }
}
