//! Comparisons of IRIs and strings by rank. Ids are in order of arrival, so comparing two means reading both terms.
//! Once that has cost as much as sorting the dictionary, each term gets its place in that order.

use std::cmp::Ordering;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::terms::{Dictionary, Id, Term};

/// The top bits of a rank tell IRIs from strings. They are zero for any other term.
const KIND_SHIFT: u32 = 30;

pub(crate) struct Ranks {
    /// The terms that are ranked. Later ones may be half written while a join reads.
    terms: Id,
    comparisons: AtomicU64,
    table: OnceLock<RankTable>,
}

/// By id.
pub(super) struct RankTable(Vec<u32>);

impl RankTable {
    /// None unless both are IRIs, or both are strings.
    #[inline]
    pub(super) fn compare(&self, left: Id, right: Id) -> Option<Ordering> {
        let left = *self.0.get(left as usize)?;
        let right = *self.0.get(right as usize)?;
        ((left ^ right) >> KIND_SHIFT == 0 && left >> KIND_SHIFT != 0).then(|| left.cmp(&right))
    }
}

impl Ranks {
    /// Nothing may be adding to `dictionary` at this moment.
    pub(crate) fn new(dictionary: &Dictionary) -> Self {
        let terms = dictionary.len().min(1 << KIND_SHIFT) as Id;
        Self { terms, comparisons: AtomicU64::new(0), table: OnceLock::new() }
    }

    /// The ranks, if they have paid for themselves with these `comparisons`.
    ///
    /// The worker whose comparisons reach the price sorts the terms, while the others go on without.
    #[inline]
    pub(super) fn table(&self, comparisons: usize, dictionary: &Dictionary) -> Option<&RankTable> {
        self.table.get().or_else(|| {
            let price = u64::from(self.terms) * u64::from(self.terms.max(4).ilog2() / 2);
            let before = self.comparisons.fetch_add(comparisons as u64, Relaxed);
            (before..before + comparisons as u64)
                .contains(&price)
                .then(|| self.table.get_or_init(|| self.sort(dictionary)))
        })
    }

    fn sort(&self, dictionary: &Dictionary) -> RankTable {
        let mut iris = Vec::new();
        let mut strings = Vec::new();
        for id in 0..self.terms {
            match dictionary.term(id) {
                Term::Iri(iri) => iris.push((iri, id)),
                Term::String(text) => strings.push((text, id)),
                _ => {}
            }
        }
        let mut table = vec![0; self.terms as usize];
        for (kind, mut terms) in [(1, iris), (2, strings)] {
            terms.sort_unstable();
            (kind << KIND_SHIFT..).zip(terms).for_each(|(rank, (_, id))| table[id as usize] = rank);
        }
        RankTable(table)
    }
}
