//! What a join reads behind each atom.

use foldlog_schemes::{Access, Batch, Cutoffs, Domain, Reader, Spread, View};

use crate::terms::Id;

/// By atom, with the negated ones last. For a goal of facts, the known facts follow.
pub(crate) type Relations<'r> = &'r [&'r dyn Relation];

type Sort<'s> = &'s dyn Fn(&mut [Id]);

/// A set of tuples of ids: tables, or something computed from them, such as a path.
///
/// An access that leaves columns out may give more values than there are, unless those columns are wildcards.
pub(crate) trait Relation: Sync {
    /// About the number of tuples. Zero only if there are none.
    fn size(&self) -> u64;

    /// How the tuples spread over the ascending `columns`.
    fn spread(&self, columns: &[usize]) -> Spread;

    /// Whether its rows are read from labels.
    fn has_closure(&self) -> bool {
        false
    }

    /// [`View::first_facts`], if it has a closure and at most `most_edges` edges.
    fn first_facts(
        &self,
        _key: usize,
        _sort: Sort<'_>,
        _most_edges: u64,
        _cutoffs: Cutoffs,
    ) -> Option<Vec<Batch>> {
        None
    }

    /// The tables that a lookup must try.
    fn tables(&self) -> usize {
        1
    }

    /// The column that it holds as sets, if it is wide and can list the others.
    fn set_column(&self) -> Option<usize> {
        None
    }

    /// Whether its indexes are gone after one run.
    fn is_delta(&self) -> bool {
        false
    }

    /// At least the length of the row at `key`, if that is known at once.
    fn known_len(&self, _access: &Access, _key: &[Id]) -> Option<usize> {
        None
    }

    /// What `reads` lookups cost for want of an index: building it, or doing without.
    fn preparation_cost(&self, access: &Access, reads: u64) -> u64;

    /// What an index for `access` costs in each round, because the relation grows.
    fn upkeep(&self, _access: &Access) -> u64 {
        0
    }

    /// Builds what `reads` lookups would pay for.
    fn prepare(&self, access: &Access, reads: u64, cutoffs: Cutoffs);

    fn reader(&self, access: &Access, reads: u64, cutoffs: Cutoffs) -> Reader<'_>;
}

impl Relation for View<'_> {
    fn size(&self) -> u64 {
        self.len_bound()
    }

    fn spread(&self, columns: &[usize]) -> Spread {
        View::spread(self, columns)
    }

    fn has_closure(&self) -> bool {
        View::has_closure(self)
    }

    fn first_facts(
        &self,
        key: usize,
        sort: Sort<'_>,
        most_edges: u64,
        cutoffs: Cutoffs,
    ) -> Option<Vec<Batch>> {
        let pays = self.domain() == Domain::All && View::has_closure(self) && self.edge_count() <= most_edges;
        pays.then(|| View::first_facts(self, key, sort, cutoffs))
    }

    fn tables(&self) -> usize {
        View::tables(self)
    }

    fn set_column(&self) -> Option<usize> {
        View::set_column(self)
    }

    fn is_delta(&self) -> bool {
        self.domain() == Domain::Delta
    }

    fn known_len(&self, access: &Access, key: &[Id]) -> Option<usize> {
        // A Δ will have other rows in the rounds that reuse the plan.
        let is_at_hand = !self.is_delta() && View::preparation_cost(self, access, u64::MAX) == 0;
        is_at_hand.then(|| View::reader(self, access, 0, Cutoffs::serial()).known_len(key))?
    }

    fn preparation_cost(&self, access: &Access, reads: u64) -> u64 {
        View::preparation_cost(self, access, reads)
    }

    fn upkeep(&self, access: &Access) -> u64 {
        View::upkeep(self, access)
    }

    fn prepare(&self, access: &Access, reads: u64, cutoffs: Cutoffs) {
        View::prepare(self, access, reads, cutoffs);
    }

    fn reader(&self, access: &Access, reads: u64, cutoffs: Cutoffs) -> Reader<'_> {
        View::reader(self, access, reads, cutoffs)
    }
}
