//! The store's tables, seen as one RDF graph.
//!
//! A property is a union of tables. `rdf:type` is a table for each class, so a pattern with a variable
//! class reads a copy of them in one. Tables with plain names are not triples.

mod cache;
mod link;
mod path;

use std::sync::{Arc, OnceLock};

use foldlog_schemes::{Accumulator, Batch, Domain, IdSet, Lazy, Member, Plain, Relation, Table, Workers};

pub(crate) use self::cache::QueryCache;
use self::cache::{Built, Indexed};
pub(super) use self::link::Link;
use super::watch::Watch;
use crate::plan::{Plan, Role};
use crate::program::{Catalog, Name, PredicateId};
use crate::syntax::Prefixes;
use crate::terms::{Dictionary, Id};

/// Stands for the copy of `rdf:type` among the members of a union. It is keyed by class.
const TYPES: usize = usize::MAX;

/// What a query reads of a store.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot<'a> {
    pub(crate) dictionary: &'a Dictionary,
    pub(crate) prefixes: &'a Prefixes,
    pub(crate) catalog: &'a Catalog,
    pub(crate) plan: &'a Plan,
    pub(crate) tables: &'a [Table],
    /// By table.
    pub(crate) roles: &'a [Role],
    pub(crate) cache: &'a QueryCache,
    pub(crate) workers: Workers<'a>,
    /// The number of a predicate's facts.
    pub(crate) count: &'a (dyn Fn(PredicateId) -> u64 + Sync),
}

/// Keeps the closure of one `+` or `*` alive during a run, even if the cache drops it.
pub(super) type HeldClosure = OnceLock<Arc<Lazy<Indexed>>>;

pub(super) struct Graph<'a> {
    pub(super) snapshot: Snapshot<'a>,
    pub(super) watch: &'a Watch,
    built: &'a Built,
    held: &'a [HeldClosure],
    properties: OnceLock<Properties<'a>>,
}

/// What a variable in the place of a predicate ranges over.
pub(super) struct Properties<'a> {
    /// Those that have facts, in ascending order.
    pub(super) ids: Vec<Id>,
    pub(super) links: Vec<Link<'a>>,
    /// The union of them all.
    pub(super) any: Arc<Link<'a>>,
}

impl<'a> Properties<'a> {
    pub(super) fn link(&self, property: Id) -> Option<&Link<'a>> {
        self.ids.binary_search(&property).ok().map(|position| &self.links[position])
    }
}

impl<'a> Graph<'a> {
    pub(super) fn new(snapshot: Snapshot<'a>, watch: &'a Watch, held: &'a [HeldClosure]) -> Self {
        let built = snapshot.cache.built(snapshot.tables.len());
        Self { snapshot, watch, built, held, properties: OnceLock::new() }
    }

    /// The tables that have facts of `name`, in its own order of columns.
    fn members(&self, name: Name) -> Vec<Member> {
        let Snapshot { catalog, plan, tables, .. } = self.snapshot;
        if name == Name::Property(catalog.rdf_type) {
            return vec![Member::new(TYPES, true)];
        }
        let placement = catalog.find(name).and_then(|predicate| plan.predicates.get(predicate.index()));
        placement.map_or(Vec::new(), |placement| {
            let members = plan.views[placement.view].occupied(tables, Domain::All);
            members.map(|member| Member::new(member.table, member.inverted ^ placement.is_inverted)).collect()
        })
    }

    fn relation(&self, members: &[Member]) -> Relation<'a> {
        let tables = members.iter().map(|member| match member.table {
            TYPES => (&self.types().table, &self.types().indexes, member.inverted),
            table => (&self.snapshot.tables[table], self.built.indexes(table), member.inverted),
        });
        Relation::new(tables, self.snapshot.workers)
    }

    pub(super) fn class(&self, class: Id) -> Relation<'a> {
        self.relation(&self.members(Name::Class(class)))
    }

    pub(super) fn property(&self, property: Id) -> Link<'a> {
        let predicate = self.snapshot.catalog.find(Name::Property(property));
        self.stored(self.members(Name::Property(property)), predicate)
    }

    fn stored(&self, mut members: Vec<Member>, predicate: Option<PredicateId>) -> Link<'a> {
        members.sort_unstable();
        members.dedup();
        Link::Stored { relation: self.relation(&members), members, predicate }
    }

    fn types(&self) -> &'a Indexed {
        self.built.types.force(self.snapshot.workers, |cutoffs| {
            let (mut batch, mut members) = (Batch::new(2), Vec::new());
            for (_, entry) in self.snapshot.catalog.iter() {
                if let Name::Class(class) = entry.name {
                    members.clear();
                    self.class(class).column(0, &mut members);
                    batch.push_set(&[class], IdSet::from_sorted(&members));
                }
            }
            let mut table = Table::Plain(Plain::new(2));
            table.schedule(batch);
            table.derive(cutoffs);
            table.merge(cutoffs);
            Indexed::new(table)
        })
    }

    fn property_ids(&self) -> impl Iterator<Item = Id> {
        let catalog = self.snapshot.catalog;
        let named = catalog
            .iter()
            .filter_map(|(_, entry)| if let Name::Property(id) = entry.name { Some(id) } else { None });
        named.chain([catalog.rdf_type])
    }

    /// The union of the properties other than `excluded`.
    fn any_but(&self, excluded: &[Id]) -> Vec<Member> {
        let ids = self.property_ids().filter(|id| !excluded.contains(id));
        ids.flat_map(|id| self.members(Name::Property(id))).collect()
    }

    pub(super) fn properties(&self) -> &Properties<'a> {
        self.properties.get_or_init(|| {
            let mut all: Vec<_> = self.property_ids().map(|id| (id, self.property(id))).collect();
            all.retain(|(_, link)| link.size() > 0.0);
            all.sort_unstable_by_key(|&(id, _)| id);
            let (ids, links) = all.into_iter().unzip();
            Properties { ids, links, any: Arc::new(self.stored(self.any_but(&[]), None)) }
        })
    }

    /// All subjects and objects, in ascending order.
    fn nodes(&self) -> &'a [Id] {
        if let Some(nodes) = self.built.nodes.get() {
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
        self.built.nodes.get_or_init(|| nodes)
    }

    fn is_node(&self, id: Id) -> bool {
        let is_plainly_a_subject = || {
            let has_row = |link: &Link<'a>| link.row_len(0, id).is_some_and(|len| len > 0);
            self.built.nodes.get().is_none() && self.properties().links.iter().any(has_row)
        };
        is_plainly_a_subject() || self.nodes().binary_search(&id).is_ok()
    }
}
