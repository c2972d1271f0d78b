//! Queries over billions of pairs, which end only if they never list them.

use std::fmt::Write;
use std::io;
use std::ops::ControlFlow;
use std::sync::LazyLock;
use std::time::Duration;

use super::{PREFIX, check_rows, rows, store_with, try_written, written};
use crate::{Cancellation, ErrorKind, Format, Input, Options, QueryOptions, ResultFormat, Store};

const NODES: u64 = 50_000;
const PAIRS: u64 = NODES * (NODES - 1) / 2;
/// It tests a billion pairs, and gives none.
const FRUITLESS: &str = "SELECT * { ?x :after ?y FILTER(STR(?x) = STR(?y)) }";

/// `:after` is the closure of a chain, and `:apart` the union of that and its inverse.
fn chain() -> Store {
    let rules = ":after[?x, ?y] :- :next[?x, ?y] . :after[?x, ?z] :- :after[?x, ?y], :after[?y, ?z] .
                 :apart[?x, ?y] :- :after[?x, ?y] . :apart[?y, ?x] :- :after[?x, ?y] .";
    let (mut store, mut data) = (store_with(Options::default().threads(2), rules), PREFIX.to_owned());
    for node in 0..NODES - 1 {
        writeln!(data, ":n{node} :next :n{} ; a :{} .", node + 1, if node % 2 == 0 { "Even" } else { "Odd" })
            .unwrap();
    }
    store.add(&[Input::text(Format::Turtle, "chain", data)]).unwrap();
    store
}

static CHAIN: LazyLock<Store> = LazyLock::new(chain);

fn counts() -> Vec<(&'static str, u64)> {
    let (evens, odds) = (NODES / 2, NODES / 2 - 1);
    vec![
        ("?x :after ?y", PAIRS),
        ("?x :apart ?y", 2 * PAIRS),
        ("?x ?p ?y", 3 * PAIRS + 2 * (NODES - 1)),
        ("?x :next+ ?y", PAIRS),
        ("?x :after* ?y", PAIRS + NODES + 2),
        ("?x (:next|^:next)+ ?y", NODES * NODES),
        ("?x :after|:apart ?y", 3 * PAIRS),
        (":n10 :apart ?y", NODES - 1),
        ("?x :after :n10", 10),
        ("?x a :Even ; :after ?y", evens * evens),
        ("?x a :Odd ; :apart ?y", odds * (NODES - 1)),
        ("?x a :Even ; :after ?y . ?y a :Odd", odds * (odds + 1) / 2),
        ("?x a :Even ; :apart ?y . ?y a :Odd", evens * odds),
        ("?x :after ?y . ?y :after ?z", PAIRS * (NODES - 2) / 3),
        ("?x :after/:after/:after ?y", PAIRS * (NODES - 2) / 3 * (NODES - 3) / 4),
        ("?x a :Even OPTIONAL { ?x :after ?y }", evens * evens),
        ("?x a :Even FILTER EXISTS { ?y :after ?x }", evens - 1),
        ("?x a :Even MINUS { ?y :after ?x }", 1),
        ("VALUES ?x { :n0 :n1 } ?x :after ?y", 2 * NODES - 3),
        ("?x :after ?y FILTER(?y = :n7)", 7),
        ("SELECT DISTINCT ?y { ?x a :Odd ; :after ?y }", NODES - 2),
        ("SELECT DISTINCT ?x ?y { ?x :after ?y }", PAIRS),
    ]
}

#[test]
fn counts_never_list_a_closure_or_a_union_even_from_many_threads() {
    let store = &chain();
    std::thread::scope(|scope| {
        for start in [0, 6, 12] {
            scope.spawn(move || {
                for (pattern, expected) in counts().into_iter().cycle().skip(start).take(12) {
                    assert_eq!(
                        rows(store, &format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}")),
                        expected.to_string(),
                        "{pattern}"
                    );
                }
            });
        }
    });
}

#[test]
fn groups_and_slices_never_list_a_closure() {
    check_rows(
        &CHAIN,
        &[
            (
                "SELECT ?x (COUNT(?y) AS ?n) { ?x :after ?y } GROUP BY ?x ORDER BY DESC(?n) LIMIT 2",
                ":n0 49999 | :n1 49998",
            ),
            (
                "SELECT ?y (COUNT(DISTINCT ?x) AS ?n) { ?y a :Even OPTIONAL { ?x :after ?y } } GROUP BY ?y ORDER BY ?n LIMIT 2",
                ":n0 0 | :n2 2",
            ),
            ("SELECT ?x { ?x a :Even OPTIONAL { ?y :after ?x } FILTER(!BOUND(?y)) }", ":n0"),
            (
                "SELECT (COUNT(*) AS ?n) { SELECT * { ?x :apart ?y } OFFSET 10 LIMIT 2000000000 }",
                "2000000000",
            ),
            (
                "SELECT ?n { { SELECT ?x (COUNT(*) AS ?n) { ?x :after ?y } GROUP BY ?x } :n0 :next ?x }",
                "49998",
            ),
        ],
    );
    for query in
        ["SELECT * { ?x :apart ?y } LIMIT 5", "SELECT * { ?s ?p ?o OPTIONAL { ?o :after ?z } } LIMIT 5"]
    {
        assert_eq!(written(&CHAIN, query, ResultFormat::Tsv).lines().count(), 6);
    }
    assert_eq!(
        written(&CHAIN, "ASK { ?x :after ?y . ?y :after ?z FILTER(?x != ?z) }", ResultFormat::Tsv),
        "true\n"
    );
}

#[test]
fn a_sort_merges_its_runs() {
    let query = CHAIN
        .parse_query("q", "SELECT ?y { VALUES ?x { :n0 :n1 :n2 } ?x :after ?y } ORDER BY DESC(?y) ?x")
        .unwrap();
    let mut names = Vec::new();
    let collect = |row: &[Option<crate::Term<'_>>]| {
        names.extend(
            row[0]
                .and_then(|term| if let crate::Term::Iri(iri) = term { Some(iri.to_owned()) } else { None }),
        );
        ControlFlow::Continue(())
    };
    CHAIN.query_rows(&query, &QueryOptions::default(), collect).unwrap();
    assert!(names.len() as u64 == 3 * NODES - 6 && names.is_sorted_by(|a, b| a >= b));
}

#[test]
fn a_huge_answer_is_streamed_until_its_reader_leaves() {
    for text in ["SELECT * { ?x :apart ?y }", "CONSTRUCT WHERE { ?x :apart ?y }"] {
        let (query, mut room) = (CHAIN.parse_query("q", text).unwrap(), vec![0; 1 << 20]);
        let error = CHAIN.query(&query, &QueryOptions::default(), &mut room.as_mut_slice()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Io(io::ErrorKind::WriteZero));
        assert!(!room.contains(&0));
    }
}

#[test]
fn a_deadline_stops_a_query_that_gives_no_rows() {
    let lists: String = (0..12).map(|number| format!("VALUES ?v{number} {{ 1 2 3 4 5 6 7 8 9 }} ")).collect();
    let queries = [
        FRUITLESS.to_owned(),
        format!("SELECT * {{ {lists} FILTER(RAND() > 2) }}"),
        format!("ASK {{ FILTER NOT EXISTS {{ {FRUITLESS} }} }}"),
        "SELECT * { ?x :after ?y } ORDER BY ?y LIMIT 1".to_owned(),
        "SELECT (COUNT(*) AS ?n) { ?x (:next/:next)+ ?y }".to_owned(),
    ];
    for query in queries {
        let options = QueryOptions::default().timeout(Duration::from_millis(30));
        assert_eq!(try_written(&CHAIN, &query, &options).unwrap_err().kind(), ErrorKind::TimedOut, "{query}");
    }
}

#[test]
fn a_slow_query_stalls_no_other_and_can_be_cancelled() {
    let (query, cancellation) = (CHAIN.parse_query("q", FRUITLESS).unwrap(), Cancellation::new());
    let (options, mut out) = (QueryOptions::default().cancellation(cancellation.clone()), Vec::new());
    std::thread::scope(|scope| {
        let slow = scope.spawn(|| CHAIN.query(&query, &options, &mut out));
        let other = rows(&CHAIN, "SELECT (COUNT(*) AS ?n) { ?x :next ?y FILTER(?x != ?y) }");
        cancellation.cancel();
        assert_eq!(
            (other.as_str(), slow.join().unwrap().unwrap_err().kind()),
            ("49999", ErrorKind::Cancelled)
        );
    });
    assert!(out.is_empty());
}
