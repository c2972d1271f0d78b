//! The matches behind one row of an aggregate.

use super::closures::Closures;
use super::fact::{Terms, bind, value};
use super::matches::Matches;
use super::meter::Stop;

use super::rules::Rule;
use crate::Result;
use crate::ir::AggregateFunction;
use crate::terms::Id;

const MATCHES_SHOWN: usize = 5;
pub(super) const MATCHES_COUNTED: usize = 10_000;

pub(super) struct Group {
    pub(super) shown: Vec<Terms>,
    /// None beyond [`MATCHES_COUNTED`].
    pub(super) count: Option<u32>,
}

impl Group {
    /// `rule` stands for the aggregate, and `bindings` have the values of the row.
    pub(super) fn of(rule: &Rule<'_>, bindings: &[Id], closures: &Closures<'_, '_>) -> Result<Self> {
        let (join, mut shown) = (Matches::new(closures.tables), Vec::<Terms>::new());
        let mut show = |found: &[Id]| {
            if shown.len() < MATCHES_SHOWN && !shown.iter().any(|other| other[..] == *found) {
                shown.push(found.into());
            }
        };
        // First a match that has the least or greatest term.
        for (aggregation, result) in rule.results() {
            let mut wanted = Terms::from_slice(bindings);
            if let AggregateFunction::Extreme(_) | AggregateFunction::ArgumentAt { .. } = aggregation.function
                && let Some(argument) = aggregation.arguments[0].as_argument()
                && bind(&[argument], &[value(result, bindings)], &mut wanted)
            {
                join.first(&rule.parts, &wanted)?.inspect(|found| show(found));
            }
        }
        // Then the edges of a closure, which have the shortest proofs.

        join.reading(closures)
            .some(&rule.parts, bindings, MATCHES_SHOWN)?
            .0
            .iter()
            .for_each(|found| show(found));
        let mut counted = foldhash::HashSet::<Terms>::default();
        let is_all = join.each(&rule.parts, bindings, |found| {
            show(found);
            counted.insert(found.into());
            if counted.len() <= MATCHES_COUNTED { Ok(()) } else { Err(Stop::Enough) }
        })?;
        Ok(Self { shown, count: is_all.then_some(counted.len() as u32) })
    }
}
