//! Measures how much of a run could overlap, by timing its tasks one after another on one thread.
//!
//! This is work-span analysis. The span, or critical path, is what a run would take on unlimited cores.

use std::cell::Cell;
use std::time::{Duration, Instant};

thread_local! {
    static MEASURED: Cell<Overlap> = Cell::default();
}

/// What the sections on one thread have measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overlap {
    /// The time in which more than one thread could have work.
    pub parallel: Duration,
    /// The time that lies off the critical path.
    pub off_path: Duration,
    /// The most that one task ran without splitting.
    pub longest_task: Duration,
}

impl Overlap {
    /// What this thread has measured since the last call.
    pub fn take() -> Self {
        MEASURED.take()
    }

    /// The overlap of two stretches of time, one after the other.
    #[must_use]
    pub fn then(self, next: Self) -> Self {
        Self {
            parallel: self.parallel + next.parallel,
            off_path: self.off_path + next.off_path,
            longest_task: self.longest_task.max(next.longest_task),
        }
    }
}

/// Tasks that could all run at once. It adds to the thread's [`Overlap`] when it is dropped.
#[derive(Debug, Default)]
pub struct Section {
    work: Duration,
    span: Duration,
    longest_task: Duration,
    /// The greatest sum of a task's time and its serial time.
    heaviest: Duration,
}

impl Section {
    /// Runs and times one task, which may hold sections of its own.
    pub fn task<R>(&mut self, task: impl FnOnce() -> R) -> R {
        let (outer, start) = (MEASURED.take(), Instant::now());
        let result = task();
        self.record(start.elapsed(), MEASURED.replace(outer));
        result
    }

    /// Times work that a library splits itself, into a critical path that is `share` of it.
    pub(crate) fn opaque<R>(share: f64, work: impl FnOnce() -> R) -> R {
        let start = Instant::now();
        let result = work();
        let time = start.elapsed();
        let span = time.mul_f64(share.min(1.0));
        drop(Self { work: time, span, longest_task: span, heaviest: span * 2 });
        result
    }

    fn record(&mut self, time: Duration, inner: Overlap) {
        let serial = time.saturating_sub(inner.parallel);
        self.work += time;
        self.span = self.span.max(time.saturating_sub(inner.off_path));
        self.longest_task = self.longest_task.max(inner.longest_task).max(serial);
        self.heaviest = self.heaviest.max(time + serial);
    }
}

impl Drop for Section {
    fn drop(&mut self) {
        // A task's serial time stays serial as far as the other tasks are too short to cover it.
        let serial = self.heaviest.saturating_sub(self.work);
        MEASURED.set(MEASURED.get().then(Overlap {
            parallel: self.work.saturating_sub(serial),
            off_path: self.work.saturating_sub(self.span),
            longest_task: self.longest_task,
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn section(tasks: &[(u64, Overlap)]) -> Overlap {
        let mut section = Section::default();
        tasks.iter().for_each(|&(seconds, inner)| section.record(Duration::from_secs(seconds), inner));
        drop(section);
        Overlap::take()
    }

    fn seconds(overlap: Overlap) -> [u64; 3] {
        [overlap.parallel, overlap.off_path, overlap.longest_task].map(|time| time.as_secs())
    }

    #[test]
    fn a_task_is_serial_as_far_as_no_other_can_cover_it() {
        let leaf = Overlap::default();
        assert_eq!(seconds(section(&[(5, leaf)])), [0, 0, 5]);
        assert_eq!(seconds(section(&[(2, leaf), (2, leaf), (2, leaf)])), [6, 4, 2]);
        assert_eq!(seconds(section(&[(9, leaf), (1, leaf)])), [2, 1, 9]);
    }

    #[test]
    fn a_task_that_splits_shortens_the_critical_path() {
        let leaf = Overlap::default();
        let inner = section(&[(2, leaf), (2, leaf), (2, leaf), (2, leaf)]);
        assert_eq!(seconds(section(&[(11, inner), (1, leaf)])), [10, 7, 3]);
    }
}
