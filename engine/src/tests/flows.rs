//! Recursions that carry values along edges, and the layouts that suit them.

use super::{MODES, count, printed, rules, store_of};
use crate::{Mode, Options, Store};

const LIVENESS: &str = "
    live(F, V, P) :- used(F, V, P) .
    live(F, V, P) :- live(F, V, Q), next(F, P, Q), not defined(F, V, P) .";

/// A function of `len` points in a row, with a loop. Each point uses its own variable, and one is defined half way.
fn function(len: u32) -> String {
    let points = (0..len).map(|at| format!("next(f, p{at}, p{}) . used(f, v{at}, p{at}) .\n", at + 1));
    format!("{} next(f, p20, p10) . defined(f, v{}, p{}) .", String::from_iter(points), len - 1, len / 2)
}

#[test]
fn values_that_flow_along_a_graph_arrive_as_whole_sets() {
    let len = 600;
    let mut store = Store::new(Options::default().threads(2).profile(true)).unwrap();
    store.add(&[rules(LIVENESS), rules(function(len))]).unwrap();
    // Each variable is live up to its use, less the one that is defined. The loop adds the pairs within it.
    let expected = u64::from(len * (len + 1) / 2 - (len / 2 + 1)) + 10 * 11 / 2;
    assert_eq!(count(&store, "live"), expected);
    assert_eq!(store.profile().iter().map(|rule| rule.facts).sum::<u64>(), expected - u64::from(len));
    assert_eq!(store.plan().0.flows.len(), 1);

    store.remove(&[rules(format!("defined(f, v{}, p{}) .", len - 1, len / 2))]).unwrap();
    assert_eq!(count(&store, "live"), expected + u64::from(len / 2 + 1));
}

#[test]
fn a_table_whose_second_column_is_joined_is_stored_by_it() {
    let facts = "pointsTo(h, a) . copy(a, b) . cast(b, c) . copy(c, d) . pointsTo(g, c) .
        pointsTo(H, To) :- pointsTo(H, From), copy(From, To), H != nil .";
    let cast = "pointsTo(H, To) :- pointsTo(H, From), cast(From, To), H != nil .";
    for mode in MODES {
        let mut store = store_of(mode, facts);
        assert!(!store.explain().unwrap().contains("second column"));
        store.add(&[rules(cast)]).unwrap();
        assert!(store.explain().unwrap().contains("stored by its second column"));
        assert_eq!(printed(&store, "pointsTo"), ["g c", "g d", "h a", "h b", "h c", "h d"]);

        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("turned.fold");
        store.save(&path).unwrap();
        let mut store = Store::new(Options::default().mode(mode)).unwrap();
        store.add(&[crate::Input::path(path)]).unwrap();
        store.remove(&[rules("copy(a, b) .")]).unwrap();
        assert_eq!(printed(&store, "pointsTo"), ["g c", "g d", "h a"]);
        store.remove(&[rules(cast)]).unwrap();
        assert_eq!(printed(&store, "pointsTo"), ["g c", "g d", "h a"]);
    }
}

#[test]
fn the_extremes_of_a_closure_are_found_without_its_rows() {
    let len = 3000;
    let edges = String::from_iter((1..len).map(|node| format!("edge({}, {node}) .\n", node - 1)));
    let program = "path(X, Y) :- edge(X, Y) . path(X, Z) :- path(X, Y), path(Y, Z) .
        span(X, L, G) :- AGGREGATE(path(X, Y) ON X BIND MIN(Y) AS L BIND MAX(Y) AS G) .
        right(X) :- span(X, L, 2999), L = X + 1 .";
    let mut store = Store::new(Options::default().mode(Mode::MultiScheme).profile(true)).unwrap();
    store.add(&[rules(program), rules(edges)]).unwrap();
    assert_eq!([count(&store, "span"), count(&store, "right")], [len - 1; 2]);
    assert!(store.profile().iter().all(|rule| rule.matches_tried < len * 10));
}
