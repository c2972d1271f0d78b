//! Answers that spareval cannot vouch for.

use super::{check_rows, store_with, turtle_store, written};
use crate::{Format, Input, Options, ResultFormat, Store};

#[test]
fn two_iris_are_ordered_as_in_rules() {
    let store = turtle_store(":a :p :b, :a, 'c', _:d . :b :p :a .");
    check_rows(&store, &[("SELECT ?s ?o { ?s :p ?o FILTER(?s < ?o) }", ":a :b")]);
}

#[test]
fn terms_are_kept_as_written_and_filters_compare_values() {
    let store = turtle_store(
        r#":a :n "07"^^xsd:short . :b :n 7 . :c :n 7.0 . :d :n "7" . :e :n 7e0 . :f :m +1, 02 ."#,
    );
    check_rows(
        &store,
        &[
            ("SELECT ?s { ?s :n 7 }", ":b"),
            ("SELECT ?s { ?s :m +1 }", ":f"),
            ("SELECT ?s { ?s :n ?v FILTER(?v = 7) } ORDER BY ?s", ":a | :b | :c | :e"),
            ("SELECT ?s { ?s :n ?v FILTER(sameTerm(?v, 7.0) || ?v = '7') } ORDER BY ?s", ":c | :d"),
            (
                "SELECT (STR(?v) AS ?t) (DATATYPE(?v) AS ?d) (?v + 1 AS ?w) { :a :n ?v }",
                r#""07" xsd:short 8"#,
            ),
            ("SELECT (MIN(?v) AS ?l) (MAX(?v) AS ?g) (SUM(?v) AS ?s) { :f :m ?v }", "+1 02 3"),
            ("SELECT (SAMPLE(?v) AS ?w) (GROUP_CONCAT(?v) AS ?c) { :a :n ?v }", r#""07"^^xsd:short "07""#),
            ("SELECT (COUNT(DISTINCT ?v) AS ?n) { ?s :n ?v }", "5"),
            ("SELECT (IF(true, ?v, 1 + 1) AS ?i) (COALESCE(1 / 0, ?v) AS ?c) { :c :n ?v }", "7.0 7.0"),
            ("SELECT ?s { BIND(STRDT('07', xsd:short) AS ?v) ?s :n ?v }", ":a"),
            ("SELECT ?s { BIND(3 + 4 AS ?v) ?s :n ?v }", ":b"),
        ],
    );
}

#[test]
fn arithmetic_has_no_holes() {
    check_rows(
        &turtle_store(""),
        &[
            (
                "SELECT (0 / 1.5 AS ?a) ((1 / 3) * 0.5 AS ?b) (1 / 0 AS ?c) (10 - 2 - 3 AS ?d) {}",
                "0.0 0.166666666666666666 - 5",
            ),
            (
                "SELECT (1000000.5 * -1000000.25 AS ?a) (123456789.5 / 0.25 AS ?b) {}",
                "-1000000750000.125 493827158.0",
            ),
            (
                "SELECT (9223372036854775807 + 1 AS ?a) (1e0 / 0 AS ?b) (-(1-2) AS ?c) {}",
                r#"9223372036854775808 "INF"^^xsd:double 1"#,
            ),
            (
                "SELECT ('2024-03-01'^^xsd:date - '2024-02-01'^^xsd:date AS ?a) (YEAR('2024-03-01'^^xsd:date) AS ?b) {}",
                r#""P29D"^^xsd:dayTimeDuration 2024"#,
            ),
            (
                r"SELECT (REPLACE('abc', '(b)', '$1x\\$') AS ?a) (REPLACE('a', 'x*', 'y') AS ?b) (REGEX('A', 'a', 'i') AS ?c) {}",
                r#""abx$c" - true"#,
            ),
        ],
    );
}

#[test]
fn the_order_is_total_and_agrees_with_less_than() {
    let store = turtle_store(
        r#":a :v "b", 10, 9.5, 1e1, -0.5e0, "NaN"^^xsd:double, "a"@en, true, :z, "x"^^:other .
           :b :v "2020-01-01T00:30:00+01:00"^^xsd:dateTime, "2019-12-31T23:45:00Z"^^xsd:dateTime .
           :c :v 100000000000000000001, 100000000000000000000, 0.30000000000000001, 0.3 ."#,
    );
    check_rows(
        &store,
        &[
            (
                "SELECT ?v { :a :v ?v } ORDER BY ?v STR(?v)",
                r#":z | -0.5e0 | 9.5 | 10 | 1e1 | "NaN"^^xsd:double | true | "a"@en | "b" | "x"^^:other"#,
            ),
            ("SELECT (MINUTES(?v) AS ?m) { :b :v ?v } ORDER BY ?v", "30 | 45"),
            (
                "SELECT ?v { :c :v ?v } ORDER BY ?v",
                "0.3 | 0.30000000000000001 | 100000000000000000000 | 100000000000000000001",
            ),
            (
                "SELECT DISTINCT ?s { ?s :v ?v FILTER(?v > 9 && ?v != 10 || ?v = 0.3) } ORDER BY ?v LIMIT 2",
                ":c | :a",
            ),
        ],
    );
}

#[test]
fn a_path_of_length_zero_needs_a_constant_or_a_node() {
    check_rows(
        &turtle_store(":a :p :b . :c :q 1 ."),
        &[
            ("SELECT ?y { :z :p* ?y }", ":z"),
            ("SELECT ?x { ?x :none? 5 }", "5"),
            ("SELECT ?y { VALUES ?x { :z :c 1 } ?x :p* ?y }", ":c | 1"),
            ("SELECT (COUNT(*) AS ?n) { ?x :p* ?y }", "5"),
            ("SELECT (COUNT(*) AS ?n) { :a :p|:p :b }", "2"),
        ],
    );
}

#[test]
fn a_literal_subject_is_matched_but_not_constructed_and_a_table_is_no_triple() {
    let store =
        store_with(Options::default(), ":name[:a, \"x\"] . :of[?y, ?x] :- :name[?x, ?y] . edge(:a, :b) .");
    check_rows(
        &store,
        &[("SELECT ?s { ?s :of :a }", "\"x\""), ("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", "2")],
    );
    let copy = written(&store, "CONSTRUCT WHERE { ?s ?p ?o }", ResultFormat::NTriples);
    assert_eq!(copy, "<http://e.org/a> <http://e.org/name> \"x\" .\n");
}

#[test]
fn each_solution_has_its_own_random_values_and_blank_nodes() {
    let store = turtle_store(":a :p :b, :c, :d .");
    check_rows(
        &store,
        &[
            ("SELECT (COUNT(DISTINCT ?u) AS ?n) { ?s :p ?o BIND(UUID() AS ?u) }", "3"),
            (
                "SELECT (COUNT(DISTINCT ?b) AS ?n) { ?s :p ?o BIND(BNODE('x') AS ?b) BIND(BNODE('x') AS ?c) FILTER(?b = ?c) }",
                "3",
            ),
            (
                "SELECT (COUNT(DISTINCT ?u) AS ?n) { VALUES ?k { 1 2 3 } OPTIONAL { BIND(UUID() AS ?u) } }",
                "1",
            ),
            ("SELECT (COUNT(DISTINCT NOW()) AS ?n) { ?s :p ?o }", "1"),
        ],
    );
    assert_eq!(
        written(&store, "CONSTRUCT { [] :from ?s } { ?s :p ?o }", ResultFormat::NTriples).lines().count(),
        3
    );
    assert_eq!(
        written(&store, "CONSTRUCT { ?s :to :x } { ?s :p ?o }", ResultFormat::NTriples).lines().count(),
        1
    );
}

#[test]
fn a_description_follows_blank_nodes() {
    let store = turtle_store(":a a :C ; :p [ :q _:x ] , :b . _:x :q _:x . :b :p :c .");
    for query in [
        "DESCRIBE :a",
        "DESCRIBE :a { ?s :none ?o }",
        "DESCRIBE ?s { ?s a :C }",
        "DESCRIBE :a :none ?s { ?s :p :b }",
    ] {
        assert_eq!(written(&store, query, ResultFormat::NTriples).lines().count(), 5, "{query}");
    }
}

#[test]
fn valid_spellings_that_trouble_the_parser_are_read() {
    check_rows(
        &turtle_store(":a.b.c :p 1, 3 . <x> :q (<1> <2>) ."),
        &[
            ("\u{feff}select ?o {:a.b.c :p ?o.filter(?o<2&&?o>0)} # done", "1"),
            ("SELECT (CONCAT ('a', '#') AS ?c) (TRUE AS ?t) {}", r#""a#" true"#),
            ("SELECT ?k (COUNT(*) AS ?n) { ?s :p ?o } GROUP BY (?s AS ?k)", ":a.b.c 2"),
            ("SELECT (COUNT(*) AS ?n) (?n + 1 AS ?m) (BOUND(?m) AS ?b) { ?s :p ?o }", "2 3 true"),
            ("SELECT * { ?s :q (<1> ?b) }", "<http://foldlog.invalid/x <http://foldlog.invalid/2"),
            ("PREFIX : <http://other.org/> SELECT ?o { ?s :p ?o }", ""),
        ],
    );
}

#[test]
fn a_query_sees_the_last_materialisation() {
    let mut store = Store::new(Options::default()).unwrap();
    let facts = |text: &str| [Input::text(Format::Turtle, "data", format!("{}{text}", super::PREFIX))];
    let count = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o . ?o (:p|a)* ?z }";
    store.load(&facts(":a :p :b .")).unwrap();
    check_rows(&store, &[(count, "0")]);
    store.materialise().unwrap();
    store.load(&facts(":b a :C ; :q :a .")).unwrap();
    check_rows(&store, &[(count, "1")]);
    store.materialise().unwrap();
    check_rows(&store, &[(count, "6")]);
}

#[test]
fn a_question_about_one_term_does_not_copy_the_classes() {
    for (query, expected, copies) in [
        ("SELECT ?c { :a a ?c } ORDER BY ?c", ":A | :B", false),
        ("SELECT (COUNT(*) AS ?n) { :a ?p ?o }", "3", false),
        ("SELECT (COUNT(*) AS ?n) { ?s ?p :b }", "1", false),
        ("SELECT ?p { :b ?p :B }", "", false),
        ("SELECT ?o { :b ?p ?o }", ":C", false),
        ("SELECT (COUNT(*) AS ?n) { ?s ?p :B }", "2", true),
        ("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", "5", true),
    ] {
        let store = store_with(
            Options::default().threads(1),
            ":B[?x] :- :A[?x] . :A[:a] . :B[:c] . :C[:b] . :p[:a, :b] .",
        );
        check_rows(&store, &[(query, expected)]);
        assert_eq!(store.query_cache.has_copied_types(), copies, "{query}");
    }
}
