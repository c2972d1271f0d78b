//! Bindings by column: what a join passes from step to step, and what expressions read.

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

    /// The column of `variable`, emptied.
    #[inline]
    pub(crate) fn restart(&mut self, variable: Variable) -> &mut Vec<Id> {
        let column = &mut self.columns[variable as usize];
        column.clear();
        column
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

    /// Appends the values of `arguments` to `tuples`, row after row.
    pub(crate) fn append_tuples(&self, arguments: &[Argument], tuples: &mut Vec<Id>) {
        if let [Argument::Variable(only)] = *arguments {
            return tuples.extend_from_slice(self.column(only));
        }
        let start = tuples.len();
        tuples.resize(start + self.len * arguments.len(), 0);
        for (position, &argument) in arguments.iter().enumerate() {
            let rows = tuples[start..].chunks_exact_mut(arguments.len());
            match argument {
                Argument::Constant(id) => rows.for_each(|row| row[position] = id),
                Argument::Variable(variable) => {
                    rows.zip(self.column(variable)).for_each(|(row, &id)| row[position] = id)
                }
            }
        }
    }

    /// Keeps the ascending `rows` of the columns `variables`.
    pub(crate) fn keep(&mut self, rows: &[u32], variables: &[Variable]) {
        fn compact<T: Copy>(column: &mut Vec<T>, rows: &[u32]) {
            let items = column.as_mut_slice();
            rows.iter().enumerate().for_each(|(place, &row)| items[place] = items[row as usize]);
            column.truncate(rows.len());
        }
        if rows.len() == self.len {
            return;
        }
        self.len = rows.len();
        variables.iter().for_each(|&variable| compact(&mut self.columns[variable as usize], rows));
        if !self.weights.is_empty() {
            compact(&mut self.weights, rows);
        }
    }

    /// Takes the `rows` of `source`, for the columns `variables` and the weights.
    pub(crate) fn gather(&mut self, source: &Self, rows: &[u32], variables: &[Variable]) {
        self.len = rows.len();
        for &variable in variables {
            let column = source.column(variable);
            self.restart(variable).extend(rows.iter().map(|&row| column[row as usize]));
        }
        self.weights.clear();
        if !source.weights.is_empty() {
            self.weights.extend(rows.iter().map(|&row| source.weights[row as usize]));
        }
    }

    /// Multiplies the weight of each row by one of `factors`. It saturates.
    pub(crate) fn weigh(&mut self, factors: impl Iterator<Item = u64>) {
        if self.weights.is_empty() {
            self.weights.extend(factors);
        } else {
            self.weights
                .iter_mut()
                .zip(factors)
                .for_each(|(weight, factor)| *weight = weight.saturating_mul(factor));
        }
    }
}
