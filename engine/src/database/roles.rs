//! What each table is for.

use std::fmt;
use std::hash::{Hash, Hasher};

use foldhash::HashMap;
use foldlog_schemes::{Plain, Table};

use crate::program::PredicateId;

/// A table's position in the store. It is never given to another table.
pub(crate) type TableId = usize;

/// How a predicate's facts are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// Each fact is stored.
    Plain,
    /// A transitive relation, stored as interval labels on a graph.
    Closure,
    /// A view of other predicates, which stores only what they lack.
    Union,
    /// The scheme that tests add.
    #[cfg(test)]
    Looped,
}

impl fmt::Display for Scheme {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Plain => "plain",
            Self::Closure => "closure",
            Self::Union => "union",
            #[cfg(test)]
            Self::Looped => "looped",
        })
    }
}

/// A kind of table that infers facts from those that it is fed.
#[derive(Debug)]
pub(crate) struct TableKind {
    /// Saved stores know it by this, so it never changes.
    pub(crate) name: &'static str,
    pub(crate) scheme: Scheme,
    /// Whether it infers the reverse of each fact.
    pub(crate) is_symmetric: bool,
    /// Makes one for this many columns.
    pub(crate) empty: fn(usize) -> Table,
}

impl PartialEq for TableKind {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for TableKind {}

impl Hash for TableKind {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

/// What a table is for. It holds only true facts of its predicate, so a later plan that has the
/// same role can keep its contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// The facts that the user gave, whether or not rules derive them too.
    Edb(PredicateId),
    /// What rules derive: the whole of a plain predicate, or a union's own facts.
    Idb(PredicateId, Scheme),
    /// The whole of a plain binary predicate, with its columns swapped.
    Inverse(PredicateId),
    /// What rules derive for a compressed table to infer from.
    Edges(PredicateId),
    /// What the prepending rules of a recursion that grows at both ends derive.
    Prepended(PredicateId),
    Compressed(PredicateId, &'static TableKind),
    /// In `tc-module`, the closure of the predicate's edges as a plain table.
    Paths(PredicateId),
    /// The constants of a group of merged rules for the predicate. These are no facts of it, and each plan fills it anew.
    Constants {
        predicate: PredicateId,
        group: u32,
        width: u8,
    },
}

impl Role {
    pub(crate) fn predicate(self) -> PredicateId {
        match self {
            Self::Edb(predicate) | Self::Idb(predicate, _) | Self::Paths(predicate) => predicate,
            Self::Prepended(predicate) | Self::Edges(predicate) | Self::Compressed(predicate, _) => predicate,
            Self::Inverse(predicate) | Self::Constants { predicate, .. } => predicate,
        }
    }

    pub(crate) fn empty_table(self, width: usize) -> Table {
        match self {
            Self::Compressed(_, kind) => (kind.empty)(width),
            _ => Table::Plain(Plain::new(width)),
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

    /// Forgets all but the first `len` tables.
    pub(super) fn truncate(&mut self, len: usize) {
        self.roles.drain(len..).for_each(|role| _ = self.ids.remove(&role));
    }

    /// By [`TableId`].
    pub(crate) fn roles(&self) -> &[Role] {
        &self.roles
    }
}
