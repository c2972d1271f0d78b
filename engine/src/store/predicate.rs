//! Predicates by the names that users type.

use super::Store;
use crate::program::{Name, PredicateId};
use crate::syntax::{PredicateName, parse_predicate_name};
use crate::terms::Id;
use crate::{Error, ErrorKind, Result, Term};

/// A table, a property or a class. It is only meaningful to the store that gave it.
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
    /// For an IRI that is both a class and a property, add the arity, as in `ex:p/1`.
    ///
    /// # Errors
    ///
    /// If no predicate has the name, or several do.
    pub fn predicate(&self, name: &str) -> Result<Predicate> {
        let (bare_name, arity) = split_arity(name);
        let term = match parse_predicate_name(bare_name, &self.prefixes)? {
            PredicateName::Plain(text) => self.dictionary.find(Term::String(&text)),
            PredicateName::Iri(iri) => self.dictionary.find(Term::Iri(&iri)),
        };
        let Some(term) = term else { return Err(self.unknown_predicate(name)) };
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
            [] => Err(self.unknown_predicate(name)),
            _ => {
                let choices: Vec<_> =
                    found.iter().map(|&predicate| format!("`{name}/{}`", catalog[predicate].arity)).collect();
                let error =
                    Error::new(ErrorKind::Invalid, format!("`{name}` names predicates of several arities"));
                Err(error.with_help(format!("write {}", choices.join(" or "))))
            }
        }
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
        let Target::Unused(term, arity) = predicate.target else { return predicate };
        self.named(term, arity).first().map_or(predicate, |&found| self.handle(found))
    }

    pub(super) fn handle(&self, predicate: PredicateId) -> Predicate {
        Predicate { target: Target::One(predicate), arity: self.program.catalog[predicate].arity }
    }

    fn has_facts(&self, predicate: PredicateId) -> bool {
        let (plan, tables) = (&self.evaluator.plan, &self.evaluator.tables);
        let placement = plan.predicates.get(predicate.index());
        placement.is_some_and(|placement| {
            plan.views[placement.view].len_bound(tables, foldlog_schemes::Domain::All) > 0
        })
    }

    fn unknown_predicate(&self, name: &str) -> Error {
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

    /// A predicate's name without prefixes.
    pub(super) fn full_name(&self, term: Id) -> String {
        match self.dictionary.term(term) {
            Term::String(name) => name.to_owned(),
            term => term.to_string(),
        }
    }
}
