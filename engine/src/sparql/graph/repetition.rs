//! `+` in a path.

use std::sync::OnceLock;

use foldlog_schemes::{Accumulator, Lazy, Table};

use super::{Graph, Link};
use crate::database::Pairs;
use crate::terms::Id;

/// Labelling an edge costs about as much as reaching this many nodes in a search.
const CLOSING_COST: u64 = 16;

/// One step or more. It is a search until labelling the closure has paid for itself.
pub(crate) struct Repetition<'a> {
    pub(super) step: Link<'a>,
    /// None unless the step is a union of tables.
    pub(super) closure: Option<&'a Lazy<Table>>,
    pub(super) labelled: OnceLock<Pairs<'a>>,
}

impl<'a> Repetition<'a> {
    pub(super) fn new(step: Link<'a>, closure: Option<&'a Lazy<Table>>) -> Self {
        Self { step, closure, labelled: OnceLock::new() }
    }

    pub(super) fn price(&self) -> Option<u64> {
        self.closure.and(self.step.relation()).map(|step| step.view.edge_count() * CLOSING_COST)
    }

    /// Labels the closure if that pays, with the `expected` work of searches to come.
    pub(super) fn prepare(&self, expected: u64, graph: &Graph<'a>) {
        if let (None, Some(closure), Some(step)) = (self.labelled.get(), self.closure, self.step.relation())
            && (closure.get().is_some() || self.price().is_some_and(|price| closure.is_due(expected, price)))
        {
            let workers = graph.snapshot.workers;
            let table = closure.force(workers, |cutoffs| step.view.close(cutoffs));
            self.labelled.get_or_init(|| Pairs::new(2, [(table, false)], workers));
        }
    }

    pub(super) fn search(&self, from: usize, keys: &[Id], union: &mut Accumulator, graph: &Graph<'a>) {
        let (mut seen, mut next, mut frontier) =
            (Accumulator::default(), Accumulator::default(), keys.to_vec());
        let mut work = 0;
        while !frontier.is_empty() && graph.status.check().is_ok() {
            self.step.unite_image(from, &frontier, &mut next, graph);
            frontier.clear();
            next.drain_into(&mut frontier);
            work += 1 + frontier.len() as u64;
            frontier.retain(|&id| !seen.contains(id));
            for &id in &frontier {
                seen.insert(id);
                union.insert(id);
            }
        }
        self.closure.inspect(|closure| closure.spend(work));
    }
}
