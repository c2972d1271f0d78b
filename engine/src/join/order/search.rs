//! Tries orders: greedily at first, then by branch and bound.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::HashMap;
use foldhash::fast::FixedState;
use smallvec::SmallVec;

use super::estimate::{BINDING, Estimator, MOST_ROWS};
use super::moves::{Binder, Candidate, Estimate, Move, Order};
use crate::expr::comparison_on;
use crate::ir::{Argument, Body, Variable, variables};
use crate::join::corrections::Correction;
use crate::join::plan::{Action, SetUse, Source};

/// The moves that may be tried for a better order than the first.
const TRIED_MOVES: std::ops::RangeInclusive<f64> = 24.0..=600.0;
/// Trying a move costs about this much work, so a cheap order is not worth many.
const WORK_PER_TRY: f64 = 2000.0;
/// An unfiltered set is emitted or counted whole. With conditions, one that is shorter goes value by value.
const LEAST_FILTERED_SET: f64 = 4.0;

/// The shortest set that is mapped whole through an atom: one with a key of one id, and one with a longer key.
const LEAST_KEPT_SET: f64 = 1.5;
const LEAST_KEPT_FOR_HASHING: f64 = 4.0;

/// So few bindings gain nothing from overlapping, and their sets may be far from the mean.
const FEW_BINDINGS: f64 = 16.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// It occurs once, and nothing needs its value.
    Wildcard,
    Free,
    Bound,
}

/// What the matches of a body are wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Demand<'a> {
    /// The distinct values of a head, with one of these columns as sets.
    Facts(&'a [usize]),
    /// The distinct values of the wanted arguments.
    Rows,
    /// Each match.
    Matches,
    /// The number of values that the last wanted argument has, for each combination of the others.
    Distinct,
}

#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub(super) body: &'a Body<Vec<Argument>>,
    /// The position of the body's first atom among all of the problem's.
    pub(super) first_atom: usize,
    pub(super) wanted: &'a [Argument],
    pub(super) demand: Demand<'a>,
    pub(super) summed: &'a [Variable],
    pub(super) binds_wildcards: bool,
    /// Whether to bind one variable at a time, from an index on each of its atoms. That is worst-case optimal.
    pub(super) is_generic: bool,
    /// Whether it is a negation, of which any one match is enough.
    pub(super) is_negated: bool,
    /// How often the whole join runs.
    pub(super) runs: f64,
}

/// The set of a scanned atom, while its variable is free.
#[derive(Clone, Copy)]
pub(super) struct Deferred {
    pub(super) source: Source,
    pub(super) len: f64,
}

/// A candidate whose estimate has been corrected.
struct Priced {
    candidate: Candidate,
    signature: u64,
    state: u64,
    correction: Correction,
}

pub(super) struct Search<'a> {
    pub(super) question: Question<'a>,
    pub(super) estimator: &'a Estimator<'a>,
    /// The variables of each condition, and then those that each negation takes from outside.
    pub(super) conditions: Vec<Vec<Variable>>,
    /// By variable: its positive atoms, and the positions in `conditions` that have it.
    pub(super) atoms_of: Vec<SmallVec<[usize; 4]>>,
    pub(super) conditions_of: Vec<SmallVec<[usize; 2]>>,
    pub(super) states: Vec<State>,
    /// By atom of the body.
    pub(super) deferred: Vec<Option<Deferred>>,
    /// The moves so far.
    pub(super) order: Order,
    pub(super) best: Option<Order>,
    /// By [state](Self::state_after): its bindings, by the first order that reached it.
    cardinalities: HashMap<u64, f64>,
    /// The moves that were tried after the first, greedy descent.
    tries: Option<usize>,
}

impl<'a> Search<'a> {
    /// `states` has the variables that are bound outside, and all others as wildcards. The probes and columns of
    /// the result follow those of `start`.
    pub(super) fn run(
        question: Question<'a>,
        estimator: &'a Estimator<'a>,
        states: Vec<State>,
        start: Order,
    ) -> Option<Order> {
        let mut search = Self::new(question, estimator, states, start);
        let mut probes = Vec::new();
        search.order.preconditions = search.preconditions(&mut probes);
        search.order.probes.extend(probes);
        search.extend(0.0);
        search.best
    }

    fn new(
        question: Question<'a>,
        estimator: &'a Estimator<'a>,
        mut states: Vec<State>,
        order: Order,
    ) -> Self {
        let body = question.body;
        let mut occurrences = vec![0; states.len()];
        let mut atoms_of = vec![SmallVec::new(); states.len()];
        let weight = if question.demand == Demand::Matches || question.binds_wildcards { 2 } else { 1 };
        for (atom, arguments) in (question.first_atom..).zip(&body.atoms) {
            for variable in variables(arguments).map(|variable| variable as usize) {
                occurrences[variable] += weight;
                if atoms_of[variable].last() != Some(&atom) {
                    atoms_of[variable].push(atom);
                }
            }
        }
        let mut conditions: Vec<Vec<Variable>> =
            body.conditions.iter().map(|each| each.variables().collect()).collect();
        variables(question.wanted)
            .chain(question.summed.iter().copied())
            .chain(conditions.iter().flatten().copied())
            .for_each(|each| occurrences[each as usize] += 2);
        for negation in &body.negations {
            let is_outer = |&variable: &Variable| {
                occurrences[variable as usize] > 0 || states[variable as usize] == State::Bound
            };
            let outer: Vec<Variable> = negation.variables().filter(is_outer).collect();
            outer.iter().for_each(|&variable| occurrences[variable as usize] += 2);
            conditions.push(outer);
        }
        let mut conditions_of = vec![SmallVec::new(); states.len()];
        for (position, variables) in conditions.iter().enumerate() {
            variables.iter().for_each(|&variable| conditions_of[variable as usize].push(position));
        }
        for (state, times) in states.iter_mut().zip(occurrences) {
            if *state != State::Bound && times > 1 {
                *state = State::Free;
            }
        }
        let deferred = vec![None; body.atoms.len()];
        Self {
            question,
            estimator,
            conditions,
            atoms_of,
            conditions_of,
            states,
            deferred,
            order,
            best: None,
            cardinalities: HashMap::default(),
            tries: None,
        }
    }

    pub(super) fn atoms(&self) -> std::ops::Range<usize> {
        self.question.first_atom..self.question.first_atom + self.question.body.atoms.len()
    }

    /// The arguments of a positive or negated atom.
    pub(super) fn arguments(&self, atom: usize) -> &'a [Argument] {
        let body = self.question.body;
        let position = atom - self.question.first_atom;
        body.atoms.get(position).or_else(|| body.all_atoms().nth(position)).expect("the body has the atom")
    }

    pub(super) fn state(&self, argument: Argument) -> State {
        argument.variable().map_or(State::Bound, |variable| self.states[variable as usize])
    }

    pub(super) fn is_free(&self, variable: Variable) -> bool {
        self.states[variable as usize] == State::Free
    }

    pub(super) fn free_variables(&self, atom: usize) -> impl Iterator<Item = Variable> {
        variables(self.arguments(atom)).filter(|&variable| self.is_free(variable))
    }

    pub(super) fn deferred(&self, atom: usize) -> Option<Deferred> {
        self.deferred.get(atom - self.question.first_atom).copied().flatten()
    }

    /// The position of a condition that can compute `variable` now.
    pub(super) fn computing(&self, variable: Variable) -> Option<usize> {
        let is_bound = |other: Variable| self.states[other as usize] == State::Bound;
        let conditions = &self.question.body.conditions;
        let can_bind =
            |&at: &usize| conditions.get(at).is_some_and(|condition| condition.can_bind(variable, &is_bound));
        self.conditions_of[variable as usize].iter().copied().find(can_bind)
    }

    pub(super) fn has_bound_variable(&self, atom: usize) -> bool {
        variables(self.arguments(atom)).any(|variable| self.states[variable as usize] == State::Bound)
    }

    /// Whether a bound variable narrows down the values of `variable`.
    fn is_linked(&self, variable: Variable) -> bool {
        let compares = |&at: &usize| {
            let is_ready = self.conditions[at].len() > 1
                && self.conditions[at].iter().all(|&other| other == variable || !self.is_free(other));
            is_ready
                && self
                    .question
                    .body
                    .conditions
                    .get(at)
                    .is_some_and(|each| comparison_on(each, variable).is_some())
        };
        let atoms = &self.atoms_of[variable as usize];
        // A comparison can only narrow a set.
        atoms.iter().any(|&atom| self.has_bound_variable(atom))
            || self.computing(variable).is_some()
            || self.conditions_of[variable as usize].iter().any(compares)
                && atoms.iter().any(|&atom| self.offers_sets(atom))
    }

    /// Whether `atom` can give the values of one variable. A wide table with more to bind is scanned instead: an index for
    /// each of its prefixes would cost more than it saves, and an estimate for each would multiply their errors.
    pub(super) fn offers_sets(&self, atom: usize) -> bool {
        let named = self.arguments(atom).iter().filter(|&&argument| self.state(argument) != State::Wildcard);
        self.question.is_generic
            || self.free_variables(atom).count() == 1
            || named.count() <= 2
            || self.deferred(atom).is_some()
            || self.estimator.relations[atom].set_column().is_none()
    }

    fn can_bind(&self, variable: Variable) -> bool {
        let atoms = &self.atoms_of[variable as usize];
        if self.question.summed.contains(&variable) {
            return atoms.iter().all(|&atom| self.free_variables(atom).count() == 1);
        }
        !atoms.is_empty() || self.computing(variable).is_some()
    }

    /// The moves that are worth trying next. None if the order is whole, or can never be.
    fn candidates(&mut self) -> Vec<Candidate> {
        let free = (0..self.states.len() as Variable)
            .filter(|&variable| self.is_free(variable) && self.can_bind(variable));
        let mut next: Vec<Variable> = free.collect();
        // Two atoms that share only a later variable may be best intersected on it.
        let keeps_to_links = self.states.len() > 4 && next.iter().any(|&variable| self.is_linked(variable));
        next.retain(|&variable| !keeps_to_links || self.is_linked(variable));
        let has_source = |&variable: &Variable| {
            self.computing(variable).is_some()
                || self.atoms_of[variable as usize].iter().any(|&atom| self.offers_sets(atom))
        };
        let alone: Vec<Variable> = next.iter().copied().filter(has_source).collect();
        let mut candidates: Vec<Candidate> =
            alone.into_iter().map(|variable| self.variable_move(variable)).collect();
        let mut atoms: Vec<usize> =
            next.iter().flat_map(|&variable| &self.atoms_of[variable as usize]).copied().collect();
        atoms.retain(|&atom| {
            self.arguments(atom).len() > 2 && (!keeps_to_links || self.has_bound_variable(atom))
        });
        atoms.sort_unstable();
        atoms.dedup();
        atoms.into_iter().for_each(|atom| self.add_scans(atom, &mut candidates));
        candidates.retain(|candidate| self.is_allowed(candidate.action_before));
        candidates
    }

    /// A set can only be counted if its group is met once, so no other variable may be looped over.
    pub(super) fn is_allowed(&self, action: Action) -> bool {
        let (Demand::Distinct, Action::Loop, Some(last)) =
            (self.question.demand, action, self.order.moves.last())
        else {
            return true;
        };
        let group = &self.question.wanted[..self.question.wanted.len() - 1];
        last.binder.variables().iter().all(|&variable| group.contains(&Argument::Variable(variable)))
    }

    fn signature(&self, candidate: &Candidate) -> u64 {
        let mut hasher = FixedState::default().build_hasher();
        (candidate.binder.variables(), &candidate.checks.conditions, &candidate.checks.negations)
            .hash(&mut hasher);
        (candidate.action_before == Action::Keep).hash(&mut hasher);
        candidate.probes.iter().for_each(|probe| (probe.atom, &probe.access).hash(&mut hasher));
        hasher.finish()
    }

    fn may_try_more(&self) -> bool {
        let worth = self
            .best
            .as_ref()
            .map_or(f64::INFINITY, |best| best.cost * self.estimator.uses as f64 / WORK_PER_TRY);
        self.tries.is_none_or(|tries| (tries as f64) < worth.clamp(*TRIED_MOVES.start(), *TRIED_MOVES.end()))
    }

    /// The same for all orders that have the same bindings after `candidate`, if it is looped over.
    fn state_after(&self, candidate: &Candidate) -> u64 {
        let hash = |kind: u8, item: usize| FixedState::default().hash_one((kind, item));
        // The search for a negation also holds the probes of the body around it.
        let probes = || {
            self.order
                .probes
                .iter()
                .chain(&candidate.probes)
                .filter(|probe| self.atoms().contains(&probe.atom))
        };
        let mut atoms: SmallVec<[usize; 16]> = probes().map(|probe| probe.atom).collect();
        atoms.sort_unstable();
        atoms.dedup();
        let is_wildcard =
            |atom: usize, column: usize| self.state(self.arguments(atom)[column]) == State::Wildcard;
        let repeats =
            probes().filter(|probe| probe.access.listed().any(|column| is_wildcard(probe.atom, column)));
        let moves = &self.order.moves;
        let earlier = moves.iter().enumerate().flat_map(|(position, each)| {
            let action = if position + 1 == moves.len() { candidate.action_before } else { each.action };
            each.binder
                .variables()
                .into_iter()
                .map(move |variable| hash((action == Action::Loop).into(), variable as usize))
        });
        let own = candidate.binder.variables().into_iter().map(|variable| hash(1, variable as usize));
        let read =
            atoms.into_iter().map(|atom| hash(2, atom)).chain(repeats.map(|probe| hash(3, probe.atom)));
        earlier.chain(own).chain(read).fold(0, u64::wrapping_add)
    }

    /// Estimates err in each order differently, and the search would pick the order that errs most in its own favour.
    /// So all orders that reach a state share one estimate for it.
    fn correct(&self, mut candidate: Candidate) -> Priced {
        let signature = self.signature(&candidate);
        let state = self.state_after(&candidate);
        let mut correction = self.estimator.corrections.of(signature);
        let estimate = &mut candidate.estimate;
        if let Some(bindings) =
            self.cardinalities.get(&state).filter(|_| estimate.inputs * estimate.values > 0.0)
        {
            correction.fan_out = bindings / (estimate.inputs * estimate.values);
        }
        estimate.values *= correction.fan_out;
        estimate.work *= correction.work;
        Priced { candidate, signature, state, correction }
    }

    fn extend(&mut self, cost: f64) {
        let mut candidates: Vec<Priced> =
            self.candidates().into_iter().map(|each| self.correct(each)).collect();
        if candidates.is_empty() {
            let is_left = |variable| self.is_free(variable) && self.can_bind(variable);
            assert!(
                self.question.demand == Demand::Distinct || !(0..self.states.len() as Variable).any(is_left),
                "each variable has a move that binds it"
            );
            self.tries.get_or_insert(0);
            return self.complete(cost);
        }
        let promise = |each: &Priced| {
            let Estimate { inputs, values, work, setup } = each.candidate.estimate;
            work + setup + inputs * values * BINDING
        };
        candidates.sort_by(|a, b| promise(a).total_cmp(&promise(b)));
        // The first descent follows an order that has run, so that its counts become the shared estimates.
        let has_run = |each: &Priced| self.estimator.corrections.has_run(each.signature);
        if let Some(position) = candidates.iter().position(has_run).filter(|_| self.tries.is_none()) {
            candidates[..=position].rotate_right(1);
        }
        for each in candidates {
            let estimate = each.candidate.estimate;
            let cost = cost + estimate.work + estimate.setup;
            if !self.may_try_more() {
                return;
            }
            if self.best.as_ref().is_none_or(|best| cost < best.cost) {
                self.tries = self.tries.map(|tries| tries + 1);
                self.cardinalities.entry(each.state).or_insert(estimate.inputs * estimate.values);
                self.try_move(each, cost);
            }
        }
    }

    fn try_move(&mut self, Priced { candidate, signature, correction, .. }: Priced, cost: f64) {
        let Candidate { binder, checks, action_before, probes, estimate, deferred_len } = candidate;
        let probes_before = self.order.probes.len();
        let columns_before = self.order.columns;
        let bound = binder.variables();
        let mut scanned = None;
        if let Binder::Scan(scan) = &binder
            && let SetUse::Defer(handle) = scan.values
        {
            let atom = probes[scan.probe - probes_before].atom - self.question.first_atom;
            let source = Source { probe: scan.probe, handle: Some(handle) };
            self.deferred[atom] = Some(Deferred { source, len: deferred_len });
            self.order.columns += 1;
            scanned = Some(atom);
        }
        if let Some(before) = self.order.moves.last_mut() {
            before.action = action_before;
        }
        let summed_out = self.summed_out_by(&binder, &probes);
        self.set_states(&bound, State::Bound);
        self.set_states(&summed_out, State::Wildcard);
        self.order.moves.push(Move { binder, checks, action: Action::Loop, estimate, signature, correction });
        self.order.probes.extend(probes);
        crate::maxima::descend(|| self.extend(cost));
        self.order.probes.truncate(probes_before);
        self.order.moves.pop();
        self.order.columns = columns_before;
        self.set_states(&bound, State::Free);
        self.set_states(&summed_out, State::Free);
        scanned.inspect(|&atom| self.deferred[atom] = None);
    }

    pub(super) fn set_states(&mut self, variables: &[Variable], state: State) {
        variables.iter().for_each(|&variable| self.states[variable as usize] = state);
    }

    /// What the last move does if `next` follows it, and the atom that its set is mapped through.
    pub(super) fn hand_over(&self, next: Option<Variable>) -> (Action, Option<usize>) {
        let Some(last) = self.order.moves.last() else { return (Action::Exists, None) };
        let Binder::Set(link) = &last.binder else { return (Action::Loop, None) };
        let argument = Argument::Variable(link.variable);
        let is_pending = |&at: &usize| self.conditions[at].iter().any(|&other| self.is_free(other));
        if last.checks.needs_bindings()
            || self.question.wanted.contains(&argument)
            || self.conditions_of[link.variable as usize].iter().any(is_pending)
        {
            return (Action::Loop, None);
        }
        let atoms = self.atoms_of[link.variable as usize].iter().copied();
        let mut open = atoms.filter(|&atom| self.free_variables(atom).next().is_some());
        let counts = self.question.demand == Demand::Matches;
        match (open.next(), open.next()) {
            (None, _) if counts && !self.suits_a_set(last) => (Action::Loop, None),
            (None, _) => (if counts { Action::Count } else { Action::Exists }, None),
            (Some(atom), None)
                if !counts
                    && self.free_variables(atom).eq(next)
                    && self.is_worth_keeping(last, atom)
                    && self.arguments(atom).iter().filter(|&&other| other == argument).count() == 1 =>
            {
                (Action::Keep, Some(atom))
            }
            _ => (Action::Loop, None),
        }
    }

    /// A short set is better looped over, since the lookups of many bindings then overlap. Those of labels do not.
    fn is_worth_keeping(&self, last: &Move, atom: usize) -> bool {
        let named = self.arguments(atom).iter().filter(|&&argument| self.state(argument) != State::Wildcard);
        let least = if named.count() > 2 { LEAST_KEPT_FOR_HASHING } else { LEAST_KEPT_SET };
        last.estimate.values >= least
            || self.estimator.relations[atom].has_closure()
            || last.estimate.inputs < FEW_BINDINGS
            || self.question.demand == Demand::Distinct
    }

    /// Whether the conditions of a move are better applied to its set than to each of its values.
    pub(super) fn suits_a_set(&self, last: &Move) -> bool {
        let Binder::Set(link) = &last.binder else { return false };
        let compares =
            |&at: &usize| comparison_on(&self.question.body.conditions[at], link.variable).is_some();
        let conditions = &last.checks.conditions;
        !last.checks.needs_bindings()
            && conditions.iter().all(compares)
            && (conditions.is_empty() || last.estimate.values * 2.0 >= LEAST_FILTERED_SET)
    }

    /// The bindings that the last move passes on, if it does `action`.
    pub(super) fn outputs(&self, action: Action) -> f64 {
        let Some(Move { estimate, .. }) = self.order.moves.last() else { return self.question.runs };
        let values = if matches!(action, Action::Loop | Action::Emit) {
            estimate.values
        } else {
            estimate.values.min(1.0)
        };
        (estimate.inputs * values).min(MOST_ROWS)
    }
}
