//! The contradictions that rule sets find, and the facts behind them.
//!
//! A rule set stores only enough of a match to tell one contradiction from the next. The facts that
//! clash are looked up on request, by matching the rule's body again.

use foldlog_schemes::Domain;

use super::Store;
use crate::Term;
use crate::ir::{Argument, Variable};
use crate::program::{Clause, HasArguments, Name, Pattern, PredicateId};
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

/// The triples of one match of a rule's body.
#[derive(Clone, Default)]
struct Witness {
    triples: Vec<[Id; 3]>,
    /// How many of them were not given.
    derived: usize,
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
        let tables = self
            .predicates_where(|name| matches!(name, Name::Private { table, .. } if Some(table) == clashes));
        let (mut total, mut ranked) = (0, Vec::new());
        for (&table, count) in tables.iter().zip(self.count_each(&tables)).filter(|(_, count)| *count > 0) {
            total += count;
            let mut examples = self.examples(table, if most == 0 { 0 } else { most.max(CANDIDATES) });
            examples.sort_by(|a, b| (a.0, &a.1.short_facts).cmp(&(b.0, &b.1.short_facts)));
            ranked.extend(
                examples.into_iter().enumerate().map(|(rank, (derived, found))| (rank, derived, found)),
            );
        }
        // Each rule shows one before any shows two.
        ranked.sort_by(|a, b| (a.0, a.1, &a.2.rule).cmp(&(b.0, b.1, &b.2.rule)));
        Contradictions { total, examples: ranked.into_iter().take(most).map(|entry| entry.2).collect() }
    }

    /// The first contradictions in `table`, each with the number of its facts that were not given.
    fn examples(&self, table: PredicateId, most: usize) -> Vec<(usize, Contradiction<'_>)> {
        let name = self.program.catalog[table].name;
        let Name::Private { key: Some(rule), .. } = name else { return Vec::new() };
        let clauses: Vec<_> =
            self.program.clauses.iter().filter(|clause| clause.head.name() == Some(name)).collect();
        let mut cursor = self.materialisation.matching(table, &[]);
        let rows = std::iter::from_fn(|| cursor.advance().map(<[Id]>::to_vec)).take(most);
        let example = |row: Vec<Id>| {
            let witnesses = clauses.iter().flat_map(|clause| self.witnesses(clause, &row));
            let texts =
                |witness: &Witness| Vec::from_iter(witness.triples.iter().map(|&ids| self.short_triple(ids)));
            // Of two that are as near to the given facts, the longer tells more.
            let best =
                witnesses.min_by_key(|each| (each.derived, usize::MAX - each.triples.len(), texts(each)))?;
            let facts = best.triples.iter().map(|ids| ids.map(|id| self.dictionary.term(id))).collect();
            Some((
                best.derived,
                Contradiction { rule: self.full_name(rule), facts, short_facts: texts(&best) },
            ))
        };
        rows.filter_map(example).collect()
    }

    /// Matches of the body of `clause` that give its head the values of `row`.
    fn witnesses(&self, clause: &Clause, row: &[Id]) -> Vec<Witness> {
        let mut found = Vec::new();
        if let Some(atoms) = bind(&clause.body.atoms, &clause.head, row) {
            self.extend_match(&atoms, &mut vec![false; atoms.len()], &mut found);
        }
        found
    }

    fn extend_match(&self, atoms: &[Pattern], is_matched: &mut [bool], found: &mut Vec<Witness>) {
        let unknown =
            |at: &usize| Vec::from_iter(atoms[*at].arguments().iter().map(|each| each.variable().is_some()));
        let waiting = (0..atoms.len()).filter(|&at| !is_matched[at] && atoms[at].name().is_some());
        // Tests come first, and then lookups by the first column, which need no scan.
        let Some(at) = waiting.min_by_key(|at| (!unknown(at).contains(&false), unknown(at))) else {
            return found.push(self.witness(atoms));
        };
        let Some(predicate) = atoms[at].name().and_then(|name| self.program.catalog.find(name)) else {
            return;
        };
        let pattern: Vec<_> = atoms[at].arguments().iter().map(constant).collect();
        let mut cursor = self.materialisation.matching(predicate, &pattern);
        is_matched[at] = true;
        while found.len() < MATCHES_COMPARED
            && let Some(fact) = cursor.advance()
        {
            if let Some(atoms) = bind(atoms, &atoms[at], fact) {
                self.extend_match(&atoms, is_matched, found);
            }
        }
        is_matched[at] = false;
    }

    /// The triples among the matched `atoms`, without the rule set's own tables.
    fn witness(&self, atoms: &[Pattern]) -> Witness {
        let (catalog, mut witness) = (&self.program.catalog, Witness::default());
        for atom in atoms {
            let ids: Vec<Id> = atom.arguments().iter().filter_map(constant).collect();
            let (name, triple) = match (atom.name(), ids.as_slice()) {
                (Some(name @ Name::Property(property)), &[subject, object]) => {
                    (name, [subject, property, object])
                }
                (Some(name @ Name::Class(class)), &[member]) => (name, [member, catalog.rdf_type, class]),
                _ => continue,
            };
            let given = catalog.find(name).and_then(|predicate| self.materialisation.database.edb(predicate));
            witness.derived += usize::from(!given.is_some_and(|given| given.contains(Domain::All, &ids)));
            if !witness.triples.contains(&triple) {
                witness.triples.push(triple);
            }
        }
        witness
    }

    fn short_triple(&self, [subject, property, object]: [Id; 3]) -> String {
        let is_type = property == self.program.catalog.rdf_type;
        let property = if is_type { "a".to_owned() } else { self.short_term(property) };
        format!("{} {property} {} .", self.short_term(subject), self.short_term(object))
    }
}

fn constant(argument: &Argument) -> Option<Id> {
    match *argument {
        Argument::Constant(id) => Some(id),
        Argument::Variable(_) => None,
    }
}

/// `atoms` with the values that make `atom` into `fact`, if any do.
fn bind(atoms: &[Pattern], atom: &Pattern, fact: &[Id]) -> Option<Vec<Pattern>> {
    let value_of = |variable: Variable| {
        let column = atom.arguments().iter().position(|argument| argument.variable() == Some(variable));
        column.map_or(Argument::Variable(variable), |column| Argument::Constant(fact[column]))
    };
    let fits = atom.substitute(&value_of).arguments().iter().filter_map(constant).eq(fact.iter().copied());
    fits.then(|| atoms.iter().map(|atom| atom.substitute(&value_of)).collect())
}
