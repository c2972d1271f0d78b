//! A dictionary as blocks of records in the order of their ids, to be saved.

use dashmap::SharedValue;
use foldlog_schemes::{Cutoffs, Damage, ID_LIMIT};

use super::arena::{Arena, MAX_BLOCK_BYTES};
use super::{Dictionary, Parts, TermHash, spread};
use crate::Id;

const BLOCK_BYTES: usize = 256 << 10;

impl Dictionary {
    /// Gives `write` each block, with the number of its terms.
    pub fn save(&self, mut write: impl FnMut(u32, &[u8])) {
        let (mut block, mut first) = (String::new(), 0);
        for id in 0..self.len() as Id {
            Parts::decode(self.arena.record(id)).encode(&mut block);
            if block.len() >= BLOCK_BYTES || id as usize + 1 == self.len() {
                write(id + 1 - std::mem::replace(&mut first, id + 1), block.as_bytes());
                block.clear();
            }
        }
    }

    /// The dictionary whose blocks have `counts` terms. `read` gives a block by its position.
    pub fn restore(
        counts: &[u32],
        read: impl Fn(usize) -> Result<Vec<u8>, Damage> + Sync,
        cutoffs: Cutoffs,
    ) -> Result<Self, Damage> {
        let terms: u64 = counts.iter().copied().map(u64::from).sum();
        if terms > u64::from(ID_LIMIT) {
            return Err(Damage::new("it has too many terms"));
        }
        let dictionary = Self { arena: Arena::with_ids_taken(terms as Id), ..Self::default() };
        let firsts = counts.iter().scan(0, |next, &count| Some(std::mem::replace(next, *next + count)));
        let blocks = cutoffs.map(terms, firsts.enumerate(), |(block, first)| {
            dictionary.restore_block(read(block)?, first, counts[block])
        });
        let blocks: Vec<_> = blocks.into_iter().collect::<Result<_, _>>()?;
        cutoffs.map(terms, dictionary.index.shards().iter().enumerate(), |(shard, table)| {
            let own = || {
                blocks.iter().map(|Entries { entries, bounds }| &entries[bounds[shard]..bounds[shard + 1]])
            };
            let mut table = table.write();
            table.reserve(own().map(<[_]>::len).sum(), |entry| spread(entry.0));
            for &(key, id) in own().flatten() {
                table.insert(spread(key), (key, SharedValue::new(id)), |entry| spread(entry.0));
            }
        });
        Ok(dictionary)
    }

    /// Stores a block's records, and returns their entries for the index.
    fn restore_block(&self, bytes: Vec<u8>, first: Id, count: u32) -> Result<Entries, Damage> {
        let strange = || Damage::new("a block of terms is not valid");
        let text =
            String::from_utf8(bytes).ok().filter(|text| text.len() <= MAX_BLOCK_BYTES).ok_or_else(strange)?;
        let (mut offsets, mut hashes, mut rest) = (Vec::new(), Vec::new(), text.as_str());
        while !rest.is_empty() {
            offsets.push((text.len() - rest.len()) as u32);
            let parts;
            (parts, rest) = Parts::split(rest).ok_or_else(strange)?;
            hashes.push(TermHash::of(parts, self.hash_mask));
        }
        if offsets.len() != count as usize {
            return Err(strange());
        }
        self.arena.put(first, text, &offsets);
        let (probes, bounds) = self.group_by_shard(&hashes);
        Ok(Entries {
            entries: probes.iter().map(|probe| (probe.key, first + probe.position)).collect(),
            bounds,
        })
    }
}

/// Keys and ids, grouped by shard, and the bounds of each shard's part.
struct Entries {
    entries: Vec<(u32, Id)>,
    bounds: Vec<usize>,
}
