//! `rdf:type` in the default graph, which is a table for each class.
//!
//! A pattern with a variable class reads a copy of them in one. Until that has paid for itself, a
//! lookup asks each class, so that the first question about one term does not wait for the copy.

use std::sync::OnceLock;

use foldlog_schemes::{Accumulator, Batch, IdSet, Member, Table};

use super::{Graph, Link, TYPES};
use crate::database::Pairs;
use crate::program::Name;
use crate::terms::Id;

/// Asking a class about a term costs about as much as copying this many members.
const ASKING_COST: u64 = 16;
/// What even an empty copy costs, in members.
const LEAST_PRICE: u64 = 1 << 10;

pub(crate) struct Typing<'a> {
    /// Those that have members, in ascending order.
    classes: Vec<(Id, Pairs<'a>)>,
    /// At least the number of pairs.
    pub(super) size: u64,
    pub(super) copied: OnceLock<Pairs<'a>>,
}

impl<'a> Typing<'a> {
    /// An estimate of the number of values in `column`.
    pub(super) fn distinct(&self, column: usize) -> u64 {
        if column == 0 { self.size } else { self.classes.len() as u64 }
    }

    pub(super) fn lookup_cost(&self, reads: f64) -> f64 {
        (reads * self.classes.len() as f64).min(self.size as f64)
    }

    pub(super) fn copy(&self, graph: &Graph<'a>) -> &Pairs<'a> {
        self.copied.get().unwrap_or_else(|| {
            let copy = graph.relation(&[Member::new(TYPES, true)]);
            self.copied.get_or_init(|| copy)
        })
    }

    fn asking_cost(&self, reads: u64) -> u64 {
        reads.saturating_mul(self.classes.len() as u64 * ASKING_COST)
    }

    fn is_copy_due(&self, reads: u64, graph: &Graph<'a>) -> bool {
        let copy = &graph.built.types;
        copy.get().is_some() || copy.is_due(self.asking_cost(reads), LEAST_PRICE + self.size)
    }

    pub(super) fn prepare(&self, from: usize, reads: u64, graph: &Graph<'a>) {
        if self.is_copy_due(reads, graph) {
            self.copy(graph).prepare(from, reads);
        }
    }

    pub(super) fn unite_image(&self, from: usize, keys: &[Id], union: &mut Accumulator, graph: &Graph<'a>) {
        let is_class = |key: &Id| self.classes.binary_search_by_key(key, |&(class, _)| class).is_ok();
        if from == 1 && !keys.iter().any(is_class) {
            return;
        }
        if from == 1 || self.is_copy_due(keys.len() as u64, graph) {
            return self.copy(graph).unite_image(from, keys, union);
        }
        graph.built.types.spend(self.asking_cost(keys.len() as u64));
        for (class, members) in &self.classes {
            let mut found = keys.to_vec();
            members.intersect_column(0, &mut found);
            if !found.is_empty() {
                union.insert(*class);
            }
        }
    }
}

impl<'a> Graph<'a> {
    fn classes(&self) -> impl Iterator<Item = (Id, Pairs<'a>)> {
        self.snapshot.catalog.iter().filter_map(|(_, entry)| match entry.name {
            Name::Class(class) => Some((class, self.class(class))),
            _ => None,
        })
    }

    /// Whether `property` is `rdf:type`, and its copy has yet to be made.
    pub(super) fn is_uncopied(&self, property: Id) -> bool {
        property == self.snapshot.catalog.rdf_type && self.has_classes() && self.built.types.get().is_none()
    }

    pub(super) fn typing(&self) -> Link<'a> {
        let mut classes: Vec<_> = self.classes().filter(|(_, members)| members.tables() > 0).collect();
        classes.sort_unstable_by_key(|&(class, _)| class);
        self.built.types.spend(self.snapshot.catalog.len() as u64);
        let size = classes.iter().map(|(_, members)| members.len_bound()).sum();
        Link::Typing(Box::new(Typing { classes, size, copied: OnceLock::new() }))
    }

    pub(super) fn types(&self) -> &'a Table {
        self.built.types.force(self.snapshot.workers, |cutoffs| {
            let (mut batch, mut members) = (Batch::new(2), Vec::new());
            for (class, relation) in self.classes() {
                members.clear();
                relation.column(0, &mut members);
                batch.push_set(&[class], IdSet::from_sorted(&members));
            }
            Table::of(2, vec![batch], cutoffs)
        })
    }
}
