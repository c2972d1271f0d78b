use foldlog_schemes::{Cutoffs, Workers};

use crate::database::Limits;
use crate::expr::Environment;

/// What all joins of a materialisation, a query or a proof share.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) environment: Environment<'a>,
    pub(crate) limits: &'a Limits,
    pub(crate) cutoffs: Cutoffs,
    /// The pool, if the calling thread is not one of its workers.
    pub(crate) workers: Option<Workers<'a>>,
    /// Whether to time the joins.
    pub(crate) is_profiled: bool,
}

impl<'a> Context<'a> {
    /// For a thread of the pool.
    pub(crate) fn new(environment: Environment<'a>, limits: &'a Limits, cutoffs: Cutoffs) -> Self {
        Self { environment, limits, cutoffs, workers: None, is_profiled: false }
    }

    /// For a thread outside the pool. Small work stays on it.
    pub(crate) fn beside(workers: Workers<'a>, environment: Environment<'a>, limits: &'a Limits) -> Self {
        Self { workers: Some(workers), ..Self::new(environment, limits, workers.cutoffs().unsplit()) }
    }

    /// Runs `task`, which costs about `work`, where it can be split.
    pub(crate) fn share_out<T: Send>(self, work: u64, task: impl FnOnce(Self) -> T + Send) -> T {
        match self
            .workers
            .filter(|workers| workers.cutoffs().is_large(work) && workers.pool().current_num_threads() > 1)
        {
            Some(workers) => workers.run(|cutoffs| task(Self { cutoffs, workers: None, ..self })),
            None => task(self),
        }
    }
}
