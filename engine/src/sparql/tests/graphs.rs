//! `GRAPH`, `FROM` and `FROM NAMED`.

use super::{PREFIX, check_rows, written};
use crate::{Format, Input, Options, ResultFormat, Store};

fn trig_store(data: &str) -> Store {
    let mut store = Store::new(Options::default().threads(2)).unwrap();
    store.add(&[Input::text(Format::TriG, "data", format!("{PREFIX}{data}"))]).unwrap();
    store
}

fn week() -> Store {
    trig_store(
        ":a :p :z . :z :says :g . :g { :a :p :b . :b :p :c . :a a :C } :h { :b :p :c . :c :p :d . :c :q :h }",
    )
}

#[test]
fn a_pattern_is_matched_in_one_graph_at_a_time() {
    check_rows(
        &week(),
        &[
            ("SELECT ?o { ?s :p ?o }", ":z"),
            ("SELECT ?g { GRAPH ?g {} } ORDER BY ?g", ":g | :h"),
            (
                "SELECT (COUNT(*) AS ?n) { { GRAPH :a {} } UNION { GRAPH :none {} } UNION { GRAPH :g {} } }",
                "1",
            ),
            ("SELECT ?g ?s { GRAPH ?g { ?s a :C } }", ":g :a"),
            ("SELECT ?g ?y { GRAPH ?g { :a :p+ ?y } } ORDER BY ?y", ":g :b | :g :c"),
            ("SELECT ?g ?y { GRAPH ?g { :d :p* ?y } } ORDER BY ?g", ":g :d | :h :d"),
            ("SELECT ?g ?y { VALUES ?x { :d } GRAPH ?g { ?x :p* ?y } }", ":h :d"),
            ("SELECT ?g { GRAPH ?g { ?s ?p ?g } }", ":h"),
            ("SELECT ?g { GRAPH ?g { FILTER(BOUND(?g)) } }", ""),
            ("SELECT ?s { GRAPH ?g { ?s :p ?o } FILTER(?g = :h) } ORDER BY ?s", ":b | :c"),
            ("SELECT ?g ?o { GRAPH ?g { OPTIONAL { :a :p ?o } } } ORDER BY ?g", ":g :b | :h -"),
            ("SELECT ?g ?s { GRAPH ?g { ?s :p ?o MINUS { ?o :p ?z } } } ORDER BY ?g", ":g :b | :h :c"),
            (
                "SELECT ?g ?s { GRAPH ?g { ?s :p ?o FILTER NOT EXISTS { ?z :p ?s } } } ORDER BY ?g",
                ":g :a | :h :b",
            ),
            (
                "SELECT * { GRAPH ?g { SELECT ?s { ?s :p ?o } ORDER BY ?s LIMIT 1 } } ORDER BY ?g",
                ":g :a | :h :b",
            ),
            ("SELECT * { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?s :q ?o } } } ORDER BY ?g", ":g 0 | :h 1"),
            ("SELECT ?s { ?x :says ?g GRAPH ?g { ?s :p :c } }", ":b"),
            ("SELECT ?h ?z { GRAPH :g { :b :p ?y GRAPH ?h { ?y :p ?z } } }", ":h :d"),
            ("SELECT (COUNT(DISTINCT ?s) AS ?n) { GRAPH ?g { ?s :p :c } }", "1"),
            ("SELECT (COUNT(DISTINCT *) AS ?n) { GRAPH ?g { VALUES ?g { UNDEF :g } } }", "2"),
        ],
    );
}

#[test]
fn a_dataset_hides_the_other_graphs() {
    check_rows(
        &week(),
        &[
            ("SELECT (COUNT(*) AS ?n) FROM :g FROM :h FROM :g { ?s ?p ?o }", "5"),
            ("SELECT (COUNT(*) AS ?n) FROM :g FROM :h { ?s :p ?o }", "3"),
            ("SELECT ?y FROM :g FROM :h { :a :p+ ?y } ORDER BY ?y", ":b | :c | :d"),
            ("SELECT ?s FROM :g { ?s a :C }", ":a"),
            ("SELECT ?s FROM <http://example.invalid/> { ?s ?p ?o }", ""),
            ("SELECT ?g FROM :g { GRAPH ?g {} }", ""),
            ("SELECT ?s FROM NAMED :g { ?s ?p ?o }", ""),
            ("SELECT ?g FROM NAMED :h FROM NAMED :none { GRAPH ?g { :b :p ?o } }", ":h"),
            ("SELECT ?s FROM NAMED :h { GRAPH :g { ?s ?p ?o } }", ""),
        ],
    );
}

#[test]
fn triples_come_once_from_the_graphs_of_the_query() {
    let store = week();
    for (query, expected) in [
        ("DESCRIBE :b", ""),
        ("DESCRIBE :b FROM :g FROM :h", "<b> <p> <c> .\n"),
        ("DESCRIBE ?s { GRAPH ?g { ?s a :C } }", "<a> <p> <z> .\n"),
        ("CONSTRUCT { ?s :p :c } { GRAPH ?g { ?s :p :c } }", "<b> <p> <c> .\n"),
    ] {
        assert_eq!(
            written(&store, query, ResultFormat::NTriples).replace("http://e.org/", ""),
            expected,
            "{query}"
        );
    }
}

/// Visiting every graph for each row would take hours.
#[test]
fn joins_across_many_small_graphs_visit_few_for_each_row() {
    const GRAPHS: usize = 10_000;
    let graph = |at| format!(":g{at} {{ :n{at} :next :n{} ; a :C }} :n{at} :in :g{at} .\n", at + 1);
    let store = trig_store(&(0..GRAPHS).map(graph).collect::<String>());
    let listed: String = (0..GRAPHS).map(|at| format!(":n{at} ")).collect();
    for (pattern, expected) in [
        ("GRAPH ?g { ?s ?p ?o }", 2 * GRAPHS),
        ("?s :in ?g GRAPH ?g { ?s :next ?o }", GRAPHS),
        ("GRAPH ?g { ?s :next ?o } GRAPH ?h { ?o a :C }", GRAPHS - 1),
        ("GRAPH ?g { ?s :next ?o GRAPH ?h { ?o :next+ ?z } }", GRAPHS - 1),
        ("?s :in ?g FILTER NOT EXISTS { GRAPH ?h { ?x ?p ?s } }", 1),
        ("?s :in ?g OPTIONAL { GRAPH ?h { ?s :next* ?x } }", 3 * GRAPHS - 1),
        (&format!("GRAPH ?g {{ ?s a :C VALUES ?s {{ {listed} }} }}"), GRAPHS),
    ] {
        check_rows(&store, &[(&format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}"), &expected.to_string())]);
    }
}
