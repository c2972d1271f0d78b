//! Finds the keys whose rows hold one id, without an index.

use super::Shard;
use crate::id_map::IdMap;
use crate::rows::Rows;
use crate::rows::slot::SET_FLAG;
use crate::{Cutoffs, Id};

impl Rows {
    /// By shard: the keys whose rows hold `value`.
    pub(crate) fn keys_holding(&self, value: Id, cutoffs: Cutoffs) -> Vec<Vec<Id>> {
        cutoffs.map_shards(self.keys, 0..self.shards.len(), |index| {
            let locals = self.shards[index].keys_holding(value).into_iter();
            locals.map(|local| self.sharding.global(index, local)).collect()
        })
    }
}

impl Shard {
    /// Whether a slot is vacant, an id or a set is unpredictable, so the test does not branch on it.
    fn keys_holding(&self, value: Id) -> Vec<u32> {
        let holds: Vec<bool> = self.sets.iter().map(|set| set.contains(value)).chain([false]).collect();
        let is_hit = |slot: u32| (slot == value) | holds[((slot ^ SET_FLAG) as usize).min(holds.len() - 1)];
        let mut keys = Vec::new();
        match &self.slots {
            _ if value >= SET_FLAG => {}
            IdMap::Dense { first, values, .. } => {
                for (&slot, key) in values.iter().zip(*first..) {
                    if is_hit(slot) {
                        keys.push(key);
                    }
                }
            }
            IdMap::Sparse(table) => {
                keys.extend(table.iter().filter(|entry| is_hit(entry.1)).map(|entry| entry.0))
            }
        }
        keys
    }
}
