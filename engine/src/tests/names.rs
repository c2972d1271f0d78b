//! Finding predicates by name, whichever kind of input brought them.

use super::{count, printed, rules, store_of};
use crate::{ErrorKind, Format, Input, Mode, Store, Term, WriteOptions};

fn store(text: &str) -> Store {
    store_of(Mode::MultiScheme, text)
}

#[test]
fn an_unknown_predicate_is_an_error_that_suggests_the_nearest() {
    let store = store("edge(a, b) . :knows[:ann, :bob] .");
    for (name, help) in [
        ("egde", "did you mean `edge`?"),
        ("knows", "did you mean `:knows`?"),
        (":know", "did you mean `:knows`?"),
        ("edge/3", "did you mean `edge`?"),
        (":knows/1", "did you mean `:knows`?"),
        // Terms, but not predicates.
        ("a", "lists the predicates"),
        (":ann", "lists the predicates"),
    ] {
        let error = store.predicate(name).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::UnknownName, "{name}");
        assert!(error.message().contains(name) && error.help().unwrap().contains(help), "{error}");
    }
    assert_eq!(store.predicate("zoo:Cat").unwrap_err().kind(), ErrorKind::UnknownName);
}

#[test]
fn an_iri_that_is_a_class_and_a_property_needs_its_arity() {
    let store = store(":p[:a] . :p[:a, :b] . :p[:b, :c] .");
    assert_eq!(store.predicate(":p").unwrap_err().help(), Some("write `:p/1` or `:p/2`"));
    assert_eq!([":p/1", ":p/2", "<http://example.org/p>/2"].map(|name| count(&store, name)), [1, 2, 2]);
}

#[test]
fn a_known_predicate_without_facts_counts_zero() {
    let mut store = store(
        "p(X) :- q(X) . [?x, a, ?d] :- [?x, a, ?c], rdfs:subClassOf[?c, ?d] . rdfs:subClassOf[:A, :B] .",
    );
    store.add(&[Input::text(Format::Tsv, "empty", "")]).unwrap();
    assert_eq!(["p", "q", "empty", ":A", ":B", "rdf:type"].map(|name| count(&store, name)), [0; 6]);
    assert_eq!(store.warnings().len(), 1);
    assert!(store.warnings()[0].contains("`q` has neither facts nor rules"));
}

#[test]
fn a_predicate_found_early_sees_the_facts_that_come_later() {
    let mut store = store("[?x, a, ?d] :- [?x, a, ?c], rdfs:subClassOf[?c, ?d] . rdfs:subClassOf[:A, :B] .");
    store.add(&[Input::text(Format::Tsv, "empty", "")]).unwrap();
    let early = [":A", ":B", "rdf:type", "empty"].map(|name| store.predicate(name).unwrap());
    store.add(&[rules(":A[:x] . empty(1, 2) .")]).unwrap();
    assert_eq!(early.map(|predicate| store.count(predicate)), [1, 1, 2, 1]);
    assert_eq!(early.map(|predicate| store.facts(predicate).count()), [1, 1, 2, 1]);
    assert_eq!(store.matching(early[3], &[None, None]).unwrap().count(), 1);
    assert_eq!(store.matching(early[3], &[None]).unwrap_err().kind(), ErrorKind::Invalid);
    let mut out = Vec::new();
    store.print(&[(None, early[3])], &mut out, WriteOptions::default()).unwrap();
    assert_eq!(out, b"1\t2\n");
}

#[test]
fn every_kind_of_input_feeds_the_same_predicates() {
    let mut store = store(":C[:a] . :p[:a, :b] . :t(1, 2, 3) .");
    let iri = |local: &str| format!("<http://example.org/{local}>");
    store
        .add(&[
            Input::text(
                Format::Turtle,
                "data.ttl",
                format!("{} a {} ; {} 7 .", iri("b"), iri("C"), iri("p")),
            ),
            Input::text(Format::Tsv, ":C", format!("{}\n{}\n", iri("a"), iri("c"))),
            Input::text(Format::Tsv, "rdf:type", format!("{}\t{}\n", iri("d"), iri("C"))),
            Input::text(Format::Tsv, ":p", format!("{}\t7\n{}\t8\n", iri("b"), iri("b"))),
            Input::text(Format::Tsv, ":t", "1\t2\t3\n4\t5\t6\n"),
        ])
        .unwrap();
    assert_eq!([":C", "rdf:type", ":p"].map(|name| count(&store, name)), [4, 4, 3]);
    assert_eq!(printed(&store, ":t"), ["1 2 3", "4 5 6"]);
    assert_eq!(store.statistics().given_facts, 9);
}

#[test]
fn a_pattern_must_fit_the_arity_and_may_hold_unknown_terms() {
    let store = store("edge(a, b) .");
    let edge = store.predicate("edge").unwrap();
    assert_eq!(store.matching(edge, &[None]).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(store.matching(edge, &[Some(Term::String("z")), None]).unwrap().count(), 0);
    assert_eq!(store.matching(edge, &[Some(Term::String("a")), None]).unwrap().count(), 1);
}

#[test]
fn a_blank_node_label_is_local_to_its_step() {
    let mut store = store("p(_:b) . p(_:b) .");
    store.add(&[rules("p(_:b) .")]).unwrap();
    assert_eq!(count(&store, "p"), 2);
}
