//! Groups a batch by key.

use smallvec::SmallVec;

use super::Shard;
use crate::Id;
use crate::id_map::IdMap;
use crate::rows::sharding::Sharding;
use crate::rows::slot::{self, Slot};
use crate::rows::union::{less_known, subtract, unite_sets};
use crate::rows::{Batch, Rows};
use crate::set::{Accumulator, IdSet, Row};

impl Shard {
    /// The rows of `batch`, less what `known` holds.
    pub(in crate::rows) fn build(batch: Batch, sharding: Sharding, known: Option<&Rows>) -> Self {
        let mut shard = match batch.key_len {
            0 => Self::of_one_row(&batch, known),
            _ => Self::of_keys(batch, sharding, known),
        };
        shard.sets.shrink_to_fit();
        shard
    }

    fn of_one_row(batch: &Batch, known: Option<&Rows>) -> Self {
        let (mut shard, mut union) = (Self::default(), Accumulator::default());
        batch.cells.iter().for_each(|slot| union.insert_row(slot::row(slot, &batch.sets)));
        if let Some(known) = known.and_then(|known| known.get(&[])) {
            subtract(&mut union, known);
        }
        shard.absorb(Sharding::default(), &[], union.take());
        shard
    }

    fn of_keys(batch: Batch, sharding: Sharding, known: Option<&Rows>) -> Self {
        let Batch { cells, mut sets, .. } = batch;
        let mut sorted: Vec<u64> =
            cells.as_chunks::<2>().0.iter().map(|&[key, slot]| pack(key, slot)).collect();
        drop(cells);
        sorted.sort_unstable();
        let (mut shard, mut entries, mut slots) = (Self::default(), Vec::new(), Vec::new());
        for (key, group) in groups(&sorted) {
            slots.clear();
            slots.extend(group);
            let set = unite_slots(&mut slots, &mut sets, known.and_then(|known| known.get(&[key])));
            if !set.is_empty() {
                shard.facts += set.len() as u64;
                entries.push((sharding.local(&[key]), slot::store(&mut shard.sets, set)));
            }
        }
        shard.keys = entries.len() as u64;
        shard.slots = IdMap::from_entries(entries.iter().copied());
        shard
    }
}

/// A number that sorts by `key` first.
fn pack(key: u32, slot: Slot) -> u64 {
    u64::from(key) << 32 | u64::from(slot)
}

/// Each key of the ascending packed `pairs`, with its slots.
fn groups(pairs: &[u64]) -> impl Iterator<Item = (Id, impl Iterator<Item = Slot>)> {
    let groups = pairs.chunk_by(|a, b| a >> 32 == b >> 32);
    groups.map(|group| ((group[0] >> 32) as Id, group.iter().map(|&pair| pair as Slot)))
}

/// The union of the ascending `slots`, less `known`.
fn unite_slots(slots: &mut Vec<Slot>, sets: &mut [IdSet], known: Option<Row<'_>>) -> IdSet {
    // Slots of sets sort after those of single ids.
    if slots.last().is_none_or(|&last| slot::set_index(last).is_none()) {
        return less_known(slots, known);
    }
    if let ([only], None) = (slots.as_slice(), known) {
        return slot::take(*only, sets);
    }
    let (ids, of_sets) = slots.split_at(slots.partition_point(|&slot| slot::set_index(slot).is_none()));
    let taken: SmallVec<[IdSet; 4]> = of_sets.iter().map(|&slot| slot::take(slot, sets)).collect();
    unite_sets(ids, &taken.iter().collect::<SmallVec<[_; 4]>>(), known)
}
