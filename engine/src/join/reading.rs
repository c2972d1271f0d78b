//! A rule and the tables that it reads: from their sizes to an order, its indexes, and its run.

use std::sync::Mutex;

use foldlog_schemes::{Access, Cutoffs, Domain, Table, Union};
use smallvec::SmallVec;

use super::execute::{Context, Execution, Output};
use super::order::choose_order_of_sets;
use super::patience::Patience;
use super::{AtomSize, Join, choose_order};
use crate::fixpoint::pick;
use crate::plan::{JoinRule, TableId};

/// The work of putting a fact into an index, in the units of the join order.
const INDEXING_WORK: f64 = 12.0;
/// The same under a key of several ids, which is hashed.
const WIDE_INDEXING_WORK: f64 = 32.0;

#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    pub(crate) rule: &'a JoinRule,
    pub(crate) views: &'a [Union],
    /// By atom, with the negated ones last.
    pub(crate) domains: &'a [Domain],
}

/// The indexes that some joins need. They are built together, each table's by one writer.
#[derive(Default)]
pub(crate) struct IndexRequests {
    requests: SmallVec<[IndexRequest; 4]>,
    pub(crate) work: u64,
}

struct IndexRequest {
    table: TableId,
    domain: Domain,
    access: Access,
    reads: u64,
}

impl<'a> Reading<'a> {
    fn view(&self, atom: usize) -> &'a Union {
        let body = &self.rule.body;
        let atom = body.atoms.get(atom).or_else(|| body.all_atoms().nth(atom));
        &self.views[atom.expect("the rule has the atom").view]
    }

    /// Whether each positive atom has facts.
    pub(crate) fn can_match(&self, tables: &[Table]) -> bool {
        (0..self.rule.body.atoms.len()).all(|atom| self.view(atom).len_bound(tables, self.domains[atom]) > 0)
    }

    /// An index on lasting facts is taken to serve `runs` runs.
    pub(crate) fn choose_order(&self, tables: &[Table], runs: u64, binds_wildcards: bool) -> Join {
        choose_order(self.rule, &self.sizes(tables), &self.index_work(tables, runs), binds_wildcards)
    }

    fn sizes(&self, tables: &[Table]) -> Vec<AtomSize> {
        let measure = |(atom, &domain)| AtomSize::measure(self.view(atom), tables, domain);
        self.domains.iter().enumerate().map(measure).collect()
    }

    /// Prices the index behind an atom's access.
    fn index_work(self, tables: &[Table], runs: u64) -> impl Fn(usize, &Access) -> f64 {
        move |atom, access| {
            let domain = self.domains[atom];
            let members = self.view(atom).occupied(tables, domain);
            let facts: u64 = members
                .map(|member| tables[member.table].preparation_cost(domain, &member.translate(access)))
                .sum();
            let work = if access.key().len() > 1 { WIDE_INDEXING_WORK } else { INDEXING_WORK };
            facts as f64 * work / if domain == Domain::Delta { 1.0 } else { runs as f64 }
        }
    }

    pub(crate) fn request_indexes(&self, join: &Join, tables: &[Table], wanted: &mut IndexRequests) {
        let mut request = |view: &Union, domain, access: &Access, reads: f64, most_work: f64| {
            for member in view.occupied(tables, domain) {
                let access = member.translate(access);
                let cost = tables[member.table].preparation_cost(domain, &access);
                if cost as f64 <= most_work {
                    wanted.work += cost;
                    wanted.requests.push(IndexRequest {
                        table: member.table,
                        domain,
                        access,
                        reads: reads as u64,
                    });
                }
            }
        };
        for probe in join.probes.iter().filter(|probe| probe.wants_index) {
            request(
                self.view(probe.atom),
                self.domains[probe.atom],
                &probe.access,
                probe.reads,
                f64::INFINITY,
            );
        }
        // Known facts can be tested one by one, so an index must cost less than that.
        let known = &self.views[self.rule.head.view];
        if known.members().len() > 1 {
            request(known, Domain::All, &Access::primary(known.arity()), 0.0, join.facts);
        }
    }

    pub(crate) fn execute(&self, join: &Join, tables: &[Table], context: Context<'_>) -> Output {
        self.run(join, tables, None, context)
    }

    /// Like [`Self::execute`], but it may give `join` up for a better order, which is then the error.
    pub(crate) fn attempt(
        &self,
        join: &Join,
        tables: &[Table],
        runs: u64,
        context: Context<'_>,
    ) -> Result<Output, Box<Join>> {
        if !join.emits_single_facts() {
            return Ok(self.execute(join, tables, context));
        }
        let choose = || choose_order_of_sets(self.rule, &self.sizes(tables), &self.index_work(tables, runs));
        let patience = Patience::new(join, &choose);
        let output = self.run(join, tables, Some(&patience), context);
        if output.is_abandoned && output.failure.is_none() {
            Err(Box::new(patience.into_fallback()))
        } else {
            Ok(output)
        }
    }

    fn run(
        &self,
        join: &Join,
        tables: &[Table],
        patience: Option<&Patience<'_>>,
        context: Context<'_>,
    ) -> Output {
        let (rule, cutoffs) = (self.rule, context.cutoffs);
        let readers = join.probes.iter().map(|probe| {
            self.view(probe.atom).reader(
                tables,
                self.domains[probe.atom],
                &probe.access,
                probe.reads as u64,
                cutoffs,
            )
        });
        let readers: Vec<_> = readers.collect();
        let known = &self.views[rule.head.view];
        let known =
            known.reader(tables, Domain::All, &Access::primary(known.arity()), join.rows as u64, cutoffs);
        let is_void = rule.body.negations.iter().map(|negation| {
            negation.atoms.iter().any(|atom| self.views[atom.view].len_bound(tables, Domain::All) == 0)
        });
        let is_void: SmallVec<[bool; 8]> = is_void.collect();
        let (conditions, probes) = (&rule.body.conditions, &join.probes);
        Execution {
            rule,
            join,
            conditions,
            probes,
            readers: &readers,
            is_void: &is_void,
            known: &known,
            patience,
            idle_groups: &Mutex::default(),
            context,
        }
        .run(rule.needs_a_match() || self.can_match(tables))
    }
}

impl IndexRequests {
    pub(crate) fn build(mut self, tables: &mut [Table], cutoffs: Cutoffs) {
        self.requests.sort_unstable_by_key(|request| request.table);
        let groups = || self.requests.chunk_by(|a, b| a.table == b.table);
        let ids: SmallVec<[TableId; 4]> = groups().map(|group| group[0].table).collect();
        cutoffs.map(self.work, pick(tables, &ids).zip(groups()), |(table, requests)| {
            requests
                .iter()
                .for_each(|request| table.prepare(request.domain, &request.access, request.reads, cutoffs));
        });
    }
}
