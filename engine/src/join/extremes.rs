//! Spares `MIN` and `MAX` the rows of a closure.
//!
//! If a variable of a closure's atom is only aggregated, each row can be cut down to its least and greatest value. One
//! pass over the closure's edges finds those for all rows.

use foldlog_schemes::Table;

use super::execute::Context;
use super::problem::{Goal, Problem};
use super::relation::Relations;
use crate::expr::sort_terms;
use crate::ir::{AggregateFunction, Aggregation, Argument, End, Variable};
use crate::terms::Id;

/// A table to read in place of an atom's relation.
pub(super) struct Extremes {
    pub(super) atom: usize,
    pub(super) table: Table,
}

/// None unless `problem` has such an atom, and the pass costs less than the `work` of its plan.
pub(super) fn find(
    problem: &Problem,
    relations: Relations<'_>,
    work: u64,
    context: Context<'_>,
) -> Option<Extremes> {
    let Goal::Groups { group, aggregations } = &problem.goal else { return None };
    let most_edges = work / u64::from(context.cutoffs.thresholds().most_work_per_fact);
    let cut_down = |atom: usize, column: usize| {
        let argument = problem.body.atoms[atom][column];
        let variable = argument.variable().filter(|_| !group.contains(&argument))?;
        let is_lone = problem.body.variables().filter(|&other| other == variable).count() == 1;
        let mut facts = Vec::new();
        for end in ends_of(variable, aggregations).filter(|ends| is_lone && !ends.is_empty())? {
            let sort = |ids: &mut [Id]| sort_terms(ids, end, context.environment);
            facts.extend(relations[atom].first_facts(1 - column, &sort, most_edges, context.cutoffs)?);
        }
        Some(Extremes { atom, table: Table::of(2, facts, context.cutoffs) })
    };
    let mut closures = (0..problem.body.atoms.len()).filter(|&atom| relations[atom].has_closure());
    closures.find_map(|atom| cut_down(atom, 0).or_else(|| cut_down(atom, 1)))
}

/// The ends of `variable` that are asked for. None if some aggregation needs more of it, or counts matches.
fn ends_of(variable: Variable, aggregations: &[Aggregation]) -> Option<Vec<End>> {
    let mut ends = Vec::new();
    for aggregation in aggregations {
        let AggregateFunction::Extreme(end) = aggregation.function else { return None };
        if aggregation.arguments[0].as_argument() == Some(Argument::Variable(variable)) {
            ends.extend(Some(end).filter(|end| !ends.contains(end)));
        } else if aggregation.variables().any(|other| other == variable) {
            return None;
        }
    }
    Some(ends)
}
