//! Cuts a failing case down to one that a person can read.

use super::model::{Case, Step};

/// Bounds the time that a large case takes to report.
const MOST_TRIALS: usize = 1500;

/// A part of `case` on which `fails` still holds.
pub(super) fn shrink(mut case: Case, fails: impl Fn(&Case) -> bool) -> Case {
    let mut trials = 0;
    let mut fails = |case: &Case| {
        trials += 1;
        trials <= MOST_TRIALS && fails(case)
    };
    let dense = Case { reserved_nodes: 0, ..case.clone() };
    if fails(&dense) {
        case = dense;
    }
    // Fewer facts can free a rule, and the reverse.
    for _ in 0..2 {
        thin_out(&mut case, |case| &mut case.steps, &mut fails);
        for step in 0..case.steps.len() {
            thin_out(&mut case, |case| &mut case.steps[step].rules, &mut fails);
            thin_out(&mut case, |case| &mut case.steps[step].facts, &mut fails);
        }
        for step in (1..case.steps.len()).rev() {
            let mut merged = case.clone();
            let Step { call, rules, facts } = merged.steps.remove(step);
            let before = &mut merged.steps[step - 1];
            before.call = call;
            before.rules.extend(rules);
            before.facts.extend(facts);
            if fails(&merged) {
                case = merged;
            }
        }
    }
    case
}

/// Removes runs from one `list` of the case, long ones first.
fn thin_out<T>(
    case: &mut Case,
    list: impl Fn(&mut Case) -> &mut Vec<T>,
    fails: &mut impl FnMut(&Case) -> bool,
) {
    let mut length = list(case).len();
    while length > 0 {
        let mut start = 0;
        while start < list(case).len() {
            let mut smaller = case.clone();
            let end = list(case).len().min(start + length);
            list(&mut smaller).drain(start..end);
            if fails(&smaller) {
                *case = smaller;
            } else {
                start = end;
            }
        }
        length /= 2;
    }
}
