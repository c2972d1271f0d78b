//! Makes and prices the move that binds one variable.

use foldlog_schemes::Access;
use smallvec::SmallVec;

use super::estimate::{BINDING, COMPUTING, surviving_share, uniting_work};
use super::moves::{Binder, Candidate, Checks, Estimate};
use super::search::{Demand, Search, State};
use crate::expr::comparison_on;
use crate::ir::{Argument, Comparison, Variable, variables};
use crate::join::plan::{Action, Image, Link, Probe, Source};

/// The shortest set for which a wide atom gets an index on a part of its columns.
const LEAST_CUT_BY_WIDE: f64 = 64.0;

/// What an atom can give a variable.
struct Offer {
    atom: usize,
    /// None if a scan has left a handle to the set.
    probe: Option<Probe>,
    len: f64,
    setup: f64,
}

impl Search<'_> {
    /// A lookup of `column` in `atom` by all its other columns that are bound.
    pub(super) fn probe(&self, atom: usize, column: usize, reads: f64) -> Probe {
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

    pub(super) fn covers_atom(&self, probe: &Probe) -> bool {
        probe.key.len() + 1 == self.arguments(probe.atom).len()
    }

    /// Adds `probe` to the candidate's, and gives the source that reads it.
    pub(super) fn add_probe(&self, probes: &mut Vec<Probe>, probe: Probe) -> Source {
        probes.push(probe);
        Source { probe: self.order.probes.len() + probes.len() - 1, handle: None }
    }

    /// The move that binds `variable` next.
    pub(super) fn variable_move(&mut self, variable: Variable) -> Candidate {
        let (action_before, image_atom) = self.hand_over(Some(variable));
        let inputs = self.outputs(action_before);
        let computed = self.computing(variable).filter(|_| image_atom.is_none());
        let mut link = Link {
            variable,
            image: None,
            sources: SmallVec::new(),
            excluded: SmallVec::new(),
            invariant: 0,
            conditions: Vec::new(),
        };
        let mut probes = Vec::new();
        let mut estimate = Estimate { inputs, ..Estimate::default() };
        let mut joined = SmallVec::<[usize; 4]>::new();
        let binder = match computed {
            Some(condition) => {
                estimate.values = 1.0;
                estimate.work = inputs * COMPUTING;
                Binder::Compute(condition, variable)
            }
            None => {
                self.add_sources(&mut link, image_atom, &mut probes, &mut estimate, &mut joined);
                Binder::Set(link)
            }
        };
        let mut candidate = Candidate {
            binder,
            checks: Checks::default(),
            action_before,
            probes,
            estimate,
            deferred_len: 0.0,
        };
        self.add_checks(&mut candidate, &joined);
        if self.is_only_measured(&candidate) {
            candidate.estimate.work = inputs * BINDING;
        }
        if action_before == Action::Loop {
            candidate.estimate.work += inputs * BINDING;
        }
        candidate
    }

    /// Whether the candidate's values are one row, of which only the length will be needed.
    fn is_only_measured(&self, candidate: &Candidate) -> bool {
        let Binder::Set(link @ Link { image: None, .. }) = &candidate.binder else { return false };
        let is_counted = match (
            self.question.demand,
            self.question.wanted.iter().position(|&each| each == Argument::Variable(link.variable)),
        ) {
            (Demand::Distinct, Some(position)) => position + 1 == self.question.wanted.len(),
            (_, position) => position.is_none(),
        };
        let is_last_of = |&atom: &usize| self.free_variables(atom).count() == 1;
        is_counted
            && link.sources.len() == 1
            && link.excluded.is_empty()
            && self.conditions_of[link.variable as usize].is_empty()
            && self.atoms_of[link.variable as usize].iter().all(is_last_of)
            && candidate.checks.is_empty()
    }

    /// An offer from each atom of `variable`. The one that is best for listing the values comes first.
    fn offers(&self, variable: Variable, inputs: f64, image_atom: Option<usize>) -> Vec<Offer> {
        let offer = |&atom: &usize| {
            if let Some(deferred) = self.deferred(atom) {
                return Offer { atom, probe: None, len: deferred.len, setup: 0.0 };
            }
            let column =
                self.arguments(atom).iter().position(|&argument| argument == Argument::Variable(variable));
            let mut probe = self.probe(atom, column.expect("the atom has the variable"), inputs);
            if Some(atom) == image_atom {
                probe.reads *= self.kept_values();
            }
            let setup = self.estimator.setup(atom, &probe.access, probe.reads);
            let len = self.row_len(&probe).min(self.longest_mean_row(&probe));
            Offer { atom, len, setup, probe: Some(probe) }
        };
        let atoms = || self.atoms_of[variable as usize].iter();
        let mut offers: Vec<Offer> = atoms().filter(|&&atom| self.offers_sets(atom)).map(offer).collect();
        let rank = |offer: &Offer| {
            if Some(offer.atom) == image_atom { -1.0 } else { inputs * offer.len + offer.setup }
        };
        offers.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        // A wide atom that is scanned later can still cut a long set, if its index costs little beside that.
        if let Some(len) = offers.first().map(|first| first.len).filter(|&len| len >= LEAST_CUT_BY_WIDE) {
            let wide = atoms().filter(|&&atom| !self.offers_sets(atom)).map(offer);
            offers.extend(wide.filter(|offer| offer.setup * BINDING <= inputs * len));
            offers.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        }

        offers
    }

    /// A bound on the mean length of the rows that `probe` reads. Hubs only count for more if their keys come again.
    fn longest_mean_row(&self, probe: &Probe) -> f64 {
        let Probe { atom, access, key, reads, .. } = probe;
        let looped = || self.order.moves.iter().flat_map(|each| each.binder.variables());
        let meets_keys_once = !self.question.is_negated
            && looped().all(|variable| key.contains(&Argument::Variable(variable)))
            && key.iter().all(|argument| argument.variable().is_some());
        if !meets_keys_once {
            return f64::INFINITY;
        }
        let facts = self.estimator.spread(*atom, access.key().chain([access.value()])).distinct;
        (facts / reads.min(self.estimator.spread(*atom, access.key()).distinct).max(1.0)).max(1.0)
    }

    fn kept_values(&self) -> f64 {
        self.order.moves.last().map_or(1.0, |before| before.estimate.values.max(1.0))
    }

    /// The expected length of a row of `probe`. That of a constant key is looked up, if it can be.
    pub(super) fn row_len(&self, probe: &Probe) -> f64 {
        let Probe { atom, access, key, .. } = probe;
        let constant =
            |argument: &Argument| if let Argument::Constant(id) = *argument { Some(id) } else { None };
        let constants: Option<SmallVec<[_; 4]>> = key.iter().map(constant).collect();
        let known = constants
            .filter(|key| !key.is_empty())
            .and_then(|key| self.estimator.relations[*atom].known_len(access, &key));
        known.map_or_else(
            || {
                let len = self.estimator.fan_out(*atom, access.key(), [access.value()].into_iter());
                len.min(self.estimator.distinct(*atom, access.value())).max(1.0)
            },
            |len| (len as f64).max(1.0),
        )
    }

    /// The number of values that `variable` has in the atom that has most.
    pub(super) fn range(&self, variable: Variable) -> f64 {
        let distinct = |&atom: &usize| {
            let column =
                self.arguments(atom).iter().position(|&argument| argument == Argument::Variable(variable));
            self.estimator.distinct(atom, column.expect("the atom has the variable"))
        };
        self.atoms_of[variable as usize].iter().map(distinct).fold(1.0, f64::max)
    }

    /// The values of a row of `len` that are read, where comparisons confine `variable` to a narrow range.
    fn confined(&self, variable: Variable, len: f64) -> f64 {
        let conditions = &self.question.body.conditions;
        let is_ready = |&&at: &&usize| {
            self.conditions[at].iter().all(|&other| other == variable || !self.is_free(other))
        };
        let ready = self.conditions_of[variable as usize]
            .iter()
            .filter(is_ready)
            .filter(|&&at| self.conditions[at].len() > 1);
        let comparisons: SmallVec<[_; 4]> =
            ready.filter_map(|&at| Some(comparison_on(conditions.get(at)?, variable)?.0)).collect();
        let has = |wanted: [Comparison; 2]| comparisons.iter().any(|comparison| wanted.contains(comparison));
        if comparisons.contains(&Comparison::Equal) {
            1.0
        } else if has([Comparison::Less, Comparison::LessOrEqual])
            && has([Comparison::Greater, Comparison::GreaterOrEqual])
        {
            len.sqrt()
        } else {
            len
        }
    }

    /// The first offer lists the values, and the others thin them out. `joined` gets the atoms that need no test.
    fn add_sources(
        &self,
        link: &mut Link,
        image_atom: Option<usize>,
        probes: &mut Vec<Probe>,
        estimate: &mut Estimate,
        joined: &mut SmallVec<[usize; 4]>,
    ) {
        let inputs = estimate.inputs;
        let range = self.range(link.variable);
        let mut is_keyed = false;
        for (position, Offer { atom, mut probe, len, mut setup }) in
            self.offers(link.variable, inputs, image_atom).into_iter().enumerate()
        {
            let lookup = probe.as_ref().map_or(1.0, |probe| self.estimator.lookup_work(atom, &probe.access));
            let has_variable_key = probe.as_ref().is_none_or(|probe| variables(&probe.key).next().is_some());
            if let Some(probe) = probe.take_if(|_| Some(atom) == image_atom) {
                let before =
                    self.order.moves.last().map(|before| Argument::Variable(before.binder.variables()[0]));
                let hole = probe
                    .key
                    .iter()
                    .position(|&argument| Some(argument) == before)
                    .expect("it maps the kept set");
                let work_per_key = lookup + uniting_work(len);
                estimate.values =
                    (self.kept_values() * len).min(self.estimator.distinct(atom, probe.access.value()));
                estimate.work += probe.reads * work_per_key;
                link.image = Some(Image { probe: self.add_probe(probes, probe).probe, hole, work_per_key });
            } else {
                if position == 0 {
                    estimate.values = self.confined(link.variable, len);
                    estimate.work += inputs * (lookup + self.estimator.listing_work(atom, estimate.values));
                } else {
                    let tested = inputs * estimate.values;
                    let share = (len / range).min(1.0);
                    let is_optional = self.free_variables(atom).count() > 1;
                    if let Some(probe) = probe.as_mut().filter(|_| !self.question.is_generic) {
                        let is_needless =
                            is_optional && (setup > tested * BINDING || probe.key.is_empty() && share > 0.25);
                        probe.wants_index = !self.covers_atom(probe) || setup <= tested * lookup;
                        if is_needless {
                            // The atom will thin the values out all the same, at its next variable.
                            estimate.values *= if self.arguments(atom).len() > 2 {
                                1.0
                            } else {
                                surviving_share(share, is_keyed && has_variable_key)
                            };
                            continue;
                        } else if !probe.wants_index && probe.access.width() > 2 {
                            // Single bindings are tested in the table's own rows, many at a time.
                            continue;
                        }
                    }
                    let wants_index = probe.as_ref().is_none_or(|probe| probe.wants_index);
                    estimate.values *= surviving_share(share, is_keyed && has_variable_key);
                    let listing = if self.estimator.relations[atom].has_closure() {
                        self.estimator.listing_work(atom, len)
                    } else {
                        len
                    };
                    estimate.work += inputs * lookup
                        + if wants_index {
                            (tested * listing / len).min(inputs * listing)
                        } else {
                            tested * 2.0 * lookup
                        };
                    setup = if wants_index { setup } else { 0.0 };
                }
                let deferred = || self.deferred(atom).expect("an offer has a probe or a handle").source;
                link.sources.push(probe.map_or_else(deferred, |probe| self.add_probe(probes, probe)));
            }
            is_keyed |= has_variable_key;
            estimate.setup += setup;
            if self.free_variables(atom).count() == 1 {
                joined.push(atom);
            }
        }
    }
}
