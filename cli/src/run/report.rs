//! The figures of a run, as `--report` writes them.

use foldlog::{Changes, Parallelism, Statistics, Store};
use serde::Serialize;

use super::profile::RuleReport;
use super::query::QueryReport;
use crate::contradictions::ContradictionsReport;
use crate::memory::peak_resident_bytes;

#[derive(Debug, Serialize)]
pub(crate) struct Report {
    pub(crate) mode: String,
    pub(crate) threads: usize,
    pub(crate) facts: FactCounts,
    pub(crate) terms: u64,
    pub(crate) seconds: Seconds,
    pub(crate) memory: Memory,
    pub(crate) predicates: Vec<PredicateReport>,
    pub(crate) updates: Vec<UpdateReport>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) parallelism: Vec<Phase>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) rules: Option<Vec<RuleReport>>,
    pub(crate) queries: Vec<QueryReport>,
    pub(crate) contradictions: ContradictionsReport,
}

#[derive(Debug, Serialize)]
pub(crate) struct FactCounts {
    pub(crate) explicit: u64,
    pub(crate) total: u64,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Seconds {
    pub(crate) load: f64,
    /// The first materialisation, without the updates.
    pub(crate) reason: f64,
    /// Counting, printing, querying and exporting.
    pub(crate) output: f64,
}

#[derive(Debug, Serialize)]
pub(crate) struct Memory {
    /// None where the system does not tell.
    pub(crate) peak_bytes: Option<u64>,
    pub(crate) static_bytes: u64,
    dictionary_bytes: u64,
}

#[derive(Debug, Serialize)]
pub(crate) struct PredicateReport {
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    graph: Option<String>,
    #[serde(skip)]
    pub(crate) short_name: String,
    arity: usize,
    pub(crate) scheme: String,
    explicit: u64,
    pub(crate) facts: u64,
    pub(crate) bytes: u64,
}

#[derive(Debug, Serialize)]
pub(crate) struct UpdateReport {
    /// Reading the input and reasoning over it.
    pub(crate) seconds: f64,
    pub(crate) added: u64,
    pub(crate) removed: u64,
    /// Facts and rules to remove that the store did not have.
    pub(crate) not_given: u64,
    pub(crate) unknown_rules: u64,
}

impl From<Changes> for UpdateReport {
    fn from(Changes { added, removed, not_given, unknown_rules, duration, .. }: Changes) -> Self {
        Self { seconds: duration.as_secs_f64(), added, removed, not_given, unknown_rules }
    }
}

/// How much of a phase more cores could share.
#[derive(Debug, Serialize)]
pub(crate) struct Phase {
    phase: &'static str,
    seconds: f64,
    serial_seconds: f64,
    longest_task_seconds: f64,
    critical_path_seconds: f64,
}

impl Phase {
    pub(crate) fn new(phase: &'static str, seconds: f64, measured: Parallelism) -> Self {
        Self {
            phase,
            seconds,
            serial_seconds: (seconds - measured.parallel.as_secs_f64()).max(0.0),
            longest_task_seconds: measured.longest_task.as_secs_f64(),
            critical_path_seconds: (seconds - measured.off_critical_path.as_secs_f64()).max(0.0),
        }
    }
}

impl Report {
    pub(crate) fn new(
        store: &Store,
        statistics: Statistics,
        seconds: Seconds,
        updates: Vec<UpdateReport>,
    ) -> Self {
        let predicates = statistics.predicates.into_iter().map(|predicate| PredicateReport {
            name: predicate.name,
            graph: predicate.graph,
            short_name: predicate.short_name,
            arity: predicate.predicate.arity(),
            scheme: predicate.scheme.to_string(),
            explicit: predicate.given_facts,
            facts: predicate.facts,
            bytes: predicate.bytes,
        });
        Self {
            mode: store.mode().to_string(),
            threads: store.threads(),
            facts: FactCounts { explicit: statistics.given_facts, total: statistics.facts },
            terms: statistics.terms,
            seconds,
            memory: Memory {
                peak_bytes: peak_resident_bytes(),
                static_bytes: statistics.dictionary_bytes + statistics.table_bytes,
                dictionary_bytes: statistics.dictionary_bytes,
            },
            predicates: predicates.collect(),
            updates,
            parallelism: Vec::new(),
            rules: None,
            queries: Vec::new(),
            contradictions: ContradictionsReport::default(),
        }
    }
}
