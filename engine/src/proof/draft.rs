//! A [`Proof`] while its steps are being written.

use std::time::Duration;

use foldhash::HashMap;

use super::fact::{ANY, Fact};
use super::rules::{Part, Rules, Test};
use super::spelling::Speller;
use super::steps::{CitedRule, Entry, Proof, StepKind};
use crate::program::{Name, Origin};
use crate::terms::{Id, own};

pub(super) struct Draft<'a> {
    pub(super) speller: Speller<'a>,
    pub(super) entries: Vec<Entry>,
    rules: Vec<CitedRule>,
    /// The clauses of a rule with several head atoms share their origin.
    rule_numbers: HashMap<*const Origin, u32>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(speller: Speller<'a>) -> Self {
        Self { speller, entries: Vec::new(), rules: Vec::new(), rule_numbers: HashMap::default() }
    }

    /// Adds a step, and gives its number.
    pub(super) fn push(&mut self, entry: Entry) -> u32 {
        self.entries.push(entry);
        self.entries.len() as u32 - 1
    }

    pub(super) fn stating(&self, kind: StepKind, fact: &Fact) -> Entry {
        let (rdf_type, columns) = (self.speller.store.catalog.rdf_type, &fact.terms);
        let (table, terms) = match fact.name {
            Name::Property(property) => (None, [columns[0], property, columns[1]][..].into()),
            Name::Class(class) => (None, [columns[0], rdf_type, class][..].into()),
            Name::InGraph { graph, property } => (None, [columns[0], property, columns[1], graph].into()),
            Name::Table(table) => (Some(table), columns.clone()),
            Name::Private { table, key, .. } => (Some(table), key.iter().chain(columns).copied().collect()),
            Name::Part(_) | Name::Layer(..) => unreachable!("no rule is written with these"),
        };
        Entry { table, terms, ..Entry::new(kind, self.speller.fact(fact)) }
    }

    /// The step for a part that holds under `bindings`, with nothing below it.
    pub(super) fn holding(
        &self,
        part: &Part<'_>,
        origin: &Origin,
        bindings: &[Id],
        rules: &Rules<'_>,
    ) -> Entry {
        let kind = match part.test {
            Test::Atom(pattern) => {
                return self
                    .stating(StepKind::Holds, &Fact::of(pattern, bindings).expect("the atom has matched"));
            }
            Test::Aggregate(..) => StepKind::Holds,
            Test::Condition(_) => StepKind::Condition,
            Test::Negation(_) => StepKind::Negation,
        };
        Entry::new(kind, self.speller.part(part, origin, bindings, rules))
    }

    /// The number of a rule in the proof's list.
    pub(super) fn cite(&mut self, origin: &Origin) -> u32 {
        *self.rule_numbers.entry(origin).or_insert_with(|| {
            let Origin { file, line, column, text, variable_names, .. } = origin.clone();
            self.rules.push(CitedRule { file: file.to_string(), line, column, text, variable_names });
            self.rules.len() as u32 - 1
        })
    }

    pub(super) fn finish(self, search_time: Duration) -> Proof {
        let mut terms = HashMap::default();
        for entry in &self.entries {
            for &id in entry.table.iter().chain(&entry.terms).chain(&entry.bindings).filter(|&&id| id != ANY)
            {
                terms.entry(id).or_insert_with(|| self.speller.environment.with_term(id, own));
            }
        }
        Proof { entries: self.entries, rules: self.rules, terms, search_time }
    }
}
