use crate::{Cutoffs, Id};

/// Which shard owns a key. The default has one shard.
///
/// Blocks of keys go to the shards in turn, and are numbered densely within each, so a
/// shard of dense keys can be an array.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Sharding {
    block_bits: u8,
    shard_bits: u8,
}

impl Sharding {
    pub(super) fn wide(cutoffs: Cutoffs) -> Self {
        Self { block_bits: cutoffs.block_bits(), shard_bits: cutoffs.shard_bits() }
    }

    pub(super) fn shards(self) -> usize {
        1 << self.shard_bits
    }

    #[inline]
    pub(super) fn shard_of(self, key: &[Id]) -> usize {
        key.first().map_or(0, |&id| (id >> self.block_bits) as usize & (self.shards() - 1))
    }

    /// The number of `key` within its shard.
    #[inline]
    pub(super) fn local(self, key: &[Id]) -> u32 {
        let id = key.first().copied().unwrap_or(0);
        id >> (self.block_bits + self.shard_bits) << self.block_bits | id & ((1 << self.block_bits) - 1)
    }

    /// The id that has the number `local` in `shard`.
    #[inline]
    pub(super) fn global(self, shard: usize, local: u32) -> Id {
        let block = local >> self.block_bits << self.shard_bits | shard as u32;
        block << self.block_bits | local & ((1 << self.block_bits) - 1)
    }
}
