//! Several contestants on one workload, side by side.

use anyhow::Result;
use serde::Serialize;

use super::{Caps, Launch, Series, Stop, agreement};
use crate::console::tell;
use crate::counts::Counts;
use crate::units;

#[derive(Clone, Debug)]
pub(crate) struct Contestant {
    pub(crate) name: String,
    pub(crate) launch: Result<Launch, Stop>,
}

impl Contestant {
    pub(crate) fn new(name: impl Into<String>, launch: Launch) -> Self {
        Self { name: name.into(), launch: Ok(launch) }
    }

    pub(crate) fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Stops its first run after this long, if that is known. If that run finishes, the others may too.
    pub(crate) fn given_up_after(mut self, seconds: Option<f64>) -> Self {
        self.launch.iter_mut().for_each(|launch| launch.first_run_seconds = seconds);
        self
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Schedule {
    pub(crate) caps: Caps,
    pub(crate) repeats: usize,
    /// A contestant is not repeated once its runs have taken this long.
    pub(crate) patience_seconds: f64,
}

impl Schedule {
    /// Contestants take turns, so that a noisy minute hits them all.
    pub(crate) fn run(&self, contests: &mut [Contest]) -> Result<()> {
        contests.iter().for_each(|contest| tell(&contest.workload));
        for round in 1..=self.repeats {
            for series in contests.iter_mut().flat_map(|contest| &mut contest.series) {
                self.take_turn(series, round)?;
            }
        }
        for contest in contests {
            (contest.counts, contest.disagreements) = agreement::check(&contest.counts, &contest.series);
        }
        Ok(())
    }

    fn take_turn(&self, series: &mut Series, round: usize) -> Result<()> {
        let spent: f64 = series.samples.iter().map(|sample| sample.seconds).sum();
        let is_due = series.stop.is_none() && spent <= self.patience_seconds;
        let Some(launch) = series.command.as_ref().filter(|_| is_due) else { return Ok(()) };
        let turn = format!("  {round}/{} {}", self.repeats, series.contestant);
        let own_cap = launch.first_run_seconds.filter(|_| series.samples.is_empty());
        let seconds = own_cap.into_iter().fold(self.caps.seconds, f64::min);
        match launch.sample(Caps { seconds, ..self.caps })? {
            Ok(sample) => {
                let (time, peak) = (units::seconds(sample.seconds), units::bytes(sample.peak_bytes as f64));
                tell(format_args!("{turn}: {time}, {peak}"));
                series.samples.push(sample);
            }
            Err(stop) => {
                tell(format_args!("{turn}: {stop}"));
                series.stop = Some(stop);
            }
        }
        Ok(())
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Contest {
    pub(crate) workload: String,
    /// In the order of the contestants.
    pub(crate) series: Vec<Series>,
    /// The known answers, and after the runs all other counts too.
    pub(crate) counts: Counts,
    pub(crate) disagreements: Vec<String>,
}

impl Contest {
    pub(crate) fn new(workload: &str, known_counts: Counts, contestants: Vec<Contestant>) -> Self {
        let series = contestants.into_iter().map(|Contestant { name, launch }| Series {
            contestant: name,
            stop: launch.as_ref().err().cloned(),
            command: launch.ok(),
            samples: Vec::new(),
        });
        Self {
            workload: workload.to_owned(),
            series: series.collect(),
            counts: known_counts,
            disagreements: Vec::new(),
        }
    }

    /// Crashes and wrong counts. Hitting a cap is a result, not a problem.
    pub(crate) fn problems(&self) -> impl Iterator<Item = String> {
        let failures = self.series.iter().filter_map(|series| match &series.stop {
            Some(Stop::Failed { reason }) => Some(format!("{} failed: {reason}", series.contestant)),
            _ => None,
        });
        failures
            .chain(self.disagreements.iter().cloned())
            .map(|problem| format!("{}: {problem}", self.workload))
    }

    /// Withdraws those who hit a cap here from a contest on a larger input of the same kind.
    pub(crate) fn withdraw_capped(&self, contestants: &mut [Contestant]) {
        for contestant in contestants {
            if self
                .series
                .iter()
                .any(|series| series.contestant == contestant.name && series.is_out_of_reach())
            {
                contestant.launch = Err(Stop::NotRun);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::Answer;

    const SCHEDULE: Schedule =
        Schedule { caps: Caps { seconds: 600.0, bytes: None }, repeats: 3, patience_seconds: 600.0 };

    fn script(name: &str, script: &str) -> Contestant {
        Contestant::new(name, Launch::new("sh", Answer::Number("path")).args(["-c", script]))
    }

    fn race(contestants: Vec<Contestant>, schedule: Schedule) -> Contest {
        let mut contest = Contest::new("work", Counts::new(), contestants);
        schedule.run(std::slice::from_mut(&mut contest)).unwrap();
        contest
    }

    #[test]
    fn contestants_take_turns() {
        let log = tempfile::NamedTempFile::new().unwrap();
        let signing = |name| script(name, &format!("printf {name} >> '{}'; echo 1", log.path().display()));
        let contest = race(vec![signing("a"), signing("b")], SCHEDULE);
        assert_eq!(std::fs::read_to_string(log.path()).unwrap(), "ababab");
        assert_eq!(contest.problems().count(), 0);
    }

    #[test]
    fn a_slow_contestant_is_not_repeated() {
        let contest = race(vec![script("a", "echo 1")], Schedule { patience_seconds: 0.0, ..SCHEDULE });
        assert_eq!(contest.series[0].samples.len(), 1);
    }

    #[test]
    fn a_contestant_that_is_given_up_leaves_lower_bounds_and_ranks_behind_its_equal() {
        let finished = race(vec![script("a", "echo 1")], SCHEDULE).series.remove(0);
        let slow = script("b", "exec sleep 600").given_up_after(finished.seconds());
        let stopped = race(vec![slow], SCHEDULE).series.remove(0);
        assert_eq!((stopped.seconds(), stopped.seconds_until_cap()), (None, finished.seconds()));
        assert!(stopped.bytes_until_cap() > Some(0.0) && stopped.by_time(&finished).is_gt());
    }

    #[test]
    fn crashes_and_missing_answers_are_problems() {
        let contest = race(vec![script("a", "echo broken >&2; exit 7"), script("b", "true")], SCHEDULE);
        let problems: Vec<_> = contest.problems().collect();
        assert_eq!(problems[0], "work: a failed: exit status: 7: broken");
        assert!(problems[1].starts_with("work: b failed: it gave no count of path"), "{problems:?}");
    }

    #[test]
    fn a_capped_contestant_is_no_problem_and_sits_out_larger_inputs() {
        let mut contestants = vec![script("a", "exec sleep 600")];
        let contest =
            race(contestants.clone(), Schedule { caps: Caps { seconds: 0.05, bytes: None }, ..SCHEDULE });
        assert_eq!((contest.problems().count(), contest.series[0].seconds()), (0, None));
        contestants.push(script("b", "echo 1"));
        contest.withdraw_capped(&mut contestants);
        assert_eq!(contestants[0].launch.as_ref().err(), Some(&Stop::NotRun));
        assert!(contestants[1].launch.is_ok());
    }
}
