//! The engine agrees with the oracle on random cases.
//!
//! `FOLDLOG_SEEDS=5000` runs that many seeds of each small profile, and of the larger ones in
//! proportion. `FOLDLOG_FIRST_SEED=123` starts there, which also replays a failure.

use std::ops::Range;

use super::compare::{Setting, check, expect};
use super::generate::{self, Profile};
use super::model::Case;
use super::shrink::shrink;
use crate::Mode;

pub(super) const DEFAULT_SEEDS: u64 = 400;

/// One in `rarity` of the number of seeds that was asked for.
fn seeds(rarity: u64) -> Range<u64> {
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
    })
}

fn agrees(profile: Profile, rarity: u64) {
    let (mut steps, mut checked) = (0, 0);
    for seed in seeds(rarity) {
        let case = generate::case(profile, seed);
        let expected = expect(&case);
        (steps, checked) = (steps + case.steps.len(), checked + expected.len());
        for setting in settings(seed) {
            let Err(difference) = check(&case, &expected, setting) else { continue };
            let outcome = |case: &Case| check(case, &expect(case), setting);
            let small = shrink(case, |case| outcome(case).is_err());
            let shrunk = outcome(&small).err().unwrap_or_else(|| "it does not fail every time".to_owned());
            panic!("{profile:?}, seed {seed}, {setting:?}\n{difference}\n\nShrunk: {shrunk}\n{small}");
        }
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
fn hundreds_of_nodes_with_sparse_ids() {
    agrees(Profile::Medium, 16);
}

#[test]
fn hierarchies_of_many_predicates() {
    agrees(Profile::Wide, 25);
}
