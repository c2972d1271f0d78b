//! The order of last resort, whose work no skew can blow up.
//!
//! Semijoins first cut each variable down to the values that its atoms agree on, which rids an acyclic body of
//! dangling facts. Generic join then binds one variable at a time, from the shortest row of all its atoms. That is
//! worst-case optimal.

use std::sync::Arc;

use foldlog_schemes::{Domain, Table, View};

use super::corrections::Corrections;
use super::execute::{Context, OpenJoin, Output, Run};
use super::order::{Preferences, choose_with};
use super::problem::{Goal, Problem};
use super::relation::{Relation, Relations};
use crate::Result;
use crate::ir::{Argument, Body, Variable, variables};
use crate::terms::Id;

struct Fallback<'f> {
    problem: &'f Problem,
    relations: Relations<'f>,
    bindings: &'f [(Variable, Id)],
    context: Context<'f>,
    budget: u64,
    /// By variable: the values that are left for it.
    domains: Vec<Option<Table>>,
}

/// The output of `problem`, if the fallback finishes within `budget`.
pub(super) fn try_within(
    budget: u64,
    problem: &Problem,
    relations: Relations<'_>,
    bindings: &[(Variable, Id)],
    context: Context<'_>,
    conclude: &mut dyn FnMut(Run<'_>) -> Result<Output>,
) -> Result<Option<Output>> {
    let domains = std::iter::repeat_with(|| None).take(problem.variables).collect();
    let mut fallback = Fallback { problem, relations, bindings, context, budget, domains };
    let atoms = fallback.connected_order();
    for &atom in atoms.iter().rev().chain(&atoms) {
        if !fallback.reduce_by(atom)? {
            return Ok(None);
        }
    }
    let (earlier, later) = relations.split_at(problem.body.atoms.len());
    fallback.run(problem.clone(), earlier, later, true, conclude)
}

impl Fallback<'_> {
    /// The atoms, each after one that it shares a variable with, if there is one.
    fn connected_order(&self) -> Vec<usize> {
        let atoms = &self.problem.body.atoms;
        let mut waiting = Vec::from_iter(0..atoms.len());
        let mut is_met = vec![false; self.problem.variables];
        let mut order = Vec::new();
        while !waiting.is_empty() {
            let next =
                waiting.iter().position(|&atom| variables(&atoms[atom]).any(|each| is_met[each as usize]));
            let atom = waiting.remove(next.unwrap_or(0));
            variables(&atoms[atom]).for_each(|each| is_met[each as usize] = true);
            order.push(atom);
        }
        order
    }

    /// Cuts the domains of the variables that `atom` shares with others. False if the budget has run out.
    fn reduce_by(&mut self, atom: usize) -> Result<bool> {
        let problem = self.problem;
        let arguments = &problem.body.atoms[atom];
        let is_shared = |&variable: &Variable| {
            let holders =
                problem.body.atoms.iter().filter(|other| other.contains(&Argument::Variable(variable)));
            holders.count() > 1 && !problem.bound.contains(&variable)
        };
        for variable in variables(arguments).filter(is_shared) {
            let goal = Goal::Facts { head: vec![Argument::Variable(variable)], set_columns: vec![0] };

            let semijoin = Problem { body: Body::of(vec![arguments.clone()]), goal, ..problem.clone() };
            let nothing = View::new(1, Domain::All, []);
            let context = self.context;
            let Some(output) =
                self.run(semijoin, &self.relations[atom..=atom], &[&nothing], false, &mut |run| {
                    run.finish(context)
                })?
            else {
                return Ok(false);
            };
            let domain = Table::of(1, output.batches, context.cutoffs);
            self.domains[variable as usize] = Some(domain);
        }
        Ok(true)
    }

    /// Runs `problem` with the domains of its variables as more atoms, between the relations `earlier` and `later`.
    fn run(
        &mut self,
        mut problem: Problem,
        earlier: Relations<'_>,
        later: Relations<'_>,
        is_generic: bool,
        conclude: &mut dyn FnMut(Run<'_>) -> Result<Output>,
    ) -> Result<Option<Output>> {
        let mut restricted: Vec<Variable> =
            problem.body.atoms.iter().flat_map(|atom| variables(atom)).collect();
        restricted.sort_unstable();
        restricted.dedup();
        restricted.retain(|&variable| self.domains[variable as usize].is_some());
        problem.body.atoms.extend(restricted.iter().map(|&variable| vec![Argument::Variable(variable)]));
        let tables = restricted.iter().filter_map(|&variable| self.domains[variable as usize].as_ref());
        let views: Vec<View<'_>> = tables.map(|table| View::new(1, Domain::All, [(table, false)])).collect();
        let domains = views.iter().map(|view| view as &dyn Relation);
        let relations: Vec<&dyn Relation> =
            earlier.iter().copied().chain(domains).chain(later.iter().copied()).collect();
        let plan = choose_with(
            &problem,
            &relations,
            Preferences { corrections: &Corrections::default(), uses: 1, is_generic },
        );
        let Some(budget) = self.budget.checked_sub((plan.cost - plan.work).max(0.0) as u64 + 1) else {
            return Ok(None);
        };
        plan.prepare(&relations, 1, self.context);
        let join = OpenJoin::new(Arc::new(plan), &relations, self.context);
        let mut run = Run::new(&join, self.bindings);
        while !run.is_finished() && run.output.rows.is_empty() {
            if run.spent >= budget {
                return Ok(None);
            }
            run.advance(budget - run.spent, self.context)?;
        }
        self.budget = budget.saturating_sub(run.spent);
        conclude(run).map(Some)
    }
}
