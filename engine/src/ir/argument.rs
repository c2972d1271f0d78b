//! What stands for a term, in a condition or an atom.

use crate::terms::Id;

/// A variable's number in its rule, dense from 0. Each `_` has a number of its own, and so has each
/// variable that is local to a negation or an aggregate.
pub(crate) type Variable = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Argument {
    Variable(Variable),
    Constant(Id),
}

impl Argument {
    pub(crate) fn variable(self) -> Option<Variable> {
        match self {
            Self::Variable(variable) => Some(variable),
            Self::Constant(_) => None,
        }
    }
}

/// Each of `variables` once, in ascending order.
pub(super) fn ascending(mut variables: Vec<Variable>) -> std::vec::IntoIter<Variable> {
    variables.sort_unstable();
    variables.dedup();
    variables.into_iter()
}
