//! Takes out the facts that have lost their support.
//!
//! Support is lost when a given fact is removed, a negated fact appears, or an aggregate changes. The
//! strata are maintained from the lowest up, a component at a time, by [DRed](super::dred). Where that would cost
//! more, the component is emptied and derived again with all that depends on it.
//!
//! What a table loses waits in a scratch table until the run ends. A higher stratum finds its own
//! losses from those, and reads a view together with them to see all that the view ever held.

use foldhash::{HashMap, HashSet};
use foldlog_schemes::{Batch, Member, Union};

use crate::database::{Database, TableId};
use crate::fixpoint::{Agenda, Fixpoint};
use crate::plan::Plan;
use crate::terms::Id;

/// How a component is maintained.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Maintenance {
    #[default]
    ByCost,
    #[cfg(test)]
    AlwaysDRed,
    #[cfg(test)]
    AlwaysRecompute,
}

/// Each has a value for each variable of a rule, by its number.
pub(super) type Matches = HashSet<Vec<Id>>;

/// What is yet to be deleted, and what has been during this run.
#[derive(Debug, Default)]
pub(super) struct Deletions {
    pub(super) maintenance: Maintenance,
    /// By table: facts that it must check, if it has them.
    pub(super) suspects: HashMap<TableId, Vec<Batch>>,
    /// By an aggregate's table: the groups that may have changed.
    pub(super) regrouped: HashMap<TableId, Vec<Batch>>,
    /// By an aggregate's table: the matches that have a new fact, unless they are too many.
    pub(super) new_matches: HashMap<TableId, Option<Matches>>,
    /// By table: the scratch table of what it has lost.
    pub(super) lost: HashMap<TableId, TableId>,
    /// The tables of the current stratum that may regain some of that.
    pub(super) unsettled: Vec<TableId>,
    /// The work that components have taken beyond their own budget, to spare those that depend on them.
    pub(super) overdraft: u64,
}

/// `view` with the table that `tables` gives for each member, and without the others.
pub(super) fn translate(view: &Union, tables: &HashMap<TableId, TableId>) -> Union {
    let members = view.members().iter();
    Union::new(
        view.arity(),
        members.filter_map(|member| Some(Member::new(*tables.get(&member.table)?, member.inverted))),
    )
}

impl Deletions {
    pub(super) fn suspect(&mut self, table: TableId, facts: Vec<Batch>) {
        self.suspects.entry(table).or_default().extend(facts);
    }

    pub(super) fn lost_from(&self, view: &Union) -> Union {
        translate(view, &self.lost)
    }

    pub(super) fn with_lost(&self, view: &Union) -> Union {
        Union::new(view.arity(), view.members().iter().chain(self.lost_from(view).members()).copied())
    }

    pub(super) fn is_idle(&self) -> bool {
        self.suspects.is_empty() && self.regrouped.is_empty() && self.lost.is_empty()
    }
}

/// The deletions of a run, with what they work on.
pub(super) struct Maintainer<'a> {
    pub(super) plan: &'a Plan,
    pub(super) database: &'a mut Database,
    pub(super) agenda: &'a mut Agenda,
    pub(super) deletions: &'a mut Deletions,
}

impl<'a> Maintainer<'a> {
    pub(super) fn new(fixpoint: &'a mut Fixpoint<'_>, deletions: &'a mut Deletions) -> Self {
        Self { plan: fixpoint.plan, database: fixpoint.database, agenda: fixpoint.agenda, deletions }
    }
}
