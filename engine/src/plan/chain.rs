//! Recognises a body that is a path of two atoms between the columns of the head.

use crate::ir::Argument::{self, Variable};

/// One of the atoms of `H(x, z) :- L(x, y), R(y, z)`.
#[derive(Clone, Copy)]
pub(crate) struct Leg {
    /// Its position in the body.
    pub(crate) atom: usize,
    /// Whether it has its two columns the other way round.
    pub(crate) is_inverted: bool,
}

/// L and R, if the arguments of a `head` and of its two `atoms` have that shape.
pub(crate) fn chain_legs(head: &[Argument], atoms: [&[Argument]; 2]) -> Option<[Leg; 2]> {
    let [x @ Variable(_), z @ Variable(_)] = *head else { return None };
    // The atom's other variable, and whether `end` is in its second column.
    let beyond = |atom: usize, end| match *atoms[atom] {
        [a, b @ Variable(_)] if a == end => Some((b, false)),
        [a @ Variable(_), b] if b == end => Some((a, true)),
        _ => None,
    };
    [(0, 1), (1, 0)].into_iter().find_map(|(left, right)| {
        let ((y, ends_in_x), (other, ends_in_z)) = (beyond(left, x)?, beyond(right, z)?);
        let legs = [Leg { atom: left, is_inverted: ends_in_x }, Leg { atom: right, is_inverted: !ends_in_z }];
        (y == other && x != y && y != z && x != z).then_some(legs)
    })
}
