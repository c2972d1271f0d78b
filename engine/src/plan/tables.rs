use foldhash::HashMap;

use super::{Scheme, TableKind};
use crate::program::PredicateId;

/// A table's position in the store. It is never given to another table.
pub(crate) type TableId = usize;

/// A position in [`Plan::views`](super::Plan::views).
pub(crate) type ViewId = usize;

/// What a table is for. It holds only true facts of its predicate, so a later plan that has the
/// same role can keep its contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// The facts that the user gave, whether or not rules derive them too.
    Given(PredicateId),
    /// What rules derive: the whole of a plain predicate, or a union's own facts.
    Derived(PredicateId, Scheme),
    /// What rules derive for a compressed table to infer from.
    Edges(PredicateId),
    /// What the prepending rules of a recursion that grows at both ends derive.
    Prepended(PredicateId),
    Compressed(PredicateId, &'static TableKind),
    /// In `tc-module`, the closure of the predicate's edges as a plain table.
    Paths(PredicateId),
}

impl Role {
    pub(crate) fn predicate(self) -> PredicateId {
        match self {
            Self::Given(predicate) | Self::Derived(predicate, _) | Self::Paths(predicate) => predicate,
            Self::Prepended(predicate) | Self::Edges(predicate) | Self::Compressed(predicate, _) => predicate,
        }
    }

    pub(crate) fn is_closure(self) -> bool {
        matches!(self, Self::Compressed(_, kind) if kind.scheme == Scheme::Closure)
    }

    /// Whether the table infers the reverse of each fact.
    pub(crate) fn is_symmetric(self) -> bool {
        matches!(self, Self::Compressed(_, kind) if kind.is_symmetric)
    }
}

#[derive(Debug, Default)]
pub(crate) struct TableRegistry {
    roles: Vec<Role>,
    ids: HashMap<Role, TableId>,
}

impl TableRegistry {
    pub(crate) fn id(&mut self, role: Role) -> TableId {
        *self.ids.entry(role).or_insert_with(|| {
            self.roles.push(role);
            self.roles.len() - 1
        })
    }

    pub(crate) fn find(&self, role: Role) -> Option<TableId> {
        self.ids.get(&role).copied()
    }

    /// By [`TableId`].
    pub(crate) fn roles(&self) -> &[Role] {
        &self.roles
    }
}
