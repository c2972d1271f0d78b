use foldlog_schemes::{Domain, Table, Union};
use smallvec::SmallVec;

/// What the join order knows of the facts that an atom reads.
#[derive(Clone, Debug)]
pub(crate) struct AtomSize {
    facts: f64,
    /// By column.
    distinct: SmallVec<[f64; 4]>,
    /// The distinct values of all columns but the last, if they can be scanned.
    pub(super) stored_keys: Option<f64>,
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
            stored_keys: view
                .members()
                .iter()
                .map(|member| tables[member.table].stored_keys(domain))
                .sum::<Option<u64>>()
                .filter(|&keys| keys > 0)
                .map(|keys| keys as f64),
            tables: view.occupied(tables, domain).count().max(1) as f64,
        }
    }

    /// For a relation of which only the number of facts is known.
    pub(crate) fn assume(arity: usize, facts: u64) -> Self {
        let facts = facts.max(1) as f64;
        let distinct = if arity == 1 { facts } else { facts.powf(0.8) };
        let stored_keys = (arity > 2).then_some(facts);
        Self { facts, distinct: SmallVec::from_elem(distinct, arity), stored_keys, tables: 1.0 }
    }

    pub(super) fn distinct(&self, column: usize) -> f64 {
        self.distinct[column]
    }

    /// The mean number of values in `column` for given values in the `key` columns.
    pub(super) fn row_len(&self, key: impl Iterator<Item = usize> + Clone, column: usize) -> f64 {
        (self.combinations(key.clone().chain([column])) / self.combinations(key)).max(1.0)
    }

    /// The number of distinct values that `columns` have together.
    fn combinations(&self, columns: impl Iterator<Item = usize> + Clone) -> f64 {
        let (width, last) = (columns.clone().count(), self.distinct.len() - 1);
        let independent = columns.clone().map(|column| self.distinct[column]).product::<f64>();
        match (self.stored_keys, columns.max() < Some(last)) {
            (Some(_), _) if width > last => self.facts,
            (Some(keys), true) if width == last => keys,
            (Some(keys), true) => independent.min(keys),
            _ => independent.min(self.facts),
        }
    }
}

/// The share of a step's values that a row keeps, if it holds `share` of all that the variable can be.
///
/// Joined columns correlate, so independence would predict too few. Rows that close a cycle do so
/// most: the neighbours of two neighbours are largely the same.
pub(super) fn surviving_share(share: f64, closes_cycle: bool) -> f64 {
    if closes_cycle { share.sqrt().sqrt() } else { share.sqrt() }
}

/// The work of uniting a row of `len` ids into an accumulator. Long rows go a word at a time.
pub(super) fn uniting_work(len: f64) -> f64 {
    const SHORT: f64 = 32.0;
    len.min(SHORT + len / 8.0)
}
