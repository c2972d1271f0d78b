//! A finished materialisation, as queries and proofs read it.

use foldlog_schemes::{Domain, Member, Table, Workers};

use crate::database::Role;
use crate::plan::Plan;
use crate::program::{Catalog, PredicateId};
use crate::syntax::Prefixes;
use crate::terms::Dictionary;

/// Nothing in it changes while it is borrowed, except that tables gain indexes.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot<'a> {
    pub(crate) dictionary: &'a Dictionary,
    pub(crate) prefixes: &'a Prefixes,
    pub(crate) catalog: &'a Catalog,
    pub(crate) plan: &'a Plan,
    pub(crate) tables: &'a [Table],
    /// By table.
    pub(crate) roles: &'a [Role],
    pub(crate) workers: Workers<'a>,
    /// The number of a predicate's facts.
    pub(crate) count: &'a (dyn Fn(PredicateId) -> u64 + Sync),
}

impl Snapshot<'_> {
    /// The tables that have facts of `predicate`, in its own order of columns.
    pub(crate) fn members(self, predicate: PredicateId) -> Vec<Member> {
        self.plan.predicates.get(predicate.index()).map_or(Vec::new(), |placement| {
            let members = self.plan.views[placement.view].occupied(self.tables, Domain::All);
            members.map(|member| Member::new(member.table, member.inverted ^ placement.is_inverted)).collect()
        })
    }
}
