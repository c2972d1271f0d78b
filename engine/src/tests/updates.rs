//! Removals and mixed steps: what they report, and what they leave behind.

use std::collections::BTreeSet;

use std::sync::atomic::Ordering::Relaxed;

use super::replay::Setting;
use super::{MODES, count, counting_rounds, printed, rules, store_of};
use crate::{Changes, Format, Input, Mode, Options, Store, Update};

const PATHS: &str = "path(X, Y) :- edge(X, Y) . path(X, Z) :- path(X, Y), path(Y, Z) .";

fn update(store: &mut Store, removed: &str, added: &str) -> [u64; 4] {
    let update = Update::default().removing(rules(removed)).adding(rules(added));
    let Changes { added, removed, not_given, unknown_rules, .. } = store.update(&update).unwrap();
    [added, removed, not_given, unknown_rules]
}

#[test]
fn a_fact_stays_while_it_is_given_or_derived() {
    for mode in MODES {
        let mut store = store_of(mode, &format!("{PATHS} edge(a, b) . edge(b, c) . path(a, c) ."));
        assert_eq!(update(&mut store, "path(a, b) . path(a, b) . edge(x, y) . other(a) .", ""), [0, 0, 3, 0]);
        assert_eq!(update(&mut store, "path(a, c) .", ""), [0, 0, 0, 0]);
        assert_eq!(update(&mut store, "edge(b, c) .", "path(a, c) ."), [0, 2, 0, 0]);
        assert_eq!(update(&mut store, "edge(a, b) .", "edge(a, b) ."), [0, 0, 0, 0]);
        assert_eq!(printed(&store, "path"), ["a b", "a c"]);
        assert_eq!(update(&mut store, "path(a, c) .", "edge(b, a) ."), [4, 1, 0, 0]);
    }
}

#[test]
fn a_schema_fact_that_only_supports_itself_goes() {
    let program = "[?y, ?p, ?x] :- owl:SymmetricProperty[?p], [?x, ?p, ?y] . :p[:a, :b] .
                   owl:SymmetricProperty[:p] :- :p[?x, ?y], :p[?y, ?x] . owl:SymmetricProperty[:p] .";
    for mode in MODES {
        assert_eq!(update(&mut store_of(mode, program), "owl:SymmetricProperty[:p] .", ""), [0, 2, 0, 0]);
    }
}

#[test]
fn facts_go_although_a_later_rule_made_theirs_redundant() {
    let program = "p(X, Z) :- p(X, Y), p(Y, Z) . p(X, Z) :- q(X, Y), q(Y, Z) . p(X, X) :- loop(X) . q(a, b) . q(b, c) .";
    for mode in MODES {
        let mut store = store_of(mode, program);
        update(&mut store, "", "p(X, Y) :- q(X, Y) .");
        update(&mut store, "q(a, b) .", "");
        assert_eq!(printed(&store, "p"), ["b c"], "{mode}");
    }
}

#[test]
fn a_rule_is_known_by_its_meaning_and_once_for_each_head_atom() {
    let rule = "start(X), end(Y) :- edge(X, Y), not edge(Y, _), X != Y .";
    for mode in MODES {
        let mut store = store_of(mode, &format!("edge(a, b) . {rule} {rule}"));
        assert_eq!(update(&mut store, "start(Y) :- edge(X, Y), not edge(Y, _), X != Y .", ""), [0, 0, 0, 1]);
        let reworded = "end(?b) :- FILTER(?a != ?b), NOT EXISTS ?c IN edge(?b, ?c), edge(?a, ?b) .";
        assert_eq!(update(&mut store, reworded, ""), [0, 1, 0, 0]);
        assert_eq!([count(&store, "start"), count(&store, "end")], [1, 0]);
        assert_eq!(update(&mut store, rule, ""), [0, 1, 0, 1]);
    }
}

#[test]
fn a_rule_is_found_in_any_order_of_atoms_that_look_alike() {
    let rule = "p(X) :- e(X, Y), e(X, Z), e(Y, W), NOT EXISTS A, B IN (e(W, A), e(W, B), e(A, _)) .";
    let mut store = store_of(Mode::MultiScheme, &format!("e(a, b) . e(b, c) . {rule}"));
    let other = "p(X) :- e(X, Y), e(X, Z), e(Y, W), NOT EXISTS A, B IN (e(Z, A), e(Z, B), e(A, _)) .";
    let reordered = "p(X) :- e(Y, W), e(X, Z), NOT EXISTS A, B IN (e(A, _), e(W, B), e(W, A)), e(X, Y) .";
    assert_eq!(update(&mut store, other, ""), [0, 0, 0, 1]);
    assert_eq!(update(&mut store, reordered, ""), [0, 1, 0, 0]);
}

#[test]
fn a_fact_is_removed_in_any_format() {
    let mut store =
        store_of(Mode::MultiScheme, "edge(a, 1) . edge(b, 2) . :p[:a, :b] . :C[:a] . :p[:a, :b] :g .");
    let turtle = "@prefix e: <http://example.org/> . e:a a e:C .";
    let quad =
        "<http://example.org/a> <http://example.org/p> <http://example.org/b> <http://example.org/g> .";
    let inputs = [
        Input::text(Format::Tsv, "edge", "a\t1\n"),
        Input::text(Format::Turtle, "data.ttl", turtle),
        Input::text(Format::NQuads, "data.nq", quad),
    ];
    store.remove(&inputs).unwrap();
    assert_eq!((printed(&store, "edge"), count(&store, ":p")), (vec!["b 2".to_owned()], 1));
    assert_eq!(store.statistics().facts, 2);
}

#[test]
fn removing_a_file_takes_out_the_blank_nodes_that_it_brought() {
    let files = [
        (Format::Turtle, "[] <urn:p> [ <urn:p> _:a ] ."),
        (Format::NTriples, "_:a <urn:p> _:b .\n"),
        (Format::Tsv, "_:a\t1\n"),
        (Format::Csv, "_:a,1\n"),
        (Format::Rules, "p(_:a, 1) . q(X) :- p(X, _), X != _:b ."),
    ];
    for (format, text) in files {
        let file = [Input::text(format, "p", text)];
        let mut store = store_of(Mode::MultiScheme, "other(_:a) .");
        store.add(&file).unwrap();
        let with_one = store.statistics().given_facts;
        store.add(&file).unwrap();
        Setting::PLAIN.reopen(&mut store).unwrap();
        for left in [with_one, 1] {
            store.remove(&file).unwrap();
            assert_eq!((store.statistics().given_facts, store.warnings()), (left, Vec::new()), "{text}");
        }
        assert_eq!(store.statistics().facts, 1);
    }
}

#[test]
fn blank_nodes_of_another_file_are_not_removed_and_a_warning_says_why() {
    let mut store = store_of(Mode::MultiScheme, "p(_:a) . p(b) .");
    assert_eq!(update(&mut store, "p(b) . p(_:a) .", ""), [0, 1, 1, 0]);
    assert!(store.warnings()[0].starts_with("rules.dlog: its blank nodes are its own"));
}

#[test]
fn a_saved_store_does_not_grow_while_rules_and_schema_facts_come_and_go() {
    let mut store = store_of(
        Mode::MultiScheme,
        "[?x, a, ?d] :- rdfs:subClassOf[?c, ?d], [?x, a, ?c] . :A[:a] . :B[:b] . :C[:c] . p(1) . q(2) .",
    );
    let toggled = [
        "rdfs:subClassOf[:A, :B] .",
        "q(X) :- p(X) .",
        "rdfs:subClassOf[:B, :C] .",
        "r(X) :- q(X), not p(X) .",
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kb.fold");
    let mut size_after = |rounds| {
        for _ in 0..rounds {
            toggled.iter().for_each(|&text| store.add(&[rules(text)]).unwrap());
            assert_eq!([":C", "q", "r"].map(|name| count(&store, name)), [3, 2, 1]);
            toggled.iter().for_each(|&text| store.remove(&[rules(text)]).unwrap());
        }
        store.save(&path).unwrap();
        path.metadata().unwrap().len()
    };
    let (early, late) = (size_after(3), size_after(60));
    assert!(late < 2 * early, "{early} bytes, and then {late}");
}

#[test]
fn a_total_that_is_corrected_is_the_one_that_a_fresh_store_has() {
    let program = "sum(S) :- AGGREGATE(v(_, X) BIND SUM(X) AS S) .
                   range(G, L, H, N) :- AGGREGATE(v(K, X), g(K, G) ON G BIND MIN(X) AS L BIND MAX(X) AS H BIND COUNT(*) AS N) .
                   part(G, S) :- AGGREGATE(v(K, X), g(K, G) ON G BIND SUM(X) AS S) .";
    let numbers =
        ["1", "-1", "7", "7.0", "0.5", "2.5", "-2.5", "1e-1", "1e20", "text", "9223372036854775807"];
    let mut rng = fastrand::Rng::with_seed(2);
    let (mut store, mut given) = (store_of(Mode::MultiScheme, program), BTreeSet::new());
    let pool: Vec<_> = (numbers.iter().enumerate().map(|(at, number)| format!("v({}, {number}) .", at % 4)))
        .chain((0..6).map(|at| format!("g({}, {}) .", at % 4, at % 3)))
        .collect();
    for _ in 0..150 {
        let (mut removed, mut added) = (String::new(), String::new());
        let chosen = BTreeSet::from_iter((0..2).map(|_| rng.choice(&pool).unwrap().as_str()));
        for fact in chosen {
            if given.remove(fact) {
                removed += &format!("{fact} ");
            } else {
                given.insert(fact);
                added += &format!("{fact} ");
            }
        }
        update(&mut store, &removed, &added);
        let fresh = store_of(
            Mode::MultiScheme,
            &format!("{program} {}", Vec::from_iter(given.iter().copied()).join(" ")),
        );
        for name in ["sum", "range", "part"] {
            assert_eq!(printed(&store, name), printed(&fresh, name), "without {removed} and with {added}");
        }
    }
}

#[test]
fn a_change_of_rules_or_schema_facts_leaves_other_predicates_alone() {
    let walk: String = (0..200).map(|node| format!("next({node}, {}) . ", node + 1)).collect();
    let program = "seen(0) . seen(Y) :- seen(X), next(X, Y), not stop(Y) . :p[:a, :b] . :p[:b, :c] .
                   [?x, ?p, ?z] :- owl:TransitiveProperty[?p], [?x, ?p, ?y], [?y, ?p, ?z] .";
    let toggled = [
        "owl:TransitiveProperty[:p] .",
        ":q[?x, ?y] :- :p[?y, ?x] .",
        "last(X) :- seen(X), not next(X, _) .",
    ];
    for mode in MODES {
        let (mut store, rounds) = counting_rounds(Options::default().mode(mode));
        store.add(&[rules(format!("{walk} {program}"))]).unwrap();
        assert!(rounds.swap(0, Relaxed) >= 200);
        toggled.iter().for_each(|&text| store.add(&[rules(text)]).unwrap());
        assert_eq!([":p", ":q", "last"].map(|name| count(&store, name)), [3, 3, 1]);
        toggled.iter().for_each(|&text| store.remove(&[rules(text)]).unwrap());
        assert_eq!([":p", ":q", "last", "seen"].map(|name| count(&store, name)), [2, 0, 0, 201]);
        assert!(rounds.load(Relaxed) < 100, "{mode}: the walk was taken again");
    }
}

#[test]
fn a_group_of_equal_terms_grows_in_the_step_that_takes_its_first_term() {
    let program =
        "early(k, 0) . open(0) . has(K, X) :- early(K, X), open(X) . has(K, X) :- late(K, X) . late(k, 1) .
                   same(X, Y) :- has(K, X), has(K, Y) .
                   same(X, Y) :- same(Y, X) . same(X, Z) :- same(X, Y), same(Y, Z) .";
    let more: String = (2..=50).map(|term| format!("late(k, {term}) . ")).collect();
    for mode in MODES {
        let mut store = store_of(mode, program);
        update(&mut store, "open(0) .", &more);
        assert_eq!(count(&store, "same"), 50 * 50, "{mode}");
    }
}

#[test]
fn memory_does_not_grow_with_the_number_of_steps() {
    const NODES: usize = 400;
    let program = format!(
        "{PATHS} related(X, Y) :- path(X, Y) . related(X, Y) :- path(Y, X) .
         sibling(X, Y) :- edge(X, P), edge(Y, P) . leaf(X) :- edge(X, _), not edge(_, X) ."
    );
    let bytes = |store: &Store| {
        let statistics = store.statistics();
        (statistics.facts, statistics.table_bytes + statistics.dictionary_bytes)
    };
    let mut rng = fastrand::Rng::with_seed(1);
    let mut edge = |child: usize| format!("edge({child}, {}) .", rng.usize(..child));
    let mut edges: Vec<String> = (1..NODES).map(&mut edge).collect();
    let start = |edges: &[String]| {
        let mut store = Setting::PLAIN.store();
        store.add(&[rules(format!("{program} {}", edges.join(" ")))]).unwrap();
        store
    };

    // Each node in turn moves to another parent.
    let mut store = start(&edges);
    for child in (1..NODES).cycle().take(5000) {
        store.remove(&[rules(&edges[child - 1])]).unwrap();
        edges[child - 1] = edge(child);
        store.add(&[rules(&edges[child - 1])]).unwrap();
    }
    let (worn, fresh) = (bytes(&store), bytes(&start(&edges)));
    assert_eq!(worn.0, fresh.0);
    assert!(worn.1 * 2 <= fresh.1 * 3, "{} bytes, and {} in a fresh store", worn.1, fresh.1);
}

#[test]
fn a_large_group_of_equal_terms_is_derived_again_only_if_it_loses_support() {
    let program = "same(X, Y) :- has(K, X), has(K, Y) . same(X, Y) :- same(Y, X) . same(X, Z) :- same(X, Y), same(Y, Z) .
        seen(Y) :- same(0, Y) . seen(Y) :- seen(X), next(X, Y) . other(X) :- unrelated(X) . unrelated(1) .";
    let walk: String = (100..300)
        .map(|node| format!("next({}, {}) . ", if node == 100 { 1 } else { node }, node + 1))
        .collect();
    for size in [32, 33] {
        let group: String = (0..size).map(|term| format!("has(k, {term}) . ")).collect();
        let (mut store, rounds) = counting_rounds(Options::default());
        store.add(&[rules(format!("{program} {walk} {group}"))]).unwrap();
        assert!(rounds.swap(0, Relaxed) >= 200);
        assert_eq!(update(&mut store, "unrelated(1) . next(299, 300) .", ""), [0, 4, 0, 0]);
        assert!(rounds.load(Relaxed) < 20, "with {size} terms, the walk was taken again");
        update(&mut store, "has(k, 5) .", "");
        assert_eq!([count(&store, "same"), count(&store, "seen")], [(size - 1) * (size - 1), size - 1 + 199]);
    }
}

#[test]
fn a_mixed_step_that_changes_rules_counts_no_fact_that_held_only_meanwhile() {
    for mode in MODES {
        let mut store = store_of(mode, "q(X) :- p(X) . r(X) :- p(X), s(X) . p(1) . s(1) . s(2) .");
        assert_eq!(update(&mut store, "q(X) :- p(X) .", "p(2) ."), [2, 1, 0, 0], "{mode}");
    }
}

#[test]
fn a_step_may_defeat_the_schema_fact_that_would_close_a_cycle_with_it() {
    let first = "[?x, ?q, ?y] :- [?x, ?p, ?y], :implies[?p, ?q] .
         :implies[:road, :link] :- not :closed[:road] .
         :road[:a, :b] .";
    let second = ":closed[:road] . :road[?x, :c] :- :town[?x], not :link[?x, :c] . :town[:a] .";
    for mode in MODES {
        let mut store = store_of(mode, first);
        store.add(&[rules(second)]).unwrap();
        assert_eq!([":road", ":link"].map(|name| count(&store, name)), [2, 0]);
        assert!(store.remove(&[rules(":closed[:road] .")]).is_err());
        assert_eq!(count(&store, ":road"), 2);
    }
}
