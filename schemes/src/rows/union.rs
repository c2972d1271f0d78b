//! Unites what several rows bring for one key.

use crate::Id;
use crate::set::{Accumulator, IdSet, Row};

/// The ascending `ids`, which may repeat, less `known`.
#[inline]
pub(crate) fn less_known(ids: &mut Vec<Id>, known: Option<Row<'_>>) -> IdSet {
    ids.dedup();
    if let Some(known) = known {
        known.filter(ids, false);
    }
    IdSet::from_sorted(ids)
}

/// The union of `ids` and `sets`, less `known`.
pub(crate) fn unite_sets(ids: &[Id], sets: &[&IdSet], known: Option<Row<'_>>) -> IdSet {
    if let ([], [only], None) = (ids, sets, known) {
        return (*only).clone();
    }
    let mut union = Accumulator::default();
    ids.iter().for_each(|&id| union.insert(id));
    sets.iter().for_each(|set| union.insert_set(set));
    if let Some(known) = known {
        subtract(&mut union, known);
        return union.take();
    }
    // A set that other keys share stays shared if the rest add nothing to it.
    let shared = sets.iter().rfind(|set| set.is_long_and_shared()).filter(|set| set.len() == union.count());
    shared.map_or_else(|| union.take(), |&set| set.clone())
}

pub(super) fn subtract(union: &mut Accumulator, known: Row<'_>) {
    if known.is_cheap_to_subtract(|| union.count()) {
        union.remove_row(known);
    } else {
        let rest = union.take_filtered(|list| known.filter(list, false));
        union.insert_row(rest.as_row());
    }
}
