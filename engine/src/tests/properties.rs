//! The engine agrees with the oracle on random cases.
//!
//! `FOLDLOG_SEEDS=5000` runs that many seeds of each small profile, and of the larger ones in
//! proportion. `FOLDLOG_FIRST_SEED=123` starts there, which also replays a failure.

use std::ops::Range;

use super::generate::{self, Profile};
use super::replay::{Setting, check};
use super::shrink::shrink;
use crate::Mode;
use crate::maintain::Maintenance;

pub(super) const DEFAULT_SEEDS: u64 = 400;

/// One in `rarity` of the number of seeds that was asked for.
pub(super) fn seeds(rarity: u64) -> Range<u64> {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    let first = number("FOLDLOG_FIRST_SEED").unwrap_or(0);
    first..first + number("FOLDLOG_SEEDS").unwrap_or(DEFAULT_SEEDS).div_ceil(rarity)
}

/// Every seed meets the planner's own mode and one other. Twelve seeds in a row meet all settings.
pub(super) fn settings(seed: u64) -> [Setting; 2] {
    let other = [Mode::TcModule, Mode::Standard][(seed / 6 % 2) as usize];
    [(Mode::MultiScheme, seed), (other, seed + 1)].map(|(mode, turn)| Setting {
        mode,
        threads: [1, 2, 8][(turn % 3) as usize],
        is_forced: turn % 2 == 1,
        is_reopened: turn % 5 == 0,
        // Cases are so small that the costs alone would seldom choose to patch.
        maintenance: match turn % 7 {
            0 => Maintenance::AlwaysRecompute,
            1 | 4 => Maintenance::ByCost,
            _ => Maintenance::AlwaysDRed,
        },
    })
}

fn agrees(profile: Profile, rarity: u64) {
    agrees_on(profile, seeds(rarity));
}

fn agrees_on(profile: Profile, seeds: impl IntoIterator<Item = u64>) {
    let (mut steps, mut checked) = (0, 0);
    for seed in seeds {
        let case = generate::case(profile, seed);
        let difference = match check(&case, &settings(seed)) {
            Ok(tally) => {
                (steps, checked) = (steps + case.steps.len(), checked + tally.checked);
                continue;
            }
            Err(difference) => difference,
        };
        let alone = settings(seed).into_iter().find(|&setting| check(&case, &[setting]).is_err());
        let failing = alone.map_or(settings(seed).to_vec(), |setting| vec![setting]);
        let small = shrink(case, |case| check(case, &failing).is_err());
        let shrunk =
            check(&small, &failing).err().unwrap_or_else(|| "it does not fail every time".to_owned());
        panic!("{profile:?}, seed {seed}, {failing:?}\n{difference}\n\nShrunk: {shrunk}\n{small}");
    }
    assert!(checked * 2 > steps || steps < 20, "the oracle gave up on all but {checked} of {steps} steps");
}

#[test]
fn closures_unions_and_their_near_misses() {
    agrees(Profile::Shapes, 1);
}

#[test]
fn rules_that_read_edges_and_their_near_misses() {
    agrees(Profile::Readers, 1);
}

#[test]
fn rules_over_the_schema() {
    agrees(Profile::Schemas, 2);
}

#[test]
fn joins_of_any_shape() {
    agrees(Profile::Joins, 2);
}

#[test]
fn cyclic_and_wide_joins_on_dense_rows() {
    agrees(Profile::Dense, 5);
}

#[test]
fn hundreds_of_nodes_with_sparse_ids() {
    agrees(Profile::Medium, 16);
}

#[test]
fn hierarchies_of_many_predicates() {
    agrees(Profile::Wide, 25);
}

#[test]
fn negation() {
    agrees(Profile::Negation, 2);
}

#[test]
fn aggregates() {
    agrees(Profile::Aggregates, 2);
}

#[test]
fn computed_values_and_nodes() {
    agrees(Profile::Computed, 3);
}

#[test]
fn predicates_that_span_strata() {
    agrees(Profile::Patterns, 3);
}

#[test]
fn negation_and_aggregates_beside_rules_over_the_schema() {
    agrees_on(Profile::GuardedSchemas, seeds(2).chain([1223]));
}

#[test]
fn rules_that_differ_in_their_constants() {
    agrees(Profile::Variants, 2);
}

#[test]
fn flows_and_turned_tables() {
    agrees(Profile::Flows, 4);
}

#[test]
fn named_graphs() {
    agrees(Profile::Graphs, 4);
}

#[test]
fn long_sequences_of_small_steps() {
    agrees(Profile::Churn, 10);
}
