//! What a variable in the place of a predicate ranges over, and which properties a term has.
//!
//! A lookup asks each property, until that has cost as much as an index from the terms to their properties.

use std::sync::{Arc, OnceLock};

use foldlog_schemes::{Batch, Lazy, Table};

use super::{Graph, Link};
use crate::database::Pairs;
use crate::terms::Id;

/// Asking so few properties is as fast as the index.
const FEW_PROPERTIES: usize = 8;
/// Asking a property about a term costs about as much as indexing this many terms.
const ASKING_COST: u64 = 2;

pub(crate) struct Properties<'a> {
    /// Those that have facts, in ascending order.
    pub(crate) ids: Vec<Id>,
    pub(crate) links: Vec<Link<'a>>,
    /// The union of them all.
    pub(crate) any: Arc<Link<'a>>,
    /// At least the size of an index.
    price: OnceLock<u64>,
    /// By the column that the term is in.
    indexes: [OnceLock<Pairs<'a>>; 2],
}

impl<'a> Properties<'a> {
    pub(super) fn new(ids: Vec<Id>, links: Vec<Link<'a>>, any: Link<'a>) -> Self {
        Self { ids, links, any: Arc::new(any), price: OnceLock::new(), indexes: Default::default() }
    }

    pub(crate) fn link(&self, property: Id) -> Option<&Link<'a>> {
        self.ids.binary_search(&property).ok().map(|position| &self.links[position])
    }

    fn price(&self, graph: &Graph<'a>) -> u64 {
        *self.price.get_or_init(|| {
            let terms = |link: &Link<'a>| link.distinct(0, graph).max(link.distinct(1, graph));
            self.links.iter().map(terms).sum::<f64>() as u64
        })
    }

    /// Only the store's default graph keeps an index.
    fn kept(&self, from: usize, graph: &Graph<'a>) -> Option<&'a Lazy<Table>> {
        (graph.has_classes() && self.ids.len() > FEW_PROPERTIES).then_some(&graph.built.properties_of[from])
    }

    /// The properties that are asked in `reads` lookups by a term, or else what the index costs.
    pub(crate) fn asking_cost(&self, from: usize, reads: f64, graph: &Graph<'a>) -> f64 {
        let asked = reads * self.ids.len() as f64;
        match self.kept(from, graph) {
            Some(index) if index.get().is_some() => reads,
            Some(_) => asked.min(reads + self.price(graph) as f64),
            None => asked,
        }
    }

    /// Builds the index if `reads` more lookups would pay for it.
    pub(crate) fn index(&self, from: usize, reads: u64, graph: &Graph<'a>) -> Option<&Pairs<'a>> {
        if let Some(index) = self.indexes[from].get() {
            return Some(index);
        }
        let kept = self.kept(from, graph)?;
        let cost = reads.saturating_mul(self.ids.len() as u64 * ASKING_COST);
        if kept.get().is_none() && !kept.is_due(cost, self.price(graph)) {
            return None;
        }
        let workers = graph.snapshot.workers;
        let table = kept.get().unwrap_or_else(|| {
            // The columns may be indexes of their own, which must not be built while this one is.
            let mut pairs = Batch::new(2);
            let mut terms = Vec::new();
            for (&property, link) in self.ids.iter().zip(&self.links) {
                link.column(from, &mut terms, graph);
                terms.drain(..).for_each(|term| pairs.push(&[term], property));
            }
            kept.force(workers, |cutoffs| Table::of(2, vec![pairs], cutoffs))
        });
        let index = Pairs::new(2, [(table, false)], workers);
        Some(self.indexes[from].get_or_init(|| index))
    }

    /// The properties that may have `term` in the column `from`, in ascending order. None stands for all of them.
    pub(crate) fn of_term(&self, from: usize, term: Id, graph: &Graph<'a>) -> Option<Vec<Id>> {
        let Some(index) = self.index(from, 1, graph) else {
            self.kept(from, graph)?.spend(self.ids.len() as u64 * ASKING_COST);
            return None;
        };
        let mut properties = Vec::new();
        index.list(0, term, &mut properties);
        Some(properties)
    }
}
