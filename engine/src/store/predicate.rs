//! Predicates by the names that users type.

use super::Store;
use crate::program::{Name, PredicateId};
use crate::syntax::{PredicateName, escape_unsafe, parse_predicate_name};
use crate::terms::Id;
use crate::{Error, ErrorKind, Result, Term};

/// A table, or a property or a class of one graph. It is only meaningful to the store that gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Predicate {
    pub(super) target: Target,
    arity: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Target {
    One(PredicateId),
    /// `rdf:type`, which is all classes.
    Types,
    /// A known name that had no facts when it was looked up, and the arity if one was asked for.
    Unused(Id, Option<usize>),
    /// A class in a named graph, which is a part of that graph's `rdf:type`.
    Members {
        types: PredicateId,
        class: Id,
    },
    /// The same as `Unused`, in a named graph.
    UnusedInGraph {
        graph: Id,
        term: Id,
        arity: Option<usize>,
    },
}

impl Predicate {
    /// The number of columns: one for a class, and two for a property.
    ///
    /// It is zero if nothing had given the name columns when it was looked up, as for an empty table.
    pub fn arity(self) -> usize {
        self.arity
    }
}

/// Splits `name/2` into the name and the arity.
fn split_arity(text: &str) -> (&str, Option<usize>) {
    let split = text.rsplit_once('/').and_then(|(name, arity)| Some((name, Some(arity.parse().ok()?))));
    split.unwrap_or((text, None))
}

impl Store {
    /// The predicate called `name`: `path`, `skos:broader` or `<http://example.org/p>`.
    ///
    /// For an IRI that is both a class and a property, add the arity, as in `ex:p/1`. A name means the
    /// default graph, unless a space and a named graph follow it, as in `ex:p ex:g`.
    ///
    /// # Errors
    ///
    /// If no predicate has the name, or several do.
    pub fn predicate(&self, name: &str) -> Result<Predicate> {
        // A table's name may have spaces, but it has no colon or bracket.
        if let Some((name, graph)) = name.split_once(' ').filter(|(name, _)| name.contains([':', '<'])) {
            return self.predicate_in_graph(name, graph.trim());
        }
        let (bare_name, arity) = split_arity(name);
        let Some(term) = self.find_name(bare_name)? else { return Err(self.unknown_predicate(name)) };
        let catalog = &self.program.catalog;
        if term == catalog.rdf_type && arity.is_none_or(|arity| arity == 2) {
            return Ok(Predicate { target: Target::Types, arity: 2 });
        }
        let found = self.named(term, arity);
        // A class of an ontology is known, even if the rules have found no member to make it from.
        let may_be_derived =
            self.program.has_schema_rules() && matches!(self.dictionary.term(term), Term::Iri(_));
        match found[..] {
            [only] => Ok(self.handle(only)),
            [] if may_be_derived || self.empty_tables.contains(&term) => {
                Ok(Predicate { target: Target::Unused(term, arity), arity: arity.unwrap_or(0) })
            }
            [] => Err(self.only_in_named_graph(name, term).unwrap_or_else(|| self.unknown_predicate(name))),
            _ => {
                let choices: Vec<_> =
                    found.iter().map(|&predicate| format!("`{name}/{}`", catalog[predicate].arity)).collect();
                let error =
                    Error::new(ErrorKind::Invalid, format!("`{name}` names predicates of several arities"));
                Err(error.with_help(format!("write {}", choices.join(" or "))))
            }
        }
    }

    fn find_name(&self, name: &str) -> Result<Option<Id>> {
        Ok(match parse_predicate_name(name, &self.prefixes)? {
            PredicateName::Plain(text) => self.dictionary.find(Term::String(&text)),
            PredicateName::Iri(iri) => self.dictionary.find(Term::Iri(&iri)),
        })
    }

    fn predicate_in_graph(&self, name: &str, graph_name: &str) -> Result<Predicate> {
        let graph = match graph_name.strip_prefix("_:") {
            Some(label) => self.dictionary.find(Term::Blank(label)),
            None => self.find_name(graph_name)?,
        };
        let is_known = |&graph: &Id| {
            self.program.has_schema_rules() || self.graph_properties().any(|(known, _)| known == graph)
        };
        let Some(graph) = graph.filter(is_known) else {
            let error = Error::new(ErrorKind::UnknownName, format!("unknown graph `{graph_name}`"));
            return Err(error.with_help("`--query 'SELECT ?g { GRAPH ?g {} }'` lists the named graphs"));
        };
        let (bare_name, arity) = split_arity(name);
        let term = self.find_name(bare_name)?.filter(|_| matches!(arity, None | Some(1 | 2)));
        let term = term.ok_or_else(|| self.unknown_predicate(name))?;
        let target = Target::UnusedInGraph { graph, term, arity };
        Ok(self.refresh(Predicate { target, arity: arity.unwrap_or(0) }))
    }

    /// The property `term` of `graph`, or else the class.
    fn named_in_graph(&self, graph: Id, term: Id, arity: Option<usize>) -> Option<Predicate> {
        let catalog = &self.program.catalog;
        let find = |property| catalog.find(Name::InGraph { graph, property });
        let members = find(catalog.rdf_type).filter(|&types| {
            arity != Some(2) && self.materialisation.matching(types, &[None, Some(term)]).advance().is_some()
        });
        match find(term)
            .filter(|&property| arity != Some(1) && (members.is_none() || self.has_facts(property)))
        {
            Some(property) => Some(self.handle(property)),
            None => {
                members.map(|types| Predicate { target: Target::Members { types, class: term }, arity: 1 })
            }
        }
    }

    /// Each pair of a named graph and one of its properties.
    fn graph_properties(&self) -> impl Iterator<Item = (Id, Id)> {
        self.program.catalog.iter().filter_map(|(_, entry)| match entry.name {
            Name::InGraph { graph, property } => Some((graph, property)),
            _ => None,
        })
    }

    /// The error for a name that the default graph lacks, if a named graph may have it.
    fn only_in_named_graph(&self, name: &str, term: Id) -> Option<Error> {
        let using = |wanted: Id| self.graph_properties().find(|&(_, property)| property == wanted);
        let is_iri = matches!(self.dictionary.term(term), Term::Iri(_));
        // Before a materialisation, the classes of a named graph are not known.
        let (graph, _) = using(term).or_else(|| using(self.program.catalog.rdf_type).filter(|_| is_iri))?;
        let help = format!(
            "for a named graph, put the graph after it, as in '{}'; a query with `GRAPH ?g` reads them all",
            self.name_in_graph(term, graph)
        );
        Some(
            Error::new(ErrorKind::UnknownName, format!("the default graph has no predicate `{name}`"))
                .with_help(help),
        )
    }

    /// The predicates called `term` that have facts, or else the first of those that have none.
    fn named(&self, term: Id, arity: Option<usize>) -> Vec<PredicateId> {
        let catalog = &self.program.catalog;
        let named =
            [Name::Class(term), Name::Property(term), Name::Table(term)].map(|name| catalog.find(name));
        let mut found: Vec<PredicateId> = named.into_iter().flatten().collect();
        found.retain(|&predicate| arity.is_none_or(|arity| arity == catalog[predicate].arity));
        if found.iter().any(|&predicate| self.has_facts(predicate)) {
            found.retain(|&predicate| self.has_facts(predicate));
        } else {
            found.truncate(1);
        }
        found
    }

    /// `predicate` as it stands now: a name that was unused may have gained facts since.
    pub(super) fn refresh(&self, predicate: Predicate) -> Predicate {
        let found = match predicate.target {
            Target::Unused(term, arity) => self.named(term, arity).first().map(|&found| self.handle(found)),
            Target::UnusedInGraph { graph, term, arity } => self.named_in_graph(graph, term, arity),
            _ => None,
        };
        found.unwrap_or(predicate)
    }

    pub(super) fn handle(&self, predicate: PredicateId) -> Predicate {
        Predicate { target: Target::One(predicate), arity: self.program.catalog[predicate].arity }
    }

    fn has_facts(&self, predicate: PredicateId) -> bool {
        let (plan, tables) = (&self.materialisation.plan, &self.materialisation.database.tables);
        let placement = plan.predicates.get(predicate.index());
        placement.is_some_and(|placement| {
            plan.views[placement.view].len_bound(tables, foldlog_schemes::Domain::All) > 0
        })
    }

    pub(super) fn unknown_predicate(&self, name: &str) -> Error {
        let error = Error::new(ErrorKind::UnknownName, format!("unknown predicate `{name}`"));
        let known = self.program.catalog.iter().filter_map(|(_, entry)| entry.name.term());
        match self.nearest_name(split_arity(name).0, known) {
            Some(nearest) => error.with_help(format!("did you mean `{nearest}`?")),
            None => error.with_help("no rule or fact has it; `foldlog plan` lists the predicates"),
        }
    }

    /// The name among `known` that `name` is most likely a slip for.
    pub(super) fn nearest_name(&self, name: &str, known: impl Iterator<Item = Id>) -> Option<String> {
        const LONGEST_COMPARED: usize = 300;
        let local = |name: &str| {
            name.trim_end_matches('>').rsplit([':', '/', '#']).next().unwrap_or(name).to_lowercase()
        };
        let wanted = local(name);
        let names = known
            .map(|term| self.short_name(term))
            .filter(|known| known.len().max(name.len()) <= LONGEST_COMPARED);
        let (edits, nearest) =
            names.map(|known| (strsim::osa_distance(&local(&known), &wanted), known)).min()?;
        (edits <= wanted.chars().count().div_ceil(3)).then_some(nearest)
    }

    /// A predicate's name as a user would type it.
    pub(super) fn short_name(&self, term: Id) -> String {
        match self.dictionary.term(term) {
            Term::Iri(iri) => self.prefixes.abbreviate(iri).unwrap_or_else(|| self.full_name(term)),
            _ => self.full_name(term),
        }
    }

    /// Any term as in Turtle, with a prefix where one fits, and safe to show on a terminal.
    pub(super) fn short_term(&self, id: Id) -> String {
        escape_unsafe(&self.prefixes.spell(self.dictionary.term(id))).into_owned()
    }

    pub(super) fn name_in_graph(&self, term: Id, graph: Id) -> String {
        format!("{} {}", self.short_name(term), self.short_name(graph))
    }

    /// A predicate's name without prefixes.
    pub(super) fn full_name(&self, term: Id) -> String {
        match self.dictionary.term(term) {
            Term::String(name) => name.to_owned(),
            term => term.to_string(),
        }
    }
}
