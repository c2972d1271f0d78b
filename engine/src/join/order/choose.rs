//! From a problem to its cheapest plan.

use foldlog_schemes::Access;

use super::estimate::Estimator;
use super::live;
use super::lower::Lowering;
use super::moves::{Binder, Move, Order};
use super::search::{Demand, Question, Search, State};
use crate::ir::{AggregateFunction, Aggregation, Argument, Variable};
use crate::join::corrections::Corrections;
use crate::join::plan::{Action, Head, Plan, Probe, Sink};
use crate::join::problem::{Goal, Problem};
use crate::join::relation::Relations;

#[derive(Clone, Copy)]
pub(crate) struct Preferences<'a> {
    pub(crate) corrections: &'a Corrections,
    /// The runs that an index on lasting facts is taken to serve.
    pub(crate) uses: u64,
    /// Whether to bind one variable at a time, from an index on each of its atoms.
    pub(crate) is_generic: bool,
}

/// The cheapest plan by the sizes of the relations alone, if it is to run `uses` times.
pub(crate) fn choose_order(problem: &Problem, relations: Relations<'_>, uses: u64) -> Plan {
    choose_with(
        problem,
        relations,
        Preferences { corrections: &Corrections::default(), uses, is_generic: false },
    )
}

pub(crate) fn choose_with(problem: &Problem, relations: Relations<'_>, preferences: Preferences<'_>) -> Plan {
    let estimator = Estimator::new(relations, preferences.corrections, preferences.uses);
    let (wanted, demand) = match &problem.goal {
        Goal::Facts { head, set_columns } => (head.clone(), Demand::Facts(set_columns)),
        Goal::Groups { group, aggregations } => {
            let aggregated = aggregations.iter().flat_map(Aggregation::variables).map(Argument::Variable);
            (group.iter().copied().chain(aggregated).collect(), Demand::Matches)
        }
        Goal::Rows { columns, counts } => {
            (columns.clone(), if *counts { Demand::Matches } else { Demand::Rows })
        }
    };
    let question = Question {
        body: &problem.body,
        first_atom: 0,
        wanted: &wanted,
        demand,
        summed: &problem.summed,
        binds_wildcards: problem.binds_wildcards,
        is_generic: preferences.is_generic,
        is_negated: false,
        runs: 1.0,
    };
    let search = |question| {
        let mut states = vec![State::Wildcard; problem.variables];
        problem.bound.iter().for_each(|&variable| states[variable as usize] = State::Bound);
        Search::run(
            question,
            &estimator,
            states,
            Order { columns: problem.variables as Variable, ..Order::default() },
        )
    };
    let order = search(question).expect("any order serves this demand");
    if let (Some(counted), Goal::Groups { group, aggregations }) =
        (problem.distinctly_counted(), &problem.goal)
    {
        let wanted = [group.as_slice(), &[counted]].concat();
        let question = Question { wanted: &wanted, demand: Demand::Distinct, ..question };
        let states = vec![State::Wildcard; problem.variables];
        let start = Order { columns: problem.variables as Variable, ..Order::default() };
        if let Some(by_sets) =
            Search::run(question, &estimator, states, start).filter(|by_sets| by_sets.cost <= order.cost)
        {
            let count =
                Aggregation { function: AggregateFunction::Count, is_distinct: false, arguments: Vec::new() };
            let sink = Sink::Groups { group: group.clone(), aggregations: vec![count; aggregations.len()] };
            return finish(problem, question, &estimator, by_sets, |_| sink);
        }
    }
    finish(problem, question, &estimator, order, |order| sink(problem, order))
}

/// Adds the probe of the known facts to `order`, if the sink has one.
fn sink(problem: &Problem, order: &mut Order) -> Sink {
    match &problem.goal {
        Goal::Facts { head, .. } => {
            let output = order.output;
            let access = Access::whole(head.len(), output.set_column);
            let key = access.key().map(|column| head[column]).collect();
            let atom = problem.body.all_atoms().count();
            order.probes.push(Probe { atom, access, key, reads: output.keys, wants_index: false });
            let value = head[output.set_column];
            Sink::Facts(Head {
                known: order.probes.len() - 1,
                set_column: output.set_column,
                value,
                meets_keys_once: output.meets_keys_once,
            })
        }
        Goal::Groups { group, aggregations } => {
            Sink::Groups { group: group.clone(), aggregations: aggregations.clone() }
        }
        Goal::Rows { columns, .. } => Sink::Rows(columns.clone()),
    }
}

fn finish(
    problem: &Problem,
    question: Question<'_>,
    estimator: &Estimator<'_>,
    mut order: Order,
    sink: impl FnOnce(&mut Order) -> Sink,
) -> Plan {
    let sink = sink(&mut order);
    let mut lowering = Lowering::new(problem, estimator, &mut order);
    let mut steps = lowering.lower(question, &order);
    live::mark(&mut steps, &sink, &lowering.probes);
    let described = order.moves.iter().map(|each| (each.action, each.binder.variables().to_vec()));
    let leader = |each: &Move| match &each.binder {
        Binder::Scan(scan) => Some(scan.probe),
        Binder::Set(link) => {
            link.image.map(|image| image.probe).or(link.sources.first().map(|source| source.probe))
        }
        Binder::Compute(..) => None,
    };
    let leaders = order.moves.iter().filter_map(leader).map(|probe| lowering.probes[probe].atom).collect();
    Plan {
        leaders,
        steps,
        sink,
        probes: lowering.probes,
        atoms: problem.body.atoms.len(),
        all_atoms: problem.body.all_atoms().count(),
        counts: matches!(question.demand, Demand::Matches | Demand::Distinct),
        columns: lowering.columns as usize,
        step_count: lowering.step_count,
        stages: lowering.stages,
        cost: order.cost,
        work: order.output.work + order.moves.iter().map(|each| each.estimate.work).sum::<f64>(),
        matches: order.output.matches,
        order: described
            .filter(|(action, variables)| *action != Action::Loop || !variables.is_empty())
            .collect(),
    }
}
