//! Chooses between DRed a component and deriving it again.

use foldlog_schemes::{Domain, Table};

use super::deletions::{Maintainer, Maintenance};
use crate::database::TableId;

/// Below this work, the choice does not matter.
const LEAST: u64 = 1 << 14;
/// DRed may be given up half done, and estimates err, so it gets only a part of what it could save.
const SHARE: u64 = 3;
const WORK_PER_EDGE: u64 = 32;
/// DRed handles a lost derivation three times: to overdelete, to remove and to rederive.
const DRED_PASSES: f64 = 3.0;
/// DRed's extra cost above two columns, where rederiving takes one hash probe for each fact.
const WIDE_REDERIVE_FACTOR: f64 = 4.0;

impl Maintainer<'_> {
    /// The work of deriving `tables` again.
    fn worth(&self, tables: &[TableId]) -> u64 {
        let worth = |&table: &TableId| match &self.database.tables[table] {
            Table::Closure(closure) => closure.edges() * WORK_PER_EDGE,
            // What was spent is not known for a table that was saved.
            other => self.database.spent[table].max(other.len(Domain::All)),
        };
        tables.iter().map(worth).fold(0, u64::saturating_add)
    }

    /// The work that maintaining `tables` may take before deriving them again is cheaper.
    ///
    /// That would take all that depends on them along, which is only counted if `wanted` is more than their own.
    pub(super) fn work_budget(&self, tables: &[TableId], wanted: u64) -> u64 {
        let of = |tables: &[TableId]| LEAST + self.worth(tables) / SHARE;
        match self.deletions.maintenance {
            Maintenance::ByCost if of(tables) >= wanted => of(tables),
            Maintenance::ByCost => {
                let all = of(&self.plan.strata.downstream(tables.iter().copied()));
                all.saturating_sub(self.deletions.overdraft).max(of(tables))
            }
            #[cfg(test)]
            Maintenance::AlwaysDRed => u64::MAX,
            #[cfg(test)]
            Maintenance::AlwaysRecompute => 0,
        }
    }

    /// The work of DRed `tables`, judged by the share of their facts that the inputs of `tasks` have lost.
    ///
    /// It shows a large change before any join has run.
    pub(super) fn work_by_share(&self, tables: &[TableId], tasks: &[usize]) -> u64 {
        let (mut affected, mut all) = (0.0, 1.0);
        for task in tasks.iter().map(|&task| &self.plan.tasks[task]) {
            let (mut share, mut facts, mut can_match) = (0.0, 0.0, true);
            for view in task.required().map(|view| &self.plan.views[view]) {
                let lost =
                    self.deletions.lost_from(view).len_bound(&self.database.tables, Domain::All) as f64;
                let before = lost + view.len_bound(&self.database.tables, Domain::All) as f64;
                (share, facts) = (share + lost / before.max(1.0), facts + before);
                can_match &= before > 0.0;
            }
            if can_match {
                share *= if self.database.widths[task.target] > 2 { WIDE_REDERIVE_FACTOR } else { 1.0 };
                (affected, all) = (affected + f64::min(share, 1.0) * facts, all + facts);
            }
        }
        (self.worth(tables) as f64 * DRED_PASSES * affected / all) as u64
    }
}
