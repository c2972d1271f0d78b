//! The groups of an aggregate. Each worker fills its own, and they are merged by parts at the end.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;
use foldlog_schemes::{Batch, Cutoffs};
use hashbrown::HashTable;
use smallvec::SmallVec;

use super::evaluate::Match;
use super::vector::Vectors;
use super::{AggregateState, Chunk, Environment, Scratch};
use crate::Result;
use crate::ir::{Aggregation, Argument};
use crate::terms::Id;

const WORK_PER_GROUP: u64 = 16;
/// The table of a part of so many groups stays in a core's cache.
const GROUPS_PER_PART: usize = 1 << 14;

/// Groups are numbered as they come.
#[derive(Debug, Default)]
pub(crate) struct Groups {
    len: usize,
    /// Group after group.
    keys: Vec<Id>,
    /// By group, then by aggregation.
    states: Vec<AggregateState>,
    numbers: HashTable<u32>,
}

pub(crate) struct Finished {
    /// Each fact is a group's key, and then its results.
    pub(crate) batches: Vec<Batch>,
    /// The groups that were dropped because a result had no value.
    pub(crate) dropped: u64,
}

#[inline]
fn hash(key: &[Id]) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    key.iter().for_each(|&id| hasher.write_u32(id));
    hasher.finish()
}

#[inline]
fn is_same(key: &[Id], other: &[Id]) -> bool {
    key.iter().zip(other).all(|(a, b)| a == b)
}

impl Groups {
    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of the group with `key`. If it is new, it has no states yet.
    #[inline]
    fn number(&mut self, key: &[Id]) -> usize {
        let key_of = |&number: &u32| &self.keys[number as usize * key.len()..][..key.len()];
        let entry = self.numbers.entry(
            hash(key),
            |number| is_same(key, key_of(number)),
            |number| hash(key_of(number)),
        );
        let number = *entry.or_insert(self.len as u32).get() as usize;
        if number == self.len {
            self.len += 1;
            self.keys.extend(key.iter().copied());
        }
        number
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
        let mut keys = Vec::new();
        chunk.append_tuples(group, &mut keys);
        let key = |row: usize| &keys[row * group.len()..][..group.len()];
        let mut vectors = Vectors { chunk, environment, scratch };
        let integers = |each: &Aggregation| match each.only_counts_matches() {
            true => Some(Vec::new()),
            false => vectors.integers(each.integer_argument()?),
        };
        let Some(arguments) = aggregations.iter().map(integers).collect::<Option<SmallVec<[_; 4]>>>() else {
            for row in 0..chunk.len {
                let found = Match::of_chunk(chunk, row, environment);
                self.add_match(key(row), aggregations, &found, chunk.weight(row), scratch)?;
            }
            return Ok(());
        };
        let mut firsts = Vec::with_capacity(chunk.len);
        for row in 0..chunk.len {
            // The rows of a group often come together.
            let is_next = row > 0 && is_same(key(row), key(row - 1));
            let first = if is_next { firsts[row - 1] } else { self.number(key(row)) * aggregations.len() };
            if first == self.states.len() {
                self.states.extend(aggregations.iter().map(Aggregation::start));
            }
            firsts.push(first);
        }
        for (position, (aggregation, integers)) in aggregations.iter().zip(arguments).enumerate() {
            for (row, first) in firsts.iter().enumerate() {
                let integer = integers.get(row).copied().unwrap_or(0);
                aggregation.add_integer(
                    &mut self.states[first + position],
                    integer,
                    chunk.weight(row),
                    environment,
                );
            }
            scratch.recycle_integers(integers);
        }
        Ok(())
    }

    fn add_match(
        &mut self,
        key: &[Id],
        aggregations: &[Aggregation],
        found: &Match<'_>,
        times: u64,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let offers = aggregations.iter().map(|aggregation| aggregation.offer(found));
        let Some(offers) = scratch.accept(offers.collect::<Result<SmallVec<[_; 2]>, _>>())? else {
            return Ok(());
        };
        let first = self.number(key) * aggregations.len();
        if first == self.states.len() {
            self.states.extend(aggregations.iter().map(Aggregation::start));
        }
        for ((aggregation, state), offer) in aggregations.iter().zip(&mut self.states[first..]).zip(offers) {
            aggregation.take(state, offer, times, found.environment);
        }
        Ok(())
    }

    /// Adds the groups of `other`.
    fn merge(
        &mut self,
        other: Self,
        key_len: usize,
        aggregations: &[Aggregation],
        environment: Environment<'_>,
    ) {
        let mut added = other.states.into_iter();
        for group in 0..other.len {
            let first = self.number(&other.keys[group * key_len..][..key_len]) * aggregations.len();
            let added = added.by_ref().take(aggregations.len());
            if first == self.states.len() {
                self.states.extend(added);
                continue;
            }
            for ((aggregation, state), other) in aggregations.iter().zip(&mut self.states[first..]).zip(added)
            {
                aggregation.merge(state, other, environment);
            }
        }
    }

    /// The groups, by the hash of their key. The parts cannot be searched.
    fn partition(self, parts: usize, key_len: usize, width: usize) -> Vec<Self> {
        let expected = self.len / parts * 9 / 8;
        let empty = || Self {
            keys: Vec::with_capacity(expected * key_len),
            states: Vec::with_capacity(expected * width),
            ..Self::default()
        };
        let mut pieces: Vec<Self> = std::iter::repeat_with(empty).take(parts).collect();
        drop(self.numbers);
        let mut states = self.states.into_iter();
        for group in 0..self.len {
            let key = &self.keys[group * key_len..][..key_len];
            let piece = &mut pieces[((u64::from((hash(key) >> 24) as u32) * parts as u64) >> 32) as usize];
            piece.len += 1;
            piece.keys.extend(key.iter().copied());
            piece.states.extend(states.by_ref().take(width));
        }
        pieces
    }

    /// Without a key, no match at all still makes the one group.
    pub(crate) fn finish(
        all: Vec<Self>,
        key_len: usize,
        aggregations: &[Aggregation],
        environment: Environment<'_>,
        cutoffs: Cutoffs,
    ) -> Result<Finished> {
        let count = all.iter().map(|groups| groups.len).sum::<usize>().max(1);
        let work = count as u64 * WORK_PER_GROUP;
        let tasks = if key_len == 0 { 1 } else { count.div_ceil(cutoffs.chunk_len(count, work)) };
        let part_count = tasks.max(count / GROUPS_PER_PART);
        let mut parts: Vec<Vec<Self>> = std::iter::repeat_with(Vec::new).take(part_count).collect();
        for pieces in
            cutoffs.map(work, all, |groups| groups.partition(part_count, key_len, aggregations.len()))
        {
            parts.iter_mut().zip(pieces).for_each(|(part, piece)| part.push(piece));
        }
        let finished = cutoffs.map(work, parts, |pieces| {
            let most = pieces.iter().map(|piece| piece.len).sum();
            let mut merged = Self { numbers: HashTable::with_capacity(most), ..Self::default() };
            pieces.into_iter().for_each(|piece| merged.merge(piece, key_len, aggregations, environment));
            if key_len == 0 && merged.is_empty() {
                merged.len = 1;
                merged.states.extend(aggregations.iter().map(Aggregation::start));
            }
            merged.into_facts(key_len, aggregations, environment)
        });
        finished.into_iter().try_fold(Finished { batches: Vec::new(), dropped: 0 }, |mut all, part| {
            let (batch, dropped) = part?;
            all.batches.push(batch);
            all.dropped += dropped;
            Ok(all)
        })
    }

    /// The facts, and the number of groups that were dropped.
    fn into_facts(
        self,
        key_len: usize,
        aggregations: &[Aggregation],
        environment: Environment<'_>,
    ) -> Result<(Batch, u64)> {
        let width = key_len + aggregations.len();
        let mut scratch = Scratch::default();
        let mut tuples = Vec::with_capacity(self.len * width);
        let mut states = self.states.into_iter();
        for group in 0..self.len {
            let start = tuples.len();
            tuples.extend(self.keys[group * key_len..][..key_len].iter().copied());
            let mut has_results = true;
            for (aggregation, state) in aggregations.iter().zip(&mut states) {
                let result = has_results
                    .then(|| scratch.accept(aggregation.finish(state, environment)))
                    .transpose()?;
                let result = result.flatten().flatten();
                has_results = result.is_some();
                tuples.extend(result);
            }
            tuples.truncate(if has_results { start + width } else { start });
        }
        Ok((Batch::from_tuples(width, tuples), scratch.dropped))
    }
}
