//! Finds some matches of a rule for a given head.

use std::cell::Cell;

use foldhash::HashMap;

use super::closures::Closures;
use super::effort::Effort;
use super::fact::{Fact, Terms};
use super::matches::{Matches, Sample};

use super::rules::{Instance, Rule, RuleId, Test};
use crate::Result;
use crate::ir::Condition;

pub(super) struct Matcher<'c, 'a> {
    closures: &'c Closures<'c, 'a>,
    effort: Effort,
    forward: HashMap<RuleId, Forward>,
}

/// A `BIND` cannot be run from its result, so going back from a head may scan a whole table each time.
/// Once that has cost twice as much as running the rule forwards, its matches are listed by their heads.
#[derive(Default)]
struct Forward {
    work_backwards: u64,
    work_last_tried: u64,
    matches: Option<HashMap<Fact, Vec<Terms>>>,
}

impl<'c, 'a> Matcher<'c, 'a> {
    pub(super) fn new(closures: &'c Closures<'c, 'a>, effort: Effort) -> Self {
        Self { closures, effort, forward: HashMap::default() }
    }

    /// Up to `most` matches of `instance`, whose head is `fact`, and whether there are surely no others.
    ///
    /// With `is_near`, it keeps to the facts of a [shortlist](super::near).
    pub(super) fn matches(
        &mut self,
        fact: &Fact,
        instance: &Instance,
        most: usize,
        is_near: bool,
    ) -> Result<(Vec<Terms>, bool)> {
        let (closures, rule) = (self.closures, &self.closures.rules[instance.rule]);
        let computes =
            rule.parts.iter().any(|part| matches!(part.test, Test::Condition(Condition::Bind(..))));
        let forward = computes.then(|| self.forward.entry(instance.rule).or_default());
        if let Some(Forward { matches: Some(by_head), .. }) = &forward {
            let all = by_head.get(fact).map_or(&[][..], Vec::as_slice);
            return Ok((all.iter().take(most).cloned().collect(), all.len() <= most));
        }
        let (join, meter) = (Matches::new(closures.tables), &closures.tables.meter);
        let start = meter.work();
        let sample = Sample { most_alike: most.isqrt(), is_partial: Cell::new(false) };
        let reader = if is_near { join.reading(closures) } else { join };
        let (matches, is_all) = reader.sampling(&sample).some(&rule.parts, &instance.bindings, most)?;
        if let Some(forward) = forward {
            forward.work_backwards += meter.work() - start;
            if forward.work_backwards > self.effort.before_forwards.max(2 * forward.work_last_tried) {
                forward.work_last_tried = forward.work_backwards;
                forward.matches = by_head(rule, join.within(forward.work_backwards / 2))?;
            }
        }
        Ok((matches, is_all && !sample.is_partial.get()))
    }
}

/// All matches of `rule`, unless `join` gives up.
fn by_head(rule: &Rule<'_>, join: Matches<'_, '_>) -> Result<Option<HashMap<Fact, Vec<Terms>>>> {
    let mut matches = HashMap::<Fact, Vec<Terms>>::default();
    let is_all = join.each(&rule.parts, &rule.unbound(), |found| {
        matches.entry(rule.conclusion(found)).or_default().push(found.into());
        Ok(())
    })?;
    Ok(is_all.then_some(matches))
}
