//! `--profile`.

use std::fmt;

use foldlog::RuleProfile;
use indicatif::HumanCount;
use serde::Serialize;

/// A longer rule is cut short in the table.
const RULE_WIDTH: usize = 72;

#[derive(Debug, Serialize)]
pub(crate) struct RuleReport {
    file: String,
    line: u64,
    seconds: f64,
    matches_tried: u64,
    facts: u64,
    rule: String,
}

impl From<RuleProfile> for RuleReport {
    fn from(RuleProfile { file, line, text, time, matches_tried, facts, .. }: RuleProfile) -> Self {
        Self { file, line, seconds: time.as_secs_f64(), matches_tried, facts, rule: text }
    }
}

pub(super) struct Profile<'a>(pub(super) &'a [RuleReport]);

impl fmt::Display for Profile<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:>8}  {:>15}  {:>15}  rule", "seconds", "matches tried", "new facts")?;
        for RuleReport { file, line, seconds, matches_tried, facts, rule } in self.0 {
            let [tried, facts] = [matches_tried, facts].map(|&count| HumanCount(count).to_string());
            write!(out, "\n{seconds:8.3}  {tried:>15}  {facts:>15}  {file}:{line}  {}", one_line(rule))?;
        }
        Ok(())
    }
}

fn one_line(rule: &str) -> String {
    let words: Vec<&str> = rule
        .split(|each: char| each.is_whitespace() || each.is_control())
        .filter(|word| !word.is_empty())
        .collect();
    let text = words.join(" ");
    match text.char_indices().nth(RULE_WIDTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
