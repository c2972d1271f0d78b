//! Measured figures, held against their targets.

use anyhow::Result;

use crate::bench::Bench;
use crate::measure::{Contest, Series};
use crate::output::{Grid, Page};
use crate::preset::Preset;
use crate::units;

/// Every target is set for this many threads.
pub(super) const THREADS: usize = 2;

/// The name that `--only` takes, and how to measure it.
pub(super) type Row = (&'static str, fn(&mut Bench) -> Result<Vec<Finding>>);

#[derive(Clone, Copy, Debug)]
pub(super) enum Goal {
    AtLeast(f64),
    AtMost(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Measured {
    Exactly(f64),
    /// The rival hit a cap.
    MoreThan(f64),
    /// The same, for a share of the rival's figure.
    LessThan(f64),
    /// foldlog gave no result, or a wrong one.
    Failure,
    /// The rival gave no result.
    Unknown,
}

impl Measured {
    /// A figure that needs only foldlog's own runs.
    pub(super) fn own(figure: Option<f64>) -> Self {
        figure.map_or(Self::Failure, Self::Exactly)
    }

    /// How many times as fast as `rival` we are.
    pub(super) fn speed_up(ours: &Series, rival: &Series) -> Self {
        match (ours.seconds(), rival.seconds(), rival.seconds_until_cap()) {
            (None, ..) => Self::Failure,
            (Some(ours), Some(theirs), _) => Self::Exactly(theirs / ours),
            (Some(ours), None, Some(theirs)) => Self::MoreThan(theirs / ours),
            (Some(_), None, None) => Self::Unknown,
        }
    }

    pub(super) fn share_of_peak(ours: &Series, rival: &Series) -> Self {
        match (ours.peak_bytes(), rival.peak_bytes(), rival.bytes_until_cap()) {
            (None, ..) => Self::Failure,
            (Some(ours), Some(theirs), _) => Self::Exactly(ours / theirs),
            (Some(ours), None, Some(theirs)) => Self::LessThan(ours / theirs),
            (Some(_), None, None) => Self::Unknown,
        }
    }

    /// Of speed-ups. It is a lower bound if one of them is.
    pub(super) fn geometric_mean(all: &[Self]) -> Self {
        let root = |value: f64| value.powf((all.len() as f64).recip());
        all.iter().fold(Self::Exactly(1.0), |mean, &next| match (mean, next) {
            (Self::Failure, _) | (_, Self::Failure) => Self::Failure,
            (Self::Exactly(mean), Self::Exactly(next)) => Self::Exactly(mean * root(next)),
            (Self::Exactly(mean) | Self::MoreThan(mean), Self::Exactly(next) | Self::MoreThan(next)) => {
                Self::MoreThan(mean * root(next))
            }
            _ => Self::Unknown,
        })
    }

    /// No figure counts if the counts were wrong.
    pub(super) fn unless_wrong(self, contest: &Contest) -> Self {
        if contest.disagreements.is_empty() { self } else { Self::Failure }
    }

    fn verdict(self, goal: Goal) -> &'static str {
        match (self, goal) {
            (Self::Exactly(value) | Self::MoreThan(value), Goal::AtLeast(least)) if value >= least => "met",
            (Self::Exactly(value) | Self::LessThan(value), Goal::AtMost(most)) if value <= most => "met",
            (Self::Exactly(_) | Self::Failure, _) => "**missed**",
            (Self::MoreThan(_) | Self::LessThan(_) | Self::Unknown, _) => "not judged",
        }
    }
}

pub(super) struct Finding {
    pub(super) work: String,
    pub(super) goal: Goal,
    pub(super) unit: fn(f64) -> String,
    /// What follows the goal's figure, as in "as fast as DuckDB".
    pub(super) meaning: &'static str,
    pub(super) runs: String,
    pub(super) measured: Measured,
}

impl Finding {
    fn cells(self, row: &str) -> [String; 6] {
        let target = match self.goal {
            Goal::AtLeast(least) => format!("≥ {} {}", (self.unit)(least), self.meaning),
            Goal::AtMost(most) => format!("≤ {} {}", (self.unit)(most), self.meaning),
        };
        let measured = match self.measured {
            Measured::Exactly(value) => (self.unit)(value),
            Measured::MoreThan(value) => format!("> {}", (self.unit)(value)),
            Measured::LessThan(value) => format!("< {}", (self.unit)(value)),
            Measured::Failure | Measured::Unknown => units::NONE.to_owned(),
        };
        [row.to_owned(), self.work, target, self.runs, measured, self.measured.verdict(self.goal).to_owned()]
    }
}

/// The findings of the chosen rows, each with its row's name.
pub(super) fn measure(bench: &mut Bench, rows: &[Row]) -> Result<Vec<(&'static str, Finding)>> {
    let mut findings = Vec::new();
    for &(name, measure) in rows {
        if bench.selects(name) {
            findings.extend(measure(bench)?.into_iter().map(|finding| (name, finding)));
        }
    }
    Ok(findings)
}

pub(super) fn page(bench: &Bench, findings: Vec<(&str, Finding)>, notes: &[&str]) -> Page {
    let mut grid = Grid::new("", &["Row", "Work", "Target", "Runs"], &["Measured", "Verdict"]);
    findings.into_iter().for_each(|(row, finding)| grid.push(finding.cells(row)));
    let too_small = (bench.preset != Preset::Full).then_some(
        &"**Generated inputs are smaller than the targets ask. Only `--preset full` judges them.**",
    );
    let notes = too_small.into_iter().chain(&["Two threads and the default mode."]).chain(notes);
    Page { grids: vec![grid], notes: notes.map(|&note| note.to_owned()).collect(), charts: Vec::new() }
}

/// The first contestant against the fastest of the others.
pub(super) fn lead(contest: &Contest, least: f64, meaning: &'static str) -> Finding {
    let ours = &contest.series[0];
    let rival = contest.series[1..].iter().min_by(|a, b| a.by_time(b)).expect("there is a rival");
    Finding {
        work: contest.workload.clone(),
        goal: Goal::AtLeast(least),
        unit: units::times,
        meaning,
        runs: times_of([ours, rival]),
        measured: Measured::speed_up(ours, rival).unless_wrong(contest),
    }
}

pub(super) fn times_of<'a>(all: impl IntoIterator<Item = &'a Series>) -> String {
    list(all, |series| match series.seconds_until_cap() {
        Some(seconds) => format!("> {}", units::seconds(seconds)),
        None => series.timing(series.time()),
    })
}

pub(super) fn peaks_of<'a>(all: impl IntoIterator<Item = &'a Series>) -> String {
    list(all, |series| match (series.bytes_until_cap(), &series.stop) {
        (Some(bytes), _) => format!("> {}", units::bytes(bytes)),
        (None, Some(stop)) => stop.to_string(),
        (None, None) => units::or_none(series.peak_bytes(), units::bytes),
    })
}

fn list<'a>(all: impl IntoIterator<Item = &'a Series>, figure: fn(&Series) -> String) -> String {
    let named = all.into_iter().map(|series| format!("{} {}", series.contestant, figure(series)));
    named.collect::<Vec<_>>().join("; ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_settles_a_target_only_if_it_is_enough() {
        let verdicts =
            |measured: Measured| [Goal::AtLeast(2.0), Goal::AtMost(2.0)].map(|goal| measured.verdict(goal));
        assert_eq!(verdicts(Measured::Exactly(2.0)), ["met", "met"]);
        assert_eq!(verdicts(Measured::Exactly(1.9)), ["**missed**", "met"]);
        assert_eq!(verdicts(Measured::Exactly(2.1)), ["met", "**missed**"]);
        assert_eq!(verdicts(Measured::MoreThan(3.0))[0], "met");
        assert_eq!(verdicts(Measured::MoreThan(1.0)), ["not judged"; 2]);
        assert_eq!(verdicts(Measured::LessThan(1.0)), ["not judged", "met"]);
        assert_eq!(verdicts(Measured::LessThan(3.0)), ["not judged"; 2]);
        assert_eq!(verdicts(Measured::Failure), ["**missed**"; 2]);
    }

    #[test]
    fn a_mean_is_no_surer_than_its_parts() {
        let with = |other| Measured::geometric_mean(&[other, Measured::Exactly(4.0)]);
        assert_eq!(with(Measured::Exactly(9.0)), Measured::Exactly(6.0));
        assert_eq!(with(Measured::MoreThan(9.0)), Measured::MoreThan(6.0));
        assert_eq!([Measured::Unknown, Measured::Failure].map(with), [Measured::Unknown, Measured::Failure]);
    }
}
