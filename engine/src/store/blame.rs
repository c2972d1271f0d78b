//! Errors that name a rule.

use super::Store;
use crate::fixpoint::Stop;
use crate::program::{Cycle, Kind, Name, PredicateId, Rule};
use crate::{Error, ErrorKind};

/// A longer cycle is cut short in its message.
const LONGEST_CYCLE_SHOWN: usize = 20;

impl Store {
    /// A predicate in words, also one of the engine's own.
    pub(super) fn describe(&self, predicate: PredicateId) -> String {
        match self.program.catalog[predicate].name {
            Name::Property(term) | Name::Class(term) | Name::Table(term) => self.short_name(term),
            Name::InGraph { graph, property } => {
                format!("{} in {}", self.short_name(property), self.short_name(graph))
            }
            Name::Private { table, key: None, .. } => format!("{{{}}}", self.short_name(table)),
            Name::Private { table, key: Some(key), .. } => {
                format!("{{{} {}}}", self.short_name(table), self.short_name(key))
            }
            Name::Part(number) => format!("{{matches {}}}", number + 1),
            Name::Layer(whole, level) => format!("{{{} to level {level}}}", self.describe(whole)),
        }
    }

    fn describe_head(&self, rule: &Rule) -> String {
        let predicate = self.program.catalog.whole(rule.head.predicate);
        match (self.program.catalog[predicate].name, &rule.kind) {
            (Name::Part(_), Kind::Groups(_)) => "an aggregate".to_owned(),
            (Name::Part(_), _) => "a part of a rule".to_owned(),
            _ => format!("`{}`", self.describe(predicate)),
        }
    }

    pub(super) fn cycle_error(&self, Cycle { rules, negates }: &Cycle) -> Error {
        let named = rules.iter().rev().map(|rule| self.describe_head(rule)).cycle().skip(rules.len() - 1);
        let name =
            named.take(rules.len()).find(|name| name.starts_with('`')).unwrap_or_else(|| "a rule".to_owned());
        let (through, verb) =
            if *negates { ("negation", "negates") } else { ("an aggregate", "reads all of") };
        let mut help = "the cycle is:".to_owned();
        for (position, rule) in rules.iter().enumerate().take(LONGEST_CYCLE_SHOWN) {
            let (head, read) =
                (self.describe_head(rule), self.describe_head(&rules[(position + 1) % rules.len()]));
            let verb = if position == 0 { verb } else { "reads" };
            help += &format!("\n  {}:{}: {head} {verb} {read}", rule.origin.file, rule.origin.line);
        }
        if let Some(more @ 1..) = rules.len().checked_sub(LONGEST_CYCLE_SHOWN) {
            help += &format!("\n  and {more} more rules");
        }
        help += "\nwhat is negated or aggregated must be complete first, so give the result a predicate of its own";
        let message = format!("{name} depends on itself through {through}");
        Error::new(ErrorKind::Invalid, message).at(rules[0].origin.location()).with_help(help)
    }

    pub(super) fn stop_error(&self, stop: Stop) -> Error {
        let Some(rule) = self.materialisation.agenda.culprit(&self.materialisation.plan, &stop) else {
            return stop.error;
        };
        let message =
            format!("{} while this rule was deriving {}", stop.error.message(), self.describe_head(rule));
        Error::new(stop.error.kind(), message).at(rule.origin.location()).with_help(
            "if the rule has no end, bound it with a FILTER; if its result is just large, raise the limit",
        )
    }
}
