//! Bindings by column: what a join passes from step to step, and what expressions read.

#![allow(dead_code, reason = "the batched join is not in yet")]

use crate::ir::{Argument, Variable};
use crate::terms::Id;

/// Some bindings of a rule's variables. A join keeps it small enough for a core's cache.
#[derive(Debug, Default)]
pub(crate) struct Chunk {
    pub(crate) len: usize,
    /// By variable. Only the column of a variable that is bound, and still needed, has `len` ids.
    pub(crate) columns: Vec<Vec<Id>>,
    /// How many matches each binding stands for. It is empty if each stands for one.
    pub(crate) weights: Vec<u64>,
}

impl Chunk {
    #[inline]
    pub(crate) fn column(&self, variable: Variable) -> &[Id] {
        &self.columns[variable as usize][..self.len]
    }

    #[inline]
    pub(crate) fn value(&self, argument: Argument, row: usize) -> Id {
        match argument {
            Argument::Variable(variable) => self.columns[variable as usize][row],
            Argument::Constant(id) => id,
        }
    }

    #[inline]
    pub(crate) fn weight(&self, row: usize) -> u64 {
        self.weights.get(row).copied().unwrap_or(1)
    }
}
