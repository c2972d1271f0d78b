use super::Shard;
use crate::Id;
use crate::rows::sharding::Sharding;
use crate::rows::slot;
use crate::set::{IdSet, Row};

impl Shard {
    /// Takes `removed` out of the row at `key`, and returns what the row lost.
    pub(in crate::rows) fn remove(&mut self, sharding: Sharding, key: &[Id], removed: &IdSet) -> IdSet {
        let Some(slot) = self.slots.get(sharding.local(key)).copied() else { return IdSet::default() };
        let lost = slot::row(&slot, &self.sets).intersection(removed.as_row());
        if lost.is_empty() {
            return lost;
        }
        self.facts -= lost.len() as u64;
        let mut rest = slot::take(slot, &mut self.sets);
        let was_shared = rest.is_long_and_shared();
        rest.remove(lost.as_row());
        match rest.as_row() {
            Row::Sorted([]) => {
                self.slots.remove(sharding.local(key));
                self.keys -= 1;
                self.vacated += 1;
            }
            Row::Sorted(&[only]) => {
                *self.slots.entry(sharding.local(key)) = only;
                self.vacated += 1;
            }
            _ => {
                let place = slot::set_index(slot).expect("several ids are a set");
                self.sets[place] = rest;
                if was_shared {
                    self.sharing.share(&mut self.sets, place);
                }
            }
        }
        lost
    }

    /// Whether enough places were vacated to pay for building the shard afresh.
    pub(in crate::rows) fn is_wasteful(&self) -> bool {
        self.vacated > self.keys / 4
    }
}
