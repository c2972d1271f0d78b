//! Decides, from the rules alone, how each predicate is stored and how each rule reads it.
//!
//! ```text
//! families → recognise → layout → rewrite → strata
//! ```
//!
//! [`families`] groups the predicates that copy rules make equal. [`recognise`] finds those
//! that a scheme can hold, such as closures. [`layout`] gives each family tables and views, [`rewrite`] lets rules read a
//! closure's generating edges where those are enough, and [`strata`] orders the tables.
//! [`orientation`] turns binary tables round, [`separable`] splits a recursion that grows at both ends, and [`idle`] keeps rules without data
//! out of the strata. [`kernels`] marks the tasks that have a faster way than a join, and [`flows`] the recursions
//! that follow a graph. [`merge`] makes one task of many rules that differ only in their constants.

mod build;
mod chain;
mod checksum;
mod families;
mod flows;
mod idle;
mod kernels;
mod layout;
mod merge;
mod mode;
mod orientation;
mod recognise;
mod rewrite;
mod separable;
mod set_columns;
mod strata;
mod task;

use foldhash::HashMap;
use foldlog_schemes::Union;

use self::chain::chain_legs;
pub(crate) use self::checksum::PLANNER_VERSION;
pub(crate) use self::flows::Flow;
pub(crate) use self::kernels::{Grouping, Kernels, Prepending, Spreading};
use self::merge::Constants;
pub use self::mode::Mode;
pub(crate) use self::recognise::Claim;
pub(crate) use self::rewrite::Rewrite;
pub(crate) use self::strata::Strata;
pub(crate) use self::task::{JoinRule, Task, TaskKey, ViewAtom, ViewId, Work};
use crate::database::{Role, Scheme, TableId, TableRegistry};
use crate::program::PredicateId;

#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub(crate) views: Vec<Union>,
    /// By [`PredicateId`].
    pub(crate) predicates: Vec<Placement>,
    pub(crate) tasks: Vec<Task>,
    /// By task. It is empty if no task has one.
    pub(crate) kernels: Vec<Kernels>,
    pub(crate) flows: HashMap<TableId, Flow>,
    pub(crate) constants: Vec<Constants>,
    pub(crate) strata: Strata,
}

/// Where a predicate's facts are found.
#[derive(Debug)]
pub(crate) struct Placement {
    pub(crate) scheme: Scheme,
    pub(crate) reason: Reason,
    pub(crate) view: ViewId,
    /// Whether the view has the predicate's two columns the other way round.
    pub(crate) is_inverted: bool,
}

/// Why a predicate has its scheme.
#[derive(Clone, Debug)]
pub(crate) enum Reason {
    Stored,
    /// Copy rules make it equal to another predicate, or to its inverse.
    SameAs(PredicateId),
    /// Copy rules include these in it, each with whether it is inverted.
    Includes {
        members: Vec<(PredicateId, bool)>,
        is_symmetric: bool,
    },
    Claimed(Claim),
}
