//! Steps along the generating edges of a closure.

use std::rc::Rc;

use super::fact::ANY;
use super::matches::Matches;
use super::meter::{Flow, Stop, is_finished};
use super::rules::{Instance, Rules};
use super::shape::{Slice, pair};
use super::tables::{Facts, Tables};
use crate::Result;
use crate::terms::Id;

/// Where some edges come from.
#[derive(Clone)]
pub(super) enum Source<'a> {
    Table(Slice, Rc<Facts<'a>>),
    /// The heads that a rule derives. They are stored only among the closure's other facts.
    Rule(Slice, Instance),
}

/// The union of some sources.
#[derive(Clone, Copy)]
pub(super) struct Edges<'e, 'a> {
    pub(super) sources: &'e [Source<'a>],
    pub(super) rules: &'e Rules<'a>,
    pub(super) tables: &'e Tables<'a>,
}

impl<'a> Edges<'_, 'a> {
    pub(super) fn contains(self, ends: [Id; 2]) -> Result<bool> {
        let flow =
            self.sources.iter().try_for_each(|source| self.each(source, ends, &mut |_| Err(Stop::Enough)));
        Ok(!is_finished(flow)?)
    }

    /// The far ends of the edges that have `near` at `end`, from up to `most` facts of each source.
    pub(super) fn neighbours(self, end: usize, near: Id, most: usize) -> Result<Vec<Id>> {
        let mut found = Vec::new();
        for source in self.sources {
            let (Source::Table(slice, _) | Source::Rule(slice, _)) = source;
            let (column, full) = (slice.column(1 - end), found.len().saturating_add(most));
            is_finished(self.each(source, pair(end, near, ANY), &mut |fact| {
                found.push(fact[column]);
                if found.len() < full { Ok(()) } else { Err(Stop::Enough) }
            }))?;
        }
        self.tables.meter.spend(1 + found.len())?;
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// What [`Self::neighbours`] costs for want of an index.
    pub(super) fn surcharge(self, end: usize, near: Id) -> u64 {
        let surcharge = |source: &Source<'_>| match source {
            Source::Table(slice, facts) => facts.surcharge(&slice.fact(pair(end, near, ANY)).terms),
            Source::Rule(..) => 0,
        };
        self.sources.iter().map(surcharge).sum()
    }

    fn each(self, source: &Source<'a>, ends: [Id; 2], visit: &mut dyn FnMut(&[Id]) -> Flow) -> Flow {
        let (slice, instance) = match source {
            Source::Table(slice, facts) => {
                return self.tables.each(facts, &slice.fact(ends).terms, visit);
            }
            Source::Rule(slice, instance) => (slice, instance),
        };
        let Some(bindings) = instance.bindings_for(&slice.fact(ends), self.rules) else { return Ok(()) };
        let rule = &self.rules[instance.rule];
        let is_all = Matches::new(self.tables).each(&rule.parts, &bindings, |found| {
            let head = rule.conclusion(found);
            if rule.premises(found).any(|premise| premise == head) { Ok(()) } else { visit(&head.terms) }
        })?;
        if is_all { Ok(()) } else { Err(Stop::Enough) }
    }
}
