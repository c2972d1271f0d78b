//! Integers that are their own ids, and so need no dictionary.

use foldlog_schemes::{ID_LIMIT, INLINE_START, INLINE_ZERO};

use super::Id;

/// The ids that stand for canonical `xsd:integer`s, from -2^28 to about 805 million, in their order.
///
/// A closed window holds none. A loop should keep a copy, since its methods are then pure arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    len: u32,
}

impl Window {
    pub const OPEN: Self = Self { len: ID_LIMIT - INLINE_START };
    pub const CLOSED: Self = Self { len: 0 };
    const LEAST: i64 = INLINE_START as i64 - INLINE_ZERO as i64;

    #[inline]
    pub fn is_open(self) -> bool {
        self.len != 0
    }

    #[inline]
    pub fn contains(self, id: Id) -> bool {
        id.wrapping_sub(INLINE_START) < self.len
    }

    /// The integer that `id` stands for, if it is in the window.
    #[inline]
    pub fn integer(self, id: Id) -> Option<i64> {
        self.contains(id).then_some(Self::value(id))
    }

    /// The integer that `id` stands for. It must be in an open window.
    #[inline]
    pub fn value(id: Id) -> i64 {
        i64::from(id) - i64::from(INLINE_ZERO)
    }

    /// The least id of an open window whose integer is at least `integer`, or else the end of the window.
    #[inline]
    pub fn ceiling(integer: i64) -> Id {
        integer.saturating_add(INLINE_ZERO.into()).clamp(INLINE_START.into(), ID_LIMIT.into()) as Id
    }

    /// The id of `integer`, if it is in the window.
    #[inline]
    pub fn id(self, integer: i64) -> Option<Id> {
        let offset = integer.wrapping_sub(Self::LEAST) as u64;
        (offset < u64::from(self.len)).then_some(INLINE_START.wrapping_add(offset as Id))
    }
}

/// The integer whose one canonical spelling is `lexical`: `-7`, but not `07`, `+7` or `-0`.
#[inline]
pub(super) fn canonical_integer(lexical: &str) -> Option<i64> {
    match lexical.as_bytes() {
        [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => lexical.parse().ok(),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_has_sharp_ends_and_keeps_the_order() {
        let least = -(1 << 28);
        let greatest = (3 << 28) - 2;
        let inside = [least, least + 1, -1, 0, 1, greatest];
        let ids = inside.map(|integer| Window::OPEN.id(integer).unwrap());
        assert!(ids.is_sorted_by(|a, b| a < b));
        assert_eq!([ids[0], ids[5]], [1 << 30, ID_LIMIT - 1]);
        assert_eq!(ids.map(|id| Window::OPEN.integer(id)), inside.map(Some));
        for outside in [i64::MIN, least - 1, greatest + 1, 1 << 32, i64::MAX] {
            assert_eq!(Window::OPEN.id(outside), None);
        }
        for id in [0, ids[0] - 1, ID_LIMIT, Id::MAX] {
            assert_eq!(Window::OPEN.integer(id), None);
        }
        assert_eq!((Window::CLOSED.id(0), Window::CLOSED.integer(ids[0])), (None, None));
    }
}
