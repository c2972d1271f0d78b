use std::sync::{Arc, OnceLock};

use oxsdatatypes::DateTime;

use super::algebra::Algebra;
use super::cell::Terms;
use super::graph::{Graph, NamedGraph};
use super::watch::Watch;
use crate::Term;

const XSD_DATE_TIME: &str = "http://www.w3.org/2001/XMLSchema#dateTime";

/// What all threads of one run of a query share.
pub(super) struct Context<'a> {
    pub(super) algebra: &'a Algebra,
    /// The graph that patterns are matched in.
    pub(super) graph: Graph<'a>,
    pub(super) terms: Arc<Terms<'a>>,
    pub(super) watch: &'a Watch,
    /// A bound on the depth of the algebra.
    pub(super) parts: usize,
    now: Arc<OnceLock<String>>,
}

impl<'a> Context<'a> {
    pub(super) fn new(algebra: &'a Algebra, parts: usize, graph: Graph<'a>) -> Self {
        let terms = Arc::new(Terms::new(graph.snapshot.dictionary, &algebra.constants));
        Self { algebra, watch: graph.watch, graph, terms, parts, now: Arc::default() }
    }

    /// The same run, inside `GRAPH`.
    pub(super) fn within(&self, graph: &'a NamedGraph) -> Self {
        Self {
            graph: self.graph.within(graph),
            terms: Arc::clone(&self.terms),
            now: Arc::clone(&self.now),
            ..*self
        }
    }

    /// The one value of `NOW()`.
    pub(super) fn now(&self) -> Term<'_> {
        Term::Typed(self.now.get_or_init(|| DateTime::now().to_string()), XSD_DATE_TIME)
    }
}
