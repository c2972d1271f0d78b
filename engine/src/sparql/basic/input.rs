//! What the join reads behind an atom of a pattern.

use std::sync::Arc;

use foldlog_schemes::{Access, Cutoffs, Reader, Spread, View};

use super::computed::Computed;
use crate::join::Relation;
use crate::terms::Id;

pub(super) enum Input<'a> {
    Tables(View<'a>),
    /// The ascending `ids`. While a plan is only being weighed up, there is just their number.
    Choice {
        ids: Arc<Vec<Id>>,
        size: f64,
    },
    Computed(Computed<'a>),
}

impl<'a> Input<'a> {
    /// A reader that does not borrow the input.
    pub(super) fn open(&self, access: &Access, reads: u64, cutoffs: Cutoffs) -> Reader<'a> {
        match self {
            Self::Tables(view) => view.reader(access, reads, cutoffs),
            Self::Choice { ids, .. } => Reader::of_sorted(ids),
            Self::Computed(computed) => computed.open(access, reads, cutoffs),
        }
    }
}

impl Relation for Input<'_> {
    fn size(&self) -> u64 {
        match self {
            Self::Tables(view) => view.size(),
            Self::Choice { size, .. } => size.ceil() as u64,
            Self::Computed(computed) => computed.size().ceil() as u64,
        }
    }

    fn spread(&self, columns: &[usize]) -> Spread {
        match self {
            Self::Tables(view) => view.spread(columns),
            Self::Choice { size, .. } => Spread::even(*size),
            Self::Computed(computed) => computed.spread(columns),
        }
    }

    fn tables(&self) -> usize {
        if let Self::Tables(view) = self { view.tables() } else { 1 }
    }

    fn known_len(&self, access: &Access, key: &[Id]) -> Option<usize> {
        match self {
            Self::Tables(view) => view.known_len(access, key),
            Self::Choice { .. } => None,
            Self::Computed(computed) => computed.known_len(access, key),
        }
    }

    fn preparation_cost(&self, access: &Access, reads: u64) -> u64 {
        match self {
            Self::Tables(view) => view.preparation_cost(access, reads),
            Self::Choice { .. } => 0,
            Self::Computed(computed) => computed.cost(access, reads as f64) as u64,
        }
    }

    fn prepare(&self, access: &Access, reads: u64, cutoffs: Cutoffs) {
        match self {
            Self::Tables(view) => view.prepare(access, reads, cutoffs),
            Self::Choice { .. } => {}
            Self::Computed(computed) => computed.prepare(access, reads as f64),
        }
    }

    fn reader(&self, access: &Access, reads: u64, cutoffs: Cutoffs) -> Reader<'_> {
        self.open(access, reads, cutoffs)
    }
}
