//! The runs of one contestant on one workload.

use std::cmp::Ordering;

use serde::Serialize;

use super::{Figures, Launch, Sample, Stop, Summary};
use crate::units;

/// A series that was stopped has no figures, even if earlier runs finished: they would flatter it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Series {
    pub(crate) contestant: String,
    pub(crate) command: Option<Launch>,
    pub(crate) samples: Vec<Sample>,
    pub(crate) stop: Option<Stop>,
}

impl Series {
    pub(crate) fn summary(&self, value: impl Fn(&Sample) -> Option<f64>) -> Option<Summary> {
        Summary::of(self.samples.iter().filter_map(value)).filter(|_| self.stop.is_none())
    }

    pub(crate) fn time(&self) -> Option<Summary> {
        self.summary(|sample| Some(sample.seconds))
    }

    pub(crate) fn last_update_time(&self) -> Option<Summary> {
        self.summary(|sample| sample.figures.as_ref()?.update_seconds.last().copied())
    }

    /// The time of some of foldlog's queries together.
    pub(crate) fn query_time(&self, queries: std::ops::Range<usize>) -> Option<Summary> {
        self.summary(|sample| Some(sample.figures.as_ref()?.query_seconds.get(queries.clone())?.iter().sum()))
    }

    pub(crate) fn seconds(&self) -> Option<f64> {
        Some(self.time()?.median)
    }

    pub(crate) fn peak_bytes(&self) -> Option<f64> {
        Some(self.summary(|sample| Some(sample.peak_bytes as f64))?.median)
    }

    /// The median of one of foldlog's own figures.
    pub(crate) fn figure(&self, value: impl Fn(&Figures) -> u64) -> Option<f64> {
        Some(self.summary(|sample| Some(value(sample.figures.as_ref()?) as f64))?.median)
    }

    /// How long it had run when a cap stopped it.
    pub(crate) fn seconds_until_cap(&self) -> Option<f64> {
        match self.stop {
            Some(Stop::TimeCap { seconds, .. } | Stop::MemoryCap { seconds, .. }) => Some(seconds),
            _ => None,
        }
    }

    /// The peak that it had reached when a cap stopped it.
    pub(crate) fn bytes_until_cap(&self) -> Option<f64> {
        match self.stop {
            Some(Stop::TimeCap { peak_bytes: bytes, .. } | Stop::MemoryCap { bytes, .. }) => {
                Some(bytes as f64)
            }
            _ => None,
        }
    }

    /// Orders by the least time that each may take. One that finished goes before one stopped at its time.
    pub(crate) fn by_time(&self, other: &Self) -> Ordering {
        let least = |series: &Self| series.seconds().or(series.seconds_until_cap()).unwrap_or(f64::INFINITY);
        least(self).total_cmp(&least(other)).then(self.stop.is_some().cmp(&other.stop.is_some()))
    }

    /// The median and spread of one of its times, or why there is none.
    pub(crate) fn timing(&self, time: Option<Summary>) -> String {
        match (&self.stop, time) {
            (Some(stop), _) => stop.to_string(),
            (None, None) => units::NONE.to_owned(),
            (None, Some(time)) => match time.spread() {
                Some(spread) => format!("{} ±{:.0}%", units::seconds(time.median), spread * 100.0),
                None => units::seconds(time.median),
            },
        }
    }

    pub(crate) fn is_out_of_reach(&self) -> bool {
        self.seconds_until_cap().is_some() || self.stop == Some(Stop::NotRun)
    }
}
