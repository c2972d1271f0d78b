//! The store's tables, seen as RDF graphs.
//!
//! A property is a union of tables. Tables with plain names are not triples.

mod cache;
mod link;
mod named;
mod path;
mod properties;
mod repetition;
mod typing;

use std::sync::{Arc, OnceLock};

use foldlog_schemes::{Accumulator, Lazy, Member, Table};

use self::cache::Built;
pub(crate) use self::cache::QueryCache;
pub(super) use self::link::Link;
pub(super) use self::named::NamedGraph;
use self::properties::Properties;
use super::algebra::Dataset;
use super::failure::Status;
use crate::Term;
use crate::database::Pairs;

use crate::program::{Name, PredicateId};
use crate::snapshot::Snapshot;

use crate::terms::Id;

/// Stands for the copy of `rdf:type` among the members of a union. It is keyed by class.
const TYPES: usize = usize::MAX;

type HeldClosure = OnceLock<Arc<Lazy<Table>>>;

/// Keeps the closures of one `+` or `*` alive during a run, even if the cache drops them.
#[derive(Default)]
pub(super) struct HeldClosures {
    in_default: HeldClosure,
    /// By the graph's position.
    in_named: OnceLock<Vec<HeldClosure>>,
}

enum Scope<'a> {
    /// The store's default graph.
    Default,
    Named(&'a NamedGraph),
    /// The default graph that `FROM` makes, and its nodes.
    Merged(Vec<&'a NamedGraph>, OnceLock<Vec<Id>>),
}

pub(super) struct Graph<'a> {
    pub(super) snapshot: Snapshot<'a>,
    pub(super) status: &'a Status,
    built: &'a Built,
    held: &'a [HeldClosures],
    scope: Scope<'a>,
    /// The positions of the named graphs that `GRAPH` sees, in ascending order, unless it sees all.
    visible: Option<Arc<[u32]>>,
    properties: OnceLock<Properties<'a>>,
}

impl<'a> Graph<'a> {
    /// The default graph of `dataset`, or else of the store.
    pub(super) fn new(
        snapshot: Snapshot<'a>,
        cache: &'a QueryCache,
        dataset: Option<&Dataset>,
        status: &'a Status,
        held: &'a [HeldClosures],
    ) -> Self {
        let built = cache.built();
        let whole = Self {
            snapshot,
            status,
            built,
            held,
            scope: Scope::Default,
            visible: None,
            properties: OnceLock::new(),
        };
        let Some(Dataset { default, named }) = dataset else { return whole };
        let [merged, visible] = [default, named].map(|iris| {
            let names = iris.iter().filter_map(|iri| snapshot.dictionary.find(Term::Iri(iri)));
            let mut graphs: Vec<_> = names.filter_map(|name| whole.named(name)).collect();
            graphs.sort_unstable_by_key(|graph| graph.position);
            graphs.dedup_by_key(|graph| graph.position);
            graphs
        });
        let visible = Some(visible.iter().map(|graph| graph.position).collect());
        Self { scope: Scope::Merged(merged, OnceLock::new()), visible, ..whole }
    }

    pub(super) fn within(&self, graph: &'a NamedGraph) -> Self {
        Self {
            scope: Scope::Named(graph),
            visible: self.visible.clone(),
            properties: OnceLock::new(),
            ..*self
        }
    }

    /// Whether `GRAPH` has chosen it.
    pub(super) fn is_named(&self) -> bool {
        matches!(self.scope, Scope::Named(_))
    }

    /// Whether each class has tables of its own.
    pub(super) fn has_classes(&self) -> bool {
        self.merged().is_none()
    }

    /// The named graphs that it consists of, unless it is the store's default graph.
    fn merged(&self) -> Option<&[&'a NamedGraph]> {
        match &self.scope {
            Scope::Default => None,
            Scope::Named(graph) => Some(std::slice::from_ref(graph)),
            Scope::Merged(graphs, _) => Some(graphs),
        }
    }

    /// The tables that have facts of `name`, in its own order of columns.
    fn members(&self, name: Name) -> Vec<Member> {
        let catalog = self.snapshot.catalog;
        if name == Name::Property(catalog.rdf_type) {
            return vec![Member::new(TYPES, true)];
        }
        catalog.find(name).map_or(Vec::new(), |predicate| self.snapshot.members(predicate))
    }

    fn relation(&self, members: &[Member]) -> Pairs<'a> {
        self.tables(2, members)
    }

    fn tables(&self, arity: usize, members: &[Member]) -> Pairs<'a> {
        let mut members = members.to_vec();
        members.sort_unstable();
        members.dedup();
        let table = |member: &Member| {
            if member.table == TYPES { self.types() } else { &self.snapshot.tables[member.table] }
        };
        Pairs::new(
            arity,
            members.iter().map(|member| (table(member), member.inverted)),
            self.snapshot.workers,
        )
    }

    pub(super) fn class(&self, class: Id) -> Pairs<'a> {
        self.tables(1, &self.members(Name::Class(class)))
    }

    pub(super) fn property(&self, property: Id) -> Link<'a> {
        if self.is_uncopied(property) {
            return self.typing();
        }
        let name = match self.merged() {
            None => Some(Name::Property(property)),
            Some([only]) => Some(Name::InGraph { graph: only.name, property }),
            Some(_) => None,
        };
        self.stored(self.property_members(property), name.and_then(|name| self.snapshot.catalog.find(name)))
    }

    fn property_members(&self, property: Id) -> Vec<Member> {
        let Some(graphs) = self.merged() else { return self.members(Name::Property(property)) };
        graphs.iter().flat_map(|graph| self.members(Name::InGraph { graph: graph.name, property })).collect()
    }

    fn stored(&self, mut members: Vec<Member>, predicate: Option<PredicateId>) -> Link<'a> {
        members.sort_unstable();
        members.dedup();
        Link::Stored { relation: self.relation(&members), members, predicate }
    }

    fn property_ids(&self) -> Vec<Id> {
        if let Some(graphs) = self.merged() {
            let mut ids: Vec<Id> = graphs.iter().flat_map(|graph| &graph.properties).copied().collect();
            ids.sort_unstable();
            ids.dedup();
            return ids;
        }
        let catalog = self.snapshot.catalog;
        let named = catalog
            .iter()
            .filter_map(|(_, entry)| if let Name::Property(id) = entry.name { Some(id) } else { None });
        self.built.property_ids.get_or_init(|| named.chain([catalog.rdf_type]).collect()).clone()
    }

    /// The union of the properties other than `excluded`.
    fn any_but(&self, excluded: &[Id]) -> Vec<Member> {
        let ids = self.property_ids().into_iter().filter(|id| !excluded.contains(id));
        ids.flat_map(|id| self.property_members(id)).collect()
    }

    pub(super) fn properties(&self) -> &Properties<'a> {
        self.properties.get_or_init(|| {
            let mut all: Vec<_> = self.property_ids().into_iter().map(|id| (id, self.property(id))).collect();
            all.retain(|(_, link)| link.size() > 0.0);
            all.sort_unstable_by_key(|&(id, _)| id);
            let (ids, links) = all.into_iter().unzip();
            let rdf_type = self.snapshot.catalog.rdf_type;
            let any = match self.is_uncopied(rdf_type) {
                true => {
                    Link::Alternative(Box::new([self.stored(self.any_but(&[rdf_type]), None), self.typing()]))
                }
                false => self.stored(self.any_but(&[]), None),
            };
            Properties::new(ids, links, any)
        })
    }

    /// All subjects and objects, in ascending order.
    fn nodes(&self) -> &[Id] {
        if let Some(nodes) = self.kept_nodes().get() {
            return nodes;
        }
        // The columns are indexes of their own, which are built in parallel only from out here.
        let (any, mut union, mut nodes) =
            (self.relation(&self.any_but(&[])), Accumulator::default(), Vec::new());
        for column in 0..2 {
            any.column(column, &mut nodes);
            nodes.drain(..).for_each(|id| union.insert(id));
        }
        union.drain_into(&mut nodes);
        self.kept_nodes().get_or_init(|| nodes)
    }

    fn kept_nodes(&self) -> &OnceLock<Vec<Id>> {
        match &self.scope {
            Scope::Default => &self.built.nodes,
            Scope::Named(graph) => &graph.nodes,
            Scope::Merged(_, nodes) => nodes,
        }
    }

    fn is_node(&self, id: Id) -> bool {
        let is_plainly_a_subject = || {
            let has_row = |link: &Link<'a>| link.row_len(0, id).is_some_and(|len| len > 0);
            self.kept_nodes().get().is_none() && self.properties().links.iter().any(has_row)
        };
        is_plainly_a_subject() || self.nodes().binary_search(&id).is_ok()
    }
}
