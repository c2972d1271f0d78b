//! The random cases reach every scheme and rewrite. Without that, their agreement would prove little.

use std::collections::{BTreeMap, BTreeSet};

use super::generate::{self, Profile};
use super::model::Call;
use super::properties::{DEFAULT_SEEDS, settings};
use super::replay::{Setting, perform};
use crate::database::Role;
use crate::maintain::Maintenance;
use crate::plan::{Reason, Rewrite, TaskKey, Work};
use crate::program::Kind;
use crate::{Scheme, Store};

type Features = BTreeSet<&'static str>;

fn note_features(store: &mut Store, found: &mut Features) {
    let text = store.explain().unwrap();
    found.extend(text.contains(" to level ").then_some("layer"));

    let (plan, roles) = store.plan();
    found.extend(roles.iter().any(|role| matches!(role, Role::Inverse(_))).then_some("turned table"));
    found.extend((!plan.flows.is_empty()).then_some("flow"));
    for task in &plan.tasks {
        found.extend(matches!(task.key, TaskKey::Merged(_)).then_some("merged rules"));
        let TaskKey::Rule(rule) = &task.key else { continue };
        // Only the rules that the engine makes up have variables with numbers for names.
        let is_made_up = rule.origin.variable_names.first().is_some_and(|name| name == "?1");
        found.extend(match (&rule.kind, rule.body.atoms.as_slice()) {
            (Kind::Steps, _) => Some("steps of a hierarchy"),
            (Kind::Groups(_), _) => Some("aggregate"),
            (_, [copied]) if is_made_up && copied.arguments.len() < rule.head.arguments.len() => {
                Some("copy of an open atom")
            }
            _ => (!rule.body.negations.is_empty()).then_some("negation"),
        });
    }
    for placement in &plan.predicates {
        let members = plan.views[placement.view].members();
        let closures = members.iter().filter(|member| roles[member.table].is_closure()).count();
        found.insert(match (&placement.reason, placement.scheme) {
            (Reason::Stored, _) => "plain",
            (Reason::Claimed(claim), _) if claim.kind.is_symmetric => "symmetric closure",
            (Reason::Claimed(claim), _) if claim.words.contains("linear") => "linear closure",
            (Reason::Claimed(_), _) => "closure",
            (Reason::SameAs(_), Scheme::Closure) if placement.is_inverted => "inverse closure",
            (Reason::SameAs(_), _) => "cycle of copies",
            (Reason::Includes { .. }, _) if closures > 1 => "union of closures",
            (Reason::Includes { .. }, _) if closures == 1 => "union with a closure",
            (Reason::Includes { is_symmetric: true, .. }, _) => "symmetric union",
            (Reason::Includes { .. }, _) => match plan.views[placement.view].arity() {
                1 => "unary union",
                2 => "binary union",
                _ => "wider union",
            },
        });
    }
    for task in &plan.tasks {
        match (&task.work, roles[task.target]) {
            (Work::Feed(_), Role::Idb(_, Scheme::Union)) => _ = found.insert("copied union"),
            (Work::Feed(_), Role::Edges(_)) => _ = found.insert("copied edges"),
            (Work::Feed(_), _) => {}
            (_, Role::Prepended(_)) => _ = found.insert("append first"),
            (Work::Join(rule), _) => found.extend(rule.body.atoms.iter().filter_map(|atom| {
                Some(match atom.rewrite? {
                    Rewrite::Column => "column of edges",
                    Rewrite::Step => "step along edges",
                    Rewrite::LastEdge => "last edge",
                })
            })),
        }
    }
}

fn features(profile: Profile, seed: u64) -> Features {
    let mut store = Setting::PLAIN.store();
    let (mut found, mut before) = (Features::new(), Vec::new());
    for step in generate::case(profile, seed).steps {
        if perform(&mut store, &step, Call::Update).is_err() {
            found.insert("refusal");
        }
        note_features(&mut store, &mut found);
        let now: Vec<Scheme> = store.plan().0.predicates.iter().map(|placement| placement.scheme).collect();
        found.extend(before.iter().zip(&now).filter_map(|change| match change {
            (Scheme::Closure, Scheme::Union) => Some("closure voided"),
            (Scheme::Plain, Scheme::Closure) => Some("plain to closure"),
            (Scheme::Union, Scheme::Closure) => Some("union to closure"),
            (Scheme::Plain, Scheme::Union) => Some("plain to union"),
            _ => None,
        }));
        before = now;
    }
    found
}

/// Each of `wanted` is in at least `least` of the first `seeds` cases.
fn assert_reaches(profile: Profile, seeds: u64, least: usize, wanted: &[&str]) {
    let mut cases = BTreeMap::<&str, usize>::new();
    (0..seeds)
        .flat_map(|seed| features(profile, seed))
        .for_each(|feature| *cases.entry(feature).or_default() += 1);
    let rare: Vec<_> =
        wanted.iter().filter(|&feature| cases.get(feature).is_none_or(|&n| n < least)).collect();
    assert!(rare.is_empty(), "{rare:?} are too rare in {cases:#?}");
}

#[test]
fn shapes_reach_every_scheme_rewrite_and_change_of_scheme() {
    let closures = ["closure", "symmetric closure", "linear closure", "inverse closure"];
    let unions = ["unary union", "binary union", "wider union", "symmetric union", "cycle of copies"];
    let nested = ["union with a closure", "union of closures"];
    let rewrites = ["column of edges", "step along edges", "last edge", "append first"];
    let changes = ["closure voided", "plain to closure", "union to closure", "plain to union"];
    let wanted = [&closures[..], &unions, &nested, &rewrites, &changes].concat();
    assert_reaches(Profile::Shapes, DEFAULT_SEEDS, 5, &wanted);
}

#[test]
fn schemas_reach_every_way_to_instantiate() {
    assert_reaches(Profile::Schemas, DEFAULT_SEEDS / 4, 3, &["steps of a hierarchy", "copy of an open atom"]);
}

#[test]
fn patterns_reach_layers_and_cycles() {
    assert_reaches(Profile::Patterns, DEFAULT_SEEDS / 8, 2, &["negation", "aggregate", "layer", "refusal"]);
}

#[test]
fn variants_are_merged() {
    assert_reaches(Profile::Variants, DEFAULT_SEEDS / 10, 10, &["merged rules"]);
}

#[test]
fn wide_hierarchies_are_copied() {
    assert_reaches(Profile::Wide, DEFAULT_SEEDS / 25, 1, &["copied union", "copied edges"]);
}

#[test]
fn programs_reach_flows_and_turned_tables() {
    assert_reaches(Profile::Flows, DEFAULT_SEEDS / 4, 5, &["flow", "turned table"]);
}

#[test]
fn twelve_seeds_meet_every_mode_thread_count_and_cut_off() {
    let met: BTreeSet<_> = (0..12)
        .flat_map(settings)
        .map(|setting| {
            format!("{:?}", Setting { is_reopened: false, maintenance: Maintenance::ByCost, ..setting })
        })
        .collect();
    assert_eq!(met.len(), 3 * 3 * 2);
}
