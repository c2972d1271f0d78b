//! The sizes of a store.

use foldlog_schemes::Domain;

use super::{Predicate, Store};
use crate::Scheme;
use crate::program::Name;

/// The sizes of a store, from [`Store::statistics`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Statistics {
    /// The distinct facts that were given.
    pub given_facts: u64,
    /// All facts, given and derived. None counts twice.
    pub facts: u64,
    /// The distinct terms.
    pub terms: u64,
    /// The memory of the dictionary.
    pub dictionary_bytes: u64,
    /// The memory of all tables and their indexes.
    pub table_bytes: u64,
    /// Every predicate, those with the most facts first.
    pub predicates: Vec<PredicateStatistics>,
}

/// The sizes of one predicate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PredicateStatistics {
    /// The predicate, to read its facts with.
    pub predicate: Predicate,
    /// A plain name, or an IRI in angle brackets.
    pub name: String,
    /// The named graph that it is in: an IRI in angle brackets, or a blank node.
    pub graph: Option<String>,
    /// The name, with a prefix where one fits, and then its graph, as in `ex:p ex:g`.
    pub short_name: String,
    /// How it is stored.
    pub scheme: Scheme,
    /// The distinct facts that were given.
    pub given_facts: u64,
    /// All its facts, given and derived.
    pub facts: u64,
    /// The memory of its own tables. Predicates that share tables count them for the first.
    pub bytes: u64,
}

impl Store {
    /// Counts all facts, and measures the memory that holds them.
    pub fn statistics(&self) -> Statistics {
        let (catalog, materialisation) = (&self.program.catalog, &self.materialisation);
        let tables = materialisation.database.tables.iter();
        let work = tables.clone().fold(0, |sum: u64, table| sum.saturating_add(table.len(Domain::All)));
        let table_bytes =
            self.pool.install(|| self.options.cutoffs.map(work, tables, |table| table.heap_bytes() as u64));
        let mut bytes = vec![0; catalog.len()];
        materialisation
            .database
            .registry
            .roles()
            .iter()
            .zip(&table_bytes)
            .for_each(|(role, size)| bytes[role.predicate().index()] += size);

        let terms = |name| match name {
            Name::InGraph { graph, property } => Some((property, Some(graph))),
            _ => name.term().map(|term| (term, None)),
        };
        let named = self.predicates_where(|name| terms(name).is_some());
        let described = named.iter().zip(self.count_each(&named)).filter_map(|(&predicate, facts)| {
            let (term, graph) = terms(catalog[predicate].name)?;
            Some(PredicateStatistics {
                predicate: self.handle(predicate),
                name: self.full_name(term),
                graph: graph.map(|graph| self.dictionary.term(graph).to_string()),
                short_name: graph
                    .map_or_else(|| self.short_name(term), |graph| self.name_in_graph(term, graph)),
                scheme: materialisation
                    .plan
                    .predicates
                    .get(predicate.index())
                    .map_or(Scheme::Plain, |placement| placement.scheme),
                given_facts: materialisation
                    .database
                    .edb(predicate)
                    .map_or(0, |table| table.len(Domain::All)),
                facts,
                bytes: bytes[predicate.index()],
            })
        });
        let mut predicates: Vec<_> = described.collect();
        predicates.sort_by(|a, b| {
            b.facts.cmp(&a.facts).then_with(|| (&a.name, &a.graph).cmp(&(&b.name, &b.graph)))
        });
        Statistics {
            given_facts: predicates.iter().map(|predicate| predicate.given_facts).sum(),
            facts: predicates.iter().map(|predicate| predicate.facts).sum(),
            terms: self.dictionary.len() as u64,
            dictionary_bytes: self.dictionary.heap_bytes() as u64,
            table_bytes: table_bytes.iter().sum(),
            predicates,
        }
    }
}
