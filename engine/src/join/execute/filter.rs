//! Tests values one by one: repeated variables, conditions and negations.

use super::Execution;
use super::worker::Worker;
use crate::join::{Action, Join, ProbeId, Step, Tests};
use crate::syntax::Argument;
use crate::terms::Id;

impl Execution<'_, '_> {
    /// Keeps the `values` that pass the step's tests.
    pub(super) fn filter(&self, step: &Step, values: &mut Vec<Id>, worker: &mut Worker) {
        self.spend(values.len(), worker);
        if step.action == Action::Exists {
            let first = values.iter().copied().find(|&value| {
                worker.bindings[step.variable as usize] = value;
                self.passes(&step.tests, worker)
            });
            values.clear();
            return values.extend(first);
        }
        let work = values.len() as u64 * step.tests.work();
        if !self.should_fork(values.len(), work, worker) {
            return self.filter_piece(step, values, worker);
        }
        let pieces = self.fork(values.len(), work, worker, |piece, fork| {
            let mut piece = values[piece].to_vec();
            self.filter_piece(step, &mut piece, fork);
            piece
        });
        *values = pieces.concat();
    }

    fn filter_piece(&self, step: &Step, values: &mut Vec<Id>, worker: &mut Worker) {
        let (Tests { members, conditions, negations }, variable) = (&step.tests, step.variable);
        let bind = |value, worker: &mut Worker| worker.bindings[variable as usize] = value;
        for member in members {
            values.retain(|&value| {
                bind(value, worker);
                self.is_member(member, worker)
            });
        }
        for &at in conditions {
            let environment = self.context.environment;
            let cut = environment.ranks.and_then(|ranks| {
                ranks.cut(
                    &self.conditions[at],
                    variable,
                    &worker.bindings,
                    values.len(),
                    environment.dictionary,
                )
            });
            let mut holds = |value| {
                bind(value, worker);
                self.holds(at, worker)
            };
            match cut {
                Some(cut) => cut.filter(values, holds),
                None => values.retain(|&value| holds(value)),
            }
        }
        for negation in negations {
            values.retain(|&value| {
                bind(value, worker);
                self.is_unmatched(negation, worker)
            });
        }
    }

    /// Whether the bindings pass all `tests`.
    #[inline]
    pub(super) fn passes(&self, tests: &Tests, worker: &mut Worker) -> bool {
        tests.members.iter().all(|member| self.is_member(member, worker))
            && tests.conditions.iter().all(|&at| self.holds(at, worker))
            && tests.negations.iter().all(|negation| self.is_unmatched(negation, worker))
    }

    fn is_member(&self, &(probe, value): &(ProbeId, Argument), worker: &Worker) -> bool {
        self.readers[probe].contains(&self.key(probe, worker), worker.value(value))
    }

    #[inline]
    fn holds(&self, condition: usize, worker: &mut Worker) -> bool {
        let outcome = self.conditions[condition].holds(&worker.bindings, self.context.environment);
        worker.output.accept(outcome) == Some(true)
    }

    fn is_unmatched(&self, (negation, join): &(usize, Join), worker: &mut Worker) -> bool {
        let conditions = &self.rule.body.negations[*negation].conditions;
        self.is_void[*negation] || !Execution { join, conditions, ..*self }.start(worker)
    }
}
