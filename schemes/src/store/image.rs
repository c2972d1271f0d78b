//! Rows in an image: the sets that several keys share, and then each key with its set.

use hashbrown::HashMap;

use super::Store;
use crate::Batch;
use crate::image::{Damage, ImageReader, ImageSink, SectionWriter, ensure};
use crate::rows::Stored;
use crate::set::IdSet;

impl Store {
    pub(crate) fn save(&self, sink: &mut dyn ImageSink) {
        let sets: Box<dyn Iterator<Item = &IdSet>> = match self {
            Self::Narrow(rows) => Box::new(rows.sets()),
            Self::Wide(runs) => Box::new(runs.pages().iter().flat_map(|page| &page.sets)),
        };
        let mut positions = HashMap::with_hasher(foldhash::fast::FixedState::default());
        let mut section = SectionWriter::new(sink);
        for set in sets {
            let Some(address) = set.shared_address() else { continue };
            let next = positions.len() as u32;
            if *positions.entry(address).or_insert(next) == next {
                section.record(|out| set.as_row().save(out));
            }
        }
        drop(section);
        let mut section = SectionWriter::new(sink);
        let mut write = |key: &[u32], stored: Stored<'_>| {
            section.record(|out| {
                out.extend_from_slice(key);
                match stored.set().and_then(|set| positions.get(&set.shared_address()?)) {
                    Some(&position) => IdSet::save_shared(position, out),
                    None => stored.as_row().save(out),
                }
            });
        };
        match self {
            Self::Narrow(rows) => rows.iter().for_each(|(key, stored)| write(&key, stored)),
            Self::Wide(runs) => runs.iter().for_each(|(key, stored)| write(key, stored)),
        }
    }

    /// A store of this kind with what [`Self::save`] wrote for a table of `arity` columns.
    pub(crate) fn restore(&self, arity: usize, image: &mut ImageReader<'_>) -> Result<Self, Damage> {
        let ids = image.ids;
        let shared = image.list(|words| IdSet::restore(words, &[], ids))?;
        let batches = image.records(
            || Batch::new(arity),
            |batch, words| {
                let key = words.take(arity - 1)?;
                ensure(key.iter().all(|&id| ids.has(id)), "an id is out of range")?;
                IdSet::restore(words, &shared, ids).map(|set| batch.push_set(key, set))
            },
        )?;
        Ok(self.collect(batches, image.cutoffs))
    }
}
