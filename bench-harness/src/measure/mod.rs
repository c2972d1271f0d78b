//! Running contestants as capped processes, repeating them, and checking that they agree.

mod agreement;
mod answer;
mod contest;
mod launch;
mod process;
mod report;
mod sample;
mod series;
mod statistics;

pub(crate) use answer::{Answer, REPORT_FILE};
pub(crate) use contest::{Contest, Contestant, Schedule};
pub(crate) use launch::Launch;
pub(crate) use process::Caps;
pub(crate) use report::{Figures, Phase, answer_of};
pub(crate) use sample::{Sample, Stop};
pub(crate) use series::Series;
pub(crate) use statistics::Summary;
