use std::time::Duration;

use foldlog_schemes::Overlap;

use super::Store;

/// How much of some work more cores could share, from [`Store::take_parallelism`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parallelism {
    /// The time in which more than one thread could have work. The rest is serial.
    pub parallel: Duration,
    /// The time that unlimited cores would save.
    pub off_critical_path: Duration,
    /// The most that one task ran without splitting.
    pub longest_task: Duration,
}

impl Store {
    /// What was measured in this thread's calls since the last one of these.
    ///
    /// It is all zero without [`Options::measure_parallelism`](crate::Options::measure_parallelism).
    pub fn take_parallelism(&self) -> Parallelism {
        // Inputs are read on the caller's thread, and all else runs on the pool's only one.
        let overlap = Overlap::take().then(self.pool.install(Overlap::take));
        Parallelism {
            parallel: overlap.parallel,
            off_critical_path: overlap.off_path,
            longest_task: overlap.longest_task,
        }
    }
}
