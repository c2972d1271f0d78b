//! Finds the matches of a body one by one, from the bindings that a goal brings.
//!
//! The joins of reasoning are planned once and produce whole sets. This one is asked for a few matches of
//! many different goals, so it picks the cheapest part afresh at each step.

use std::cell::Cell;

use smallvec::SmallVec;

use super::fact::{ANY, Fact, Terms, bind, narrow};
use super::meter::{Flow, Stop, is_finished};
use super::rules::{Part, Test};
use super::tables::Tables;
use crate::Result;
use crate::expr::Environment;
use crate::maxima::descend;
use crate::program::{HasArguments, Pattern};
use crate::syntax::Variable;
use crate::terms::Id;

/// What each predicate is taken to cost an atom that has nothing bound, not even its predicate.
const UNBOUND_PREDICATE_COST: u64 = 1000;

/// Some facts to read in place of all that agree with the one wanted, or `None` to read them all.
///
/// It is also told whether another atom that is still to come reads the same predicate.
pub(super) type Shortlist<'s> = &'s dyn Fn(&Fact, bool) -> Result<Option<Vec<Terms>>>;

/// Lets a join pass over matches that are much like others.
pub(super) struct Sample {
    /// The facts to take for an atom that the rest of the body does not depend on.
    pub(super) most_alike: usize,
    /// Whether that limit or a shortlist has left something out.
    pub(super) is_partial: Cell<bool>,
}

type Visit<'v> = &'v mut dyn FnMut(&mut [Id]) -> Flow;

#[derive(Clone, Copy)]
pub(super) struct Join<'j, 'a> {
    tables: &'j Tables<'a>,
    shortlist: Option<Shortlist<'j>>,
    sample: Option<&'j Sample>,
    last_work: u64,
}

impl<'j, 'a> Join<'j, 'a> {
    pub(super) fn new(tables: &'j Tables<'a>) -> Self {
        Self { tables, shortlist: None, sample: None, last_work: u64::MAX }
    }

    pub(super) fn reading(self, shortlist: Shortlist<'j>) -> Self {
        Self { shortlist: Some(shortlist), ..self }
    }

    pub(super) fn sampling(self, sample: &'j Sample) -> Self {
        Self { sample: Some(sample), ..self }
    }

    fn leave_out(&self) {
        self.sample.inspect(|sample| sample.is_partial.set(true));
    }

    /// Makes it give up after `work`.
    pub(super) fn within(self, work: u64) -> Self {
        Self { last_work: self.tables.meter.work().saturating_add(work), ..self }
    }

    /// Visits the matches of `parts` that extend `bindings`, and says whether it came to their end.
    pub(super) fn each<'p, 'r: 'p>(
        self,
        parts: impl IntoIterator<Item = &'p Part<'r>>,
        bindings: &[Id],
        mut visit: impl FnMut(&[Id]) -> Flow,
    ) -> Result<bool> {
        let mut pending: SmallVec<[&Part<'r>; 8]> = parts.into_iter().collect();
        is_finished(self.extend(&mut pending, &mut Terms::from_slice(bindings), &mut |found| visit(found)))
    }

    /// Up to `most` matches, and whether there are no others.
    pub(super) fn some<'p, 'r: 'p>(
        self,
        parts: impl IntoIterator<Item = &'p Part<'r>>,
        bindings: &[Id],
        most: usize,
    ) -> Result<(Vec<Terms>, bool)> {
        let mut matches = Vec::new();
        let is_all = self.each(parts, bindings, |found| {
            matches.push(Terms::from_slice(found));
            if matches.len() < most { Ok(()) } else { Err(Stop::Enough) }
        })?;
        Ok((matches, is_all))
    }

    pub(super) fn first<'p, 'r: 'p>(
        self,
        parts: impl IntoIterator<Item = &'p Part<'r>>,
        bindings: &[Id],
    ) -> Result<Option<Terms>> {
        Ok(self.some(parts, bindings, 1)?.0.pop())
    }

    /// It leaves `pending` and `bindings` as they were.
    fn extend(&self, pending: &mut [&Part<'_>], bindings: &mut [Id], visit: Visit<'_>) -> Flow {
        self.tables.meter.spend(1)?;
        if self.tables.meter.work() > self.last_work {
            return Err(Stop::Enough);
        }
        let Some(chosen) = self.choose(pending, bindings) else { return visit(bindings) };
        pending.swap(0, chosen);
        let flow = descend(|| self.apply_first(pending, bindings, visit));
        pending.swap(0, chosen);
        flow
    }

    /// A part that only tests or computes, or else the atom that costs least.
    fn choose(&self, pending: &[&Part<'_>], bindings: &[Id]) -> Option<usize> {
        let is_bound = |variable: Variable| bindings[variable as usize] != ANY;
        let is_ready = |part: &&Part<'_>| {
            part.variables.iter().copied().all(is_bound) || part.computable(&is_bound).is_some()
        };
        pending.iter().position(is_ready).or_else(|| {
            let mut atoms = pending.iter().enumerate().filter_map(|(at, part)| Some((at, part.pattern()?)));
            let cheapest = match atoms.clone().nth(1) {
                None => atoms.next(),
                Some(_) => atoms.min_by_key(|(_, pattern)| self.cost(pattern, bindings)),
            };
            cheapest.map(|(at, _)| at)
        })
    }

    fn cost(&self, pattern: &Pattern, bindings: &[Id]) -> u64 {
        if let Some(wanted) = Fact::of(pattern, bindings) {
            return self.tables.all(wanted.name).cost(&wanted.terms);
        }
        let mut variables = pattern.arguments().iter().filter_map(|argument| argument.variable());
        let has_bound = variables.any(|variable| bindings[variable as usize] != ANY);
        self.tables.store.catalog.len() as u64 * if has_bound { 1 } else { UNBOUND_PREDICATE_COST }
    }

    fn apply_first(&self, pending: &mut [&Part<'_>], bindings: &mut [Id], visit: Visit<'_>) -> Flow {
        let (part, dictionary) = (pending[0], self.tables.store.dictionary);
        let holds = match &part.test {
            Test::Atom(_) | Test::Aggregate(..) => {
                return self.branch(part, &mut pending[1..], bindings, visit);
            }
            Test::Negation(parts) => Self::new(self.tables).first(parts, bindings)?.is_none(),
            // A fault means no match. One that is a limit would have stopped reasoning, had it been a match.
            Test::Condition(condition) => {
                match part.computable(&|variable| bindings[variable as usize] != ANY) {
                    None => condition.holds(bindings, Environment::new(dictionary)).unwrap_or(false),
                    Some(variable) => {
                        let Ok(Some(value)) =
                            condition.value(variable, bindings, Environment::new(dictionary))
                        else {
                            return Ok(());
                        };
                        bindings[variable as usize] = value;
                        let flow = self.extend(pending, bindings, visit);
                        bindings[variable as usize] = ANY;
                        return flow;
                    }
                }
            }
        };
        if holds { self.extend(&mut pending[1..], bindings, visit) } else { Ok(()) }
    }

    /// Goes on to `rest` with each fact of `atom`.
    fn branch(&self, atom: &Part<'_>, rest: &mut [&Part<'_>], bindings: &mut [Id], visit: Visit<'_>) -> Flow {
        let pattern = atom.pattern().expect("an atom has one");
        let has_twin = self.shortlist.is_some()
            && pattern.name().is_some()
            && rest.iter().any(|part| part.pattern().and_then(Pattern::name) == pattern.name());
        let feeds_rest =
            |&each: &Variable| bindings[each as usize] == ANY && rest.iter().any(|part| part.has(each));
        if atom.variables.iter().any(feeds_rest) {
            return self
                .read(pattern, has_twin, bindings, &mut |bindings| self.extend(rest, bindings, visit));
        }
        // The rest has the same matches after each fact, so if it has none, one fact is enough to tell.
        let (mut left, mut has_match, mut is_cut) =
            (self.sample.map_or(usize::MAX, |sample| sample.most_alike), false, false);
        let flow = self.read(pattern, has_twin, bindings, &mut |bindings| {
            if left == 0 {
                self.leave_out();
                is_cut = true;
            } else {
                left -= 1;
                self.extend(rest, bindings, &mut |found| {
                    has_match = true;
                    visit(found)
                })?;
                is_cut = !has_match;
            }
            if is_cut { Err(Stop::Enough) } else { Ok(()) }
        });
        if is_cut { Ok(()) } else { flow }
    }

    /// Binds the variables of `pattern` to each of its facts in turn.
    fn read(&self, pattern: &Pattern, has_twin: bool, bindings: &mut [Id], visit: Visit<'_>) -> Flow {
        let (pattern, meter) = (narrow(pattern, bindings), &self.tables.meter);
        let Some(wanted) = Fact::of(&pattern, bindings) else {
            for (_, entry) in self.tables.store.catalog.iter() {
                let Some(keys) = pattern.values_for(entry.name) else { continue };
                meter.spend(1)?;
                keys.iter().for_each(|&(variable, key)| bindings[variable as usize] = key);
                let flow = self.read(&pattern, has_twin, bindings, visit);
                keys.iter().for_each(|&(variable, _)| bindings[variable as usize] = ANY);
                flow?;
            }
            return Ok(());
        };
        let arguments = pattern.arguments();
        let mut visit_fact = |fact: &[Id]| {
            let flow = if bind(arguments, fact, bindings) { visit(bindings) } else { Ok(meter.spend(1)?) };
            let opened = arguments.iter().zip(&wanted.terms).filter(|&(_, &term)| term == ANY);
            opened
                .filter_map(|(argument, _)| argument.variable())
                .for_each(|each| bindings[each as usize] = ANY);
            flow
        };
        let (facts, shortlist) =
            (self.tables.all(wanted.name), self.shortlist.filter(|_| wanted.terms.contains(&ANY)));
        match shortlist.map(|shortlist| shortlist(&wanted, has_twin)).transpose()?.flatten() {
            None => facts.each(&wanted.terms, meter, &mut visit_fact),
            Some(listed) => {
                self.leave_out();
                listed.iter().try_for_each(|fact| facts.each(fact, meter, &mut visit_fact))
            }
        }
    }
}
