//! A measured figure, held against its target.

use crate::measure::{Contest, Series, Stop};
use crate::output::units;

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

    /// No figure counts if the counts were wrong.
    pub(super) fn unless_wrong(self, contest: &Contest) -> Self {
        if contest.disagreements.is_empty() { self } else { Self::Failure }
    }

    fn verdict(self, goal: Goal) -> &'static str {
        match (self, goal) {
            (Self::Exactly(value) | Self::MoreThan(value), Goal::AtLeast(least)) if value >= least => "met",
            (Self::Exactly(value), Goal::AtMost(most)) if value <= most => "met",
            (Self::Exactly(_) | Self::Failure, _) => "**missed**",
            (Self::MoreThan(_) | Self::Unknown, _) => "not judged",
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
    pub(super) fn cells(self, row: &str) -> [String; 6] {
        let target = match self.goal {
            Goal::AtLeast(least) => format!("≥ {} {}", (self.unit)(least), self.meaning),
            Goal::AtMost(most) => format!("≤ {} {}", (self.unit)(most), self.meaning),
        };
        let measured = match self.measured {
            Measured::Exactly(value) => (self.unit)(value),
            Measured::MoreThan(value) => format!("> {}", (self.unit)(value)),
            Measured::Failure | Measured::Unknown => units::NONE.to_owned(),
        };
        [row.to_owned(), self.work, target, self.runs, measured, self.measured.verdict(self.goal).to_owned()]
    }
}

pub(super) fn times_of<'a>(all: impl IntoIterator<Item = &'a Series>) -> String {
    let time = |series: &Series| format!("{} {}", series.contestant, units::timing(series, series.time()));
    all.into_iter().map(time).collect::<Vec<_>>().join("; ")
}

pub(super) fn peak_of(series: &Series) -> String {
    series.stop.as_ref().map_or_else(|| units::or_none(series.peak_bytes(), units::bytes), Stop::to_string)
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
        assert_eq!(verdicts(Measured::Failure), ["**missed**"; 2]);
    }
}
