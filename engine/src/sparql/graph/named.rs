//! The store's named graphs, and which of them have a property or a term.

use std::sync::OnceLock;

use foldhash::HashMap;
use foldlog_schemes::{Domain, Lazy};

use super::Graph;
use crate::program::Name;
use crate::terms::Id;

/// Planning a pattern in a graph costs about as much as indexing this many terms.
const VISITING_COST: u64 = 64;

/// It has at least one triple.
pub(crate) struct NamedGraph {
    pub(crate) name: Id,
    /// Among all named graphs, by name.
    pub(super) position: u32,
    /// Those that have facts, in ascending order.
    pub(super) properties: Vec<Id>,
    pub(super) nodes: OnceLock<Vec<Id>>,
}

#[derive(Default)]
pub(super) struct NamedGraphs {
    graphs: Vec<NamedGraph>,
    /// `None` stands for any property.
    by_property: HashMap<Option<Id>, Holders>,
}

/// The graphs that have a property.
#[derive(Default)]
struct Holders {
    /// In ascending order.
    positions: Vec<u32>,
    /// At least the number of different subjects, or objects, added up over the graphs.
    terms: u64,
    /// By subject, and by object.
    by_term: [Lazy<Occurrences>; 2],
}

/// The two columns of ascending pairs of a term and the position of a graph.
struct Occurrences {
    terms: Vec<Id>,
    positions: Vec<u32>,
}

impl NamedGraphs {
    fn of(store: &Graph<'_>) -> Self {
        let size = |name| -> u64 {
            let sizes = store
                .members(name)
                .into_iter()
                .map(|member| store.snapshot.tables[member.table].len(Domain::All));
            sizes.fold(0, u64::saturating_add).min(store.snapshot.dictionary.len() as u64)
        };
        let sized = store.snapshot.catalog.iter().filter_map(|(_, entry)| match entry.name {
            Name::InGraph { graph, property } => Some((graph, property, size(entry.name))),
            _ => None,
        });
        let mut occupied: Vec<_> = sized.filter(|&(.., size)| size > 0).collect();
        occupied.sort_unstable();
        let mut named = Self::default();
        for (position, parts) in (0..).zip(occupied.chunk_by(|a, b| a.0 == b.0)) {
            let whole = (None, parts.iter().map(|&(.., size)| size).sum());
            for (property, size) in
                parts.iter().map(|&(_, property, size)| (Some(property), size)).chain([whole])
            {
                let holders = named.by_property.entry(property).or_default();
                holders.positions.push(position);
                holders.terms += size;
            }
            let properties = parts.iter().map(|&(_, property, _)| property).collect();
            named.graphs.push(NamedGraph { name: parts[0].0, position, properties, nodes: OnceLock::new() });
        }
        named
    }
}

impl<'a> Graph<'a> {
    fn directory(&self) -> &'a NamedGraphs {
        self.built.named.get_or_init(|| NamedGraphs::of(self))
    }

    /// All of the store's, by position.
    pub(super) fn named_graphs(&self) -> &'a [NamedGraph] {
        &self.directory().graphs
    }

    /// The graph called `name`, if `GRAPH` sees it.
    pub(crate) fn named(&self, name: Id) -> Option<&'a NamedGraph> {
        self.named_at(self.named_graphs().binary_search_by_key(&name, |graph| graph.name).ok()? as u32)
    }

    /// The graph at `position`, if `GRAPH` sees it.
    pub(crate) fn named_at(&self, position: u32) -> Option<&'a NamedGraph> {
        let is_visible = self.visible.as_ref().is_none_or(|visible| visible.binary_search(&position).is_ok());
        is_visible.then(|| &self.named_graphs()[position as usize])
    }

    /// The ascending positions of the graphs that `GRAPH` sees.
    pub(crate) fn visible(&self) -> &[u32] {
        self.visible.as_deref().unwrap_or_else(|| self.holders(None, 0, None))
    }

    /// The ascending positions of the graphs that have `property`, or any, with `term`, or any, in
    /// `column`. Until an index by term has paid for itself, there may be more.
    pub(crate) fn holders(&self, property: Option<Id>, column: usize, term: Option<Id>) -> &'a [u32] {
        let Some(holders) = self.directory().by_property.get(&property) else { return &[] };
        let (Some(term), index) = (term, &holders.by_term[column]) else { return &holders.positions };
        if index.get().is_none() {
            index.spend((holders.positions.len() as u64 - 1) * VISITING_COST);
            if !index.is_due(0, holders.terms) {
                return &holders.positions;
            }
        }
        let Occurrences { terms, positions } =
            index.force(self.snapshot.workers, |_| self.occurrences(&holders.positions, property, column));
        &positions
            [terms.partition_point(|&other| other < term)..terms.partition_point(|&other| other <= term)]
    }

    fn occurrences(&self, positions: &[u32], property: Option<Id>, column: usize) -> Occurrences {
        let (mut pairs, mut terms) = (Vec::new(), Vec::new());
        for &position in positions {
            let graph = self.within(&self.named_graphs()[position as usize]);
            let members =
                property.map_or_else(|| graph.any_but(&[]), |property| graph.property_members(property));
            graph.relation(&members).column(column, &mut terms);
            pairs.extend(terms.drain(..).map(|term| (term, position)));
        }
        pairs.sort_unstable();
        let (terms, positions) = pairs.into_iter().unzip();
        Occurrences { terms, positions }
    }
}
