//! Filters on ascending lists. Membership is unpredictable, so they avoid a branch on it.

use crate::Id;

/// A list this many times as long as another is searched, and not walked beside it.
pub(super) const SEARCH_RATIO: usize = 8;

#[inline]
pub(super) fn retain(list: &mut Vec<Id>, mut keeps: impl FnMut(Id) -> bool) {
    let (ids, mut kept) = (list.as_mut_slice(), 0);
    for index in 0..ids.len() {
        let id = ids[index];
        ids[kept] = id;
        kept += usize::from(keeps(id));
    }
    list.truncate(kept);
}

/// Keeps the ids of `list` whose membership of `held` equals `wanted`.
pub(super) fn filter(list: &mut Vec<Id>, mut held: &[Id], wanted: bool) {
    if held.len() > list.len() * SEARCH_RATIO {
        warm_for(list.len(), held);
        return retain(list, |id| {
            held = &held[gallop(held, id)..];
            (held.first() == Some(&id)) == wanted
        });
    }
    let (ids, mut next, mut other, mut kept) = (list.as_mut_slice(), 0, 0, 0);
    while let (Some(&id), Some(&rival)) = (ids.get(next), held.get(other)) {
        ids[kept] = id;
        kept += usize::from(if wanted { id == rival } else { id < rival });
        next += usize::from(id <= rival);
        other += usize::from(id >= rival);
    }
    list.drain(kept..if wanted { list.len() } else { next });
}

/// Whether the two lists have no id in common.
#[inline]
pub(crate) fn are_disjoint(one: &[Id], other: &[Id]) -> bool {
    let mut next = 0;
    let mut rival = 0;
    while let (Some(&id), Some(&rival_id)) = (one.get(next), other.get(rival)) {
        if id == rival_id {
            return false;
        }
        next += usize::from(id < rival_id);
        rival += usize::from(id > rival_id);
    }
    true
}

/// Fetches all of `ids` at once, unless `searches` would read little of them. A search waits for each line in turn.
#[inline]
pub(super) fn warm_for(searches: usize, ids: &[Id]) {
    const IDS_PER_LINE: usize = 16;
    const LINES_PER_SEARCH: usize = 8;
    if ids.len() <= searches * LINES_PER_SEARCH * IDS_PER_LINE {
        crate::warm(ids.iter().step_by(IDS_PER_LINE).copied());
    }
}

/// The number of `ids` below `id`, at a cost that follows its logarithm.
pub(super) fn gallop(ids: &[Id], id: Id) -> usize {
    let mut end = 2 * SEARCH_RATIO;
    while ids.get(end).is_some_and(|&held| held < id) {
        end *= 8;
    }
    ids[..end.min(ids.len())].partition_point(|&held| held < id)
}
