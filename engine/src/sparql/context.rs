//! What all threads of one run of a query share.

use std::sync::Arc;

use super::algebra::Algebra;
use super::cell::Terms;
use super::failure::Status;
use super::graph::{Graph, NamedGraph};
use crate::join;

pub(super) struct Context<'a> {
    pub(super) algebra: &'a Algebra,
    /// The graph that patterns are matched in.
    pub(super) graph: Arc<Graph<'a>>,
    pub(super) terms: &'a Terms<'a>,
    pub(super) status: &'a Status,
    /// A bound on the depth of the algebra.
    pub(super) parts: usize,
}

impl<'a> Context<'a> {
    pub(super) fn new(algebra: &'a Algebra, parts: usize, graph: Graph<'a>, terms: &'a Terms<'a>) -> Self {
        Self { algebra, status: graph.status, graph: Arc::new(graph), terms, parts }
    }

    /// The same run, inside `GRAPH`.
    pub(super) fn within(&self, graph: &'a NamedGraph) -> Self {
        Self { graph: Arc::new(self.graph.within(graph)), ..*self }
    }

    pub(super) fn of_joins(&self) -> join::Context<'a> {
        join::Context::beside(self.graph.snapshot.workers, self.terms.environment(), &self.status.limits)
    }
}
