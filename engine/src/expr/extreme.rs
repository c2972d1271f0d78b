//! The least or greatest value of a group, in the order of SPARQL's `ORDER BY`.

use std::cmp::Ordering;

use super::Environment;
use super::outcome::Outcome;
use crate::builtin::SortKey;
use crate::ir::End;
use crate::terms::Id;

/// A total order. Terms with one value, such as `7` and `7.0`, go by their text.
pub(super) fn rank(left: &Outcome<'_>, right: &Outcome<'_>, environment: Environment<'_>) -> Ordering {
    if matches!((left, right), (Outcome::Stored(left), Outcome::Stored(right)) if left == right) {
        return Ordering::Equal;
    }
    left.with_term(environment, |left| {
        right.with_term(environment, |right| (SortKey::of(left), left).cmp(&(SortKey::of(right), right)))
    })
}

/// Puts the terms `ids` in that order, with those at `end` first.
pub(crate) fn sort_terms(ids: &mut [Id], end: End, environment: Environment<'_>) {
    if ids.iter().all(|&id| environment.integer(id).is_some()) {
        ids.sort_by_cached_key(|&id| environment.integer(id));
    } else {
        ids.sort_by_cached_key(|&id| (SortKey::of(environment.term(id)), environment.term(id)));
    }
    if end == End::Greatest {
        ids.reverse();
    }
}

/// The matches that share the best value so far.
#[derive(Debug)]
pub(crate) struct Extreme {
    value: SortKey<'static>,
    pub(super) matches: u64,
    /// The best of the terms that those matches offer.
    pub(super) chosen: Outcome<'static>,
}

/// Which value is best, and which term is chosen among the matches that have it.
#[derive(Clone, Copy)]
pub(super) struct Contest {
    pub(super) value: End,
    pub(super) choice: End,
}

impl Contest {
    pub(super) fn enter(
        self,
        best: &mut Option<Box<Extreme>>,
        value: SortKey<'_>,
        offer: Outcome<'_>,
        matches: u64,
        environment: Environment<'_>,
    ) {
        let ordering = best.as_ref().map_or(self.value.ordering(), |best| value.cmp(&best.value));
        if ordering == self.value.ordering() {
            *best =
                Some(Box::new(Extreme { value: value.into_owned(), matches, chosen: offer.into_owned() }));
        } else if let (Ordering::Equal, Some(best)) = (ordering, best) {
            best.matches = best.matches.saturating_add(matches);
            if rank(&offer, &best.chosen, environment) == self.choice.ordering() {
                best.chosen = offer.into_owned();
            }
        }
    }

    pub(super) fn merge(self, best: &mut Option<Box<Extreme>>, other: Extreme, environment: Environment<'_>) {
        self.enter(best, other.value, other.chosen, other.matches, environment);
    }
}
