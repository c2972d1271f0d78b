//! Builds the indexes that plans need, before their workers start.

use foldlog_schemes::{Access, Cutoffs, Domain, Table, View};

use super::execute::Context;
use super::plan::Plan;
use super::relation::{Relation, Relations};

/// Known facts can be tested one by one, so their index may cost only this much for each match.
const KNOWN_INDEX_WORK: f64 = 12.0;

impl Plan {
    /// Visits each atom and access that is worth preparing, with the number of its lookups.
    fn for_each_demand<'r>(
        &self,
        relation: impl Fn(usize) -> &'r dyn Relation,
        scale: f64,
        mut visit: impl FnMut(usize, &Access, u64),
    ) {
        for probe in &self.probes {
            let is_worth_it = || {
                let known = relation(probe.atom);
                known.tables() > 1
                    && known.preparation_cost(&probe.access, u64::MAX) as f64
                        <= self.matches * scale * KNOWN_INDEX_WORK
            };
            if probe.wants_index {
                visit(probe.atom, &probe.access, (probe.reads * scale).ceil().max(1.0) as u64);
            } else if probe.atom == self.all_atoms && is_worth_it() {
                visit(probe.atom, &probe.access, u64::MAX);
            } else if probe.access.width() > 2 {
                visit(probe.atom, &probe.access, 0);
            }
        }
    }

    /// Builds what `runs` runs of this plan alone pay for.
    pub(super) fn prepare(&self, relations: Relations<'_>, runs: u64, context: Context<'_>) {
        self.for_each_demand(
            |atom| relations[atom],
            runs as f64,
            |atom, access, reads| {
                let work = relations[atom].preparation_cost(access, reads);
                context.share_out(work, |context| relations[atom].prepare(access, reads, context.cutoffs));
            },
        );
    }
}

/// The indexes that several joins need. Each table's are built by one task, so that none is built twice.
#[derive(Default)]
pub(crate) struct IndexRequests<'a> {
    requests: Vec<IndexRequest<'a>>,
    work: u64,
}

struct IndexRequest<'a> {
    table: &'a Table,
    domain: Domain,
    access: Access,
    reads: u64,
}

impl<'a> IndexRequests<'a> {
    /// Adds those of `plan`, whose estimates are short by `scale`.
    pub(super) fn add(&mut self, plan: &Plan, views: &[View<'a>], scale: f64) {
        plan.for_each_demand(
            |atom| &views[atom],
            scale,
            |atom, access, reads| {
                let domain = views[atom].domain();
                for (table, access) in views[atom].accesses(access) {
                    let work = table.preparation_cost(domain, &access, reads);
                    // A closure notes which directions are read, and a wide table needs its directory in any case.
                    if work > 0 || table.infers() || reads == 0 {
                        self.work = self.work.saturating_add(work / 8);
                        self.requests.push(IndexRequest {
                            table,
                            domain,
                            access: access.into_owned(),
                            reads,
                        });
                    }
                }
            },
        );
    }

    pub(crate) fn build(mut self, cutoffs: Cutoffs) {
        if self.requests.is_empty() {
            return;
        }
        self.requests.sort_by_key(|request| std::ptr::from_ref(request.table));
        cutoffs.map(self.work, self.requests.chunk_by(|a, b| std::ptr::eq(a.table, b.table)), |requests| {
            requests
                .iter()
                .for_each(|each| each.table.prepare(each.domain, &each.access, each.reads, cutoffs));
        });
    }
}
