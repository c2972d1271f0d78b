//! Integers that need no dictionary, and numbers that rules and queries agree on.

use std::ops::ControlFlow;

use super::replay::Setting;
use super::{MODES, count, printed, rules, store_of};
use crate::{Format, Input, Mode, QueryOptions, Store, Term};

fn answer(store: &Store, query: &str) -> Vec<String> {
    let mut rows = Vec::new();
    let collect = |row: &[Option<Term<'_>>]| {
        rows.extend(row.iter().map(|term| term.map_or("unbound".to_owned(), |term| term.to_string())));
        ControlFlow::Continue(())
    };
    store.query_rows(&store.parse_query("query", query).unwrap(), &QueryOptions::default(), collect).unwrap();
    rows
}

const EDGES: &str =
    "-268435457\n-268435456\n-1\n0\n7\n805306366\n805306367\n805306368\n9223372036854775807\n";

#[test]
fn integers_at_the_ends_of_the_window_compare_and_add_as_any_others() {
    let program = r#"n("07"^^xsd:integer) . n(7.0) . less(X, Y) :- n(X), n(Y), X < Y . same(X, Y) :- n(X), n(Y), X = Y .
        next(X, Y) :- n(X), BIND(X + 1 AS Y), n(Y) ."#;
    for mode in MODES {
        let table = Input::text(Format::Tsv, "n", EDGES);
        let mut inline = Setting { mode, ..Setting::PLAIN }.store();
        inline.add(&[table.clone(), rules(program)]).unwrap();
        // Its first input has no arithmetic, so it keeps every integer in its dictionary.
        let mut stored = store_of(mode, "other(a) .");
        stored.add(&[table]).unwrap();
        stored.add(&[rules(program)]).unwrap();
        assert!(inline.statistics().terms < stored.statistics().terms);
        Setting { mode, ..Setting::PLAIN }.reopen(&mut inline).unwrap();
        assert_eq!(["less", "same", "next"].map(|name| count(&inline, name)), [52, 17, 4]);
        for name in ["n", "less", "same", "next"] {
            assert_eq!(printed(&inline, name), printed(&stored, name), "{mode}: {name}");
        }
    }
}

#[test]
fn a_sum_is_the_same_in_a_rule_and_in_a_query() {
    let store = store_of(
        Mode::MultiScheme,
        ":v[:a, 1e16] . :v[:b, 1e0] . :v[:c, -1e16] . :sum[:all, ?s] :- AGGREGATE(:v[?k, ?x] BIND SUM(?x) AS ?s) .",
    );
    let one = ["\"1\"^^<http://www.w3.org/2001/XMLSchema#double>"];
    assert_eq!(answer(&store, "SELECT ?s { :all :sum ?s }"), one);
    assert_eq!(answer(&store, "SELECT (SUM(?x) AS ?s) { ?k :v ?x }"), one);
    assert_eq!(answer(&store, "SELECT (SUM(?x) AS ?s) { VALUES ?x { 1 'two' } }"), ["unbound"]);
}

#[test]
fn a_quotient_of_a_query_joins_that_of_a_rule() {
    let store = store_of(Mode::MultiScheme, ":half[:six, ?h] :- BIND(6 / 2 AS ?h) .");
    assert_eq!(answer(&store, "SELECT ?k { BIND(6 / 2 AS ?h) ?k :half ?h }"), ["<http://example.org/six>"]);
}

#[test]
fn a_request_adds_no_term_to_the_store() {
    let store =
        store_of(Mode::MultiScheme, r#"p(a) . :q[:a, :b] . r(X) :- p(X), BIND(CONCAT(X, "!") AS Y), p(Y) ."#);
    let terms = store.statistics().terms;
    let query = store.parse_query("query", "SELECT ?x { VALUES ?x { :new :newer } }").unwrap();
    let mut seen = Vec::new();
    let explain_between_rows = |row: &[Option<Term<'_>>]| {
        assert!(store.why("p(stranger)").unwrap().to_string().contains("p(stranger)"));
        assert!(store.why("r(a)").unwrap().to_string().contains("a!"));
        seen.push(row[0].unwrap().to_string());
        ControlFlow::Continue(())
    };
    store.query_rows(&query, &QueryOptions::default(), explain_between_rows).unwrap();
    assert_eq!(seen, ["<http://example.org/new>", "<http://example.org/newer>"]);
    assert_eq!(store.statistics().terms, terms);
}
