//! Prices the result of a whole order.

use super::search::{Search, State};
use crate::join::estimate::uniting_work;
use crate::join::{Action, Goal, Join, Step};
use crate::program::variables;
use crate::syntax::Argument;

const EMITTED_ROW: f64 = 40.0;

impl Search<'_> {
    /// The number of steps after which `arguments` are bound.
    fn depth_of(&self, arguments: &[Argument]) -> usize {
        let binds = |step: &Step| variables(arguments).any(|variable| step.binds(variable));
        self.join.steps.iter().rposition(binds).map_or(0, |position| position + 1)
    }

    /// Keeps the finished order if it is the best so far.
    pub(super) fn complete(&mut self, cost: f64) {
        let (head, goal) = (self.head, self.join.goal);
        if self.states.contains(&State::Free) && (goal == Goal::Distinct || self.costs.needs_sets) {
            return;
        }
        let (action, _) = self.hand_over(None);
        let matches = self.runs_after(action);
        let key = &head[..head.len().saturating_sub(1)];
        let (key_depth, head_depth) = match goal {
            Goal::Facts | Goal::Distinct => (self.depth_of(key), self.depth_of(head)),
            Goal::Matches => (usize::MAX, usize::MAX),
            Goal::Existence => (usize::MAX, 0),
        };
        if self.costs.needs_sets && key_depth == head_depth {
            return;
        }
        let loops = self.join.steps.iter().take(key_depth).filter(|step| step.action == Action::Loop);
        let meets_keys_once = key_depth < head_depth
            && loops.flat_map(Step::variables).all(|variable| key.contains(&Argument::Variable(variable)));
        let rows = match goal {
            Goal::Existence => 0.0,
            _ if key_depth == head_depth => matches,
            _ => self.estimates[key_depth].runs.min(matches),
        };
        let work_per_row = match head.len() {
            ..=2 => EMITTED_ROW,
            // Wide keys are hashed, and sorted as well if they repeat.
            _ if meets_keys_once => 2.0 * EMITTED_ROW,
            width => width as f64 * EMITTED_ROW,
        };
        let is_measured = goal == Goal::Distinct
            && self.join.steps.len() == key_depth + 1
            && self.join.steps[key_depth].only_row().is_some();
        let output =
            rows * (work_per_row + if is_measured { 0.0 } else { uniting_work(matches / rows.max(1e-9)) });
        if self.best.as_ref().is_some_and(|(best, _)| cost + output >= best.cost) {
            return;
        }
        let mut join = Join {
            key_depth,
            head_depth,
            meets_keys_once,
            cost: cost + output,
            work_per_row,
            rows,
            facts: matches,
            work: output,
            ..self.join.clone()
        };
        if let Some(last) = join.steps.last_mut() {
            last.action = action;
        }
        for (step, estimate) in join.steps.iter_mut().zip(&self.estimates).rev() {
            step.work_per_value = (join.work / (estimate.runs * estimate.values).max(1e-9)).max(1.0);
            join.work += estimate.work;
        }
        self.best = Some((join, self.estimates.clone()));
    }
}
