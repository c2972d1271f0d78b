//! A row in four bytes: its only id, or the place of its set in a list beside it.

use crate::Id;
use crate::set::{IdSet, Row};

pub(crate) type Slot = u32;

pub(crate) const SET_FLAG: Slot = 1 << 31;

#[inline]
pub(crate) fn set_index(slot: Slot) -> Option<usize> {
    (slot & SET_FLAG != 0).then_some((slot & !SET_FLAG) as usize)
}

/// What a slot stands for.
#[derive(Clone, Copy)]
pub(crate) enum Stored<'a> {
    Id(&'a Id),
    Set(&'a IdSet),
}

impl<'a> Stored<'a> {
    #[inline]
    pub(crate) fn as_row(self) -> Row<'a> {
        match self {
            Self::Id(id) => Row::Sorted(std::slice::from_ref(id)),
            Self::Set(set) => set.as_row(),
        }
    }

    #[inline]
    pub(crate) fn contains(self, value: Id) -> bool {
        match self {
            Self::Id(&id) => id == value,
            Self::Set(set) => set.contains(value),
        }
    }

    /// A stored set is shared, not copied.
    #[inline]
    pub(crate) fn to_set(self) -> IdSet {
        match self {
            Self::Id(id) => IdSet::from_sorted(std::slice::from_ref(id)),
            Self::Set(set) => set.clone(),
        }
    }

    #[inline]
    pub(crate) fn set(self) -> Option<&'a IdSet> {
        if let Self::Set(set) = self { Some(set) } else { None }
    }
}

#[inline]
pub(crate) fn stored<'a>(slot: &'a Slot, sets: &'a [IdSet]) -> Stored<'a> {
    set_index(*slot).map_or(Stored::Id(slot), |index| Stored::Set(&sets[index]))
}

#[inline]
pub(crate) fn row<'a>(slot: &'a Slot, sets: &'a [IdSet]) -> Row<'a> {
    stored(slot, sets).as_row()
}

/// `set` must not be empty.
pub(crate) fn store(sets: &mut Vec<IdSet>, set: IdSet) -> Slot {
    if let Row::Sorted(&[only]) = set.as_row() {
        return only;
    }
    sets.push(set);
    SET_FLAG | (sets.len() - 1) as Slot
}

pub(crate) fn take(slot: Slot, sets: &mut [IdSet]) -> IdSet {
    match set_index(slot) {
        None => IdSet::from_sorted(&[slot]),
        Some(index) => std::mem::take(&mut sets[index]),
    }
}
