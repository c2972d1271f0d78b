//! The dictionary without a parser in front of it, for the kernel benchmarks.

use crate::terms::{Dictionary, TermBatch};
use crate::{Result, Term};

/// A dictionary that is fed as the loader feeds it.
#[derive(Default)]
pub struct Interner(Dictionary);

impl Interner {
    /// The ids of the distinct `terms`.
    pub fn intern(&self, terms: &[Term<'_>]) -> Result<Vec<u32>> {
        let mut batch = TermBatch::default();
        terms.iter().try_for_each(|&term| batch.push(term).map(drop))?;
        Ok(self.0.intern_batch(&batch)?)
    }
}
