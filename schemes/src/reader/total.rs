//! Counts and weighs a row of a union without listing its largest part.

use std::fmt;

use smallvec::SmallVec;

use super::{Lookup, Probed, Reader};
use crate::Id;
use crate::append_list::AppendList;
use crate::closure::{ClosureRows, RankedWeights};
use crate::id_map::IdMap;
use crate::set::{Accumulator, Row};

/// A number for each id, to be summed over rows. The tables must not change while it is in use.
pub struct Weights {
    /// By id: its position in `weights`.
    places: IdMap,
    weights: Vec<u64>,
    /// By the address of a closure.
    ranked: AppendList<(usize, RankedWeights)>,
}

impl Weights {
    /// `ids` must be distinct, and have one of `weights` each. Any other id weighs nothing.
    pub fn new(ids: &[Id], weights: Vec<u64>) -> Self {
        let places = IdMap::from_entries(ids.iter().enumerate().map(|(place, &id)| (id, place as u32)));
        Self { places, weights, ranked: AppendList::default() }
    }

    /// The weight of `id`.
    #[inline]
    pub fn of(&self, id: Id) -> u64 {
        self.places.get(id).map_or(0, |&place| self.weights[place as usize])
    }

    pub(crate) fn ranked(&self, closure: usize) -> &RankedWeights {
        &self.ranked.find_or_push(|entry| entry.0 == closure, || (closure, RankedWeights::default())).1
    }
}

impl fmt::Debug for Weights {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Weights").finish_non_exhaustive()
    }
}

impl Reader<'_> {
    /// The length of the row at `key`, or the sum of its `weights`. It saturates, and `scratch` stays empty.
    ///
    /// The longest part counts by its length or its label. So does a closure's inverse, which overlaps it just
    /// inside a cycle. The other parts add what those lack.
    pub fn total(&self, key: &[Id], weights: Option<&Weights>, scratch: &mut Accumulator) -> u64 {
        let mut rows: SmallVec<[Row<'_>; 4]> = self.rows(key).collect();
        let mut lookups: SmallVec<[&dyn Lookup; 4]> =
            self.computed.iter().map(Box::as_ref).filter(|lookup| lookup.len_bound(key) > 0).collect();
        let can_total = |lookup: &dyn Lookup| weights.is_none() || lookup.as_closure().is_some();
        let measured = (0..lookups.len()).filter(|&at| can_total(lookups[at]));
        let longest_lookup = measured.filter_map(|at| Some((lookups[at].exact_len(key)?, at))).max();
        let longest_row = (0..rows.len()).map(|at| (rows[at].len(), at)).max();
        let mut counted = Probed { rows: SmallVec::new(), lookups: SmallVec::new() };
        let mut total = 0;
        if let Some((len, at)) = longest_lookup.filter(|&longest| Some(longest) >= longest_row) {
            let longest = lookups.swap_remove(at);
            counted.lookups.push(longest);
            total = len as u128;
            if let Some(closure) = longest.as_closure().filter(|closure| closure.is_labelled()) {
                total = closure.weigh(key[0], weights);
                let mirrors =
                    |other: &&dyn Lookup| other.as_closure().is_some_and(|other| other.mirrors(closure));
                if let Some(mirror) = lookups.iter().position(mirrors).map(|at| lookups.swap_remove(at)) {
                    let weigh = |mirror: &ClosureRows<'_>| mirror.weigh(key[0], weights);
                    total += mirror.as_closure().map_or(0, weigh) - closure.weigh_cycle(key[0], weights);
                    counted.lookups.push(mirror);
                }
            }
        } else if let Some((len, at)) = longest_row {
            let longest = rows.swap_remove(at);
            counted.rows.push(longest);
            match weights {
                Some(weights) => longest.for_each(|id| total += u128::from(weights.of(id))),
                None => total = len as u128,
            }
        }
        rows.into_iter().for_each(|row| scratch.insert_row(row));
        for lookup in lookups {
            lookup.visit(key, &mut |ids| scratch.insert_all(ids));
        }
        total += match weights {
            None => counted.count_missing(key, scratch) as u128,
            Some(weights) => scratch.with_list(|list| {
                counted.filter(key, list);
                list.iter().map(|&id| u128::from(weights.of(id))).sum()
            }),
        };
        u64::try_from(total).unwrap_or(u64::MAX)
    }
}
