//! An array that many threads fill and read without a lock.

use std::sync::OnceLock;

/// An unbounded array of write-once cells, in segments of 1, 2, 4, … cells.
pub(super) struct OnceArray<T>([OnceLock<Box<[OnceLock<T>]>>; 32]);

impl<T> Default for OnceArray<T> {
    fn default() -> Self {
        Self([const { OnceLock::new() }; _])
    }
}

impl<T> OnceArray<T> {
    #[inline]
    fn segment_and_offset(index: usize) -> (usize, usize) {
        let segment = (index + 1).ilog2() as usize;
        (segment, index + 1 - (1 << segment))
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> Option<&T> {
        let (segment, offset) = Self::segment_and_offset(index);
        self.0[segment].get()?[offset].get()
    }

    pub(super) fn get_or_init(&self, index: usize, make: impl FnOnce() -> T) -> &T {
        let (segment, offset) = Self::segment_and_offset(index);
        let cells = self.0[segment].get_or_init(|| (0..1usize << segment).map(|_| OnceLock::new()).collect());
        cells[offset].get_or_init(make)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.0.iter().filter_map(OnceLock::get).map(|cells| size_of_val(&**cells)).sum()
    }
}
