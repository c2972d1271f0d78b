//! The relations that no tables hold: paths, triples with a variable predicate, and sums over their rows.

use std::sync::Arc;

use foldlog_schemes::{Access, Accumulator, Cutoffs, Lookup, Reader, Spread, Weights};
use smallvec::SmallVec;

use crate::sparql::graph::{Graph, Link};
use crate::sparql::with_stack;
use crate::terms::Id;

/// The runs that a closure's label is taken to have.
const GUESSED_RUNS: f64 = 16.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    /// The subject or the object.
    End(usize),
    Property,
    /// All ends that have no column of their own. Its rows can be counted, but not listed.
    Sum,
}

#[derive(Clone)]
pub(super) struct Computed<'a> {
    /// None if a column has the property.
    pub(super) link: Option<Arc<Link<'a>>>,
    pub(super) columns: SmallVec<[Column; 3]>,
    /// What each term at the summed end counts for, if not for one.
    pub(super) weights: Option<Arc<Weights>>,
    /// Whether the size of a sum matters, and not only whether it is zero.
    pub(super) counts: bool,
    pub(super) graph: Arc<Graph<'a>>,
    /// A bound on the depth of the link.
    pub(super) depth: usize,
}

/// The parts of a triple that a lookup knows: their ids, or their positions in its key.
#[derive(Clone, Copy, Default)]
struct Known<T> {
    ends: [Option<T>; 2],
    property: Option<T>,
}

impl<T: Copy> Known<T> {
    /// The one known end, with its column.
    fn end(&self) -> Option<(usize, T)> {
        (0..2).find_map(|column| Some((column, self.ends[column]?)))
    }
}

impl<'a> Computed<'a> {
    /// A link that holds all pairs.
    fn whole(&self) -> &Link<'a> {
        self.link.as_deref().unwrap_or_else(|| &self.graph.properties().any)
    }

    fn properties(&self) -> f64 {
        if self.link.is_some() { 1.0 } else { self.graph.properties().ids.len().max(1) as f64 }
    }

    pub(super) fn size(&self) -> f64 {
        let link = self.whole();
        link.size() + if link.is_reflexive() { link.distinct(0, &self.graph).max(1.0) } else { 0.0 }
    }

    pub(super) fn spread(&self, columns: &[usize]) -> Spread {
        let has = |wanted: Column| columns.iter().any(|&column| self.columns[column] == wanted);
        let link = self.whole();
        let end = match [has(Column::End(0)), has(Column::End(1))] {
            ends if has(Column::Sum) || ends == [true; 2] => return Spread::even(self.size()),
            [false, false] => return Spread::even(self.properties()),
            [_, is_object] => usize::from(is_object),
        };
        let properties_per_term = if has(Column::Property) { self.properties().sqrt() } else { 1.0 };
        let mut spread =
            Spread::even((link.distinct(end, &self.graph) * properties_per_term).min(self.size()));
        // The terms that a path links only to themselves say nothing of the rows that are asked for.
        if link.is_reflexive() {
            spread.skew = (link.mean_row(end) * spread.distinct / self.size()).max(1.0);
        }
        spread
    }

    fn positions(&self, access: &Access) -> Known<usize> {
        let mut known = Known::default();
        for (position, column) in access.key().enumerate() {
            match self.columns[column] {
                Column::End(end) => known.ends[end] = Some(position),
                Column::Property => known.property = Some(position),
                Column::Sum => unreachable!("a sum is never bound"),
            }
        }
        known
    }

    pub(super) fn known_len(&self, access: &Access, key: &[Id]) -> Option<usize> {
        let (from, position) = self.positions(access).end()?;
        self.link.as_ref()?.row_len(from, key[position])
    }

    /// An estimate of what `reads` lookups cost, apart from the lengths of their rows.
    pub(super) fn cost(&self, access: &Access, reads: f64) -> f64 {
        let link = self.whole();
        let lookups = |from| link.lookup_cost(from, (reads / self.properties()).ceil());
        match (self.columns[access.value()], self.positions(access).end()) {
            (Column::Property, Some((from, _))) => {
                self.graph.properties().asking_cost(from, reads, &self.graph)
            }
            (Column::Property, None) => reads * self.properties(),
            (Column::End(end), None) => link.column_cost(end),
            (Column::End(_), Some((from, _))) => lookups(from),
            (Column::Sum, Some((from, _))) if self.counts => {
                let weighed = match (&self.weights, link.relation()) {
                    (None, _) => 0.0,
                    (_, Some(pairs)) if !pairs.view.has_closure() => link.mean_row(from),
                    _ => link.mean_row(from).min(GUESSED_RUNS),
                };
                lookups(from) + reads * weighed
            }
            (Column::Sum, _) => 0.0,
        }
    }

    pub(super) fn prepare(&self, access: &Access, reads: f64) {
        if let (None, Some((from, _))) = (&self.link, self.positions(access).end()) {
            let asks_each = self.positions(access).property.is_none();
            self.graph.properties().index(from, if asks_each { reads as u64 } else { 0 }, &self.graph);
        }
        let reads_rows = self.counts || self.columns[access.value()] != Column::Sum;
        if let (Some(link), Some((from, _)), true) = (&self.link, self.positions(access).end(), reads_rows) {
            with_stack(self.depth, || link.prepare(from, reads, &self.graph));
        }
    }

    pub(super) fn open(&self, access: &Access, reads: u64, cutoffs: Cutoffs) -> Reader<'a> {
        let is_pairs = self.columns[..] == [Column::End(0), Column::End(1)];
        if let Some(pairs) = self.link.as_ref().filter(|_| is_pairs).and_then(|link| link.relation()) {
            return pairs.view.reader(access, reads, cutoffs);
        }
        let expected = match (self.columns[access.value()], self.positions(access).end()) {
            (Column::Property, _) => self.properties(),
            (Column::End(end), None) => self.whole().distinct(end, &self.graph),
            (_, Some((from, _))) => self.whole().mean_row(from),
            (Column::Sum, None) => 1.0,
        };
        let mut reader = Reader::new(cutoffs);
        reader.add_lookup(Rows {
            relation: self.clone(),
            positions: self.positions(access),
            value: self.columns[access.value()],
            expected_len: (expected as usize).max(1),
        });
        reader
    }
}

/// One access to a computed relation. Where it leaves a column out, it may give more values than there are.
struct Rows<'a> {
    relation: Computed<'a>,
    positions: Known<usize>,
    value: Column,
    expected_len: usize,
}

impl<'a> Rows<'a> {
    /// Reads the link and the known ends of `key`. Without such a link it gives the default.
    #[inline]
    fn with_link<T: Default>(
        &self,
        key: &[Id],
        read: impl FnOnce(&Link<'a>, Known<Id>, &Graph<'a>) -> T,
    ) -> T {
        let Computed { graph, depth, .. } = &self.relation;
        let id = |position: Option<usize>| position.map(|position| key[position]);
        let known = Known { ends: self.positions.ends.map(id), property: id(self.positions.property) };
        let link =
            known.property.map_or(Some(self.relation.whole()), |property| graph.properties().link(property));
        match link {
            Some(link) if link.relation().is_some() => read(link, known, graph),
            Some(link) => with_stack(*depth, || read(link, known, graph)),
            None => T::default(),
        }
    }

    /// The properties of the known end of `key`, if the property is open and an index can tell.
    fn own_properties(&self, key: &[Id]) -> Option<Vec<Id>> {
        let Computed { link, graph, .. } = &self.relation;
        let (from, position) =
            self.positions.end().filter(|_| link.is_none() && self.positions.property.is_none())?;
        graph.properties().of_term(from, key[position], graph)
    }

    /// The other ends of all those properties, in ascending order.
    fn row_by_properties(&self, key: &[Id]) -> Option<Vec<Id>> {
        let graph = &self.relation.graph;
        let (from, position) = self.positions.end().filter(|_| matches!(self.value, Column::End(_)))?;
        let mut row = Vec::new();
        let mut part = Vec::new();
        for property in self.own_properties(key)? {
            graph.properties().link(property)?.list(from, key[position], &mut part, graph);
            row.append(&mut part);
        }
        row.sort();
        row.dedup();
        Some(row)
    }

    /// Unless the size of the sum matters, any number above zero will do.
    fn sum(&self, key: &[Id]) -> u64 {
        self.with_link(key, |link, known, graph| match (known.end(), self.relation.counts) {
            (Some((from, id)), true) => link.total(from, id, self.relation.weights.as_deref(), graph),
            (Some((from, id)), false) => link.has_row(from, id, graph).into(),
            (None, true) => link.len(graph),
            (None, false) if link.is_countable() => (link.size() > 0.0).into(),
            (None, false) => {
                let mut subjects = Vec::new();
                link.column(0, &mut subjects, graph);
                subjects.into_iter().any(|subject| link.has_row(0, subject, graph)).into()
            }
        })
    }

    /// Keeps the ids of the ascending `list` that the row has.
    fn intersect(&self, key: &[Id], list: &mut Vec<Id>) {
        let has_link = self.with_link(key, |link, known, graph| {
            match (self.value, known.end()) {
                (Column::Sum, _) => unreachable!("nothing else has the variable of a sum"),
                (Column::End(_), Some((from, id))) => link.intersect(from, id, list, graph),
                (Column::End(_), None) => {}
                (Column::Property, end) => list.retain(|&property| {
                    graph.properties().link(property).is_some_and(|link| match (known.ends, end) {
                        ([Some(subject), Some(object)], _) => link.contains(subject, object, graph),
                        (_, Some((from, id))) => link.row_len(from, id) != Some(0),
                        (_, None) => true,
                    })
                }),
            }
            true
        });
        list.truncate(if has_link { usize::MAX } else { 0 });
    }
}

impl Lookup for Rows<'_> {
    fn len_bound(&self, key: &[Id]) -> usize {
        if let Some(properties) = self.own_properties(key) {
            return if self.value == Column::Property {
                properties.len()
            } else {
                properties.len() * self.expected_len
            };
        }

        self.with_link(key, |link, known, _| match (self.value, known.end()) {
            (Column::End(_), Some((from, id))) => link.row_len(from, id).unwrap_or(self.expected_len),
            _ => self.expected_len,
        })
    }

    fn exact_len(&self, key: &[Id]) -> Option<usize> {
        (self.value == Column::Sum).then(|| usize::try_from(self.sum(key)).unwrap_or(usize::MAX))
    }

    fn visit(&self, key: &[Id], visit: &mut dyn FnMut(&[Id])) {
        if let Some(row) = self.row_by_properties(key) {
            return visit(&row);
        }
        let mut list = Vec::new();
        match self.value {
            // It is listed only to see whether it has a value.
            Column::Sum => list.extend((self.sum(key) > 0).then_some(0)),
            Column::Property => {
                list =
                    self.own_properties(key).unwrap_or_else(|| self.relation.graph.properties().ids.clone());

                self.intersect(key, &mut list);
            }

            Column::End(end) => self.with_link(key, |link, known, graph| match known.end() {
                Some((from, id)) => link.list(from, id, &mut list, graph),
                None => link.column(end, &mut list, graph),
            }),
        }
        visit(&list);
    }

    fn filter(&self, key: &[Id], list: &mut Vec<Id>, wanted: bool) {
        if wanted {
            return self.intersect(key, list);
        }
        let mut held = list.clone();
        self.intersect(key, &mut held);
        list.retain(|id| held.binary_search(id).is_err());
    }

    fn contains(&self, key: &[Id], value: Id) -> bool {
        let mut list = vec![value];
        self.intersect(key, &mut list);
        !list.is_empty()
    }

    fn visit_image(&self, key: &mut [Id], hole: usize, ids: &[Id], visit: &mut dyn FnMut(&[Id])) {
        if let (Column::End(_), Some((from, _))) =
            (self.value, self.positions.end().filter(|end| end.1 == hole))
        {
            // One search serves all the ids.
            let mut union = Accumulator::default();
            self.with_link(key, |link, _, graph| link.unite_image(from, ids, &mut union, graph));
            return visit(&union.take().to_vec());
        }
        for &id in ids {
            key[hole] = id;
            self.visit(key, visit);
        }
    }
}
