//! What the harness takes from `foldlog run --report`.

use serde::{Deserialize, Serialize};

use crate::counts::{ALL_FACTS, Counts};

/// The key of the count that the query at `position` gives.
pub(crate) fn answer_of(position: usize) -> String {
    format!("query {}", position + 1)
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Figures {
    pub(crate) given_facts: u64,
    pub(crate) facts: u64,
    pub(crate) load_seconds: f64,
    pub(crate) reason_seconds: f64,
    pub(crate) update_seconds: Vec<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) query_seconds: Vec<f64>,
    pub(crate) static_bytes: u64,
    pub(crate) plain_bytes: u64,
    /// Closures and unions. The rest of the static bytes is the dictionary.
    pub(crate) other_bytes: u64,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) parallelism: Vec<Phase>,
}

/// A phase as `--measure-parallelism` sees it: run on one thread, but split as for many.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Phase {
    pub(crate) phase: String,
    pub(crate) seconds: f64,
    pub(crate) serial_seconds: f64,
    pub(crate) longest_task_seconds: f64,
    pub(crate) critical_path_seconds: f64,
}

#[derive(Deserialize)]
struct Report {
    facts: Facts,
    seconds: Seconds,
    memory: Memory,
    predicates: Vec<Predicate>,
    updates: Vec<Timed>,
    #[serde(default)]
    queries: Vec<Timed>,
    #[serde(default)]
    parallelism: Option<Vec<Phase>>,
}

#[derive(Deserialize)]
struct Facts {
    explicit: u64,
    total: u64,
}

#[derive(Deserialize)]
struct Seconds {
    load: f64,
    reason: f64,
}

#[derive(Deserialize)]
struct Memory {
    static_bytes: u64,
}

#[derive(Deserialize)]
struct Predicate {
    name: String,
    scheme: String,
    facts: u64,
    bytes: u64,
}

#[derive(Deserialize)]
struct Timed {
    seconds: f64,
}

pub(super) fn parse(json: &str) -> serde_json::Result<(Counts, Figures)> {
    let report: Report = serde_json::from_str(json)?;
    let mut counts = Counts::from([(ALL_FACTS.to_owned(), report.facts.total)]);
    let (mut plain_bytes, mut other_bytes) = (0, 0);
    for predicate in report.predicates {
        *(if predicate.scheme == "plain" { &mut plain_bytes } else { &mut other_bytes }) += predicate.bytes;
        // One name can be both a class and a property.
        *counts.entry(predicate.name).or_default() += predicate.facts;
    }
    let figures = Figures {
        given_facts: report.facts.explicit,
        facts: report.facts.total,
        load_seconds: report.seconds.load,
        reason_seconds: report.seconds.reason,
        update_seconds: report.updates.iter().map(|update| update.seconds).collect(),
        query_seconds: report.queries.iter().map(|query| query.seconds).collect(),
        static_bytes: report.memory.static_bytes,
        plain_bytes,
        other_bytes,
        parallelism: report.parallelism.unwrap_or_default(),
    };
    Ok((counts, figures))
}
