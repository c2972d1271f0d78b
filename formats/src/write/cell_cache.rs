//! The formatted text of recent terms. Facts far outnumber terms, so most cells are a plain copy.

use foldlog_terms::Id;

const SLOTS: usize = 1 << 16;
/// Past this size the cache starts afresh.
const TEXT_BYTES: usize = 8 << 20;

/// A direct-mapped cache. Cells must not be empty, as an `end` of zero marks a free slot.
pub struct CellCache {
    /// `[id, start, end]`. An array, unlike a struct, is allocated as untouched zero pages.
    slots: Vec<[u32; 3]>,
    text: String,
}

impl Default for CellCache {
    fn default() -> Self {
        Self { slots: vec![[0; 3]; SLOTS], text: String::new() }
    }
}

impl CellCache {
    pub fn new() -> Self {
        Self::default()
    }

    /// The cell of `id`. On a miss, `format` appends it to its argument.
    #[inline]
    pub fn get(&mut self, id: Id, format: impl FnOnce(&mut String)) -> &[u8] {
        let [cached, start, end] = self.slots[id as usize % SLOTS];
        if cached == id && end != 0 {
            return &self.text.as_bytes()[start as usize..end as usize];
        }
        self.insert(id, format)
    }

    #[inline(never)]
    fn insert(&mut self, id: Id, format: impl FnOnce(&mut String)) -> &[u8] {
        if self.text.len() > TEXT_BYTES {
            self.text.clear();
            self.slots.fill([0; 3]);
        }
        let start = self.text.len();
        format(&mut self.text);
        // The limit on a term's size keeps the offsets far below 2^32.
        self.slots[id as usize % SLOTS] = [id, start as u32, self.text.len() as u32];
        &self.text.as_bytes()[start..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_survive_collisions_and_restarts() {
        let mut cache = CellCache::new();
        let mut random = fastrand::Rng::with_seed(1);
        let mut formatted_bytes = 0;
        for _ in 0..50_000 {
            let id = random.u32(..100) + random.u32(..3) * SLOTS as u32;
            let expected = id.to_string().repeat(200);
            let cell = cache.get(id, |text| {
                formatted_bytes += expected.len();
                text.push_str(&expected);
            });
            assert_eq!(cell, expected.as_bytes());
        }
        assert!(formatted_bytes > 2 * TEXT_BYTES && cache.text.len() < TEXT_BYTES + 2000);
    }
}
