//! Targets for the built-in rules.

use anyhow::Result;

use crate::bench::Bench;
use crate::inputs::Workload;
use crate::tables::finding::{Finding, Goal, Measured, THREADS, lead, peaks_of, times_of};
use crate::units;

pub(super) fn owl_rl(bench: &mut Bench) -> Result<Vec<Finding>> {
    let workload = bench.workloads.lubm_in_owl()?;
    let reasonable = bench.peers.reasonable(&workload);
    let contest = bench.race(&workload, vec![bench.foldlog.contestant(&workload, THREADS), reasonable])?;
    Ok(vec![lead(&contest, 5.0, "as fast as reasonable, without starting Python")])
}

/// The two sets of rules need not derive the same, so each is held to the known counts only.
pub(super) fn skos(bench: &mut Bench) -> Result<Vec<Finding>> {
    let from_file = bench.workloads.thesaurus()?;
    let label = format!("`--ruleset skos` on {}", from_file.label);
    let built_in = Workload { label, rules: None, ruleset: Some("skos"), ..from_file.clone() };
    let heat =
        |workload, name: &str| (workload, vec![bench.foldlog.contestant(workload, THREADS).named(name)]);
    let contests = bench.race_together(vec![heat(&built_in, "rule set"), heat(&from_file, "rule file")])?;
    let (ours, theirs) = (&contests[0].series[0], &contests[1].series[0]);
    let checked = |figure| Measured::own(figure).unless_wrong(&contests[0]).unless_wrong(&contests[1]);
    Ok(vec![
        Finding {
            work: built_in.label.clone(),
            goal: Goal::AtMost(2e9),
            unit: units::bytes,
            meaning: "at peak",
            runs: peaks_of([ours, theirs]),
            measured: checked(ours.peak_bytes()),
        },
        Finding {
            work: built_in.label,
            goal: Goal::AtMost(2.0),
            unit: units::times,
            meaning: "the time of the paper's rules",
            runs: times_of([ours, theirs]),
            measured: checked(ours.seconds().zip(theirs.seconds()).map(|(ours, theirs)| ours / theirs)),
        },
    ])
}
