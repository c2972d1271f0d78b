//! A fast wrong answer is worth nothing: every run must give the same counts.

use std::collections::{BTreeMap, BTreeSet};

use super::Series;
use crate::counts::Counts;

/// The first count seen for each predicate, and a sentence for each contestant that differs from it.
pub(super) fn check(known: &Counts, all_series: &[Series]) -> (Counts, Vec<String>) {
    let mut first: BTreeMap<&str, (u64, &str)> =
        known.iter().map(|(name, &count)| (name.as_str(), (count, "the known answer"))).collect();
    let counted =
        all_series.iter().flat_map(|series| &series.samples).flat_map(|sample| sample.counts.keys());
    let predicates: BTreeSet<_> = counted.filter(|name| name.starts_with('<')).chain(known.keys()).collect();
    let mut disagreements = Vec::new();
    for series in all_series {
        let mut differing = BTreeMap::new();
        for sample in &series.samples {
            // foldlog reports every predicate, so one that it leaves out has no facts.
            let left_out = predicates
                .iter()
                .copied()
                .filter(|&name| sample.figures.is_some() && !sample.counts.contains_key(name));
            for (name, &count) in sample.counts.iter().chain(left_out.map(|name| (name, &0))) {
                let (expected, source) = *first.entry(name).or_insert((count, &series.contestant));
                if count != expected {
                    differing.insert(name, format!("counts {count} for {name}, but {source} has {expected}"));
                }
            }
        }
        if let Some((_, example)) = differing.pop_first() {
            let others = match differing.len() {
                0 => String::new(),
                more => format!(" ({more} more counts differ)"),
            };
            disagreements.push(format!("{} {example}{others}", series.contestant));
        }
    }
    (first.into_iter().map(|(name, (count, _))| (name.to_owned(), count)).collect(), disagreements)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::Sample;

    fn counts(pairs: &[(&str, u64)]) -> Counts {
        pairs.iter().map(|&(name, count)| (name.to_owned(), count)).collect()
    }

    fn series(contestant: &str, runs: &[&[(&str, u64)]]) -> Series {
        let sample = |run: &&[_]| Sample { counts: counts(run), ..Sample::default() };
        let samples = runs.iter().map(sample).collect();
        Series { contestant: contestant.to_owned(), command: None, samples, stop: None }
    }

    #[test]
    fn contestants_need_agree_only_on_what_both_count() {
        let all = [series("a", &[&[("path", 3), ("edge", 2)]]), series("b", &[&[("path", 3)]])];
        assert_eq!(check(&counts(&[("path", 3)]), &all), (counts(&[("path", 3), ("edge", 2)]), vec![]));
    }

    #[test]
    fn a_disagreement_names_both_sides() {
        let all = [series("a", &[&[("path", 3)]]), series("b", &[&[("path", 4)]])];
        assert_eq!(check(&Counts::new(), &all).1, ["b counts 4 for path, but a has 3"]);
    }

    #[test]
    fn a_contestant_must_agree_with_itself() {
        let all = [series("a", &[&[("path", 3)], &[("path", 2)]])];
        assert_eq!(check(&Counts::new(), &all).1, ["a counts 2 for path, but a has 3"]);
    }

    #[test]
    fn agreeing_on_a_wrong_answer_is_caught() {
        let all = [series("a", &[&[("path", 3)]]), series("b", &[&[("path", 3)]])];
        assert_eq!(check(&counts(&[("path", 5)]), &all).1.len(), 2);
    }
}
