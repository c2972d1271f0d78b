//! Corrects an aggregate for the few matches that came and went, so that a large group is not read again.
//!
//! A match has come if it holds, and has a fact that its view never had. It has gone if it has a lost
//! fact and no such new one, and does not hold.

use foldhash::HashMap;
use foldlog_schemes::{Batch, Domain, Table, Union};

use super::deletions::{Maintainer, Matches};
use super::joins::Trigger;
use crate::expr::{AggregateState, Environment, Match};
use crate::fixpoint::DeltaRule;
use crate::fixpoint::Stop;
use crate::ir::Aggregation;
use crate::ir::{Argument, Variable};
use crate::join::Context;
use crate::plan::{JoinRule, Task};
use crate::terms::Id;

/// A match costs about this many times more here than in a join.
const DEARNESS: u64 = 16;
const MOST_VARIABLES: usize = 16;

/// The variables of a match, each once.
fn match_variables(rule: &JoinRule) -> Vec<Variable> {
    let mut variables: Vec<_> = rule.body.own_variables().collect();
    variables.sort_unstable();
    variables.dedup();
    variables
}

fn values(arguments: &[Argument], bindings: &[Id]) -> Vec<Id> {
    let value = |argument: &Argument| match *argument {
        Argument::Constant(id) => id,
        Argument::Variable(variable) => bindings[variable as usize],
    };
    arguments.iter().map(value).collect()
}

/// By group: the results over `matches`. None if one of them has no value.
fn results<'a>(
    rule: &JoinRule,
    matches: impl Iterator<Item = &'a Vec<Id>>,
    environment: Environment<'_>,
) -> Option<HashMap<Vec<Id>, Vec<Id>>> {
    let (aggregations, mut groups) = (&rule.aggregations, HashMap::<Vec<Id>, Vec<AggregateState>>::default());
    for bindings in matches {
        let states = groups.entry(values(rule.group(), bindings));
        let states = states.or_insert_with(|| aggregations.iter().map(Aggregation::start).collect());
        for (aggregation, state) in aggregations.iter().zip(states) {
            aggregation.add(state, &Match::of_row(bindings, environment), 1).ok()?;
        }
    }
    let finished = groups.into_iter().map(|(group, states)| {
        let results =
            aggregations.iter().zip(states).map(|(each, state)| each.finish(state, environment).ok()?);
        Some((group, results.collect::<Option<_>>()?))
    });
    finished.collect()
}

impl Maintainer<'_> {
    /// The rule of `task`, if it is an aggregate that has run, and whose matches can be followed.
    fn adjustable(&self, task: usize) -> Option<&JoinRule> {
        let (is_fresh, task) = (self.agenda.is_fresh[task], &self.plan.tasks[task]);
        let rule = task.rule().filter(|rule| rule.aggregates() && !is_fresh)?;
        // A closure does not know cheaply what it had before its Δ.
        let mut members = task.inputs().flat_map(|view| self.plan.views[view].members());
        let fits = rule.body.negations.is_empty()
            && rule.aggregations.iter().all(Aggregation::is_adjustable)
            && (1..=MOST_VARIABLES).contains(&match_variables(rule).len())
            && members.all(|member| matches!(self.database.tables[member.table], Table::Plain(_)));
        fits.then_some(rule)
    }

    fn holds(&self, view: &Union, domain: Domain, fact: &[Id]) -> bool {
        view.members().iter().any(|member| member.contains(&self.database.tables, domain, fact))
    }

    /// The matches of `task`, past and present, that have a fact of a trigger. None if they are too many.
    fn matches_with(
        &mut self,
        task: usize,
        triggers: &[Trigger],
        context: Context<'_>,
    ) -> Result<Option<Matches>, Stop> {
        let Some(rule) = self.adjustable(task) else { return Ok(None) };
        let (variables, mut bindings) = (match_variables(rule), vec![0; rule.variables]);
        let head: Vec<_> = variables.iter().copied().map(Argument::Variable).collect();
        let joins = triggers.iter().map(|trigger| ((), self.ever_matched(rule, trigger, head.clone())));
        let ordered = self.order(joins.collect(), context)?;
        if ordered.work > self.work_budget(&[self.plan.tasks[task].target], 0) / DEARNESS {
            return Ok(None);
        }
        let mut matches = Matches::default();
        for batch in self.run_joins(ordered, context)?.iter().flat_map(|found| &found.1) {
            batch.for_each(|row| {
                variables.iter().zip(row).for_each(|(&variable, &id)| bindings[variable as usize] = id);
                matches.insert(bindings.clone());
            });
        }
        Ok(Some(matches))
    }

    /// Notes the matches that have a new fact in the Δ of a `watcher`'s atom.
    pub(super) fn note_new_matches(&mut self, watcher: DeltaRule, context: Context<'_>) -> Result<(), Stop> {
        let (Task { target, .. }, position) =
            (&self.plan.tasks[watcher.task], watcher.delta_atom.unwrap_or(0));
        let (target, Some(rule)) = (*target, self.adjustable(watcher.task)) else { return Ok(()) };
        if matches!(self.deletions.new_matches.get(&target), Some(None)) {
            return Ok(());
        }
        let atom = rule.body.atoms[position].clone();
        let view = self.plan.views[atom.view].clone();
        let ever = self.deletions.with_lost(&view);
        let mut found =
            self.matches_with(watcher.task, &[Trigger { position, view, domain: Domain::Delta }], context)?;
        if let Some(found) = &mut found {
            found.retain(|bindings| !self.holds(&ever, Domain::Old, &values(&atom.arguments, bindings)));
        }
        match (self.deletions.new_matches.entry(target).or_insert_with(|| Some(Matches::default())), found) {
            (Some(known), Some(found)) => known.extend(found),
            (known, _) => *known = None,
        }
        Ok(())
    }

    /// The rows that replace some of the `old` rows of the aggregate `task`.
    pub(super) fn adjusted(
        &mut self,
        task: usize,
        old: &[Batch],
        context: Context<'_>,
    ) -> Result<Vec<Vec<Id>>, Stop> {
        let new = self.deletions.new_matches.remove(&self.plan.tasks[task].target);
        let Some(new) = new.unwrap_or_else(|| Some(Matches::default())) else { return Ok(Vec::new()) };
        let triggers = self.triggers(&self.plan.tasks[task], &self.deletions.lost, Domain::All);
        let (Some(affected), Some(rule)) =
            (self.matches_with(task, &triggers, context)?, self.adjustable(task))
        else {
            return Ok(Vec::new());
        };
        let holds = |bindings: &&Vec<Id>| {
            let mut atoms = rule.body.atoms.iter();
            atoms.all(|atom| {
                self.holds(&self.plan.views[atom.view], Domain::All, &values(&atom.arguments, bindings))
            })
        };
        let gained = results(rule, new.iter().filter(holds), context.environment);
        let lost =
            results(rule, affected.difference(&new).filter(|found| !holds(found)), context.environment);
        let Some((gained, lost)) = gained.zip(lost) else { return Ok(Vec::new()) };

        let adjust = |row: &[Id]| {
            let (group, totals) = row.split_at(rule.group().len());
            let adjusted = rule.aggregations.iter().enumerate().map(|(at, aggregation)| {
                let [gained, lost] =
                    [&gained, &lost].map(|results| results.get(group).map(|results| results[at]));
                aggregation.adjust(totals[at], gained, lost, context.environment)
            });
            group.iter().copied().map(Some).chain(adjusted).collect::<Option<Vec<Id>>>()
        };
        let mut rows = Vec::new();
        old.iter().for_each(|batch| batch.for_each(|row| rows.extend(adjust(row))));
        rows.sort_unstable();
        rows.dedup();
        Ok(rows)
    }
}
