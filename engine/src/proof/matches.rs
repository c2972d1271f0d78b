//! Finds the matches of a body as it is written, from the bindings that a goal brings.
//!
//! The [join](crate::join) finds them, but it knows only fixed predicates and whole tables. So while some predicate
//! is a variable, or some atom has a [shortlist](super::near), the cheapest atom is read first, on its own.

use std::cell::Cell;

use smallvec::SmallVec;

use super::fact::{ANY, Fact, Terms, bind, narrow};
use super::meter::{Flow, Stop, is_finished};
use super::question::{Atom, Question};
use super::rules::{Part, Test};
use super::tables::Tables;
use crate::Result;
use crate::ir::Variable;
use crate::maxima::descend;
use crate::program::{HasArguments, Pattern};
use crate::terms::Id;

/// What each predicate is taken to cost an atom that has nothing bound, not even its predicate.
const UNBOUND_PREDICATE_COST: u64 = 1000;

/// Some facts to read in place of all that agree with the one wanted.
///
/// `has_twin` says whether another atom that is still to come reads the same predicate.
pub(super) trait Shortlists {
    /// Whether a fact like `wanted` has a list, once more of it is known.
    fn may_list(&self, wanted: &Fact, has_twin: bool) -> Result<bool>;

    fn list(&self, wanted: &Fact, has_twin: bool) -> Result<Option<Vec<Terms>>>;
}

/// Lets a search pass over matches that are much like others.
pub(super) struct Sample {
    /// The facts to take for an atom that the rest of the body does not depend on.
    pub(super) most_alike: usize,
    /// Whether that limit or a shortlist has left something out.
    pub(super) is_partial: Cell<bool>,
}

type Visit<'v> = &'v mut dyn FnMut(&mut [Id]) -> Flow;

type Parts<'p, 'r> = SmallVec<[&'p Part<'r>; 8]>;

#[derive(Clone, Copy)]
pub(super) struct Matches<'j, 'a> {
    tables: &'j Tables<'a>,
    shortlist: Option<&'j dyn Shortlists>,
    sample: Option<&'j Sample>,
    last_work: u64,
}

impl<'j, 'a> Matches<'j, 'a> {
    pub(super) fn new(tables: &'j Tables<'a>) -> Self {
        Self { tables, shortlist: None, sample: None, last_work: u64::MAX }
    }

    pub(super) fn reading(self, shortlist: &'j dyn Shortlists) -> Self {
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
        let pending: Parts<'_, '_> = parts.into_iter().collect();
        is_finished(self.extend(&pending, &mut Terms::from_slice(bindings), &mut |found| visit(found)))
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

    /// It leaves `bindings` as they were.
    fn extend(&self, parts: &[&Part<'_>], bindings: &mut [Id], visit: Visit<'_>) -> Flow {
        self.tables.meter.spend(1)?;
        if self.tables.meter.work() > self.last_work {
            return Err(Stop::Enough);
        }
        let is_bound = |variable: Variable| bindings[variable as usize] != ANY;
        let mut open = Parts::new();
        for &part in parts {
            if !part.variables.iter().copied().all(is_bound) {
                open.push(part);
            } else if !self.holds(part, bindings)? {
                return Ok(());
            }
        }
        if let Some((part, variable)) = open.iter().find_map(|part| Some((part, part.computable(&is_bound)?)))
        {
            let Test::Condition(condition) = part.test else { unreachable!("only a condition computes") };
            let Ok(Some(value)) = condition.value(variable, bindings, self.tables.environment) else {
                return Ok(());
            };
            bindings[variable as usize] = value;
            let flow = descend(|| self.extend(&open, bindings, visit));
            bindings[variable as usize] = ANY;
            return flow;
        }
        if open.iter().all(|part| part.pattern().is_none()) {
            return visit(bindings);
        }
        let first = match self.lone_atom(&open, bindings)? {
            Some(position) => Parts::from_slice(&[open.remove(position)]),
            None => take_connected(&mut open, bindings),
        };
        descend(|| self.branch(&first, &open, bindings, visit))
    }

    /// `part` must have no variable left to bind.
    fn holds(&self, part: &Part<'_>, bindings: &[Id]) -> Result<bool> {
        self.tables.meter.spend(1)?;
        Ok(match &part.test {
            // A fault means no match. One that is a limit would have stopped reasoning, had it been a match.
            Test::Condition(condition) => condition.holds(bindings, self.tables.environment).unwrap_or(false),
            Test::Negation(parts) => Self::new(self.tables).first(parts, bindings)?.is_none(),
            Test::Atom(_) | Test::Aggregate(..) => {
                let fact = part.pattern().and_then(|pattern| Fact::of(pattern, bindings));
                fact.is_some_and(|fact| self.tables.all(fact.name).contains(&fact.terms))
            }
        })
    }

    /// The position of the atom to read on its own, unless the join can take all of `parts`.
    fn lone_atom(&self, parts: &[&Part<'_>], bindings: &[Id]) -> Result<Option<usize>> {
        let atoms = || parts.iter().enumerate().filter_map(|(at, part)| Some((at, part.pattern()?)));
        if atoms().count() == 1 {
            return Ok(atoms().next().map(|(at, _)| at));
        }
        for (at, pattern) in atoms() {
            let has_twin = atoms().any(|(other, twin)| other != at && are_twins(pattern, twin));
            let is_special = match (Fact::of(pattern, bindings), self.shortlist) {
                (None, _) => true,
                (Some(wanted), Some(shortlist)) => shortlist.may_list(&wanted, has_twin)?,
                (Some(_), None) => false,
            };
            if is_special {
                return Ok(atoms().min_by_key(|(_, pattern)| self.cost(pattern, bindings)).map(|(at, _)| at));
            }
        }
        Ok(None)
    }

    fn cost(&self, pattern: &Pattern, bindings: &[Id]) -> u64 {
        if let Some(wanted) = Fact::of(pattern, bindings) {
            return self.tables.cost(&self.tables.all(wanted.name), &wanted.terms);
        }
        let mut variables = pattern.arguments().iter().filter_map(|argument| argument.variable());
        let has_bound = variables.any(|variable| bindings[variable as usize] != ANY);
        self.tables.store.catalog.len() as u64 * if has_bound { 1 } else { UNBOUND_PREDICATE_COST }
    }

    /// Goes on to `rest` with each match of `first`.
    fn branch(&self, first: &[&Part<'_>], rest: &[&Part<'_>], bindings: &mut [Id], visit: Visit<'_>) -> Flow {
        let feeds_rest =
            |&each: &Variable| bindings[each as usize] == ANY && rest.iter().any(|part| part.has(each));
        if first.iter().flat_map(|part| &part.variables).any(feeds_rest) {
            return self.solve(first, rest, bindings, &mut |bindings| self.extend(rest, bindings, visit));
        }
        // The rest has the same matches after each of these, so if it has none, one is enough to tell.
        let sample = self.sample.filter(|_| first.len() == 1 || !rest.is_empty());
        let mut left = sample.map_or(usize::MAX, |sample| sample.most_alike);
        let mut has_match = false;
        let mut is_cut = false;
        let flow = self.solve(first, rest, bindings, &mut |bindings| {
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

    /// Visits the matches of `parts`: one atom, or several of fixed predicates with their conditions.
    fn solve(&self, parts: &[&Part<'_>], rest: &[&Part<'_>], bindings: &mut [Id], visit: Visit<'_>) -> Flow {
        if let [only] = parts {
            let pattern = only.pattern().expect("it is an atom");
            let has_twin =
                rest.iter().filter_map(|part| part.pattern()).any(|other| are_twins(pattern, other));
            return self.read(pattern, has_twin, bindings, visit);
        }
        let atom = |pattern| {
            let pattern = narrow(pattern, bindings);
            let facts = self.tables.all(pattern.name().expect("its predicate is fixed"));
            Atom { facts, arguments: pattern.arguments().into() }
        };
        let conditions = parts
            .iter()
            .filter_map(|part| if let Test::Condition(each) = part.test { Some(each) } else { None });
        let atoms = parts.iter().filter_map(|part| part.pattern()).map(atom).collect();
        let question = Question { atoms, conditions: conditions.collect() };
        if question.atoms.iter().any(|atom| atom.facts.is_empty()) {
            return Ok(());
        }
        question.answer(bindings, self.tables, visit)
    }

    /// Binds the variables of `pattern` to each of its facts in turn.
    fn read(&self, pattern: &Pattern, has_twin: bool, bindings: &mut [Id], visit: Visit<'_>) -> Flow {
        let pattern = narrow(pattern, bindings);
        let meter = &self.tables.meter;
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
        let facts = self.tables.all(wanted.name);
        let shortlist = self.shortlist.filter(|_| wanted.terms.contains(&ANY));
        match shortlist.map(|shortlist| shortlist.list(&wanted, has_twin)).transpose()?.flatten() {
            None => self.tables.each(&facts, &wanted.terms, &mut visit_fact),
            Some(listed) => {
                self.leave_out();
                listed.iter().try_for_each(|fact| self.tables.each(&facts, fact, &mut visit_fact))
            }
        }
    }
}

fn are_twins(one: &Pattern, other: &Pattern) -> bool {
    one.name().is_some() && one.name() == other.name()
}

/// Takes the first atom out of `parts`, with the atoms that it leads to and the conditions that they decide.
fn take_connected<'p, 'r>(parts: &mut Parts<'p, 'r>, bindings: &[Id]) -> Parts<'p, 'r> {
    let mut taken = Parts::new();
    let mut next = parts.iter().position(|part| part.pattern().is_some());
    while let Some(position) = next {
        taken.push(parts.remove(position));
        let is_new = |variable: Variable| {
            bindings[variable as usize] == ANY && taken.iter().any(|part| part.has(variable))
        };
        let is_bound = |variable: Variable| bindings[variable as usize] != ANY || is_new(variable);
        let compares_with_new = |atom: &Part<'_>| {
            let mut conditions = parts.iter().filter(|part| matches!(part.test, Test::Condition(_)));
            let is_its_own = |&each: &Variable| !is_bound(each) && atom.has(each);
            conditions.any(|each| {
                each.variables.iter().copied().any(is_new) && each.variables.iter().any(is_its_own)
            })
        };
        next = parts.iter().position(|part| match part.test {
            Test::Atom(_) | Test::Aggregate(..) => {
                part.variables.iter().copied().any(is_new) || compares_with_new(part)
            }
            Test::Condition(_) => {
                part.variables.iter().copied().all(is_bound) || part.computable(&is_bound).is_some()
            }
            Test::Negation(_) => false,
        });
    }
    taken
}
