use std::sync::OnceLock;

use oxsdatatypes::DateTime;

use super::algebra::Algebra;
use super::cell::Terms;
use super::graph::Graph;
use super::watch::Watch;
use crate::Term;

const XSD_DATE_TIME: &str = "http://www.w3.org/2001/XMLSchema#dateTime";

/// What all threads of one run of a query share.
pub(super) struct Context<'a> {
    pub(super) algebra: &'a Algebra,
    pub(super) graph: Graph<'a>,
    pub(super) terms: Terms<'a>,
    pub(super) watch: &'a Watch,
    /// A bound on the depth of the algebra.
    pub(super) parts: usize,
    now: OnceLock<String>,
}

impl<'a> Context<'a> {
    pub(super) fn new(algebra: &'a Algebra, parts: usize, graph: Graph<'a>) -> Self {
        let terms = Terms::new(graph.snapshot.dictionary, &algebra.constants);
        Self { algebra, watch: graph.watch, graph, terms, parts, now: OnceLock::new() }
    }

    /// The one value of `NOW()`.
    pub(super) fn now(&self) -> Term<'_> {
        Term::Typed(self.now.get_or_init(|| DateTime::now().to_string()), XSD_DATE_TIME)
    }
}
