use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crate::Cutoffs;

/// An array that the tasks of a graph pass write at once.
///
/// Relaxed order is enough: a task relies only on what it wrote itself, on single updates, or on
/// what an earlier pass wrote, and rayon orders the passes.
pub(super) struct Cells(Vec<AtomicU32>);

impl Cells {
    pub(super) fn new(len: usize, cutoffs: Cutoffs, value: impl Fn(u32) -> u32 + Sync + Send) -> Self {
        Self(cutoffs.tabulate(len, |index| AtomicU32::new(value(index as u32))))
    }

    #[inline]
    pub(super) fn get(&self, index: u32) -> u32 {
        self.0[index as usize].load(Relaxed)
    }

    #[inline]
    pub(super) fn set(&self, index: u32, value: u32) {
        self.0[index as usize].store(value, Relaxed);
    }

    /// Returns the value before.
    #[inline]
    pub(super) fn add(&self, index: u32, amount: u32) -> u32 {
        self.0[index as usize].fetch_add(amount, Relaxed)
    }

    /// Subtracts one, and says whether that made zero.
    #[inline]
    pub(super) fn count_down(&self, index: u32) -> bool {
        self.0[index as usize].fetch_sub(1, Relaxed) == 1
    }

    /// Changes the value if it is `expected`, and says whether it was.
    #[inline]
    pub(super) fn replace(&self, index: u32, expected: u32, value: u32) -> bool {
        let cell = &self.0[index as usize];
        cell.load(Relaxed) == expected && cell.compare_exchange(expected, value, Relaxed, Relaxed).is_ok()
    }

    pub(super) fn into_vec(self) -> Vec<u32> {
        self.0.into_iter().map(AtomicU32::into_inner).collect()
    }
}
