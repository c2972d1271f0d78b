//! Saved stores: what they keep, and how a bad file is refused. The property tests reopen stores too.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{MODES, count, printed, rules, store_of};
use crate::{ErrorKind, Format, Input, Mode, Options, Result, Store};

/// What each file in `stores` was saved from. Those files never change: every release must open them.
const FIRST: &str = include_str!("stores/first.dlog");
const SECOND: &str = include_str!("stores/second.dlog");
/// Each format, with what was then added to it and removed from it.
const FORMATS: [(&[u8], [&str; 2]); 2] = [
    (include_bytes!("stores/format-1.fold"), ["", ""]),
    (
        include_bytes!("stores/format-2.fold"),
        [include_str!("stores/third.dlog"), include_str!("stores/removed.dlog")],
    ),
];

fn open(path: &Path, options: Options) -> Result<Store> {
    let mut store = Store::new(options.threads(2))?;
    store.add(&[Input::path(path)]).map(|()| store)
}

fn saved(store: &mut Store) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("kb.fold");
    store.save(&path).unwrap();
    (folder, path)
}

fn everything(store: &Store) -> Vec<(String, u64, Vec<String>)> {
    let predicates = store.statistics().predicates.into_iter();
    predicates
        .map(|found| (found.short_name.clone(), found.given_facts, printed(store, &found.short_name)))
        .collect()
}

#[test]
fn a_store_of_every_format_opens_whole_and_takes_more() {
    let more =
        ":within[:n0, :new] . :parent[:new, :top] . step(end, beyond) . [:likes, a, owl:SymmetricProperty] .";
    for ((bytes, [added, removed]), mode) in
        FORMATS.into_iter().flat_map(|format| MODES.map(|mode| (format, mode)))
    {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("old.fold");
        fs::write(&path, bytes).unwrap();
        let (mut store, mut fresh) =
            (open(&path, Options::default().mode(mode)).unwrap(), Store::new(Options::default()).unwrap());
        [FIRST, SECOND, added].into_iter().for_each(|text| fresh.add(&[rules(text)]).unwrap());
        fresh.remove(&[rules(removed)]).unwrap();
        assert_eq!(everything(&store), everything(&fresh));
        assert_eq!(count(&store, ":within"), 6);
        [&mut store, &mut fresh].into_iter().for_each(|store| store.add(&[rules(more)]).unwrap());
        assert_eq!(everything(&store), everything(&fresh));
        let less = [rules(":parent[:n1, :n2] . link(1, 11) . step(3, 4) .")];
        [&mut store, &mut fresh].into_iter().for_each(|store| store.remove(&less).unwrap());
        assert_eq!(everything(&store), everything(&fresh));
    }
}

/// The store was saved from `numbers.dlog`.
#[test]
fn a_store_with_inline_integers_and_moved_sets_opens_whole() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("old.fold");
    fs::write(&path, include_bytes!("stores/format-3.fold")).unwrap();
    for mode in MODES {
        let mut store = open(&path, Options::default().mode(mode)).unwrap();
        let mut fresh = store_of(mode, include_str!("stores/numbers.dlog"));
        assert_eq!(everything(&store), everything(&fresh));
        assert_eq!(printed(&store, "total"), ["233472"]);
        let step =
            crate::Update::default().removing(rules("n(-3) .")).adding(rules("n(50) . next(f, -3, 55) ."));
        for each in [&mut store, &mut fresh] {
            each.update(&step).unwrap();
        }
        assert_eq!(everything(&store), everything(&fresh));
        assert_eq!(count(&store, "live"), 11 * 7);
    }
}

/// The store was saved from `ontology.ttl` with `owl-rl`, and keeps that rule set as it was.
#[test]
fn a_store_keeps_its_rule_set_and_knows_the_file_of_its_blank_nodes() {
    let folder = TempDir::new().unwrap();
    let [path, ontology] = ["old.fold", "ontology.ttl"].map(|name| folder.path().join(name));
    fs::write(&path, include_bytes!("stores/format-2-owl.fold")).unwrap();
    fs::write(&ontology, include_bytes!("stores/ontology.ttl")).unwrap();
    for mode in MODES {
        let mut store = open(&path, Options::default().mode(mode)).unwrap();
        assert_eq!(count(&store, ":uncle"), 2);
        store.add(&[rules(":parent[:amy, :bob] .")]).unwrap();
        assert_eq!(count(&store, ":uncle"), 4);
        store.remove(&[Input::path(&ontology)]).unwrap();
        assert_eq!((count(&store, ":uncle"), store.statistics().given_facts), (0, 1));
    }
}

#[test]
fn a_store_of_the_first_format_takes_removals_and_is_saved_again() {
    let removals = [
        ":parent[:n1, :n2] . link(0, 13) . link(15, 16) . step(3, 4) . :same[:c, :b] .",
        "[:same, a, owl:SymmetricProperty] .",
        "reach(A, C) :- reach(A, B), reach(B, C) . :kin[?x, ?y] :- :holds[?x, ?y] .",
    ];
    for mode in MODES {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("old.fold");
        fs::write(&path, FORMATS[0].0).unwrap();
        let mut store = open(&path, Options::default().mode(mode)).unwrap();
        let mut texts = [FIRST, SECOND].map(|text| {
            text.replace("reach(X, Z) :- reach(X, Y), reach(Y, Z)", "reach(A, C) :- reach(A, B), reach(B, C)")
        });
        for removal in removals {
            store.remove(&[rules(removal)]).unwrap();
            let mut fresh = Store::new(Options::default()).unwrap();
            for text in &mut texts {
                *text = removal
                    .split_inclusive(" .")
                    .fold(text.clone(), |text, gone| text.replace(gone.trim(), ""));
                fresh.add(&[rules(text.as_str())]).unwrap();
            }
            assert_eq!(everything(&store), everything(&fresh), "{mode}: {removal}");
            store.save(&path).unwrap();
            store = open(&path, Options::default().mode(mode)).unwrap();
        }
    }
}

#[test]
fn opening_needs_no_reasoning_unless_the_mode_differs() {
    let (_folder, path) = saved(&mut store_of(Mode::MultiScheme, FIRST));
    let mut same = Store::new(Options::default().on_progress(|progress| {
        assert!(!matches!(progress, crate::Progress::Reasoning { .. }));
    }))
    .unwrap();
    same.load(&[Input::path(&path)]).unwrap();
    assert_eq!((count(&same, ":within"), same.notes()), (3, &[][..]));
    same.materialise().unwrap();

    let other = open(&path, Options::default().mode(Mode::Standard)).unwrap();
    assert_eq!(everything(&other), everything(&same));
    assert!(other.notes()[0].contains("saved in mode multi-scheme"));
}

#[test]
fn rules_keep_their_lines_prefixes_and_blank_nodes() {
    let mut store = store_of(
        Mode::MultiScheme,
        "a(_:x) . # note\n\nb(1) . c(X) :- a(X), X != _:y .\n:d[X] :- b(X), X < :e .",
    );
    let (_folder, path) = saved(&mut store);
    let mut store = open(&path, Options::default().prefix("", "urn:other:")).unwrap();
    store.add(&[rules("a(_:x) . a(_:y) . b(2) .")]).unwrap();
    assert_eq!(printed(&store, "c"), ["_:f0_x", "_:f1_x", "_:f1_y"]);
    assert!(store.warnings()[0].starts_with("rules.dlog:4:"));
    assert!(
        store.predicate(":d").is_err() && store.predicate(&format!("<{}d>", super::model::NAMESPACE)).is_ok()
    );
}

#[test]
fn what_was_loaded_last_is_materialised_and_saved() {
    let mut store = Store::new(Options::default()).unwrap();
    let (_folder, path) = saved(&mut store);
    assert_eq!(open(&path, Options::default()).unwrap().statistics().facts, 0);
    store
        .load(&[
            rules("q(X) :- p(X) ."),
            Input::text(Format::Tsv, "p", "a\n"),
            Input::text(Format::Tsv, "none", ""),
        ])
        .unwrap();
    store.save(&path).unwrap();
    let store = open(&path, Options::default()).unwrap();
    assert_eq!((count(&store, "q"), count(&store, "none")), (1, 0));
}

#[test]
fn one_store_at_most_is_opened_and_a_refusal_changes_nothing() {
    let mut filled = store_of(Mode::MultiScheme, "p(a) .");
    let (_folder, path) = saved(&mut filled);
    let (saved, mut empty) = (Input::path(&path), Store::new(Options::default()).unwrap());
    assert!(filled.load(std::slice::from_ref(&saved)).unwrap_err().message().contains("another store"));
    assert!(empty.load(&[saved.clone(), saved.clone()]).unwrap_err().message().contains("another store"));
    assert_eq!(empty.load(&[saved.clone(), rules("p(a, b) .")]).unwrap_err().kind(), ErrorKind::Invalid);
    assert!(empty.predicate("p").is_err());
    empty.add(&[rules("q(X) :- p(X) ."), saved]).unwrap();
    assert_eq!(printed(&empty, "q"), ["a"]);
    assert!(filled.save(path.with_extension("nt")).unwrap_err().message().contains(".fold"));
}

#[test]
fn a_file_that_is_cut_short_damaged_or_newer_is_refused_with_its_cause() {
    let (_folder, path) = saved(&mut store_of(
        Mode::MultiScheme,
        "e(a, b) . p(X, Y) :- e(X, Y) . p(X, Z) :- p(X, Y), p(Y, Z) .",
    ));
    let whole = fs::read(&path).unwrap();
    let refusal = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        let error =
            Store::new(Options::default().threads(1)).unwrap().load(&[Input::path(&path)]).unwrap_err();
        assert!(error.message().contains("kb.fold"), "{error}");
        error.message().to_owned()
    };
    assert!(refusal(b"").contains("not a saved store"));
    for length in (1..whole.len()).step_by(7) {
        assert!(refusal(&whole[..length]).contains("cut short"));
    }
    for position in 0..whole.len() {
        let mut damaged = whole.clone();
        damaged[position] ^= 1 << (position % 8);
        let causes = if position < 8 { ["not a saved store"; 2] } else { ["is damaged", "has format"] };
        let message = refusal(&damaged);
        assert!(causes.iter().any(|cause| message.contains(cause)), "{position}: {message}");
    }
    assert!(refusal(&[&whole[..8], &[99, 0, 0, 0], &whole[12..]].concat()).contains("has format 99"));
}
