//! Gives up an order that emits single facts, once they have cost more than making whole sets would.
//!
//! A few heavy keys can put an estimate out by any factor, and single facts then cost the most.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use foldlog_schemes::Cutoffs;

use super::Join;

pub(super) struct Patience<'a> {
    /// Finds the best order that emits sets. Most joins end before it is needed.
    choose: &'a (dyn Fn() -> Option<Join> + Sync),
    fallback: OnceLock<Option<Join>>,
    work_per_fact: f64,
    facts: AtomicU64,
}

impl<'a> Patience<'a> {
    pub(super) fn new(join: &Join, choose: &'a (dyn Fn() -> Option<Join> + Sync)) -> Self {
        Self { choose, fallback: OnceLock::new(), work_per_fact: join.work_per_row, facts: AtomicU64::new(0) }
    }

    /// Notes that a worker has emitted more single `facts`.
    pub(super) fn spend(&self, facts: u64, cutoffs: Cutoffs) {
        if cutoffs.is_large(self.facts.fetch_add(facts, Relaxed) + facts) {
            self.fallback.get_or_init(self.choose);
        }
    }

    pub(super) fn is_over(&self, cutoffs: Cutoffs) -> bool {
        let spent = self.facts.load(Relaxed) as f64 * self.work_per_fact;
        self.fallback
            .get()
            .and_then(Option::as_ref)
            .is_some_and(|fallback| cutoffs.should_reorder(spent, fallback.cost))
    }

    /// The order to run in place of the one that was given up.
    pub(super) fn into_fallback(self) -> Join {
        self.fallback.into_inner().flatten().expect("a join is only given up for another")
    }
}
