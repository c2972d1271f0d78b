//! Interning many terms at once.
//!
//! A batch locks each shard twice rather than once per term, and works in short loops whose cache
//! misses overlap. Its new terms get consecutive ids, in order of first appearance.

use std::sync::atomic::{AtomicUsize, Ordering};

use dashmap::SharedValue;
use foldlog_schemes::warm;

use super::arena::Place;
use super::{CLAIMED, Dictionary, Parts, TermHash, check_size, spread};
use crate::error::Result;
use crate::{Id, Term};

const RECENT_SLOTS: usize = 1024;
/// Terms whose stored records are fetched together before they are compared.
const COMPARED_AT_ONCE: usize = 64;
/// In place of an id: the term needs a lookup of its own.
const DEFERRED: Id = Id::MAX;

/// Terms waiting for their ids. It holds less than 1 GiB of text.
pub struct TermBatch {
    records: String,
    /// Where each record starts, and where the last one ends.
    bounds: Vec<u32>,
    hashes: Vec<TermHash>,
    /// Positions by hash, so that a frequent term is held once.
    recent: Box<[Probe; RECENT_SLOTS]>,
    has_blank_nodes: bool,
    /// That of the dictionary.
    hash_mask: u64,
}

impl Default for TermBatch {
    fn default() -> Self {
        Self {
            records: String::new(),
            bounds: vec![0],
            hashes: Vec::new(),
            recent: Box::new([Probe::default(); _]),
            has_blank_nodes: false,
            hash_mask: u64::MAX,
        }
    }
}

impl TermBatch {
    /// Adds `term`, and gives its position in the result of [`Dictionary::intern_batch`].
    #[inline]
    pub fn push(&mut self, term: Term<'_>) -> Result<u32> {
        let parts = Parts::of(term);
        check_size(parts)?;
        let hash = TermHash::of(parts, self.hash_mask);
        let slot = hash.key as usize % RECENT_SLOTS;
        let earlier = self.recent[slot];
        if earlier.key == hash.key
            && (earlier.position as usize) < self.hashes.len()
            && Parts::decode(self.record(earlier.position)) == parts
        {
            return Ok(earlier.position);
        }
        let position = self.hashes.len() as u32;
        self.recent[slot] = Probe { key: hash.key, position };
        self.has_blank_nodes |= matches!(term, Term::Blank(_));
        parts.encode(&mut self.records);
        self.hashes.push(hash);
        self.bounds.push(u32::try_from(self.records.len()).expect("a batch is interned before it is full"));
        Ok(position)
    }

    pub fn has_blank_nodes(&self) -> bool {
        self.has_blank_nodes
    }

    pub fn text_bytes(&self) -> usize {
        self.records.len()
    }

    pub fn clear(&mut self) {
        self.has_blank_nodes = false;
        self.records.clear();
        self.bounds.truncate(1);
        self.hashes.clear();
    }

    #[inline]
    fn record(&self, position: u32) -> &str {
        &self.records[self.bounds[position as usize] as usize..self.bounds[position as usize + 1] as usize]
    }
}

/// A term's key in the index, and its position in the batch.
#[derive(Clone, Copy, Default)]
pub(super) struct Probe {
    pub(super) key: u32,
    pub(super) position: u32,
}

impl Dictionary {
    /// An empty batch for this dictionary.
    pub fn batch(&self) -> TermBatch {
        TermBatch { hash_mask: self.hash_mask, ..TermBatch::default() }
    }

    /// The ids of the batch's terms, by position.
    ///
    /// A term whose hash is not in the index is claimed there, then stored, and then the claim is
    /// replaced by the id. Whoever meets another's claim looks again after settling its own, so no
    /// term is stored twice and no two batches wait for each other. The rare term whose hash is
    /// another's is numbered after the rest of its batch.
    pub fn intern_batch(&self, batch: &TermBatch) -> Result<Vec<Id>> {
        let mut ids = vec![DEFERRED; batch.hashes.len()];
        let claims = self.look_up_or_claim(batch, &mut ids);
        let stored = self.store_claimed(batch, &mut ids);
        self.settle(batch, &claims, stored.is_ok().then_some(&ids));
        self.reject_collisions(batch, &mut ids, stored?);
        for position in 0..ids.len() {
            let id = ids[position];
            if id & CLAIMED != 0 {
                let record = batch.record(position as u32);
                let twin = id & !CLAIMED;
                ids[position] = if id != DEFERRED && batch.record(twin) == record {
                    ids[twin as usize]
                } else {
                    self.intern_parts(Parts::decode(record), batch.hashes[position])?
                };
            }
        }
        Ok(ids)
    }

    /// Sets each of `ids` to the id of a term with the same hash, or to `CLAIMED` and the position in
    /// this batch that claimed the hash, or leaves it deferred, as it does each inline integer.
    /// Returns the claims, grouped by shard.
    fn look_up_or_claim(&self, batch: &TermBatch, ids: &mut [Id]) -> Vec<Probe> {
        // Batches start at different shards, or they would queue behind one another all the way.
        static TURN: AtomicUsize = AtomicUsize::new(0);
        let shards = self.index.shards();
        let first_shard = TURN.fetch_add(shards.len() * 3 / 8 + 1, Ordering::Relaxed) % shards.len();
        let (probes, bounds) = self.group_by_shard(&batch.hashes);
        let window = self.window();
        let mut claims = Vec::with_capacity(probes.len());
        let mut missing = Vec::new();
        for shard in (first_shard..shards.len()).chain(0..first_shard) {
            let probes = &probes[bounds[shard]..bounds[shard + 1]];
            if probes.is_empty() {
                continue;
            }
            // Most terms of a large input are known, and batches look those up side by side.
            let table = shards[shard].read();
            warm(
                probes.iter().map(|probe| table.get(spread(probe.key), |_| true).map_or(0, |entry| entry.0)),
            );
            for &probe @ Probe { key, position } in probes {
                if window.is_open() && Parts::decode(batch.record(position)).inline_id(window).is_some() {
                    continue;
                }
                match table.get(spread(key), |entry| entry.0 == key).map(|(_, id)| *id.get()) {
                    Some(id) if id & CLAIMED == 0 => ids[position as usize] = id,
                    _ => missing.push(probe),
                }
            }
            drop(table);
            if missing.is_empty() {
                continue;
            }
            let mut table = shards[shard].write();
            for probe @ Probe { key, position } in missing.drain(..) {
                let entry = table.get(spread(key), |entry| entry.0 == key);
                ids[position as usize] = match entry.map(|(_, id)| *id.get()) {
                    Some(id) if id & CLAIMED == 0 => id,
                    Some(claim) => {
                        let owner = (claim & !CLAIMED) as usize;
                        let same_hash = batch.hashes.get(owner) == Some(&batch.hashes[position as usize]);
                        if same_hash && ids[owner] == claim { claim } else { DEFERRED }
                    }
                    None => {
                        let claim = CLAIMED | position;
                        table.insert(spread(key), (key, SharedValue::new(claim)), |entry| spread(entry.0));
                        claims.push(probe);
                        claim
                    }
                };
            }
        }
        claims
    }

    /// A stable counting sort, and the bounds of each shard's part.
    pub(super) fn group_by_shard(&self, hashes: &[TermHash]) -> (Vec<Probe>, Vec<usize>) {
        let mut bounds = vec![0; self.index.shards().len() + 2];
        for &hash in hashes {
            bounds[self.shard_of(hash) + 2] += 1;
        }
        for shard in 2..bounds.len() {
            bounds[shard] += bounds[shard - 1];
        }
        let mut probes = vec![Probe::default(); hashes.len()];
        for (position, &hash) in (0..).zip(hashes) {
            let next = &mut bounds[self.shard_of(hash) + 1];
            probes[*next] = Probe { key: hash.key, position };
            *next += 1;
        }
        (probes, bounds)
    }

    /// Stores the claimed terms and sets their ids. Returns the positions that matched an older hash.
    fn store_claimed(&self, batch: &TermBatch, ids: &mut [Id]) -> Result<Vec<u32>> {
        let claimed = positions_where(ids, |position, id| id == CLAIMED | position);
        let matched = positions_where(ids, |_, id| id & CLAIMED == 0);
        if !claimed.is_empty() {
            let mut block = String::with_capacity(claimed.iter().map(|&at| batch.record(at).len()).sum());
            let mut offsets = Vec::with_capacity(claimed.len());
            for &position in &claimed {
                offsets.push(block.len() as u32);
                block.push_str(batch.record(position));
            }
            let new_ids = self.store(block, &offsets)?;
            for (&position, id) in claimed.iter().zip(new_ids) {
                ids[position as usize] = id;
            }
        }
        Ok(matched)
    }

    /// Replaces the claims by their ids, or withdraws them if there are none.
    fn settle(&self, batch: &TermBatch, claims: &[Probe], ids: Option<&[Id]>) {
        let shard_of = |probe: &Probe| self.shard_of(batch.hashes[probe.position as usize]);
        for claims in claims.chunk_by(|one, other| shard_of(one) == shard_of(other)) {
            let mut table = self.index.shards()[shard_of(&claims[0])].write();
            warm(
                claims.iter().map(|probe| table.get(spread(probe.key), |_| true).map_or(0, |entry| entry.0)),
            );
            for &Probe { key, position } in claims {
                let is_claim = |entry: &(u32, SharedValue<Id>)| entry.0 == key;
                if let Some(ids) = ids {
                    let entry = table.get_mut(spread(key), is_claim).expect("only its owner ends a claim");
                    *entry.1.get_mut() = ids[position as usize];
                } else {
                    table.remove_entry(spread(key), is_claim);
                }
            }
        }
    }

    /// Defers each matched term that only shares a hash with the stored one.
    fn reject_collisions(&self, batch: &TermBatch, ids: &mut [Id], matched: Vec<u32>) {
        for positions in matched.chunks(COMPARED_AT_ONCE) {
            let mut places = [Place::default(); COMPARED_AT_ONCE];
            for (place, &position) in places.iter_mut().zip(positions) {
                *place = self.arena.place(ids[position as usize]);
            }
            let places = &places[..positions.len()];
            warm(places.iter().map(|&place| self.arena.bytes_at(place)[0].into()));
            for (&place, &position) in places.iter().zip(positions) {
                if !self.arena.bytes_at(place).starts_with(batch.record(position).as_bytes()) {
                    ids[position as usize] = DEFERRED;
                }
            }
        }
    }
}

/// Written without a branch, which would be unpredictable.
fn positions_where(ids: &[Id], test: impl Fn(u32, Id) -> bool) -> Vec<u32> {
    let mut positions = vec![0; ids.len()];
    let mut count = 0;
    for (position, &id) in (0..).zip(ids) {
        positions[count] = position;
        count += usize::from(test(position, id));
    }
    positions.truncate(count);
    positions
}
