//! The groups of an aggregate. Each worker tallies its own, and they are merged by parts.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use foldlog_schemes::Batch;
use smallvec::SmallVec;

use super::execute::{Context, Key, Output};
use crate::expr::{AggregateState, Environment, Fault};
use crate::ir::{AggregateFunction, Aggregation};
use crate::plan::JoinRule;
use crate::syntax::Argument;
use crate::terms::Id;

type Tallies = SmallVec<[AggregateState; 1]>;

/// The rule's aggregations, less each `DISTINCT` on a variable that the matches of a group never repeat.
pub(super) fn simplified(rule: &JoinRule) -> Vec<Aggregation> {
    let tells_matches_apart = |argument: Argument| {
        let mut all = rule.body.own_variables().map(Argument::Variable);
        all.all(|variable| variable == argument || rule.group().contains(&variable))
    };
    let simplify = |aggregation: &Aggregation| Aggregation {
        is_distinct: aggregation.is_distinct && !only_variable(aggregation).is_some_and(tells_matches_apart),
        ..aggregation.clone()
    };
    rule.aggregations.iter().map(simplify).collect()
}

fn only_variable(aggregation: &Aggregation) -> Option<Argument> {
    let [only] = aggregation.arguments.as_slice() else { return None };
    only.as_argument().filter(|argument| argument.variable().is_some())
}

/// The variable outside the `group` of which all `aggregations` count the distinct values, if there is one.
pub(super) fn counted_variable(aggregations: &[Aggregation], group: &[Argument]) -> Option<Argument> {
    let first = aggregations
        .first()
        .filter(|first| first.function == AggregateFunction::Count && first.is_distinct)?;
    only_variable(first)
        .filter(|counted| !group.contains(counted) && aggregations.iter().all(|other| other == first))
}

/// `COUNT(*)`.
pub(super) fn count_of_matches() -> Aggregation {
    Aggregation { function: AggregateFunction::Count, is_distinct: false, arguments: Vec::new() }
}

#[derive(Debug, Default)]
pub(super) struct Groups(HashMap<Key, Tallies>);

impl Groups {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A match that one aggregation cannot take counts for none, and makes no group.
    pub(super) fn add(
        &mut self,
        group: Key,
        aggregations: &[Aggregation],
        bindings: &[Id],
        times: u64,
        environment: Environment<'_>,
    ) -> Result<(), Fault> {
        if let [only] = aggregations
            && let Some(tallies) = self.0.get_mut(&group)
        {
            return only.add(&mut tallies[0], bindings, times, environment);
        }
        let mut tallies: Tallies = aggregations.iter().map(Aggregation::start).collect();
        for (aggregation, tally) in aggregations.iter().zip(&mut tallies) {
            aggregation.add(tally, bindings, times, environment)?;
        }
        self.merge(group, tallies, aggregations, environment);
        Ok(())
    }

    fn merge(
        &mut self,
        group: Key,
        added: Tallies,
        aggregations: &[Aggregation],
        environment: Environment<'_>,
    ) {
        match self.0.get_mut(&group) {
            Some(tallies) => {
                for ((aggregation, tally), other) in aggregations.iter().zip(tallies).zip(added) {
                    aggregation.merge(tally, other, environment);
                }
            }
            None => _ = self.0.insert(group, added),
        }
    }
}

/// Turns `all` the workers' groups into the rule's facts, and adds those to `output`.
pub(super) fn finish(
    rule: &JoinRule,
    aggregations: &[Aggregation],
    mut all: Vec<Groups>,
    mut output: Output,
    context: Context<'_>,
) -> Output {
    const WORK_PER_GROUP: u64 = 32;
    let Context { environment, cutoffs, .. } = context;
    all.retain(|groups| !groups.is_empty());
    if output.failure.is_some() {
        return output;
    }
    if all.is_empty() && !rule.needs_a_match() {
        all.push(Groups(HashMap::from_iter([(
            Key::new(),
            aggregations.iter().map(Aggregation::start).collect(),
        )])));
    }
    let count = all.iter().map(|groups| groups.0.len()).sum::<usize>().max(1);
    let work = count as u64 * WORK_PER_GROUP;
    let part_count = count.div_ceil(cutoffs.chunk_len(count, work));
    let mut parts: Vec<Vec<_>> = (0..part_count).map(|_| Vec::new()).collect();
    for pieces in cutoffs.map(work, all, |groups| {
        let mut pieces: Vec<Vec<_>> = (0..part_count).map(|_| Vec::new()).collect();
        for entry in groups.0 {
            pieces[(FixedState::default().hash_one(&entry.0) >> 32) as usize % part_count].push(entry);
        }
        pieces
    }) {
        parts.iter_mut().zip(pieces).for_each(|(part, piece)| part.push(piece));
    }

    let finished = cutoffs.map(work, parts, |part| {
        let (mut merged, mut output, mut tuples) = (Groups::default(), Output::default(), Vec::new());
        part.into_iter()
            .flatten()
            .for_each(|(group, tallies)| merged.merge(group, tallies, aggregations, environment));
        for (group, tallies) in merged.0 {
            let results = aggregations.iter().zip(tallies);
            let results: Option<Key> = results
                .map(|(aggregation, tally)| output.accept(aggregation.finish(tally, environment))?)
                .collect();
            tuples.extend(results.into_iter().flat_map(|results| group.iter().copied().chain(results)));
        }
        output.batches.push(Batch::from_tuples(rule.head.arguments.len(), tuples));
        output
    });
    finished.into_iter().for_each(|part| output.absorb(part));
    output
}
