//! Makes and prices the moves that list the rows of a wide atom, and so bind several variables at once.

use foldlog_schemes::Access;
use smallvec::SmallVec;

use super::estimate::{BINDING, SCANNED_ROW, SEARCHED_SET, surviving_share};
use super::moves::{Binder, Candidate, Checks, Estimate};
use super::search::{Demand, Search, State};
use crate::ir::{Argument, Variable, variables};
use crate::join::plan::{Action, Expected, Probe, Scan, SetUse};

/// An index may hold any free column as its sets. This many are tried.
const TRIED_SET_COLUMNS: usize = 3;

impl Search<'_> {
    /// Adds the ways to list `atom`: in the table's own rows, or in an index.
    pub(super) fn add_scans(&mut self, atom: usize, candidates: &mut Vec<Candidate>) {
        let own_column = self.estimator.relations[atom].set_column();
        let Some(own_column) =
            own_column.filter(|_| !self.question.is_generic && self.deferred(atom).is_none())
        else {
            return;
        };
        let arguments = self.arguments(atom);
        let columns_in = |state| {
            (0..arguments.len()).filter(|&column| self.state(arguments[column]) == state).collect::<Vec<_>>()
        };
        let bound = columns_in(State::Bound);
        let free = columns_in(State::Free);
        let others = |key: &[usize], value| {
            (0..arguments.len())
                .filter(|column| *column != value && !key.contains(column))
                .collect::<Vec<_>>()
        };
        let mut accesses = Vec::new();
        let key: Vec<usize> = bound.iter().copied().filter(|&column| column != own_column).collect();
        if key.len() + 1 < arguments.len() {
            accesses.push(Access::new(key.iter().copied(), own_column).listing(others(&key, own_column)));
        }
        if !key.is_empty() && !self.has_bound_variable(atom) {
            accesses.push(Access::new([], own_column).listing(others(&[], own_column)));
        }
        let has_wildcards = bound.len() + free.len() < arguments.len();
        if free.len() > 1 && bound.len() + free.len() > 2 && (has_wildcards || bound.contains(&own_column)) {
            let values = if free.contains(&own_column) {
                &[own_column]
            } else {
                &free[free.len().saturating_sub(TRIED_SET_COLUMNS)..]
            };
            for &value in values {
                accesses.push(
                    Access::new(bound.iter().copied(), value)
                        .listing(free.iter().copied().filter(|&other| other != value)),
                );
            }
        }
        let repeats_groups =
            |access: &Access| access.listed().any(|column| self.state(arguments[column]) == State::Wildcard);
        accesses.retain(|access| self.question.demand != Demand::Distinct || !repeats_groups(access));
        for access in accesses {
            candidates.push(self.scan_move(atom, access));
        }
    }

    /// Whether only the number of values of `variable` matters, and a scan of its atom can tell that.
    fn is_lone(&self, variable: Variable) -> bool {
        let argument = Argument::Variable(variable);
        let [atom] = self.atoms_of[variable as usize][..] else { return false };
        self.is_free(variable)
            && self.conditions_of[variable as usize].is_empty()
            && !self.question.wanted.contains(&argument)
            && self.arguments(atom).iter().filter(|&&other| other == argument).count() == 1
    }

    /// The variables that `binder` passes over or counts, so that no later move need bind them.
    pub(super) fn summed_out_by(&self, binder: &Binder, probes: &[Probe]) -> SmallVec<[Variable; 4]> {
        let Binder::Scan(scan) = binder else { return SmallVec::new() };
        let atom = probes[scan.probe - self.order.probes.len()].atom;
        variables(self.arguments(atom)).filter(|&variable| self.is_lone(variable)).collect()
    }

    fn scan_move(&mut self, atom: usize, access: Access) -> Candidate {
        let arguments = self.arguments(atom);
        let estimator = self.estimator;
        let (action_before, _) = self.hand_over(None);
        let inputs = self.outputs(action_before);
        let rows = estimator.fan_out(atom, access.key(), access.listed()) * self.hit_rate(atom, &access);
        let mut scan = Scan {
            probe: self.order.probes.len(),
            bound: Vec::new(),
            checked: Vec::new(),
            values: SetUse::Ignore,
            rows,
        };
        let expected = |column: usize, scan: &Scan| match self.state(arguments[column]) {
            State::Bound => Some(Expected::Argument(arguments[column])),
            _ => scan
                .bound
                .iter()
                .find(|entry| Argument::Variable(entry.1) == arguments[column])
                .map(|entry| Expected::Position(entry.0)),
        };
        let needed = |column: usize| {
            arguments[column].variable().filter(|&variable| self.is_free(variable) && !self.is_lone(variable))
        };

        let stored = access.key().chain(access.listed());
        let set_len = (estimator.spread(atom, stored.clone().chain([access.value()])).distinct
            / estimator.spread(atom, stored).distinct)
            .max(1.0);
        let mut share = 1.0;
        for column in access.listed() {
            if let Some(expected) = expected(column, &scan) {
                scan.checked.push((access.position(column), expected));
                share /= estimator.distinct(atom, column);
            } else if let Some(variable) = needed(column) {
                scan.bound.push((access.position(column), variable));
            }
        }
        scan.values = match (expected(access.value(), &scan), needed(access.value())) {
            (Some(expected), _) => {
                let held = (set_len / estimator.distinct(atom, access.value())).min(1.0);
                share *= if access.key().len() == 0 { held } else { surviving_share(held, false) };
                SetUse::Test(expected)
            }
            (None, Some(_)) => SetUse::Defer(self.order.columns),
            (None, None) if self.question.demand == Demand::Matches => SetUse::Count,
            (None, None) => SetUse::Ignore,
        };
        let lookup = if access.key().len() > 0 { estimator.lookup_work(atom, &access) } else { 0.0 };
        let turn = if action_before == Action::Loop { BINDING } else { 0.0 };
        let searches_sets = matches!(scan.values, SetUse::Test(_)) && set_len > 1.5;
        let work =
            inputs * (turn + lookup + rows * (SCANNED_ROW + if searches_sets { SEARCHED_SET } else { 0.0 }));
        let values = if inputs <= 1.0 { (rows * share).max(1.0) } else { rows * share };
        let estimate = Estimate { inputs, values, work, setup: estimator.setup(atom, &access, inputs) };
        let key = access.key().map(|column| arguments[column]).collect();
        let probes = vec![Probe { atom, access, key, reads: inputs, wants_index: true }];
        let mut candidate = Candidate {
            binder: Binder::Scan(scan),
            checks: Checks::default(),
            action_before,
            probes,
            estimate,
            deferred_len: set_len,
        };
        self.add_checks(&mut candidate, &[atom]);
        candidate
    }

    /// The share of lookups that find a row, where the key's variables have more values elsewhere.
    fn hit_rate(&self, atom: usize, access: &Access) -> f64 {
        let arguments = self.arguments(atom);
        let share = |column: usize| {
            Some(self.estimator.distinct(atom, column) / self.range(arguments[column].variable()?))
        };
        surviving_share(access.key().filter_map(share).fold(1.0, f64::min), false)
    }
}
