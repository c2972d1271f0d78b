//! A body to be joined, and what its matches are wanted for.

use crate::ir::{AggregateFunction, Aggregation, Argument, Body, HasArguments, Variable};

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    /// Atoms are numbered as in [`Body::all_atoms`].
    pub(crate) body: Body<Vec<Argument>>,
    /// A bound on the numbers of its variables.
    pub(crate) variables: usize,
    pub(crate) goal: Goal,
    /// The variables that have their values when the join starts.
    pub(crate) bound: Vec<Variable>,
    /// Variables of one atom each, whose rows can be counted but not listed.
    pub(crate) summed: Vec<Variable>,
    /// Whether to read no index that projects a wildcard away, since a removal has just dropped those.
    pub(crate) binds_wildcards: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Goal {
    /// The facts of a head, less those of one more relation after the atoms'.
    Facts {
        head: Vec<Argument>,
        /// The columns that the target can take as sets.
        set_columns: Vec<usize>,
    },
    /// A fact for each group: its key, and then the results.
    Groups { group: Vec<Argument>, aggregations: Vec<Aggregation> },
    /// The values of some variables, as a stream. A row may come more than once.
    Rows {
        columns: Vec<Argument>,
        /// Whether the number of matches behind a row matters.
        counts: bool,
    },
}

impl HasArguments for Vec<Argument> {
    fn arguments(&self) -> &[Argument] {
        self
    }
}

impl Problem {
    pub(crate) fn new<A: HasArguments>(body: &Body<A>, variables: usize, goal: Goal) -> Self {
        let body = body.map(&mut |atom| atom.arguments().to_vec());
        let mut problem =
            Self { body, variables, goal, bound: Vec::new(), summed: Vec::new(), binds_wildcards: false };
        problem.drop_needless_distinct();
        problem
    }

    /// `DISTINCT` makes no difference on a variable that the matches of a group never repeat.
    fn drop_needless_distinct(&mut self) {
        let Goal::Groups { group, aggregations } = &mut self.goal else { return };
        for aggregation in aggregations {
            let tells_matches_apart = |counted: Argument| {
                let mut all = self.body.own_variables().map(Argument::Variable);
                all.all(|variable| variable == counted || group.contains(&variable))
            };
            aggregation.is_distinct &= !only_variable(aggregation).is_some_and(tells_matches_apart);
        }
    }

    /// The variable outside the group of which all aggregations count the distinct values, if there is one.
    pub(super) fn distinctly_counted(&self) -> Option<Argument> {
        let Goal::Groups { group, aggregations } = &self.goal else { return None };
        let first = aggregations
            .first()
            .filter(|first| first.function == AggregateFunction::Count && first.is_distinct)?;
        only_variable(first)
            .filter(|counted| !group.contains(counted) && aggregations.iter().all(|other| other == first))
    }
}

fn only_variable(aggregation: &Aggregation) -> Option<Argument> {
    let [only] = aggregation.arguments.as_slice() else { return None };
    only.as_argument().filter(|argument| argument.variable().is_some())
}
