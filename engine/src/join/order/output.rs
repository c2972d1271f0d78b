//! Prices the result of a whole order.

use super::estimate::{BINDING, uniting_work};
use super::moves::{Binder, Move, Order, Output};
use super::search::{Demand, Search, State};
use crate::ir::Argument;
use crate::join::plan::Action;

/// Looking a key of the head up among the known facts, and sorting its row into the target.
const EMITTED_ROW: f64 = 40.0;
const EMITTED_WIDE_ROW: f64 = 60.0;
/// Single pairs miss the cache in the known rows and are sorted again and again, once they are this many.
const SCATTERED_FACT: f64 = 200.0;
const CACHED_FACTS: f64 = (1 << 22) as f64;
/// The set of a key that may come again is also cut by the known row each time, and united with the others.
const REPEATED_SET_FACTOR: f64 = 3.0;
/// Adding a match to its group, or to a stream.
const AGGREGATED_ROW: f64 = 12.0;

impl Search<'_> {
    /// The number of moves after which `argument` is bound.
    fn depth_of(&self, argument: Argument) -> usize {
        let binds = |each: &Move| {
            argument.variable().is_some_and(|variable| each.binder.variables().contains(&variable))
        };
        self.order.moves.iter().position(binds).map_or(0, |position| position + 1)
    }

    /// Whether the last move can give `argument` as a set.
    fn ends_in_set_of(&self, argument: Argument) -> bool {
        let is_alone = self.question.wanted.iter().filter(|&&other| other == argument).count() == 1;
        let is_its_set = |last: &Move| matches!(&last.binder, Binder::Set(link) if Argument::Variable(link.variable) == argument);
        is_alone
            && self.order.moves.last().is_some_and(|last| is_its_set(last) && !last.checks.needs_bindings())
    }

    /// Keeps the finished order if it is the best so far.
    pub(super) fn complete(&mut self, cost: f64) {
        let wanted = self.question.wanted;
        let head_depth = wanted.iter().map(|&argument| self.depth_of(argument)).max().unwrap_or(0);
        let mut action = self.hand_over(None).0;
        let mut output = Output { head_depth, ..Output::default() };
        match self.question.demand {
            Demand::Distinct
                if self.states.contains(&State::Free) || !self.ends_in_set_of(wanted[wanted.len() - 1]) =>
            {
                return;
            }
            Demand::Distinct => action = Action::Count,
            Demand::Facts(columns) => {
                let latest = columns.iter().copied().max_by_key(|&column| self.depth_of(wanted[column]));
                output.set_column = latest.expect("the target takes some column as sets");
                if self.ends_in_set_of(wanted[output.set_column])
                    && self.order.moves.last().is_some_and(|last| self.suits_a_set(last))
                {
                    action = Action::Emit;
                }
            }
            Demand::Rows | Demand::Matches => {}
        }
        output.matches = self.outputs(action);
        if let Some(tail) = self
            .order
            .moves
            .get(head_depth)
            .filter(|_| matches!(self.question.demand, Demand::Facts(_) | Demand::Rows))
        {
            output.matches = output.matches.min(tail.estimate.inputs);
        }
        match self.question.demand {
            Demand::Facts(_) => self.price_facts(&mut output, action),
            _ => output.work = output.matches * AGGREGATED_ROW,
        }
        if self.best.as_ref().is_none_or(|best| cost + output.work < best.cost) {
            let mut order = Order { output, cost: cost + output.work, ..self.order.clone() };
            if let Some(last) = order.moves.last_mut() {
                last.action = action;
            }
            self.best = Some(order);
        }
    }

    fn price_facts(&self, output: &mut Output, action: Action) {
        let head = self.question.wanted;
        let key = || (0..head.len()).filter(|&column| column != output.set_column).map(|column| head[column]);
        let key_depth = key().map(|argument| self.depth_of(argument)).max().unwrap_or(0);
        let has_sets = key_depth < output.head_depth;
        let loops = self.order.moves.iter().take(key_depth).filter(|each| each.action == Action::Loop);
        let mut looped = loops.flat_map(|each| each.binder.variables());
        let meets_keys_once =
            has_sets && looped.all(|variable| key().any(|other| other == Argument::Variable(variable)));
        let keys = if has_sets {
            self.order.moves[key_depth].estimate.inputs.min(output.matches)
        } else {
            output.matches
        };
        let per_key = match head.len() {
            3.. => EMITTED_WIDE_ROW,
            2 if !has_sets => EMITTED_ROW + SCATTERED_FACT * (keys / CACHED_FACTS).min(1.0),
            _ => EMITTED_ROW,
        };
        let repeats = if head.len() == 2 && !meets_keys_once { REPEATED_SET_FACTOR } else { 1.0 };
        let per_match = if action == Action::Emit { 0.0 } else { BINDING };
        output.work = keys * (per_key + repeats * uniting_work(output.matches / keys.max(1e-9)))
            + output.matches * per_match;
        output.keys = keys;
        output.meets_keys_once = meets_keys_once;
    }
}
