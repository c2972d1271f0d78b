//! SplitMix64. It is spelled out here so that no upgrade of a dependency can change a data set.

/// One seed gives independent streams, so that sampling a data set does not alter its shape.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Edges = 1,
    EdgeSample = 2,
    Articles = 3,
    ArticleSample = 4,
}

const STREAMS: u64 = 4;

pub(crate) struct Random(u64);

impl Random {
    pub(crate) fn new(seed: u64, stream: Stream) -> Self {
        Self(seed.wrapping_mul(STREAMS).wrapping_add(stream as u64))
    }

    /// `bound` must be positive.
    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ (mixed >> 31)) % bound
    }

    pub(crate) fn chance(&mut self, percent: u64) -> bool {
        self.below(100) < percent
    }
}
