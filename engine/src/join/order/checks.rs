//! Finds what can be tested once a move has bound its variables, and prices it.

use super::estimate::{CONDITION, surviving_share};
use super::moves::{Binder, Candidate, Checks, Estimate};
use super::search::{Search, State};
use crate::ir::{Argument, Comparison, Condition, Expression, Variable, variables};
use crate::join::plan::{Probe, Test};

/// The share of bindings that a condition or a negation is taken to pass.
const SELECTIVITY: f64 = 0.5;
const NEGATION_WORK: f64 = 12.0;
/// A negation can do without an index, so one must save this many times its work to be worth its memory.
const NEGATED_INDEX_FACTOR: f64 = 4.0;

impl Search<'_> {
    /// The checks that need no move.
    pub(super) fn preconditions(&self, probes: &mut Vec<Probe>) -> Checks {
        let mut checks = Checks::default();
        let mut estimate = Estimate { inputs: self.question.runs, values: 1.0, ..Estimate::default() };
        for atom in self.atoms().filter(|&atom| self.free_variables(atom).next().is_none()) {
            checks.tests.extend(self.test(atom, true, probes, &mut estimate));
        }
        for position in (0..self.conditions.len()).filter(|&position| self.is_decided(position)) {
            self.add_condition(position, &mut checks, probes, &mut estimate);
        }
        checks
    }

    fn is_decided(&self, position: usize) -> bool {
        self.conditions[position].iter().all(|&variable| !self.is_free(variable))
    }

    /// Adds what the candidate's variables decide. The atoms `joined` hold already.
    pub(super) fn add_checks(&mut self, candidate: &mut Candidate, joined: &[usize]) {
        let Candidate { binder, checks, probes, estimate, .. } = candidate;
        let bound = binder.variables();
        self.set_states(&bound, State::Bound);
        let mut atoms: Vec<usize> =
            bound.iter().flat_map(|&each| &self.atoms_of[each as usize]).copied().collect();
        atoms.sort_unstable();
        atoms.dedup();
        for atom in atoms
            .into_iter()
            .filter(|atom| !joined.contains(atom) && self.free_variables(*atom).next().is_none())
        {
            checks.tests.extend(self.test(atom, true, probes, estimate));
        }
        let mut due: Vec<usize> =
            bound.iter().flat_map(|&each| &self.conditions_of[each as usize]).copied().collect();
        due.sort_unstable();
        due.dedup();
        due.retain(|&position| self.is_decided(position) && !self.is_settled_by(binder, position));
        for position in due {
            if !self.exclude(position, binder, probes, estimate) {
                self.add_condition(position, checks, probes, estimate);
            }
        }
        self.set_states(&bound, State::Free);
    }

    /// Taking a node apart gives one term, and says nothing of the others.
    fn is_settled_by(&self, binder: &Binder, position: usize) -> bool {
        let &Binder::Compute(computing, variable) = binder else { return false };
        let is_part = matches!(&self.question.body.conditions[computing], Condition::Skolem(_, node) if node.variable() != Some(variable));
        computing == position && !is_part
    }

    fn add_condition(
        &self,
        position: usize,
        checks: &mut Checks,
        probes: &mut Vec<Probe>,
        estimate: &mut Estimate,
    ) {
        let conditions = &self.question.body.conditions;
        let tested = estimate.inputs * estimate.values;
        if let Some(condition) = conditions.get(position) {
            checks.conditions.push(position);
            estimate.work += tested * CONDITION;
            let is_inequality =
                matches!(condition, Condition::Filter(Expression::Compare(Comparison::NotEqual, _)));
            estimate.values *= if is_inequality { 1.0 } else { SELECTIVITY };
        } else if let Some(atom) = self.negated_atom(position - conditions.len()) {
            checks.tests.extend(self.test(atom, false, probes, estimate));
        } else {
            checks.negations.push(position - conditions.len());
            estimate.work += tested * NEGATION_WORK;
            estimate.values *= SELECTIVITY;
        }
    }

    /// The atom of a negation that one lookup decides. Its outer variables must be bound.
    fn negated_atom(&self, negation: usize) -> Option<usize> {
        let body = self.question.body;
        let [arguments] = body.negations[negation].only_atoms()? else { return None };
        let is_repeated =
            |variable: Variable| variables(arguments).filter(|&other| other == variable).count() > 1;
        let mut locals =
            variables(arguments).filter(|&variable| self.states[variable as usize] != State::Bound);
        let has_bound = arguments.iter().any(|&argument| self.state(argument) == State::Bound);
        let earlier: usize = body.negations[..negation].iter().map(|earlier| earlier.atoms.len()).sum();
        (has_bound && !locals.any(is_repeated)).then_some(self.atoms().end + earlier)
    }

    /// Turns a negation into a row that is subtracted from the binder's set, if that pays, and says whether it did.
    fn exclude(
        &self,
        position: usize,
        binder: &mut Binder,
        probes: &mut Vec<Probe>,
        estimate: &mut Estimate,
    ) -> bool {
        let negation = position.checked_sub(self.question.body.conditions.len());
        let (Binder::Set(link), Some(atom)) =
            (binder, negation.and_then(|negation| self.negated_atom(negation)))
        else {
            return false;
        };
        let arguments = self.arguments(atom);
        let mut columns =
            (0..arguments.len()).filter(|&column| arguments[column] == Argument::Variable(link.variable));
        let (Some(column), None) = (columns.next(), columns.next()) else { return false };
        let mut probe = self.probe(atom, column, estimate.inputs);
        let lookup = self.estimator.lookup_work(atom, &probe.access);
        let setup = self.estimator.setup(atom, &probe.access, estimate.inputs);
        let tested = estimate.inputs * estimate.values;
        probe.wants_index = setup * NEGATED_INDEX_FACTOR <= tested * lookup
            || arguments.len() <= 2 && !self.covers_atom(&probe);
        if !probe.wants_index && arguments.len() > 2 {
            return false;
        }
        estimate.work +=
            estimate.inputs * lookup + tested * if probe.wants_index { 0.5 } else { 2.0 * lookup };
        estimate.setup += if probe.wants_index { setup } else { 0.0 };
        estimate.values *= SELECTIVITY;
        link.excluded.push(self.add_probe(probes, probe));
        true
    }

    /// The test of an atom that has no free variable. One of wildcards alone needs none, since it is not empty.
    fn test(
        &self,
        atom: usize,
        wanted: bool,
        probes: &mut Vec<Probe>,
        estimate: &mut Estimate,
    ) -> Option<Test> {
        let arguments = self.arguments(atom);
        let tested = estimate.inputs * estimate.values;
        let is_bound = |&column: &usize| self.state(arguments[column]) == State::Bound;
        if let Some(deferred) = self.deferred(atom) {
            let column = self.order.probes[deferred.source.probe].access.value();
            estimate.work += tested * CONDITION;
            estimate.values *=
                surviving_share((deferred.len / self.estimator.distinct(atom, column)).min(1.0), true);
            return Some(Test { source: deferred.source, value: Some(arguments[column]), wanted });
        }
        let last_bound = (0..arguments.len()).rfind(is_bound)?;
        let own_column = self.estimator.relations[atom].set_column();
        let has_whole_key =
            |&own: &usize| (0..arguments.len()).all(|column| column == own || is_bound(&column));
        let column = own_column.filter(|own| is_bound(own) || has_whole_key(own)).unwrap_or(last_bound);
        let mut probe = self.probe(atom, column, tested);
        probe.wants_index = arguments.len() > 2 || !self.covers_atom(&probe);
        estimate.work += tested * (1.0 + self.estimator.lookup_work(atom, &probe.access));
        estimate.setup +=
            if probe.wants_index { self.estimator.setup(atom, &probe.access, tested) } else { 0.0 };
        let value = is_bound(&column).then_some(arguments[column]);
        estimate.values *= match value {
            Some(value) if wanted => {
                let range = value
                    .variable()
                    .map_or_else(|| self.estimator.distinct(atom, column), |each| self.range(each));
                surviving_share(
                    (self.row_len(&probe) / range).min(1.0),
                    variables(&probe.key).next().is_some(),
                )
            }
            _ => SELECTIVITY,
        };
        Some(Test { source: self.add_probe(probes, probe), value, wanted })
    }
}
