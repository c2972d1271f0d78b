//! A relation as rows: a map from at most one id to a set of ids. [`crate::wide`] has longer keys.
//!
//! Small maps have one shard, so that a tiny round costs little. Large maps have many, and are
//! built and merged with one writer for each.

mod batch;
mod remove;
mod shard;
mod sharding;
pub(crate) mod slot;
pub(crate) mod union;

use smallvec::SmallVec;

pub use self::batch::Batch;
use self::shard::Shard;
use self::sharding::Sharding;
pub(crate) use self::slot::Stored;
use crate::set::{IdSet, Row};
use crate::{Cutoffs, Id, warm};

pub(crate) type Key = SmallVec<[Id; 4]>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    key_len: usize,
    sharding: Sharding,
    /// None at all while there are no facts.
    shards: Vec<Shard>,
    keys: u64,
    facts: u64,
}

impl Rows {
    /// The facts of `batches` that `known` lacks.
    pub(crate) fn collect(batches: Vec<Batch>, known: Option<&Self>, cutoffs: Cutoffs) -> Self {
        let Some(key_len) = batches.first().map(|batch| batch.key_len) else {
            return Self::default();
        };
        let known = known.filter(|known| known.facts > 0 && !batches.iter().all(|batch| batch.is_new));
        let join = |batches| Batch::concat(key_len + 1, batches);
        let rows = batches.iter().map(|batch| batch.rows() as u64).sum();
        let work = Self::work(rows, batches.iter().map(Batch::len).sum());
        if key_len == 0 && batches.len() > 1 && cutoffs.is_large(work) {
            // One key has one shard, so the batches are what can be shared out.
            let sets = cutoffs
                .map(work, batches, |batch| Shard::build(batch, Sharding::default(), known).into_only_set());
            return Self::of_set(IdSet::unite_all(sets, cutoffs));
        }
        let (sharding, shards) = if key_len == 0 || !cutoffs.is_large(work) {
            (Sharding::default(), vec![Shard::build(join(batches), Sharding::default(), known)])
        } else {
            let sharding = Sharding::wide(cutoffs);
            let parts = partition(batches, sharding, work, cutoffs);
            (sharding, cutoffs.map_shards(work, parts, |part| Shard::build(join(part), sharding, known)))
        };
        let mut rows = Self { key_len, sharding, shards, keys: 0, facts: 0 };
        rows.recount();
        rows
    }

    /// One row, with the empty key.
    pub(crate) fn of_set(set: IdSet) -> Self {
        let mut shard = Shard::default();
        shard.absorb(Sharding::default(), &[], set);
        Self { keys: shard.keys, facts: shard.facts, shards: vec![shard], ..Self::default() }
    }

    /// Sets are handled many members at a time.
    fn work(rows: u64, facts: u64) -> u64 {
        rows + facts / 8
    }

    fn recount(&mut self) {
        self.keys = self.shards.iter().map(|shard| shard.keys).sum();
        self.facts = self.shards.iter().map(|shard| shard.facts).sum();
    }

    pub(crate) fn keys(&self) -> u64 {
        self.keys
    }

    pub(crate) fn facts(&self) -> u64 {
        self.facts
    }

    /// What it costs to copy or merge these rows.
    pub(crate) fn weight(&self) -> u64 {
        Self::work(self.keys, self.facts)
    }

    #[inline]
    pub(crate) fn get(&self, key: &[Id]) -> Option<Row<'_>> {
        self.stored(key).map(Stored::as_row)
    }

    #[inline]
    pub(crate) fn stored(&self, key: &[Id]) -> Option<Stored<'_>> {
        self.stored_at(key.first().copied().unwrap_or(0))
    }

    /// The values at a key of one id.
    #[inline(always)]
    pub(crate) fn stored_at(&self, id: Id) -> Option<Stored<'_>> {
        match self.shards.as_slice() {
            [only] => only.get(Sharding::default(), &[id]),
            shards => shards.get(self.sharding.shard_of(&[id]))?.get(self.sharding, &[id]),
        }
    }

    /// The values at each of `keys`, which have one id each. If the rows `are_cold`, they are fetched first.
    pub(crate) fn stored_all(&self, keys: &[Id], are_cold: bool) -> Vec<Option<Stored<'_>>> {
        if are_cold {
            warm(keys.iter().map(|&id| self.shards[self.sharding.shard_of(&[id])].touch(self.sharding, id)));
        }
        keys.iter().map(|&id| self.stored_at(id)).collect()
    }

    /// Adds the facts of `other`.
    pub(crate) fn absorb(&mut self, mut other: Self, cutoffs: Cutoffs) {
        if self.facts == 0 || other.shards.len() > self.shards.len() {
            std::mem::swap(self, &mut other);
        }
        if other.facts == 0 {
            return;
        }
        let (sharding, key_len, work) = (self.sharding, self.key_len, other.weight());
        let added = other.shards.into_iter().enumerate();
        if other.sharding == sharding && sharding.shards() > 1 {
            cutoffs.map_shards(work, self.shards.iter_mut().zip(added), |(shard, (index, added))| {
                shard.warm_for(&added);
                added.drain(sharding, index, key_len, |key, set| shard.absorb(sharding, key, set));
            });
            return self.recount();
        }
        for (index, added) in added {
            added.drain(other.sharding, index, key_len, |key, set| {
                let shard = &mut self.shards[sharding.shard_of(key)];
                let (keys, facts) = (shard.keys, shard.facts);
                shard.absorb(sharding, key, set);
                self.keys += shard.keys - keys;
                self.facts += shard.facts - facts;
            });
        }
    }

    fn shard(&self, index: usize) -> impl Iterator<Item = (Key, Stored<'_>)> {
        self.shards[index].iter(self.sharding, index, self.key_len)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Key, Stored<'_>)> {
        (0..self.shards.len()).flat_map(|index| self.shard(index))
    }

    pub(crate) fn sets(&self) -> impl Iterator<Item = &IdSet> {
        self.shards.iter().flat_map(Shard::sets)
    }

    /// Folds each shard's rows into a value of its own.
    pub(crate) fn fold<T: Send>(
        &self,
        cutoffs: Cutoffs,
        start: impl Fn() -> T + Sync + Send,
        add: impl Fn(&mut T, &[Id], Row<'_>) + Sync + Send,
    ) -> Vec<T> {
        self.fold_stored(cutoffs, start, |folded, key, stored| add(folded, key, stored.as_row()))
    }

    /// Like [`Self::fold`], with the sets as they are stored.
    pub(crate) fn fold_stored<T: Send>(
        &self,
        cutoffs: Cutoffs,
        start: impl Fn() -> T + Sync + Send,
        add: impl Fn(&mut T, &[Id], Stored<'_>) + Sync + Send,
    ) -> Vec<T> {
        cutoffs.map_shards(self.facts, 0..self.shards.len(), |index| {
            let mut folded = start();
            self.shard(index).for_each(|(key, stored)| add(&mut folded, &key, stored));
            folded
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.shards.capacity() * size_of::<Shard>() + self.shards.iter().map(Shard::heap_bytes).sum::<usize>()
    }
}

/// The rows of `batches`, by the shard that owns them.
fn partition(mut batches: Vec<Batch>, sharding: Sharding, work: u64, cutoffs: Cutoffs) -> Vec<Vec<Batch>> {
    let arity = batches[0].key_len + 1;
    // Each task fills a batch for every shard, so a task must be worth that many.
    let per_task = cutoffs.chunk_len(batches.len(), work / (sharding.shards() as u64).div_ceil(8));
    let mut tasks = Vec::new();
    while !batches.is_empty() {
        tasks.push(batches.split_off(batches.len().saturating_sub(per_task)));
    }
    let routed = cutoffs.map(work, tasks.into_iter().rev(), |task| {
        let mut targets: Vec<Batch> = (0..sharding.shards()).map(|_| Batch::new(arity)).collect();
        task.into_iter().for_each(|batch| batch.distribute(&mut targets, |key| sharding.shard_of(key)));
        targets
    });
    let mut parts: Vec<Vec<Batch>> =
        (0..sharding.shards()).map(|_| Vec::with_capacity(routed.len())).collect();
    for targets in routed {
        parts.iter_mut().zip(targets).for_each(|(part, batch)| part.push(batch));
    }
    parts
}
