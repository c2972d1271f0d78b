//! The tables of a program with their plan, and one run over the strata.

use foldlog_schemes::{Batch, Cutoffs, Domain, Table, View};

use super::deletions::{Deletions, Maintainer, Maintenance};
use crate::database::{Database, Limits, Role, Support};
use crate::expr::{Environment, Ranks};
use crate::fixpoint::{Agenda, Fixpoint, Round, Stop};
use crate::join::Context;
use crate::plan::{Mode, Plan};
use crate::program::{PredicateId, Program};
use crate::terms::Dictionary;

#[derive(Default)]
pub(crate) struct Materialisation {
    pub(super) mode: Mode,
    pub(crate) database: Database,
    pub(crate) plan: Plan,
    pub(crate) agenda: Agenda,
    pub(super) deletions: Deletions,
    /// Those of the program when it was planned.
    pub(super) planned_version: usize,
    pub(super) planned_retractions: usize,
    pub(super) checkpoint: Option<Checkpoint>,
}

/// What a step must keep beside the journal.
#[derive(Default)]
pub(super) struct Checkpoint {
    /// The plan before the step, once it has been replaced.
    pub(super) plan: Option<Plan>,
    /// None if the step found unfinished work. Then the queues of the given facts matter.
    pub(super) support: Option<Vec<Support>>,
    pub(super) queues: Vec<Vec<Batch>>,
}

/// The distinct facts of a removal.
pub(crate) struct Removal {
    pub(crate) given: u64,
    pub(crate) not_given: u64,
}

impl Materialisation {
    pub(crate) fn new(mode: Mode, cutoffs: Cutoffs, maintenance: Maintenance, is_profiled: bool) -> Self {
        let mut empty = Self { mode, database: Database::new(cutoffs), ..Self::default() };
        empty.deletions.maintenance = maintenance;
        empty.agenda.profiler = is_profiled.then(Box::default);
        empty
    }

    /// Derives all that the planned rules imply, or only what the `wanted` predicates need.
    pub(crate) fn run(
        &mut self,
        wanted: Option<&[PredicateId]>,
        dictionary: &Dictionary,
        limits: &Limits,
        report: &dyn Fn(Round),
    ) -> Result<(), Stop> {
        let Self { database, plan, agenda, deletions, .. } = self;
        let is_wanted = wanted.filter(|_| agenda.is_fresh.contains(&true)).map(|predicates| {
            let views = predicates.iter().map(|predicate| plan.predicates[predicate.index()].view);
            plan.strata.upstream(views.flat_map(|view| plan.views[view].members()).map(|member| member.table))
        });
        let ranks = Ranks::new(dictionary);
        let mut context =
            Context::new(Environment::new(dictionary).with_ranks(&ranks), limits, database.cutoffs);
        context.is_profiled = agenda.profiler.is_some();
        let strata = agenda.stratum_tasks.len();
        let fixpoint = &mut Fixpoint::new(plan, database, agenda, context, report);
        let outcome = (0..strata).try_for_each(|stratum| {
            fixpoint.agenda.stratum = stratum;
            Maintainer::new(fixpoint, deletions).delete(context)?;
            fixpoint.finish_stratum(is_wanted.as_deref(), deletions)?;
            Maintainer::new(fixpoint, deletions).forget_rederived(context)
        });
        Maintainer::new(fixpoint, deletions).drop_scratch_tables();
        outcome
    }

    /// Queues given facts to be removed by the next run.
    pub(crate) fn remove_edb(
        &mut self,
        predicate: Option<PredicateId>,
        width: usize,
        facts: Vec<Batch>,
    ) -> Removal {
        let cutoffs = self.database.cutoffs;
        let distinct = Table::of(width, facts, cutoffs);
        let mut given = 0;
        if let Some(table) = predicate.and_then(|predicate| self.database.registry.find(Role::Edb(predicate)))
        {
            let facts = View::new(width, Domain::All, [(&distinct, false)]).copy(cutoffs);
            let held = self.database.tables[table].resting_on(&facts, u64::MAX, cutoffs).unwrap_or_default();
            given = held.iter().map(Batch::len).sum();
            if given > 0 {
                self.deletions.suspect(table, held);
            }
        }
        Removal { given, not_given: distinct.len(Domain::All) - given }
    }

    /// Whether every table holds all that `program` implies.
    pub(crate) fn is_finished(&self, program: &Program) -> bool {
        let has_work = self.agenda.is_fresh.contains(&true)
            || self.database.tables.iter().any(|table| table.scheduled() > 0);
        self.planned_version == program.version() && !has_work && self.deletions.is_idle()
    }

    /// Makes an empty table for each of `roles`, in that order, and plans `program`.
    pub(crate) fn plan_with(&mut self, roles: &[Role], program: &Program) {
        roles.iter().for_each(|&role| _ = self.database.registry.id(role));
        self.database.create_tables(&program.catalog);
        self.follow(program);
    }

    /// Declares that the tables, which were saved, hold what the planned tasks would derive. `support` is by table.
    pub(crate) fn skip_derivation(&mut self, support: impl Iterator<Item = Support>) {
        self.database.support = support.collect();
        self.agenda.is_fresh.fill(false);
    }

    /// Keeps nothing but the given facts of the predicates of `program`, which must have their old numbers.
    pub(crate) fn start_over(&mut self, program: &Program) {
        let empty = Self::new(self.mode, self.database.cutoffs, self.deletions.maintenance, false);
        let old = std::mem::replace(self, empty);
        self.agenda.profiler = old.agenda.profiler;
        for (&role, table) in old.database.registry.roles().iter().zip(old.database.tables) {
            if let Role::Edb(predicate) = role
                && predicate.index() < program.catalog.len()
                && program.catalog[predicate].has_given_facts
            {
                let id = self.database.registry.id(role);
                self.database.create_tables(&program.catalog);
                self.database.tables[id] = table;
            }
        }
    }
}
