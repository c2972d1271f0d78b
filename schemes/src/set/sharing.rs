//! Lets equal sets be one allocation, so that n keys with the same n values take linear room.

use super::{IdSet, Row};

/// A shorter set costs less to copy than to compare.
const SHORTEST_SHARED: usize = 32;
const REMEMBERED: usize = 4;

impl Row<'_> {
    /// What tells the memory of a long row from that of others, while it is borrowed.
    pub(crate) fn address(self) -> Option<usize> {
        let address = match self {
            Self::Sorted(ids) => ids.as_ptr().addr(),
            Self::Bits(window) => std::ptr::from_ref(window).addr(),
            Self::Roaring(bitmap, _) => std::ptr::from_ref(bitmap).addr(),
        };
        (self.len() >= SHORTEST_SHARED).then_some(address)
    }

    pub(crate) fn equals(self, other: Row<'_>) -> bool {
        self.len() == other.len() && self.includes(other)
    }

    fn includes(self, other: Row<'_>) -> bool {
        self.address().is_some() && self.address() == other.address()
            || self.len() >= other.len() && self.intersection(other).len() == other.len()
    }
}

impl IdSet {
    #[inline]
    pub(crate) fn is_long_and_shared(&self) -> bool {
        self.shared_address().is_some() && self.len() >= SHORTEST_SHARED
    }
}

/// The places of the latest sets that were worth sharing, in a list that the owner keeps.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sharing {
    latest: [u32; REMEMBERED],
}

impl Sharing {
    /// Makes the set at `place` one with a recent set that equals it, or else remembers it.
    pub(crate) fn share(&mut self, sets: &mut [IdSet], place: usize) {
        let is_equal = |other: &usize| {
            *other != place
                && sets.get(*other).is_some_and(|other| other.as_row().equals(sets[place].as_row()))
        };
        match self.latest.iter().map(|&other| other as usize).find(is_equal) {
            Some(other) => sets[place] = sets[other].clone(),
            None => {
                self.latest.rotate_right(1);
                self.latest[0] = place as u32;
            }
        }
    }

    /// Adds to the set at `place`. Sets that were shared and gain the same are shared afterwards too.
    #[inline]
    pub(crate) fn absorb(&mut self, sets: &mut [IdSet], place: usize, added: IdSet) {
        if sets[place].is_long_and_shared() || added.is_long_and_shared() {
            self.absorb_shared(sets, place, added);
        } else {
            sets[place].absorb(added);
        }
    }

    #[cold]
    fn absorb_shared(&mut self, sets: &mut [IdSet], place: usize, added: IdSet) {
        if added.as_row().includes(sets[place].as_row()) {
            sets[place] = added;
        } else {
            sets[place].absorb(added);
            self.share(sets, place);
        }
    }
}
