mod build;
mod remove;
mod scan;

use super::Key;
use super::sharding::Sharding;
use super::slot::{self, Stored};
use crate::id_map::{IdMap, VACANT};
use crate::set::{IdSet, Sharing};
use crate::{Id, warm};

/// The rows of the keys that one writer owns.
#[derive(Clone, Debug, Default)]
pub(super) struct Shard {
    /// By the number of a key in the shard.
    slots: IdMap,
    sets: Vec<IdSet>,
    pub(super) keys: u64,
    pub(super) facts: u64,
    /// The keys and sets that have gone and left their places empty.
    vacated: u64,
    sharing: Sharing,
}

impl Shard {
    #[inline(always)]
    pub(super) fn get(&self, sharding: Sharding, key: &[Id]) -> Option<Stored<'_>> {
        self.slots.get(sharding.local(key)).map(|slot| slot::stored(slot, &self.sets))
    }

    /// Reads where a lookup of `key` starts.
    #[inline]
    pub(super) fn touch(&self, sharding: Sharding, key: Id) -> u32 {
        self.slots.touch(sharding.local(&[key]))
    }

    /// Fetches the sets that `added` will join, so that their cache misses overlap.
    pub(super) fn warm_for(&self, added: &Self) {
        let own = |(local, _)| slot::stored(self.slots.get(local)?, &self.sets).set();
        let sets: Vec<&IdSet> = added.slots.iter().filter_map(own).collect();
        warm(sets.iter().map(|set| set.touch()));
        warm(sets.into_iter().chain(&added.sets).map(|set| set.touch_near(0)));
    }

    pub(super) fn absorb(&mut self, sharding: Sharding, key: &[Id], mut added: IdSet) {
        if added.is_empty() {
            return;
        }
        let slot = self.slots.entry(sharding.local(key));
        if *slot == VACANT {
            self.keys += 1;
        } else if let Some(index) = slot::set_index(*slot) {
            self.facts -= self.sets[index].len() as u64;
            self.sharing.absorb(&mut self.sets, index, added);
            self.facts += self.sets[index].len() as u64;
            return;
        } else {
            if !added.contains(*slot) {
                added.absorb(IdSet::from_sorted(&[*slot]));
            }
            self.facts -= 1;
        }
        self.facts += added.len() as u64;
        *slot = slot::store(&mut self.sets, added);
    }

    /// The rows of this shard, which is number `shard` of `sharding`.
    pub(super) fn iter(
        &self,
        sharding: Sharding,
        shard: usize,
        key_len: usize,
    ) -> impl Iterator<Item = (Key, Stored<'_>)> {
        self.slots.iter().map(move |(local, slot)| {
            (key_of(sharding.global(shard, local), key_len), slot::stored(slot, &self.sets))
        })
    }

    pub(super) fn sets(&self) -> &[IdSet] {
        &self.sets
    }

    /// The row of a shard whose key is empty.
    pub(super) fn into_only_set(mut self) -> IdSet {
        self.slots.get(0).map(|&slot| slot::take(slot, &mut self.sets)).unwrap_or_default()
    }

    pub(super) fn drain(
        mut self,
        sharding: Sharding,
        shard: usize,
        key_len: usize,
        mut visit: impl FnMut(&[Id], IdSet),
    ) {
        for (local, &slot) in self.slots.iter() {
            visit(&[sharding.global(shard, local)][..key_len], slot::take(slot, &mut self.sets));
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let sets: usize = self.sets.iter().map(IdSet::heap_bytes).sum();
        self.slots.heap_bytes() + self.sets.capacity() * size_of::<IdSet>() + sets
    }
}

#[inline]
fn key_of(id: Id, key_len: usize) -> Key {
    Key::from_buf_and_len([id, 0, 0, 0], key_len)
}
