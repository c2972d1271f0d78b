//! Chooses the order of a join's variables.
//!
//! [`search`] tries orders, [`step`] and [`scan`] make and price one step, and [`output`] prices a
//! whole order's result.

mod output;
mod scan;
mod search;
mod step;

use foldlog_schemes::Access;

use self::search::{Search, State};
use super::estimate::AtomSize;
use super::groups::{count_of_matches, counted_variable, simplified};
use super::{Action, Goal, Join, Probe, Step, Tests};
use crate::ir::Aggregation;
use crate::plan::{JoinRule, ViewAtom};
use crate::program::{Body, variables};
use crate::syntax::{Argument, Variable};

// Work, in units of about one id added to an accumulator.
const LOOKUP: f64 = 4.0;
const LOOP_TURN: f64 = 4.0;

#[derive(Clone, Copy)]
struct Costs<'a> {
    sizes: &'a [AtomSize],
    index_work: &'a dyn Fn(usize, &Access) -> f64,
    binds_wildcards: bool,
    /// Whether an order that emits single facts is ruled out.
    needs_sets: bool,
}

/// The cheapest join found for `rule`. `index_work` prices the index behind an atom's access.
///
/// With `binds_wildcards`, it reads no index that projects a wildcard away.
pub(crate) fn choose_order(
    rule: &JoinRule,
    sizes: &[AtomSize],
    index_work: &dyn Fn(usize, &Access) -> f64,
    binds_wildcards: bool,
) -> Join {
    let (costs, aggregations) =
        (Costs { sizes, index_work, binds_wildcards, needs_sets: false }, simplified(rule));
    let goal = if rule.aggregates() { Goal::Matches } else { Goal::Facts };
    let aggregated = aggregations.iter().flat_map(Aggregation::variables).map(Argument::Variable);
    let head: Vec<Argument> = rule.group().iter().copied().chain(aggregated).collect();
    let join = plan(rule, head, goal, costs).expect("any order serves this goal");

    let by_sets = counted_variable(&aggregations, rule.group())
        .and_then(|counted| plan(rule, [rule.group(), &[counted]].concat(), Goal::Distinct, costs));
    match by_sets {
        Some(by_sets) if by_sets.cost <= join.cost => {
            Join { aggregations: vec![count_of_matches(); aggregations.len()], ..by_sets }
        }
        _ => Join { aggregations, ..join },
    }
}

/// The cheapest join found that binds the head's last column after its key. The rule must not aggregate.
pub(super) fn choose_order_of_sets(
    rule: &JoinRule,
    sizes: &[AtomSize],
    index_work: &dyn Fn(usize, &Access) -> f64,
) -> Option<Join> {
    let costs = Costs { sizes, index_work, binds_wildcards: false, needs_sets: true };
    plan(rule, rule.head.arguments.clone(), Goal::Facts, costs)
}

/// The cheapest join that finds the values of `head`.
fn plan(rule: &JoinRule, head: Vec<Argument>, goal: Goal, costs: Costs<'_>) -> Option<Join> {
    let search = Search::new(&rule.body, 0, &head, goal, vec![State::Wildcard; rule.variables], costs);
    let outer: Vec<State> =
        search.states.iter().map(|&state| if state == State::Free { State::Bound } else { state }).collect();
    let (mut join, estimates) = search.run(Vec::new(), 1.0, None)?;

    // A negation is planned once its place is known, and with that how often it runs.
    let Join { preconditions, steps, probes, .. } = &mut join;
    let mut plan_negations = |tests: &mut Tests, runs: f64, last: Option<Variable>| {
        for (negation, inner) in &mut tests.negations {
            let earlier = rule.body.negations[..*negation].iter().map(|earlier| earlier.atoms.len());
            let first_atom = rule.body.atoms.len() + earlier.sum::<usize>();
            let body = &rule.body.negations[*negation];
            let search = Search::new(body, first_atom, &[], Goal::Existence, outer.clone(), costs);
            *inner = search.run(std::mem::take(probes), runs, last).expect("any order serves this goal").0;
            *probes = std::mem::take(&mut inner.probes);
            find_steady_sources(&mut inner.steps, probes);
        }
    };
    plan_negations(preconditions, 1.0, None);
    for (step, estimate) in steps.iter_mut().zip(estimates) {
        plan_negations(&mut step.tests, estimate.runs * estimate.values * 2.0, Some(step.variable));
    }
    steps
        .iter_mut()
        .filter(|step| step.scan.is_none())
        .for_each(|step| subtract_rows(step, &rule.body, probes));
    find_steady_sources(steps, probes);
    place_guards(steps, probes);
    Some(Join { head, ..join })
}

/// Turns each negation that only tests the step's variable against a row into a subtraction of that row.
fn subtract_rows(step: &mut Step, body: &Body<ViewAtom>, probes: &[Probe]) {
    let variable = Argument::Variable(step.variable);
    step.tests.negations.retain(|(negation, inner)| {
        match (body.negations[*negation].only_atoms(), inner.preconditions.members.as_slice()) {
            (Some([_]), &[(probe, value)]) if value == variable && !probes[probe].key.contains(&variable) => {
                step.excluded.push(probe);
                false
            }
            _ => true,
        }
    });
}

/// Puts first those sources of each step that the innermost loop around it does not change.
fn find_steady_sources(steps: &mut [Step], probes: &[Probe]) {
    for depth in 0..steps.len() {
        let (before, rest) = steps.split_at_mut(depth);
        let (step, innermost) = (&mut rest[0], before.iter().rfind(|step| step.action == Action::Loop));
        let only_intersects = step.sources.len() > 1 && step.image.is_none() && step.computed.is_none();
        let Some(innermost) = innermost.filter(|_| only_intersects) else { continue };
        let changes =
            |probe: &usize| variables(&probes[*probe].key).any(|variable| innermost.binds(variable));
        step.sources.sort_by_key(changes);
        step.steady = step.sources.partition_point(|probe| !changes(probe));
        let keys = step.sources[..step.steady].iter().flat_map(|&probe| variables(&probes[probe].key));
        step.steady_key = keys.map(Argument::Variable).collect();
    }
}

/// Has each row looked at as soon as its key is bound, if other steps come before its own.
fn place_guards(steps: &mut [Step], probes: &[Probe]) {
    for depth in 2..steps.len() {
        for probe in steps[depth].sources.clone() {
            let binds_key = |step: &Step| variables(&probes[probe].key).any(|variable| step.binds(variable));
            if let Some(last) = steps[..depth].iter().rposition(binds_key).filter(|last| last + 1 < depth) {
                steps[last + 1].guards.push(probe);
            }
        }
    }
}
