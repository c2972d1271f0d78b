//! Remembers the images of sets that come again, as the sets of relatives in a hierarchy do.

use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use foldlog_schemes::{Accumulator, IdSet, Reader};

use crate::join::plan::{Image, ProbeId};
use crate::terms::Id;

pub(super) type Key = smallvec::SmallVec<[Id; 4]>;

/// A shorter set is mapped as fast as it is looked up.
const LEAST_LEN: usize = 16;
/// A set is recognised by its length and this many of its ids, so that one that is new costs little.
const SAMPLED_IDS: usize = 4;
/// All is forgotten once the entries hold this many ids.
const MOST_IDS: usize = 1 << 20;
const IDS_PER_ENTRY: usize = 16;

#[derive(Default)]
pub(super) struct Images {
    /// By a set's signature. An image is only kept when the signature comes a second time.
    entries: HashMap<u64, Option<Box<Remembered>>>,
    ids: usize,
}

struct Remembered {
    probe: ProbeId,
    key: Key,
    kept: Vec<Id>,
    image: IdSet,
}

impl Images {
    #[inline]
    pub(super) fn forget(&mut self) {
        if self.ids > 0 {
            *self = Self::default();
        }
    }

    /// Adds to `union` the rows of `key` with each of `kept` in the image's hole.
    #[inline]
    pub(super) fn unite(
        &mut self,
        reader: &Reader<'_>,
        image: Image,
        mut key: Key,
        kept: &[Id],
        union: &mut Accumulator,
    ) {
        let remembered =
            if kept.len() >= LEAST_LEN { self.recall(reader, image, &mut key, kept) } else { None };
        match remembered {
            Some(set) => union.insert_set(set),
            None => reader.unite_image(&mut key, image.hole, kept, union),
        }
    }

    fn recall(&mut self, reader: &Reader<'_>, image: Image, key: &mut Key, kept: &[Id]) -> Option<&IdSet> {
        if self.ids > MOST_IDS {
            self.forget();
        }
        key[image.hole] = 0;
        let sample: [Id; SAMPLED_IDS] =
            std::array::from_fn(|at| kept[at * (kept.len() - 1) / (SAMPLED_IDS - 1)]);
        let signature = FixedState::default().hash_one((image.probe, key.as_slice(), kept.len(), sample));
        let entry = match self.entries.entry(signature) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                entry.insert(None);
                self.ids += IDS_PER_ENTRY;
                return None;
            }
        };
        let held = entry.get_or_insert_with(|| {
            let mut union = Accumulator::default();
            reader.unite_image(&mut key.clone(), image.hole, kept, &mut union);
            let held =
                Remembered { probe: image.probe, key: key.clone(), kept: kept.to_vec(), image: union.take() };
            self.ids += kept.len() + held.image.len();
            Box::new(held)
        });
        (held.probe == image.probe && held.key == *key && held.kept == kept).then_some(&held.image)
    }
}

#[cfg(test)]
mod tests {
    use foldlog_schemes::{Access, Batch, Cutoffs, Domain, Plain, Scheme};

    use super::*;

    #[test]
    fn sets_that_look_alike_keep_their_own_images() {
        let mut table = Plain::new(3);
        let facts = (0..2).flat_map(|side| (0..40).flat_map(move |id| [side, id, side * 100 + id]));
        table.schedule(Batch::from_tuples(3, facts.collect()));
        table.derive(Cutoffs::default());
        table.merge(Cutoffs::default());
        let (mut reader, mut images, mut union) =
            (Reader::default(), Images::default(), Accumulator::default());
        table.open(Domain::All, &Access::primary(3), &mut reader);

        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..200 {
            let (side, missing) = (random.u32(..2), random.u32(..6));
            let kept: Vec<Id> = (0..40).filter(|&id| id != missing).collect();
            let (image, key) =
                (Image { probe: 0, hole: 1, work_per_key: 1.0 }, Key::from_slice(&[side, random.u32(..)]));
            images.unite(&reader, image, key, &kept, &mut union);
            assert_eq!(union.take().to_vec(), Vec::from_iter(kept.iter().map(|id| side * 100 + id)));
        }
        assert_eq!(images.entries.values().flatten().count(), 4);
    }
}
