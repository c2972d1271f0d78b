//! What a recogniser is, and what it tells the planner.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use foldlog_schemes::Table;

use crate::plan::Mode;
use crate::plan::families::Families;
use crate::program::{Origin, Program};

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

pub(super) struct Recogniser {
    pub(super) modes: &'static [Mode],
    pub(super) kinds: &'static [&'static TableKind],
    pub(super) claim: fn(&Program, &Families, &mut Claims),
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

/// A symmetric family is fed both ways round, and its table must infer nothing that breaks that.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub(crate) kind: &'static TableKind,
    /// The rule that shows the shape, and what `foldlog plan` says of it.
    pub(crate) rule: Arc<Origin>,
    pub(crate) words: &'static str,
}

pub(in crate::plan) struct Claims {
    pub(in crate::plan) by_family: Vec<Option<Claim>>,
    /// By rule: whether the claimed tables imply all that it could derive.
    pub(in crate::plan) is_redundant: Vec<bool>,
}
