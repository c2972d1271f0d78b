//! Makes the step that binds one variable, and estimates its work.

use foldlog_schemes::Access;

use super::search::{Candidate, Estimate, Search, State};
use super::{LOOKUP, LOOP_TURN};
use crate::ir::Condition;
use crate::join::estimate::{surviving_share, uniting_work};
use crate::join::{Action, Goal, Image, Join, Probe, Step, Tests};
use crate::program::variables;
use crate::syntax::{Argument, Variable};

const COMPUTING: f64 = 20.0;

impl Estimate {
    /// Takes each test to pass half the values.
    pub(super) fn pass(&mut self, tests: &Tests) {
        self.work += self.runs * self.values * tests.work() as f64;
        self.values *= 0.5_f64.powi(tests.len() as i32);
    }
}

impl Search<'_> {
    /// A lookup of `column` in `atom` by all its other columns that are bound.
    fn probe(&self, atom: usize, column: usize, reads: f64) -> Probe {
        let arguments = self.arguments(atom);
        let key = (0..arguments.len())
            .filter(|&other| other != column && self.state(arguments[other]) == State::Bound);
        let access = Access::new(key, column);
        Probe {
            atom,
            key: access.key().map(|column| arguments[column]).collect(),
            access,
            reads,
            wants_index: true,
        }
    }

    fn covers_atom(&self, probe: &Probe) -> bool {
        probe.key.len() + 1 == self.arguments(probe.atom).len()
    }

    /// The step that binds `variable` next.
    pub(super) fn candidate(&mut self, variable: Variable) -> Candidate {
        let (action_before, image_atom) = self.hand_over(Some(variable));
        let runs = self.runs_after(action_before);
        let computed = self.computing(variable).filter(|_| image_atom.is_none());
        let (values, work) = if computed.is_some() { (1.0, runs * COMPUTING) } else { (0.0, 0.0) };
        let mut candidate = Candidate {
            step: Step { computed, ..Step::new(variable) },
            action_before,
            probes: Vec::new(),
            estimate: Estimate { runs, values, work, setup: 0.0 },
        };
        self.add_lookups(&mut candidate, image_atom);
        self.add_tests(&mut candidate);
        if let (Action::Loop, Some(_)) = (action_before, self.estimates.last()) {
            candidate.estimate.work += runs * LOOP_TURN;
        }
        candidate
    }

    /// A lookup of `variable` in each of its atoms, with the length of a row and the work of its index.
    /// The one that is best for listing the values comes first.
    fn lookups(&self, variable: Variable, runs: f64, image_atom: Option<usize>) -> Vec<(Probe, f64, f64)> {
        let lookups = self.atoms[variable as usize].iter().map(|&atom| {
            let column =
                self.arguments(atom).iter().position(|&argument| argument == Argument::Variable(variable));
            let probe = self.probe(atom, column.expect("the atom has the variable"), runs);
            let len = self.costs.sizes[atom].row_len(probe.access.key(), probe.access.value());
            let setup = (self.costs.index_work)(atom, &probe.access);
            (probe, len, setup)
        });
        let mut lookups: Vec<_> = lookups.collect();
        let rank = |(probe, len, setup): &(Probe, f64, f64)| {
            if Some(probe.atom) == image_atom { -1.0 } else { runs * len + setup }
        };
        lookups.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        lookups
    }

    /// The first lookup lists the values, and the others thin them out.
    fn add_lookups(&self, candidate: &mut Candidate, image_atom: Option<usize>) {
        let Candidate { step, probes, estimate, .. } = candidate;
        let (runs, kept) =
            (estimate.runs, self.estimates.last().map_or(1.0, |before| before.values.max(1.0)));
        let lookups = self.lookups(step.variable, runs, image_atom);
        let distinct = |probe: &Probe| self.costs.sizes[probe.atom].distinct(probe.access.value());
        let range = lookups.iter().map(|(probe, ..)| distinct(probe)).fold(1.0, f64::max);
        let mut is_keyed = false;
        for (mut probe, len, setup) in lookups {
            let id = self.join.probes.len() + probes.len();
            let lookup = LOOKUP * self.costs.sizes[probe.atom].tables.sqrt();
            let has_variable_key = variables(&probe.key).next().is_some();
            if Some(probe.atom) == image_atom {
                let before = Argument::Variable(self.join.steps[self.join.steps.len() - 1].variable);
                let hole = probe.key.iter().position(|&argument| argument == before);
                let work_per_key = lookup + uniting_work(len);
                step.image = hole.map(|hole| Image { probe: id, hole, work_per_key });
                probe.reads *= kept;
                estimate.values = (kept * len).min(distinct(&probe));
                estimate.work += probe.reads * work_per_key;
            } else if probes.is_empty() && step.computed.is_none() {
                step.sources.push(id);
                estimate.values = len;
                estimate.work += runs * (lookup + uniting_work(len));
            } else {
                let (tested, share) = (runs * estimate.values, (len / range).min(1.0));
                let is_optional = self.free_variables(probe.atom).count() > 1;
                estimate.values *= surviving_share(share, is_keyed && has_variable_key);
                if is_optional && (setup > tested * LOOP_TURN || (probe.key.is_empty() && share > 0.5)) {
                    continue;
                }
                probe.wants_index = !self.covers_atom(&probe) || setup <= tested * LOOKUP;
                step.sources.push(id);
                estimate.work += runs * lookup + tested * if probe.wants_index { 1.0 } else { 2.0 * lookup };
            }
            is_keyed |= has_variable_key;
            estimate.setup += if probe.wants_index { setup } else { 0.0 };
            probes.push(probe);
        }
    }

    fn add_tests(&mut self, candidate: &mut Candidate) {
        let Candidate { step, probes, estimate, .. } = candidate;
        let (variable, states) = (step.variable, self.bind(step));
        let is_repeated =
            |&atom: &usize| variables(self.arguments(atom)).filter(|&other| other == variable).count() > 1;
        let repeating = self.atoms[variable as usize].iter().copied().filter(is_repeated);
        // Taking a node apart gives one term, and says nothing of the others.
        let is_part = |&at: &usize| match &self.body.conditions[at] {
            Condition::Skolem(_, node) => node.variable() != Some(variable),
            _ => false,
        };
        let settled = step.computed.filter(|at| !is_part(at));
        let is_due = |at: usize| self.conditions[at].contains(&variable) && Some(at) != settled;
        step.tests = self.tests(repeating, None, is_due, estimate.runs * estimate.values, probes);
        let is_counted = !self.states.contains(&State::Free)
            && match self.join.goal {
                Goal::Matches => !self.head.contains(&Argument::Variable(variable)),
                goal => goal == Goal::Distinct && self.join.steps.len() < self.head.len(),
            };
        self.unbind(states);
        if is_counted && step.only_row().is_some() {
            estimate.work = estimate.runs * LOOKUP;
        }
        estimate.pass(&step.tests);
    }

    /// Tests for those of `atoms` that are bound, and for the bound conditions and negations that are due.
    pub(super) fn tests(
        &self,
        atoms: impl Iterator<Item = usize>,
        tested: Option<Variable>,
        is_due: impl Fn(usize) -> bool,
        reads: f64,
        probes: &mut Vec<Probe>,
    ) -> Tests {
        let mut tests = Tests::default();
        for atom in atoms.filter(|&atom| self.free_variables(atom).next().is_none()) {
            // An atom of wildcards alone needs no test: a rule with an empty atom is not run.
            let arguments = self.arguments(atom);
            let preferred =
                arguments.iter().rposition(|argument| tested.is_some() && argument.variable() == tested);
            if let Some(column) = preferred
                .or_else(|| arguments.iter().rposition(|&argument| self.state(argument) == State::Bound))
            {
                let probe = self.probe(atom, column, reads);
                tests.members.push((self.join.probes.len() + probes.len(), self.arguments(atom)[column]));
                probes.push(Probe { wants_index: !self.covers_atom(&probe), ..probe });
            }
        }
        let is_bound =
            |at: usize| self.conditions[at].iter().all(|&v| self.states[v as usize] == State::Bound);
        for at in (0..self.conditions.len()).filter(|&at| is_due(at) && is_bound(at)) {
            match at.checked_sub(self.body.conditions.len()) {
                None => tests.conditions.push(at),
                Some(negation) => tests.negations.push((negation, Join::default())),
            }
        }
        tests
    }
}
