//! How one run ends.

use std::fmt;

use serde::Serialize;

use super::Figures;
use crate::counts::Counts;
use crate::units;

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Sample {
    /// Wall time of the whole process, unless the contestant times itself.
    pub(crate) seconds: f64,
    pub(crate) peak_bytes: u64,
    #[serde(skip)]
    pub(crate) counts: Counts,
    /// Only foldlog has them.
    #[serde(flatten)]
    pub(crate) figures: Option<Figures>,
    /// The part of the time in which `foldlog why` searches.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) search_seconds: Option<f64>,
}

/// Why a contestant has no result.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Stop {
    TimeCap {
        seconds: f64,
        peak_bytes: u64,
    },
    MemoryCap {
        bytes: u64,
        seconds: f64,
    },
    Failed {
        reason: String,
    },
    NotInstalled,
    /// `--peers` does not name it.
    NotChosen,
    /// It hit a cap on a smaller input of the same kind.
    NotRun,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TimeCap { seconds, .. } => {
                write!(f, "over the cap of {} s", (seconds * 100.0).round() / 100.0)
            }
            Self::MemoryCap { bytes, .. } => write!(f, "over the cap of {}", units::bytes(*bytes as f64)),
            Self::Failed { .. } => f.write_str("failed"),
            Self::NotInstalled => f.write_str("not installed"),
            Self::NotChosen => f.write_str("left out"),
            Self::NotRun => f.write_str("not run: capped on less"),
        }
    }
}
