//! Chooses between patching a component and deriving it again.

use foldlog_schemes::{Domain, Table};

use crate::fixpoint::Evaluator;
use crate::plan::TableId;

/// Below this work, the choice does not matter.
const LEAST: u64 = 1 << 14;
/// Patching may be given up half done, and estimates err, so it gets only a part of what it could save.
const SHARE: u64 = 3;
const WORK_PER_EDGE: u64 = 32;
/// A derivation that is lost is found, taken out and sought again.
const PASSES: f64 = 3.0;
/// Facts of more than two columns are made a row at a time, but sought one by one under hashed keys.
const WIDE_DEARNESS: f64 = 4.0;

/// How a component is mended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Upkeep {
    #[default]
    ByCost,
    #[cfg(test)]
    AlwaysPatch,
    #[cfg(test)]
    AlwaysRecompute,
}

impl Evaluator {
    /// The work of deriving `tables` again.
    fn worth(&self, tables: &[TableId]) -> u64 {
        let worth = |&table: &TableId| match &self.tables[table] {
            Table::Closure(closure) => closure.edges() * WORK_PER_EDGE,
            // What was spent is not known for a table that was saved.
            other => self.spent[table].max(other.len(Domain::All)),
        };
        tables.iter().map(worth).fold(0, u64::saturating_add)
    }

    /// The work that mending `tables` may take before deriving them again is cheaper.
    ///
    /// That would take all that depends on them along, which is only counted if `wanted` is more than their own.
    pub(super) fn allowance(&self, tables: &[TableId], wanted: u64) -> u64 {
        let of = |tables: &[TableId]| LEAST + self.worth(tables) / SHARE;
        match self.upkeep {
            Upkeep::ByCost if of(tables) >= wanted => of(tables),
            Upkeep::ByCost => {
                let all = of(&self.plan.strata.downstream(tables.iter().copied()));
                all.saturating_sub(self.shrinkage.overdraft).max(of(tables))
            }
            #[cfg(test)]
            Upkeep::AlwaysPatch => u64::MAX,
            #[cfg(test)]
            Upkeep::AlwaysRecompute => 0,
        }
    }

    /// The work of patching `tables`, judged by the share of their facts that the inputs of `tasks` have lost.
    ///
    /// It shows a large change before any join has run.
    pub(super) fn work_by_share(&self, tables: &[TableId], tasks: &[usize]) -> u64 {
        let (mut shaken, mut all) = (0.0, 1.0);
        for task in tasks.iter().map(|&task| &self.plan.tasks[task]) {
            let (mut share, mut facts, mut can_match) = (0.0, 0.0, true);
            for view in task.required().map(|view| &self.plan.views[view]) {
                let lost = self.shrinkage.lost_from(view).len_bound(&self.tables, Domain::All) as f64;
                let before = lost + view.len_bound(&self.tables, Domain::All) as f64;
                (share, facts) = (share + lost / before.max(1.0), facts + before);
                can_match &= before > 0.0;
            }
            if can_match {
                share *= if self.widths[task.target] > 2 { WIDE_DEARNESS } else { 1.0 };
                (shaken, all) = (shaken + f64::min(share, 1.0) * facts, all + facts);
            }
        }
        (self.worth(tables) as f64 * PASSES * shaken / all) as u64
    }
}
