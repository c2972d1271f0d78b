//! Runs a case on a store, and compares all that can be read from it with the oracle after each step.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use foldlog_schemes::Cutoffs;

use super::model::{Call, Case, NAMESPACE, Relation, Value};
use super::naive;
use crate::terms::vocabulary::{RDF_TYPE, XSD_INTEGER};
use crate::{Format, Input, Mode, Options, Predicate, Store, Term, WriteOptions};

/// The work that the oracle may spend on one step.
const BUDGET: usize = 1_000_000;
const RESERVED: &str = "reserved";

type Rows = BTreeSet<Vec<Value>>;
/// By a predicate's full name and arity.
type Predicates = BTreeMap<(String, usize), Rows>;
type Outcome = Result<(), String>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    pub(super) mode: Mode,
    pub(super) threads: usize,
    /// Whether every parallel path is taken, however small the work.
    pub(super) is_forced: bool,
    /// Whether the store is saved after each materialisation, and opened with other settings.
    pub(super) is_reopened: bool,
}

impl Setting {
    pub(super) fn store(self) -> Store {
        let mut options = Options::default().mode(self.mode).threads(self.threads);
        options.cutoffs = if self.is_forced { Cutoffs::forced() } else { Cutoffs::default() };
        Store::new(options).unwrap()
    }

    fn reopen(self, store: &mut Store) -> Outcome {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kb.fold");
        store.save(&path).map_err(|error| error.to_string())?;
        *store = Self { threads: store.threads() % 3 + 1, is_forced: store.threads() > 1, ..self }.store();
        store.load(&[Input::path(path)]).map_err(|error| error.to_string())?;
        same("notes on opening", store.notes(), &[])
    }
}

/// What a store must hold after a step.
#[derive(Default)]
pub(super) struct Expected {
    given: Predicates,
    all: Predicates,
    types: Rows,
}

/// The answers after each step, worked out from scratch. They end early where the oracle gives up.
pub(super) fn expect(case: &Case) -> Vec<Expected> {
    let after = |count: usize| {
        let steps = &case.steps[..count];
        let rules: Vec<_> = steps.iter().flat_map(|step| &step.rules).collect();
        let given = naive::collect(steps.iter().flat_map(|step| &step.facts));
        let all = naive::least_model(&rules, given.clone(), BUDGET)?;
        let types =
            all.get(&Relation::Triples).into_iter().flatten().filter(|triple| triple[1] == Value::Type);
        let types = types.map(|triple| vec![triple[0], triple[2]]).collect();
        Some(Expected { given: by_predicate(&given), all: by_predicate(&all), types })
    };
    (1..=case.steps.len()).map_while(after).collect()
}

fn by_predicate(facts: &naive::Facts) -> Predicates {
    let name = |value| with_term(value, |term| term.to_string());
    let mut predicates = Predicates::new();
    for (relation, row) in
        facts.iter().flat_map(|(relation, rows)| rows.iter().map(move |row| (relation, row)))
    {
        let (name, row) = match (relation, row.as_slice()) {
            (Relation::Table(number), _) => (format!("t{number}"), row.clone()),
            (_, &[member, Value::Type, class]) => (name(class), vec![member]),
            (_, triple) => (name(triple[1]), vec![triple[0], triple[2]]),
        };
        predicates.entry((name, row.len())).or_default().insert(row);
    }
    predicates
}

/// The first difference between a store and the oracle. A panic is one too.
pub(super) fn check(case: &Case, expected: &[Expected], setting: Setting) -> Outcome {
    catch_unwind(AssertUnwindSafe(|| run(case, expected, setting))).unwrap_or_else(|panic| {
        let message =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(format!("panic: {}", message.unwrap_or_default()))
    })
}

fn run(case: &Case, expected: &[Expected], setting: Setting) -> Outcome {
    let (mut store, mut rng) = (setting.store(), Rng::with_seed(0));
    if case.reserved_nodes > 0 {
        let rows: String = (0..case.reserved_nodes).map(|node| format!("<{NAMESPACE}n{node}>\n")).collect();
        store.add(&[Input::text(Format::Tsv, RESERVED, rows)]).unwrap();
    }
    let nothing = Expected::default();
    let mut current = Some(&nothing);
    for ((number, step), expected) in (1..).zip(&case.steps).zip(expected) {
        let inputs = [Input::text(Format::Rules, format!("step{number}"), step.to_string())];
        let (done, answers) = match step.call {
            Call::Add => (store.add(&inputs), Some(expected)),
            Call::Load => (store.load(&inputs), current),
            // It reasons only if the plan needs that, so the answers are open until the next `add`.
            Call::LoadAndExplain => (store.load(&inputs).and_then(|()| store.explain().map(drop)), None),
        };
        done.map_err(|error| format!("step {number} is refused: {error}"))?;
        if setting.is_reopened && matches!(step.call, Call::Add) {
            setting
                .reopen(&mut store)
                .map_err(|failure| format!("reopening after step {number}: {failure}"))?;
        }
        current = answers;
        if let Some(expected) = current {
            check_store(&store, expected, case.reserved_nodes.into(), &mut rng)
                .map_err(|difference| format!("after step {number}: {difference}"))?;
        }
    }
    Ok(())
}

fn check_store(store: &Store, expected: &Expected, reserved: u64, rng: &mut Rng) -> Outcome {
    let (statistics, none) = (store.statistics(), Rows::new());
    let mut derived = Vec::new();
    let mut unseen: BTreeSet<_> = expected.all.keys().collect();
    for found in statistics.predicates.iter().filter(|found| found.name != RESERVED) {
        let key = (found.name.clone(), found.predicate.arity());
        let [all, given] = [&expected.all, &expected.given].map(|side| side.get(&key).unwrap_or(&none));
        unseen.remove(&key);
        let name = format!("{}/{}", found.short_name, key.1);
        let checked = check_predicate(store, found.predicate, all, rng).and_then(|()| {
            same("sizes", (found.facts, found.given_facts), (all.len() as u64, given.len() as u64))
        });
        checked.map_err(|difference| format!("{name} ({}): {difference}", found.scheme))?;
        // A literal may be a class or a property, but has no name to ask for.
        if !found.name.starts_with('"') {
            same(&name, store.predicate(&name).ok(), Some(found.predicate))?;
        }
        derived.push((name, found.predicate, all.difference(given).cloned().collect()));
    }
    check_derived(store, derived)?;
    same("predicates that the statistics lack", unseen, BTreeSet::new())?;
    check_predicate(store, store.predicate("rdf:type").unwrap(), &expected.types, rng)
        .map_err(|difference| format!("rdf:type: {difference}"))?;
    let total = |side: &Predicates| reserved + side.values().map(|rows| rows.len() as u64).sum::<u64>();
    same("totals", (statistics.facts, statistics.given_facts), (total(&expected.all), total(&expected.given)))
}

fn check_predicate(store: &Store, predicate: Predicate, all: &Rows, rng: &mut Rng) -> Outcome {
    same_rows("facts", values(store.facts(predicate)), all.iter().cloned().collect())?;
    same("count", store.count(predicate), all.len() as u64)?;

    let (arity, rows) = (predicate.arity(), Vec::from_iter(all));
    for bound_columns in (1..1 << arity).chain(1..(1 << arity).min(4)) {
        // Mostly the values of one fact, or else of several, or any node.
        let row = rng.choice(&rows).copied();
        let mut value = |column: usize| match (row, rng.u8(..6)) {
            (None, _) | (_, 0) => Value::Iri('n', rng.u32(..15)),
            (_, 1 | 2) => rows[rng.usize(..rows.len())][rng.usize(..arity)],
            (Some(row), _) => row[column],
        };
        let pattern: Vec<_> =
            (0..arity).map(|column| (bound_columns >> column & 1 == 1).then(|| value(column))).collect();
        let texts: Vec<_> = pattern.iter().map(|value| value.map(|value| (value, text(value)))).collect();
        let terms: Vec<_> =
            texts.iter().map(|bound| bound.as_ref().map(|(value, text)| term(*value, text))).collect();
        let fits = |row: &&Vec<Value>| {
            row.iter().zip(&pattern).all(|(value, bound)| bound.is_none_or(|bound| bound == *value))
        };
        let found = values(store.matching(predicate, &terms).unwrap());
        same_rows(&format!("matching {pattern:?}"), found, all.iter().filter(fits).cloned().collect())?;
    }
    Ok(())
}

/// Prints all predicates at once, each labelled with its position, since a writer is dear to set up.
fn check_derived(store: &Store, derived: Vec<(String, Predicate, Vec<Vec<Value>>)>) -> Outcome {
    let labels: Vec<String> = (0..derived.len()).map(|position| position.to_string()).collect();
    let labelled: Vec<_> =
        labels.iter().zip(&derived).map(|(label, each)| (Some(label.as_str()), each.1)).collect();
    let mut printed = Vec::new();
    store.print(&labelled, &mut printed, WriteOptions::default().derived_only(true)).unwrap();

    let cell = |cell: &str| match cell.strip_prefix('<') {
        Some(iri) => value(Term::Iri(iri.trim_end_matches('>'))),
        None => value(Term::Typed(cell, XSD_INTEGER)),
    };
    let mut found = vec![Vec::new(); derived.len()];
    for mut cells in str::from_utf8(&printed).unwrap().lines().map(|line| line.split('\t')) {
        let position: usize = cells.next().unwrap().parse().unwrap();
        found[position].push(cells.map(cell).collect());
    }
    let mut both = derived.into_iter().zip(found);
    both.try_for_each(|((name, _, expected), found)| {
        same_rows(&format!("{name}: derived facts"), found, expected)
    })
}

fn same<T: Debug + PartialEq>(what: &str, found: T, expected: T) -> Outcome {
    if found == expected { Ok(()) } else { Err(format!("{what}: found {found:?}, expected {expected:?}")) }
}

/// `expected` is sorted. A row that is found twice is a difference.
fn same_rows(what: &str, mut found: Vec<Vec<Value>>, expected: Vec<Vec<Value>>) -> Outcome {
    found.sort_unstable();
    if found == expected {
        return Ok(());
    }
    let beyond = |these: &[Vec<Value>], those: &[Vec<Value>]| {
        let rows = these.iter().filter(|row| those.binary_search(row).is_err()).take(8);
        rows.map(|row| row.iter().map(Value::to_string).collect::<Vec<_>>().join(" ")).collect::<Vec<_>>()
    };
    let (missing, wrong) = (beyond(&expected, &found), beyond(&found, &expected));
    Err(format!("{what}: {} rows for {}, missing {missing:?}, wrong {wrong:?}", found.len(), expected.len()))
}

fn values<'a>(facts: impl Iterator<Item = Vec<Term<'a>>>) -> Vec<Vec<Value>> {
    facts.map(|fact| fact.into_iter().map(value).collect()).collect()
}

fn value(term: Term<'_>) -> Value {
    match term {
        Term::Iri(RDF_TYPE) => Value::Type,
        Term::Iri(iri) => {
            let local = iri.strip_prefix(NAMESPACE).unwrap();
            Value::Iri(char::from(local.as_bytes()[0]), local[1..].parse().unwrap())
        }
        Term::Typed(lexical, XSD_INTEGER) => Value::Integer(lexical.parse().unwrap()),
        _ => panic!("no case has the term {term}"),
    }
}

fn text(value: Value) -> String {
    value.iri().unwrap_or_else(|| value.to_string())
}

fn term(value: Value, text: &str) -> Term<'_> {
    if let Value::Integer(_) = value { Term::Typed(text, XSD_INTEGER) } else { Term::Iri(text) }
}

fn with_term<T>(value: Value, read: impl FnOnce(Term<'_>) -> T) -> T {
    read(term(value, &text(value)))
}
