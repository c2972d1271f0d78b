//! When two clauses are one rule: whatever the names of their variables and the order of their bodies.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::FixedState;

use super::{Aggregate, Body, Clause, HasArguments, Pattern, variables};
use crate::ir::{Argument, Variable};

/// The pairings that may be tried. A rule that only has other names needs one for each variable, but
/// a long and very regular body in another order could need billions.
const MOST_TRIALS: usize = 10_000;

/// A clause in a fixed order, with some variables numbered and the rest all alike.
type Outline = (Pattern, Body<Pattern>, Vec<Aggregate>);

fn sort<T: Hash>(items: &mut [T]) {
    items.sort_by_cached_key(|item| FixedState::default().hash_one(item));
}

fn sorted(mut body: Body<Pattern>) -> Body<Pattern> {
    body.negations = body.negations.into_iter().map(sorted).collect();
    sort(&mut body.atoms);
    sort(&mut body.conditions);
    sort(&mut body.negations);
    body
}

impl Clause {
    pub(crate) fn is_same_rule(&self, other: &Self) -> bool {
        if (self.head.name(), self.body.atoms.len()) != (other.head.name(), other.body.atoms.len()) {
            return false;
        }
        let (own, mut others, mut trials) = (self.variables(), other.variables(), MOST_TRIALS);
        own.len() == others.len() && self.pairs_up(other, &own, &mut others, 0, &mut trials)
    }

    /// Each once, in the order of their first use.
    fn variables(&self) -> Vec<Variable> {
        let aggregated = (self.aggregates.iter())
            .flat_map(|aggregate| variables(&aggregate.columns).chain(aggregate.body.variables()));
        let mut distinct = Vec::new();
        for variable in variables(self.head.arguments()).chain(self.body.variables()).chain(aggregated) {
            if !distinct.contains(&variable) {
                distinct.push(variable);
            }
        }
        distinct
    }

    /// Whether `others` has an order that makes the clauses equal, and keeps its first `paired` in place.
    fn pairs_up(
        &self,
        other: &Self,
        own: &[Variable],
        others: &mut [Variable],
        paired: usize,
        trials: &mut usize,
    ) -> bool {
        *trials = trials.saturating_sub(1);
        if *trials == 0 || self.outline(&own[..paired]) != other.outline(&others[..paired]) {
            return false;
        }
        paired == own.len()
            || (paired..own.len()).any(|next| {
                others.swap(paired, next);
                let fits = self.pairs_up(other, own, others, paired + 1, trials);
                others.swap(paired, next);
                fits
            })
    }

    fn outline(&self, numbered: &[Variable]) -> Outline {
        let number = |variable| {
            let position = numbered.iter().position(|&other| other == variable);
            Argument::Variable(position.map_or(Variable::MAX, |position| position as Variable))
        };
        let aggregates = self.aggregates.iter().map(|Aggregate { body, columns, aggregations }| {
            let mut columns: Vec<_> = variables(columns).map(number).collect();
            let groups = columns.len() - aggregations.len();
            sort(&mut columns[..groups]);
            let aggregations = aggregations.iter().map(|each| each.substitute(&number)).collect();
            Aggregate { body: sorted(body.substitute(&number)), columns, aggregations }
        });
        let mut aggregates: Vec<_> = aggregates.collect();
        sort(&mut aggregates);
        (self.head.substitute(&number), sorted(self.body.substitute(&number)), aggregates)
    }
}
