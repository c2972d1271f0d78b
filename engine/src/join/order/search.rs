//! Tries orders: greedily at first, then by branch and bound.

use smallvec::SmallVec;

use super::{Costs, LOOP_TURN};
use crate::join::{Action, Goal, Join, Probe, Step};
use crate::plan::ViewAtom;
use crate::program::{Body, variables};
use crate::syntax::{Argument, Variable};

/// The steps that may be tried for a better order than the first.
const SEARCH_BUDGET: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// It occurs once, so an index projects it away and no step need bind it.
    Wildcard,
    Free,
    Bound,
}

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    /// How often the step runs.
    pub(super) runs: f64,
    /// The values that it finds each time.
    pub(super) values: f64,
    pub(super) work: f64,
    /// Building indexes, which is not part of the join's own work.
    pub(super) setup: f64,
}

pub(super) struct Candidate {
    pub(super) step: Step,
    /// What the step before must do with its values.
    pub(super) action_before: Action,
    pub(super) probes: Vec<Probe>,
    pub(super) estimate: Estimate,
}

/// A whole order, and the estimates of its steps.
type Priced = (Join, Vec<Estimate>);

pub(super) struct Search<'a> {
    pub(super) body: &'a Body<ViewAtom>,
    /// The position of the body's first atom among all of the rule's.
    pub(super) first_atom: usize,
    /// The arguments whose values are wanted.
    pub(super) head: &'a [Argument],
    pub(super) costs: Costs<'a>,
    /// The variables of each condition, and then those that each negation takes from outside.
    pub(super) conditions: Vec<Vec<Variable>>,
    /// The atoms of each variable.
    pub(super) atoms: Vec<SmallVec<[usize; 4]>>,
    pub(super) states: Vec<State>,
    /// How often the whole join runs.
    runs: f64,
    /// The steps so far, and their estimates.
    pub(super) join: Join,
    pub(super) estimates: Vec<Estimate>,
    pub(super) best: Option<Priced>,
    /// Whether the first, greedy descent is over. Only the steps after it count against the budget.
    has_descended: bool,
    budget: usize,
}

impl<'a> Search<'a> {
    /// `states` has the variables that are bound outside, and all others as wildcards.
    pub(super) fn new(
        body: &'a Body<ViewAtom>,
        first_atom: usize,
        head: &'a [Argument],
        goal: Goal,
        mut states: Vec<State>,
        costs: Costs<'a>,
    ) -> Self {
        let (mut occurrences, mut atoms) = (vec![0; states.len()], vec![SmallVec::new(); states.len()]);
        let weight = if goal == Goal::Matches || costs.binds_wildcards { 2 } else { 1 };
        for (position, atom) in (first_atom..).zip(&body.atoms) {
            for variable in variables(&atom.arguments) {
                occurrences[variable as usize] += weight;
                if atoms[variable as usize].last() != Some(&position) {
                    atoms[variable as usize].push(position);
                }
            }
        }
        let mut conditions: Vec<Vec<Variable>> =
            body.conditions.iter().map(|condition| condition.variables().collect()).collect();
        variables(head)
            .chain(conditions.iter().flatten().copied())
            .for_each(|v| occurrences[v as usize] += 2);
        for negation in &body.negations {
            conditions
                .push(negation.variables().filter(|&variable| occurrences[variable as usize] > 0).collect());
            conditions[conditions.len() - 1].iter().for_each(|&variable| occurrences[variable as usize] += 2);
        }
        for (state, _) in
            states.iter_mut().zip(occurrences).filter(|(state, times)| **state != State::Bound && *times > 1)
        {
            *state = State::Free;
        }
        let join = Join { goal, ..Join::default() };
        let (estimates, best, budget) = (Vec::new(), None, SEARCH_BUDGET);
        Self {
            body,
            first_atom,
            head,
            costs,
            conditions,
            atoms,
            states,
            runs: 1.0,
            join,
            estimates,
            best,
            has_descended: false,
            budget,
        }
    }

    /// The join's probes follow `probes`. Where it can, a first test asks a row for `tested`.
    ///
    /// There is always an order, unless the head's last argument must come after its key.
    pub(super) fn run(mut self, probes: Vec<Probe>, runs: f64, tested: Option<Variable>) -> Option<Priced> {
        (self.join.probes, self.runs) = (probes, runs);
        let (atoms, mut probes) = (self.first_atom..self.first_atom + self.body.atoms.len(), Vec::new());
        self.join.preconditions = self.tests(atoms, tested, |_| true, runs, &mut probes);
        self.join.probes.extend(probes);
        self.extend(0.0);
        self.best
    }

    /// The position of a condition that can compute `variable` now.
    pub(super) fn computing(&self, variable: Variable) -> Option<usize> {
        let is_bound = |other: Variable| self.states[other as usize] == State::Bound;
        self.body.conditions.iter().position(|condition| condition.can_bind(variable, &is_bound))
    }

    pub(super) fn state(&self, argument: Argument) -> State {
        argument.variable().map_or(State::Bound, |variable| self.states[variable as usize])
    }

    pub(super) fn arguments(&self, atom: usize) -> &[Argument] {
        &self.body.atoms[atom - self.first_atom].arguments
    }

    pub(super) fn free_variables(&self, atom: usize) -> impl Iterator<Item = Variable> {
        variables(self.arguments(atom)).filter(|&variable| self.states[variable as usize] == State::Free)
    }

    /// The variables that are worth binding next. None if the order is whole, or can never be.
    fn next_variables(&self) -> Vec<Variable> {
        let is_free = |&variable: &Variable| self.states[variable as usize] == State::Free;
        let (key, last) = self.head.split_at(self.head.len().saturating_sub(1));
        let is_key_bound = !variables(key).any(|variable| is_free(&variable));
        let may_come_next = |&variable: &Variable| match self.join.goal {
            _ if is_key_bound => true,
            // A set can only be counted if its group is met once, so the group comes first.
            Goal::Distinct => key.contains(&Argument::Variable(variable)),
            _ => !self.costs.needs_sets || last != [Argument::Variable(variable)],
        };
        let free = || {
            (0..self.states.len() as Variable).filter(is_free).filter(may_come_next).filter(|&variable| {
                !self.atoms[variable as usize].is_empty() || self.computing(variable).is_some()
            })
        };
        let is_linked = |&variable: &Variable| {
            let has_bound = |&atom: &usize| {
                variables(self.arguments(atom)).any(|other| self.states[other as usize] == State::Bound)
            };
            self.atoms[variable as usize].iter().any(has_bound) || self.computing(variable).is_some()
        };
        // Two atoms that share only a later variable may be best intersected on it.
        let is_worth_trying = |variable: &Variable| is_linked(variable) || self.states.len() <= 4;
        let next: Vec<Variable> = free().filter(is_worth_trying).collect();
        if next.is_empty() { free().collect() } else { next }
    }

    fn extend(&mut self, cost: f64) {
        let next = self.next_variables();
        if next.is_empty() {
            self.has_descended = true;
            return self.complete(cost);
        }
        let mut candidates: Vec<Candidate> =
            next.into_iter().map(|variable| self.candidate(variable)).collect();
        candidates.extend(self.scans());
        let promise = |Estimate { runs, values, work, setup }| work + setup + runs * values * LOOP_TURN;
        candidates.sort_by(|a, b| promise(a.estimate).total_cmp(&promise(b.estimate)));
        for Candidate { step, action_before, probes, estimate } in candidates {
            let cost = cost + estimate.work + estimate.setup;
            match &self.best {
                _ if self.budget == 0 && self.has_descended => return,
                Some((best, _)) if cost >= best.cost => continue,
                _ => self.budget -= usize::from(self.has_descended),
            }
            let (states_before, probes_before) = (self.bind(&step), self.join.probes.len());
            if let Some(before) = self.join.steps.last_mut() {
                before.action = action_before;
            }
            self.join.steps.push(step);
            self.join.probes.extend(probes);
            self.estimates.push(estimate);
            self.extend(cost);
            self.estimates.pop();
            self.join.probes.truncate(probes_before);
            self.join.steps.pop();
            self.unbind(states_before);
        }
    }

    /// Marks the variables of `step` as bound, and gives what [`Self::unbind`] needs to undo that.
    pub(super) fn bind(&mut self, step: &Step) -> SmallVec<[(Variable, State); 4]> {
        let bind =
            |variable| (variable, std::mem::replace(&mut self.states[variable as usize], State::Bound));
        step.variables().map(bind).collect()
    }

    pub(super) fn unbind(&mut self, states: SmallVec<[(Variable, State); 4]>) {
        states.into_iter().rev().for_each(|(variable, state)| self.states[variable as usize] = state);
    }

    /// What the last step does if `next` follows it, and the atom that its set is mapped through.
    pub(super) fn hand_over(&self, next: Option<Variable>) -> (Action, Option<usize>) {
        let variable = match self.join.steps.last() {
            None => return (Action::Exists, None),
            Some(Step { scan: Some(_), .. }) => return (Action::Loop, None),
            Some(step) => step.variable,
        };
        let (head, argument) = (self.head, Argument::Variable(variable));
        if self.join.goal == Goal::Matches {
            return (
                if next.is_some() || head.contains(&argument) { Action::Loop } else { Action::Count },
                None,
            );
        }
        let is_pending = |uses: &Vec<Variable>| {
            uses.contains(&variable) && uses.iter().any(|&v| self.states[v as usize] == State::Free)
        };
        let mut open = self.atoms[variable as usize]
            .iter()
            .copied()
            .filter(|&atom| self.free_variables(atom).next().is_some());
        match (head.iter().position(|&column| column == argument), open.next(), open.next()) {
            (Some(column), ..) if column == head.len() - 1 && next.is_none() => (Action::Emit, None),
            (Some(_), ..) => (Action::Loop, None),
            _ if self.conditions.iter().any(is_pending) => (Action::Loop, None),
            (None, None, _) => (Action::Exists, None),
            (None, Some(atom), None)
                if self.free_variables(atom).eq(next)
                    && self.arguments(atom).iter().filter(|&&a| a == argument).count() == 1 =>
            {
                (Action::Keep, Some(atom))
            }
            _ => (Action::Loop, None),
        }
    }

    /// How often what follows the last step runs, if that step does `action`.
    pub(super) fn runs_after(&self, action: Action) -> f64 {
        let Some(&Estimate { runs, values, .. }) = self.estimates.last() else { return self.runs };
        // The cap keeps the costs of very long bodies finite, and so comparable.
        (runs * if matches!(action, Action::Loop | Action::Emit) { values } else { values.min(1.0) })
            .min(1e200)
    }
}
