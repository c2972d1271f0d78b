//! The groups of an aggregate. Each worker fills its own, and they are merged at the end.

#![allow(dead_code, reason = "the batched join is not in yet")]

use foldhash::HashMap;
use foldlog_schemes::{Batch, Cutoffs};

use super::evaluate::Match;
use super::{AggregateState, Chunk, Environment, Scratch};
use crate::Result;
use crate::ir::{Aggregation, Argument};
use crate::terms::Id;

#[derive(Debug, Default)]
pub(crate) struct Groups(HashMap<Vec<Id>, Vec<AggregateState>>);

pub(crate) struct Finished {
    /// Each fact is a group's key, and then its results.
    pub(crate) batches: Vec<Batch>,
    /// The groups that were dropped because a result had no value.
    pub(crate) dropped: u64,
}

impl Groups {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A match that one aggregation cannot take counts for none, and makes no group.
    pub(crate) fn add(
        &mut self,
        group: &[Argument],
        aggregations: &[Aggregation],
        chunk: &Chunk,
        environment: Environment<'_>,
        scratch: &mut Scratch,
    ) -> Result<()> {
        for row in (0..chunk.len).filter(|&row| chunk.weight(row) > 0) {
            let found = Match::of_chunk(chunk, row, environment);
            let mut states: Vec<_> = aggregations.iter().map(Aggregation::start).collect();
            let mut each = aggregations.iter().zip(&mut states);
            let added = each.try_for_each(|(each, state)| each.add_match(state, &found, chunk.weight(row)));
            if scratch.accept(added)?.is_some() {
                let key = group.iter().map(|&argument| chunk.value(argument, row)).collect();
                self.merge(key, states, aggregations, environment);
            }
        }
        Ok(())
    }

    fn merge(
        &mut self,
        key: Vec<Id>,
        added: Vec<AggregateState>,
        aggregations: &[Aggregation],
        environment: Environment<'_>,
    ) {
        let Some(states) = self.0.get_mut(&key) else {
            self.0.insert(key, added);
            return;
        };
        for ((aggregation, state), other) in aggregations.iter().zip(states).zip(added) {
            aggregation.merge(state, other, environment);
        }
    }

    /// With `total_over_nothing`, no match at all still makes the one group of an empty key.
    pub(crate) fn finish(
        all: Vec<Self>,
        group_len: usize,
        aggregations: &[Aggregation],
        total_over_nothing: bool,
        environment: Environment<'_>,
        _cutoffs: Cutoffs,
    ) -> Result<Finished> {
        let mut merged = Self::default();
        for (key, states) in all.into_iter().flat_map(|groups| groups.0) {
            merged.merge(key, states, aggregations, environment);
        }
        if merged.is_empty() && total_over_nothing {
            merged.0.insert(Vec::new(), aggregations.iter().map(Aggregation::start).collect());
        }
        let mut scratch = Scratch::default();
        let mut tuples = Vec::new();
        for (key, states) in merged.0 {
            let results =
                aggregations.iter().zip(states).map(|(each, state)| each.finish(state, environment));
            if let Some(Some(results)) = scratch.accept(results.collect::<Result<Option<Vec<Id>>, _>>())? {
                tuples.extend(key.into_iter().chain(results));
            }
        }
        let batches = vec![Batch::from_tuples(group_len + aggregations.len(), tuples)];
        Ok(Finished { batches, dropped: scratch.dropped })
    }
}
