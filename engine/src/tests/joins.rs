//! What joins must get done without listing facts, and the orders that they must find.

use foldlog_schemes::Cutoffs;

use super::{count, printed, rules, store_of};
use crate::{Format, Input, Mode, Options, Store};

fn add_table(store: &mut Store, name: &str, rows: impl Iterator<Item = String>) {
    store.add(&[Input::text(Format::Tsv, name, rows.map(|row| row + "\n").collect::<String>())]).unwrap();
}

/// Listing the 1.8 billion pairs would not end in a test's time.
#[test]
fn closures_are_counted_and_negated_by_their_labels() {
    const EDGES: u64 = 60_000;
    let mut store = store_of(
        Mode::MultiScheme,
        "path(?x, ?y) :- edge(?x, ?y) . path(?x, ?z) :- path(?x, ?y), path(?y, ?z) .
         wider(?x, ?y) :- path(?x, ?y) . wider(7, 3) . wider(7, 9) .
         after(?x, ?n) :- AGGREGATE(path(?x, ?y) ON ?x BIND COUNT(?y) AS ?n) .
         before(?y, ?n) :- AGGREGATE(path(?x, ?y) ON ?y BIND COUNT(DISTINCT ?x) AS ?n) .
         pairs(?n) :- AGGREGATE(wider(?x, ?y) BIND COUNT(*) AS ?n) .
         ends(?n) :- AGGREGATE(path(?x, ?y) BIND COUNT(DISTINCT ?y) AS ?n) .
         oneWay(?x, ?y) :- edge(?x, ?y), NOT wider(?y, ?x) .
         seventh(?m, ?n) :- before(7, ?m), after(7, ?n) .",
    );
    add_table(&mut store, "edge", (0..EDGES).map(|node| format!("{node}\t{}", node + 1)));
    assert_eq!(["after", "before", "oneWay"].map(|name| count(&store, name)), [EDGES; 3]);
    assert_eq!(printed(&store, "seventh"), [format!("7 {}", EDGES - 7)]);
    assert_eq!(printed(&store, "pairs"), [(EDGES * (EDGES + 1) / 2 + 1).to_string()]);
    assert_eq!(printed(&store, "ends"), [EDGES.to_string()]);
}

#[test]
fn a_wide_result_is_made_of_whole_sets_however_its_body_is_written() {
    let mut atoms = ["triangle(A, B, C)", "edge(A, D)", "edge(B, D)", "edge(C, D)"];
    for seed in 0..8 {
        fastrand::Rng::with_seed(seed).shuffle(&mut atoms);
        let triangle = "triangle(A, B, C) :- edge(A, B), edge(B, C), edge(A, C) .";
        let mut store =
            store_of(Mode::MultiScheme, &format!("{triangle} clique(A, B, C, D) :- {} .", atoms.join(", ")));
        let pairs = (0..60).flat_map(|a| (a + 1..(a / 20 + 1) * 20).map(move |b| format!("{a}\t{b}")));
        add_table(&mut store, "edge", pairs);
        assert_eq!(count(&store, "clique"), 3 * 4845);
        let plan = store.explain().unwrap();
        assert_eq!(plan.matches(", add all ").count(), 2, "{plan}");
    }
}

#[test]
fn a_wide_table_is_read_without_an_index() {
    let bytes_after = |text: &str| {
        let mut store = Store::new(Options::default()).unwrap();
        store.load(&[rules(text)]).unwrap();
        add_table(
            &mut store,
            "sale",
            (0..2000).map(|id| format!("{id}\tc{}\tp{}\t{}\t2", id % 50, id % 7, id % 4)),
        );
        let predicates = store.statistics().predicates;
        (predicates.iter().find(|found| found.name == "sale").unwrap().bytes, store)
    };
    let (bytes, store) =
        bytes_after("total(?t) :- AGGREGATE(sale(?i, ?c, ?p, ?n, ?e) BIND SUM(?n * ?e) AS ?t) .");
    assert_eq!(printed(&store, "total"), ["6000"]);
    assert_eq!(bytes, bytes_after("other(1) .").0);
}

/// The long path hides the dense core from the estimates, which then favour single facts.
#[test]
fn an_order_that_is_given_up_halfway_loses_no_fact() {
    let text = "triangle(A, B, C) :- edge(A, B), edge(B, C), edge(A, C), A < B, B < C .
                clique(A, B, C, D) :- triangle(A, B, C), edge(A, D), edge(B, D), edge(C, D), C < D .";
    for (threads, cutoffs) in [(1, Cutoffs::default()), (2, Cutoffs::default()), (3, Cutoffs::forced())] {
        let mut options = Options::default().threads(threads);
        options.cutoffs = cutoffs;
        let mut store = Store::new(options).unwrap();
        store.load(&[rules(text)]).unwrap();
        let core = (0..26).flat_map(|a| (0..a).map(move |b| (a, b)));
        let edges = core.chain((100..4100).map(|node| (node, node + 1)));
        add_table(&mut store, "edge", edges.map(|(a, b)| format!("{a}\t{b}\n{b}\t{a}")));
        assert_eq!(["triangle", "clique"].map(|name| count(&store, name)), [2600, 14_950]);
    }
}

/// Listing the hub's row for each of its neighbours would take ten billion steps.
#[test]
fn the_row_of_a_hub_is_not_listed_for_each_of_its_neighbours() {
    const SPOKES: u64 = 100_000;
    for body in ["e(A, B), e(B, C), e(A, C)", "e(A, B), e(B, C), e(C, A)", "e(B, A), e(C, B), e(C, A)"] {
        let mut store = store_of(Mode::MultiScheme, &format!("t(A, B, C) :- {body} ."));
        let spokes = (1..=SPOKES).map(|node| format!("0\t{node}\n{node}\t0"));
        add_table(&mut store, "e", spokes.chain(["1\t2\n2\t1".to_owned()]));
        assert_eq!(count(&store, "t"), 6, "{body}");
    }
}

#[test]
fn an_aggregate_may_have_hundreds_of_group_variables() {
    for width in [255, 256, 257, 300] {
        let variables = Vec::from_iter((0..width).map(|number| format!("V{number}")));
        let (left, right) = variables.split_at(150);
        let row = |len: usize, last: usize| format!("{}{last}", "7, ".repeat(len - 1));
        let text = format!(
            "l({}) . l({}) . r({}) . r({}) . w(1) . w(2) . w(3) .
             n(V149, V{}, N) :- AGGREGATE(l({}), r({}), w(W) ON {} BIND COUNT(*) AS N) .",
            row(150, 1),
            row(150, 2),
            row(right.len(), 1),
            row(right.len(), 2),
            width - 1,
            left.join(", "),
            right.join(", "),
            variables.join(" "),
        );
        let mut store = store_of(Mode::MultiScheme, &text);
        super::replay::Setting::PLAIN.reopen(&mut store).unwrap();
        assert_eq!(printed(&store, "n"), ["1 1 3", "1 2 3", "2 1 3", "2 2 3"], "{width}");
    }
}

/// Each method has one receiver, but one name is shared by all of them, which no mean row length shows.
#[test]
fn a_skewed_dispatch_takes_about_as_many_matches_in_any_order_of_its_body() {
    const CALLS: u64 = 20_000;
    let mut atoms = ["call(I, V, S)", "pointsTo(V, H)", "typeOf(H, T)", "lookup(S, T, M)", "this(M, P)"];
    for seed in 0..6 {
        fastrand::Rng::with_seed(seed).shuffle(&mut atoms);
        let mut store = Store::new(Options::default().threads(2).profile(true)).unwrap();
        let table = |name, row: fn(u64) -> String| {
            Input::text(Format::Tsv, name, (0..CALLS).map(row).collect::<String>())
        };
        let inputs = [
            rules(format!("target(I, P) :- {} .", atoms.join(", "))),
            table("call", |n| format!("i{n}\tv{n}\ts{}\n", n % 2 * n)),
            table("pointsTo", |n| format!("v{n}\th{n}\n")),
            table("typeOf", |n| format!("h{n}\tt{n}\n")),
            table("lookup", |n| format!("s{}\tt{n}\tm{n}\n", n % 2 * n)),
            table("this", |n| format!("m{n}\tp{n}\n")),
        ];
        store.add(&inputs).unwrap();
        let rule = store.profile().remove(0);
        assert_eq!((rule.facts, count(&store, "target")), (CALLS, CALLS));
        assert!(rule.matches_tried < 40 * CALLS, "{atoms:?}: {rule:?}");
    }
}

#[test]
fn a_profile_credits_each_fact_to_one_rule() {
    let text = "e(1, 2) . e(2, 3) . e(3, 4) . e(2, 4) .
        p(X, Y) :- e(X, Y), X != Y .
        p(X, Z) :- p(X, Y), p(Y, Z) .
        n(X) :- e(X, _) .
        n(X) :- e(_, X) .
        idle(X) :- n(X), none(X) .";
    for mode in super::MODES {
        let mut store = Store::new(Options::default().mode(mode).profile(true)).unwrap();
        store.add(&[rules(text)]).unwrap();
        let mut profile = store.profile();
        assert!(profile.is_sorted_by(|a, b| a.time >= b.time));
        profile.sort_by_key(|rule| rule.line);
        let facts = Vec::from_iter(profile.iter().map(|rule| (rule.line, rule.facts)));
        assert_eq!(facts, [(2, 4), (3, 2), (4, 3), (5, 1), (6, 0)], "{mode}");
        assert!(profile[0].matches_tried >= 4 && !profile[0].time.is_zero());
    }
    assert!(store_of(Mode::MultiScheme, text).profile().is_empty());
}

#[test]
fn a_wide_atom_is_joined_when_only_a_comparison_links_it() {
    let store = store_of(
        Mode::MultiScheme,
        "above(N, A, B) :- wide(N, A, B, B), limit(L, L), N > L . limit(1, 1) . wide(2, a, b, b) . wide(0, a, b, b) .
         none :- limit(L, L), not EXISTS N, A, B IN (wide(N, A, B, B), N > L) .",
    );
    assert_eq!(printed(&store, "above"), ["2 a b"]);
    assert_eq!(count(&store, "none"), 0);
}

#[test]
fn rules_that_differ_in_their_constants_run_as_one_and_can_go_singly() {
    let rule =
        |step: usize| format!("state(X, s{}) :- state(X, s{step}), not stuck(X, s{step}) .\n", step + 1);
    let program: String = (0..50).map(rule).collect();
    let mut store =
        store_of(Mode::MultiScheme, &format!("{program} state(a, s0) . state(b, s0) . stuck(b, s2) ."));
    assert_eq!(count(&store, "state"), 51 + 3);
    assert!(store.explain().unwrap().contains("run as one with 49 more"));
    store.remove(&[rules(rule(10))]).unwrap();
    assert_eq!(count(&store, "state"), 11 + 3);
}

#[test]
fn a_term_finds_its_properties_among_many() {
    let triples: String =
        (0..600).map(|node| format!(":x{node} :p{} :x{} ; a :C .\n", node % 200, node + 1)).collect();
    let mut store = Store::new(Options::default()).unwrap();
    store.add(&[Input::text(Format::Turtle, "data", format!("@prefix : <urn:> .\n{triples}"))]).unwrap();
    for (query, expected) in [
        ("SELECT * { ?x ?p ?y . ?y ?q ?z }", 2 * 599),
        ("SELECT DISTINCT ?x ?z { ?x ?p ?y . ?y ?q ?z }", 2 * 599),
        ("SELECT * { ?x :p7 ?y . ?w ?q ?x }", 3),
        ("SELECT * { ?x a :C OPTIONAL { ?w ?q ?x } FILTER(BOUND(?q)) }", 599),
        ("SELECT * { :x7 ?p ?y }", 2),
    ] {
        let query = store.parse_query("query", query).unwrap();
        let mut rows = 0;
        let count_row = |_: &[Option<crate::Term<'_>>]| {
            rows += 1;
            std::ops::ControlFlow::Continue(())
        };
        store.query_rows(&query, &crate::QueryOptions::default(), count_row).unwrap();
        assert_eq!(rows, expected);
    }
}
