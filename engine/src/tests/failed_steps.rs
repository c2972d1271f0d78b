//! A step that is refused leaves the store as it was.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::model::NAMESPACE;
use super::{MODES, count, counting_rounds, printed, rules, store_of};
use crate::{ErrorKind, Format, Input, Mode, Options, Store, Update};

const START: &str = "edge(a, b) . edge(b, c) . :p[:a, :b] .
                     path(X, Y) :- edge(X, Y) . path(X, Z) :- path(X, Y), edge(Y, Z) .";

/// Valid inputs of every kind, each of which would show if it were taken in.
fn valid() -> Vec<Input> {
    vec![
        rules(
            "@prefix new: <http://new.org/> . path(c, x) . fresh(1) . edge(Y, X) :- edge(X, Y) . u(X) :- v(X) .",
        ),
        Input::text(Format::Tsv, "edge", "c\td\n"),
        Input::text(Format::Csv, "people", "name,age\nann,7\n"),
        Input::text(Format::Turtle, "data.ttl", "@prefix e: <http://example.org/> . e:b e:p e:c ; a e:C ."),
    ]
}

fn snapshot(store: &mut Store) -> String {
    store.materialise().unwrap();
    let statistics = store.statistics();
    let predicates = statistics
        .predicates
        .iter()
        .map(|found| (&found.short_name, found.scheme, found.given_facts, printed(store, &found.name)));
    let unknown =
        ["fresh", "people", ":C", "new:p"].map(|name| store.predicate(name).unwrap_err().to_string());
    format!("{:?}", (predicates.collect::<Vec<_>>(), unknown, store.notes(), store.warnings()))
}

#[test]
fn nothing_of_a_refused_step_is_taken_in() {
    let faults = [
        (rules("edge(x, y) . edge(y z) ."), ErrorKind::Syntax),
        (rules("edge(x, y) . path(X, Nowhere) :- edge(X, _) ."), ErrorKind::Invalid),
        (rules("edge(x, y) . edge(x) ."), ErrorKind::Invalid),
        (rules("edge(x, y) . fresh(1, 2) ."), ErrorKind::Invalid),
        (rules("edge(x, y) . zoo:Cat[x] ."), ErrorKind::UnknownName),
        (rules("edge(x, y) . lone(X) :- edge(X, _), not lone(X) ."), ErrorKind::Invalid),
        (Input::text(Format::Tsv, "edge", "x\ty\ny\tz\nx\ty\tz\n"), ErrorKind::Syntax),
        (Input::text(Format::Tsv, "edge", "x\ty\tz\n"), ErrorKind::Invalid),
        (Input::text(Format::NTriples, "bad.nt", "<a:a> <a:p> <a:b> .\n<a:a> <a:p> .\n"), ErrorKind::Syntax),
        (Input::path("no-such-file.ttl"), ErrorKind::Io(std::io::ErrorKind::NotFound)),
    ];
    for mode in MODES {
        let mut store = store_of(mode, START);
        let before = snapshot(&mut store);
        for (fault, kind) in &faults {
            for position in [0, valid().len()] {
                let mut inputs = valid();
                inputs.insert(position, fault.clone());
                assert_eq!(store.add(&inputs).unwrap_err().kind(), *kind, "{fault:?}");
                assert_eq!(snapshot(&mut store), before, "{mode}: {fault:?}");

                let update =
                    inputs.into_iter().fold(Update::default().removing(rules(START)), Update::adding);
                assert_eq!(store.update(&update).unwrap_err().kind(), *kind, "{fault:?}");
                assert_eq!(snapshot(&mut store), before, "{mode}: {fault:?}");
            }
        }

        // Not even the arity of a refused table is remembered.
        store.add(&[rules("edge(c, d) . fresh(1, 2, 3) .")]).unwrap();
        assert_eq!([count(&store, "path"), count(&store, "fresh")], [6, 1]);
    }
}

#[test]
fn nothing_of_a_refused_removal_is_taken_out() {
    let faults = [rules("edge(b c) ."), rules("edge(b) ."), Input::path("no-such-file.ttl")];
    for (mode, fault) in MODES.into_iter().zip(faults) {
        let mut store = store_of(mode, START);
        let before = snapshot(&mut store);
        store.remove(&[rules(START), fault]).unwrap_err();
        assert_eq!(snapshot(&mut store), before, "{mode}");
        store.remove(&[rules("edge(a, b) .")]).unwrap();
        assert_eq!(printed(&store, "path"), ["b c"]);
    }
}

#[test]
fn a_schema_fact_that_closes_a_cycle_is_refused_whether_given_or_derived() {
    let program = "[?x, a, ?d] :- rdfs:subClassOf[?c, ?d], [?x, a, ?c] .
                   :Free[?x] :- :Book[?x], not :Lent[?x] .
                   rdfs:subClassOf[:Free, :Lent] :- path(a, d) .
                   rdfs:subClassOf[:Free, :Lent] :- not path(a, b) .
                   rdfs:subClassOf[:Lost, :Lent] . :Book[:a] . :Book[:b] . :Lost[:b] .";
    for mode in MODES {
        let mut store = store_of(mode, &format!("{START} {program}"));
        let before = snapshot(&mut store);
        for (removed, added) in
            [(":Lost[:b] .", "rdfs:subClassOf[:Free, :Lost] ."), ("", "edge(c, d) ."), ("edge(a, b) .", "")]
        {
            let error =
                store.update(&Update::default().removing(rules(removed)).adding(rules(added))).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Invalid, "{error}");
            assert_eq!(snapshot(&mut store), before, "{mode}: {removed} {added}");
        }

        // The cycle is judged after the whole step.
        let reversal = Update::default().removing(rules("rdfs:subClassOf[:Lost, :Lent] ."));
        store.update(&reversal.adding(rules("rdfs:subClassOf[:Free, :Lost] ."))).unwrap();
        assert_eq!([":Free", ":Lost", ":Lent"].map(|name| count(&store, name)), [2, 2, 0]);
    }
}

#[test]
fn a_runaway_counter_is_stopped_and_undone() {
    let program = "n(0) . n(Y) :- n(X), BIND(X + 1 AS Y), not stop(Y) . stop(3) .
                   n(Y) :- n(X), BIND(X - 1 AS Y), path(a, d) .";
    let steps = [
        ("stop(3) .", ""),
        ("", "edge(c, d) . :p[:b, :c] ."),
        ("path(X, Y) :- edge(X, Y) . edge(a, b) .", "n(Y) :- n(X), BIND(X + 5 AS Y) . fresh(1) ."),
    ];
    // Each step waits for its timeout, so all run at once.
    std::thread::scope(|scope| {
        for (mode, (removed, added)) in MODES.into_iter().flat_map(|mode| steps.map(|step| (mode, step))) {
            scope.spawn(move || {
                let options = Options::default().mode(mode).threads(1).prefix("", NAMESPACE);
                let mut store = Store::new(options.timeout(Duration::from_secs(2))).unwrap();
                store.add(&[rules(START), rules(program)]).unwrap();
                let before = snapshot(&mut store);
                let error = store
                    .update(&Update::default().removing(rules(removed)).adding(rules(added)))
                    .unwrap_err();
                assert_eq!(error.kind(), ErrorKind::TimedOut, "{error}");
                assert_eq!(snapshot(&mut store), before, "{mode}: {removed} {added}");

                store
                    .update(&Update::default().removing(rules("stop(3) .")).adding(rules("stop(5) .")))
                    .unwrap();
                assert_eq!([count(&store, "n"), count(&store, "path")], [5, 3]);
            });
        }
    });
}

#[test]
fn a_refused_step_keeps_what_was_loaded_before_it() {
    for mode in MODES {
        let mut store = store_of(mode, START);
        store.load(&[rules("edge(c, d) .")]).unwrap();
        store.add(&[rules("edge(d, e) . edge(")]).unwrap_err();
        assert_eq!(count(&store, "path"), 3);
        store.materialise().unwrap();
        assert_eq!(count(&store, "path"), 6);
    }
}

#[test]
fn a_step_that_fails_in_reasoning_after_a_load_keeps_the_derived_facts() {
    let program =
        "[?x, a, ?d] :- rdfs:subClassOf[?c, ?d], [?x, a, ?c] . :Free[?x] :- :Book[?x], not :Lent[?x] .";
    for mode in MODES {
        let mut store = store_of(mode, &format!("{START} {program}"));
        store.load(&[rules("edge(c, d) .")]).unwrap();
        store.add(&[rules("edge(d, e) . rdfs:subClassOf[:Free, :Lent] .")]).unwrap_err();
        assert_eq!(count(&store, "path"), 6);
    }
}

#[test]
fn an_error_gives_its_place() {
    let error = store_of(MODES[0], START).add(&[rules("edge(x, y) .\n  edge(x) .")]).unwrap_err();
    let place = error.location().unwrap();
    assert_eq!((place.file.as_str(), place.line, place.column), ("rules.dlog", 2, 3));
    assert_eq!(place.source_line.as_deref(), Some("  edge(x) ."));
    assert!(error.message().contains("1 column here, but 2 columns"), "{error}");
}

#[test]
fn undoing_a_step_runs_no_rule() {
    let walk: String = (0..300).map(|node| format!("next({node}, {}) . ", node + 1)).collect();
    let program = "seen(0) . seen(Y) :- seen(X), next(X, Y) . after(X, Y) :- next(X, Y) . after(X, Z) :- after(X, Y), after(Y, Z) .
        [?x, a, ?d] :- rdfs:subClassOf[?c, ?d], [?x, a, ?c] . :Free[?x] :- :Book[?x], not :Lent[?x] .
        rdfs:subClassOf[:Free, :Lent] :- seen(301), after(0, 301) .";
    // With `tc-module`, the step itself takes a round for each node of the walk.
    for mode in [Mode::MultiScheme, Mode::Standard] {
        let (mut store, rounds) = counting_rounds(Options::default().mode(mode));
        store.add(&[rules(format!("{walk} {program}"))]).unwrap();
        assert!(rounds.swap(0, Relaxed) >= 300);
        store.add(&[rules("next(300, 301) .")]).unwrap_err();
        assert!(rounds.load(Relaxed) < 40, "{mode}: the walk was taken again");
        assert_eq!([count(&store, "seen"), count(&store, "after")], [301, 300 * 301 / 2]);
    }
}
