//! [`each_rule`] tries the rules one by one, and [`ontologies`] compares random ontologies with the
//! [`specification`]. The other modules hold examples.

mod contradictions;
mod each_rule;
mod equality;
mod ontologies;
mod privacy;
mod schemes;
mod specification;

use std::ops::ControlFlow;

use crate::{Format, Input, Mode, Options, PredicateStatistics, QueryOptions, Ruleset, Store, Term};

const MODES: [Mode; 3] = [Mode::MultiScheme, Mode::TcModule, Mode::Standard];

const PREFIXES: &str = "@prefix : <http://example.org/> .
    @prefix owl: <http://www.w3.org/2002/07/owl#> .
    @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
    @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .";

/// `triples` lack their last dot.
fn turtle(triples: &str) -> Input {
    Input::text(Format::Turtle, "data.ttl", format!("{PREFIXES} {triples} ."))
}

fn store_of(ruleset: Ruleset, mode: Mode, triples: &str) -> Store {
    let mut store = Store::new(Options::default().mode(mode).threads(2)).unwrap();
    store.add(&[Input::ruleset(ruleset), turtle(triples)]).unwrap();
    store
}

fn holds(store: &Store, pattern: &str) -> bool {
    let query = store.parse_query("query", &format!("ASK {{ {pattern} }}")).unwrap();
    let mut has_row = false;
    let note_row = |_: &[Option<Term<'_>>]| {
        has_row = true;
        ControlFlow::Break(())
    };
    store.query_rows(&query, &QueryOptions::default(), note_row).unwrap();
    has_row
}

fn statistics(store: &Store, name: &str) -> PredicateStatistics {
    store.statistics().predicates.into_iter().find(|predicate| predicate.short_name == name).expect(name)
}
