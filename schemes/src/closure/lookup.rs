use super::Closure;
use super::adjacency::Node;
use super::label::Label;
use super::labelling::Labelling;
use crate::reader::Lookup;
use crate::set::Accumulator;
use crate::{Cutoffs, Domain, Id};

/// A closure's rows by one column: from labels where that direction has them, else by a search.
#[derive(Clone, Copy)]
pub struct ClosureRows<'a> {
    pub(super) closure: &'a Closure,
    pub(super) domain: Domain,
    pub(super) direction: usize,
    labelling: Option<&'a Labelling>,
    /// How to label the direction once searches have cost as much, unless it is never to.
    cutoffs: Option<Cutoffs>,
}

impl<'a> ClosureRows<'a> {
    pub(super) fn new(closure: &'a Closure, domain: Domain, direction: usize) -> Self {
        let direction = closure.canonical_direction(direction);
        let is_everything = closure.facts(domain) == closure.facts(Domain::All);
        let domain = if is_everything { Domain::All } else { domain };
        Self { closure, domain, direction, labelling: closure.labelling(direction), cutoffs: None }
    }

    pub(super) fn labelling_when_due(self, cutoffs: Cutoffs) -> Self {
        Self { cutoffs: Some(cutoffs), ..self }
    }

    #[inline]
    pub(super) fn labelling(&self) -> Option<&'a Labelling> {
        self.labelling.or_else(|| self.closure.labelling(self.direction))
    }

    fn holds(&self, key: Node, value: Node) -> bool {
        self.closure.holds(self.domain, if self.direction == 0 { [key, value] } else { [value, key] })
    }

    /// The labelling, if it has a label for each row of this domain.
    fn direct(&self) -> Option<&'a Labelling> {
        self.labelling().filter(|labelling| match self.domain {
            Domain::All => true,
            Domain::Delta => labelling.gains.is_some(),
            Domain::Old => false,
        })
    }

    /// A label that covers the row, and is the row if the labelling is [direct](Self::direct).
    fn label(&self, labelling: &'a Labelling, key: Node) -> Option<&'a Label> {
        match &labelling.gains {
            Some(gains) if self.domain == Domain::Delta => gains.of(key),
            _ => Some(labelling.label(key)),
        }
    }

    /// What `keys` reach in I ∪ Δ.
    fn search(&self, keys: impl Iterator<Item = Node>) -> Vec<Id> {
        let found = self.closure.graph.reached_ids(self.direction, keys);
        if let Some(cutoffs) = self.cutoffs.filter(|_| self.closure.note_search(found.len() as u64)) {
            self.closure.label_late(self.direction, cutoffs);
        }
        found
    }

    pub(super) fn row(&self, key: Id) -> Vec<Id> {
        let mut row = Vec::new();
        self.visit(&[key], &mut |ids| row.extend_from_slice(ids));
        row
    }
}

impl Lookup for ClosureRows<'_> {
    fn len_bound(&self, key: &[Id]) -> usize {
        let graph = &self.closure.graph;
        match (graph.node(key[0]), self.labelling()) {
            (None, _) => 0,
            (Some(key), Some(labelling)) => {
                self.label(labelling, key).map_or(0, |label| label.len() as usize)
            }
            (Some(key), None) => {
                graph.oriented(self.direction).successors.of(key).next().map_or(0, |_| graph.len())
            }
        }
    }

    fn exact_len(&self, key: &[Id]) -> Option<usize> {
        Some(self.len_bound(key)).filter(|&len| len == 0 || self.direct().is_some())
    }

    fn has_values(&self, key: &[Id], _scratch: &mut Accumulator) -> bool {
        self.len_bound(key) > 0
            && (self.domain == Domain::All || self.direct().is_some() || !self.row(key[0]).is_empty())
    }

    fn as_closure(&self) -> Option<&ClosureRows<'_>> {
        Some(self).filter(|rows| rows.domain == Domain::All)
    }

    fn visit(&self, key: &[Id], visit: &mut dyn FnMut(&[Id])) {
        let Some(node) = self.closure.graph.node(key[0]) else { return };
        if let Some(labelling) = self.direct() {
            return self.label(labelling, node).into_iter().for_each(|label| labelling.visit(label, visit));
        }
        let mut row = Vec::new();
        match self.labelling() {
            Some(labelling) => labelling.visit(labelling.label(node), &mut |ids| row.extend_from_slice(ids)),
            None => row = self.search([node].into_iter()),
        }
        if self.domain != Domain::All {
            self.filter(key, &mut row, true);
        }
        visit(&row);
    }

    fn filter(&self, key: &[Id], list: &mut Vec<Id>, wanted: bool) {
        let graph = &self.closure.graph;
        let key = graph.node(key[0]);
        if let Some(labelling) = self.direct() {
            let label = key.and_then(|key| self.label(labelling, key));
            let holds = |id| {
                label
                    .zip(graph.node(id))
                    .is_some_and(|(label, node)| label.contains(labelling.rank[node as usize]))
            };
            return list.retain(|&id| holds(id) == wanted);
        }
        list.retain(|&id| {
            key.zip(graph.node(id)).is_some_and(|(key, value)| self.holds(key, value)) == wanted
        });
    }

    fn contains(&self, key: &[Id], value: Id) -> bool {
        let graph = &self.closure.graph;
        graph.node(key[0]).zip(graph.node(value)).is_some_and(|(key, value)| self.holds(key, value))
    }

    fn visit_image(&self, _key: &mut [Id], _hole: usize, ids: &[Id], visit: &mut dyn FnMut(&[Id])) {
        if let ([_], Some(_)) = (ids, self.direct()) {
            return self.visit(ids, visit);
        }
        let keys = ids.iter().filter_map(|&id| self.closure.graph.node(id));
        let Some(labelling) = self.labelling() else { return visit(&self.search(keys)) };
        // Without gains, one union of whole labels is far cheaper than picking I or Δ out of each.
        labelling.visit_image(keys, labelling.gains.as_ref().filter(|_| self.domain == Domain::Delta), visit);
    }
}
