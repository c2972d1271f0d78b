use foldlog_schemes::{Domain, Table, Union};
use smallvec::SmallVec;

/// What the join order knows of the facts that an atom reads.
#[derive(Clone, Debug)]
pub(crate) struct AtomSize {
    facts: f64,
    /// By column.
    distinct: SmallVec<[f64; 4]>,
    /// The tables that a lookup must try.
    pub(super) tables: f64,
}

impl AtomSize {
    pub(crate) fn measure(view: &Union, tables: &[Table], domain: Domain) -> Self {
        Self {
            facts: view.len_bound(tables, domain).max(1) as f64,
            distinct: (0..view.arity())
                .map(|column| view.distinct(tables, domain, column).max(1) as f64)
                .collect(),
            tables: view.occupied(tables, domain).count().max(1) as f64,
        }
    }

    /// For a relation of which only the number of facts is known.
    pub(crate) fn assume(arity: usize, facts: u64) -> Self {
        let facts = facts.max(1) as f64;
        let distinct = if arity == 1 { facts } else { facts.powf(0.8) };
        Self { facts, distinct: SmallVec::from_elem(distinct, arity), tables: 1.0 }
    }

    pub(super) fn distinct(&self, column: usize) -> f64 {
        self.distinct[column]
    }

    /// The mean number of values in `column` for given values in the `key` columns.
    pub(super) fn row_len(&self, key: impl Iterator<Item = usize>, column: usize) -> f64 {
        let keys = key.map(|column| self.distinct[column]).product::<f64>().min(self.facts);
        (keys * self.distinct[column]).min(self.facts) / keys
    }
}

/// The work of uniting a row of `len` ids into an accumulator. Long rows go a word at a time.
pub(super) fn uniting_work(len: f64) -> f64 {
    const SHORT: f64 = 32.0;
    len.min(SHORT + len / 8.0)
}
