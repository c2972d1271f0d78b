//! The contradictions that rule sets find, and the facts behind them.
//!
//! A rule set stores only enough of a match to tell one contradiction from the next. The facts that
//! clash are looked up on request, by matching the rule's body again.

use std::cmp::Reverse;

use super::Store;
use crate::Term;
use crate::database::Limits;
use crate::expr::{Environment, LocalTerms};
use crate::program::{Name, PredicateId};
use crate::proof::{Fact, Premises};
use crate::rulesets::CLASH_TABLE;
use crate::terms::Id;

/// The clearest examples are chosen from at least this many contradictions of each rule.
const CANDIDATES: usize = 100;
/// The clearest facts are chosen from at most this many matches of a rule's body.
const MATCHES_COMPARED: usize = 200;

/// What the consistency rules of the [rule sets](crate::Ruleset) found, from [`Store::contradictions`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Contradictions<'a> {
    /// How many there are. One mistake in the data often causes several.
    pub total: u64,
    /// Some of them. Those that are nearest to the given facts come first.
    pub examples: Vec<Contradiction<'a>>,
}

/// Triples that cannot all be true.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contradiction<'a> {
    /// The name that the W3C gives the rule, such as `cax-dw`.
    pub rule: String,
    /// The triples that clash, given or derived.
    pub facts: Vec<[Term<'a>; 3]>,
    /// The same as lines of Turtle, with a prefix where one fits.
    pub short_facts: Vec<String>,
}

/// One match of a rule's body.
struct Example<'a> {
    found: Contradiction<'a>,
    /// How many of its triples were not given.
    derived: usize,
}

impl Example<'_> {
    /// The least comes first.
    fn clarity(&self) -> (usize, &[String]) {
        (self.derived, &self.found.short_facts)
    }
}

impl Store {
    /// Counts the contradictions of the last materialisation, and gives the facts of `most` at the most.
    ///
    /// ```
    /// use foldlog::{Format, Input, Options, Ruleset, Store};
    ///
    /// let facts = "owl:disjointWith[:Cat, :Dog] . :Cat[:rex] . :Dog[:rex] .";
    /// let mut store = Store::new(Options::default().prefix("", "http://example.org/"))?;
    /// store.add(&[Input::ruleset(Ruleset::OwlRl), Input::text(Format::Rules, "pets", facts)])?;
    /// let found = store.contradictions(10);
    /// assert_eq!((found.total, found.examples[0].rule.as_str()), (1, "cax-dw"));
    /// assert_eq!(found.examples[0].short_facts, [":Cat owl:disjointWith :Dog .", ":rex a :Cat .", ":rex a :Dog ."]);
    /// # Ok::<(), foldlog::Error>(())
    /// ```
    pub fn contradictions(&self, most: usize) -> Contradictions<'_> {
        let clashes = self.dictionary.find(Term::String(CLASH_TABLE));
        let mut tables = self
            .predicates_where(|name| matches!(name, Name::Private { table, .. } if Some(table) == clashes));
        let counts = self.count_each(&tables);
        let total = counts.iter().sum();
        if total == 0 || most == 0 {
            return Contradictions { total, examples: Vec::new() };
        }
        let mut counts = counts.into_iter();
        tables.retain(|_| counts.next() > Some(0));
        let limits = Limits::unlimited();
        let local = LocalTerms::beyond(&self.dictionary);
        let environment = Environment::new(&self.dictionary).with_local_terms(&local);
        let mut ranked = Vec::new();
        self.with_snapshot(|snapshot| {
            let premises = Premises::new(&self.program, snapshot, environment, &limits);
            for table in tables {
                let mut examples = self.examples(table, most.max(CANDIDATES), &premises);
                examples.sort_by(|a, b| a.clarity().cmp(&b.clarity()));
                ranked.extend(examples.into_iter().enumerate());
            }
        });
        // Each rule shows one before any shows two.
        ranked.sort_by_key(|(rank, example)| (*rank, example.derived, example.found.rule.clone()));
        Contradictions {
            total,
            examples: ranked.into_iter().take(most).map(|(_, each)| each.found).collect(),
        }
    }

    /// The first contradictions in `table`.
    fn examples(&self, table: PredicateId, most: usize, premises: &Premises<'_>) -> Vec<Example<'_>> {
        let name = self.program.catalog[table].name;
        let Name::Private { key: Some(rule), .. } = name else { return Vec::new() };
        let mut cursor = self.materialisation.matching(table, &[]);
        let clashes = std::iter::from_fn(|| Some(Fact { name, terms: cursor.advance()?.into() })).take(most);
        let example = |clash: Fact| {
            let matches = premises.of(&clash, MATCHES_COMPARED).ok()?;
            let examples = matches.iter().map(|facts| self.example(rule, facts, premises));
            // Of two that are as near to the given facts, the longer tells more.
            examples.min_by_key(|each| {
                (each.derived, Reverse(each.found.facts.len()), each.found.short_facts.clone())
            })
        };
        clashes.filter_map(example).collect()
    }

    /// The triples among `facts`, without the rule set's own tables.
    fn example(&self, rule: Id, facts: &[Fact], premises: &Premises<'_>) -> Example<'_> {
        let mut triples = Vec::new();
        let mut derived = 0;
        for fact in facts {
            let triple = match (fact.name, fact.terms.as_slice()) {
                (Name::Property(property), &[subject, object]) => [subject, property, object],
                (Name::Class(class), &[member]) => [member, self.program.catalog.rdf_type, class],
                _ => continue,
            };
            derived += usize::from(!premises.is_given(fact));
            if !triples.contains(&triple) {
                triples.push(triple);
            }
        }
        let found = Contradiction {
            rule: self.full_name(rule),
            facts: triples.iter().map(|ids| ids.map(|id| self.dictionary.term(id))).collect(),
            short_facts: triples.iter().map(|&ids| self.short_triple(ids)).collect(),
        };
        Example { found, derived }
    }

    fn short_triple(&self, [subject, property, object]: [Id; 3]) -> String {
        let is_type = property == self.program.catalog.rdf_type;
        let property = if is_type { "a".to_owned() } else { self.short_term(property) };
        format!("{} {property} {} .", self.short_term(subject), self.short_term(object))
    }
}
