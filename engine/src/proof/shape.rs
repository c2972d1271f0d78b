//! Sees a predicate as a binary relation, and the rules that copy or chain such relations.

use super::fact::{ANY, Fact, Terms};
use super::rules::{Part, Rule, Test};
use crate::ir::Variable;
use crate::program::{HasArguments, Name, variables};
use crate::terms::Id;

/// What a [`Slice`] has in the columns of its two ends. No term has these ids.
pub(super) const ENDS: [Id; 2] = [ANY - 1, ANY - 2];

/// The pairs in two columns of a predicate, whose other columns have a fixed term or are ignored.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Slice(Fact);

impl Slice {
    pub(super) fn new(fact: Fact) -> Option<Self> {
        let is_once = |end| fact.terms.iter().filter(|&&term| term == end).count() == 1;
        ENDS.into_iter().all(is_once).then_some(Self(fact))
    }

    /// The facts of `rule`'s `part`, or of its head, between the variables `ends`.
    pub(super) fn of(
        rule: &Rule<'_>,
        part: Option<usize>,
        ends: [Variable; 2],
        bindings: &[Id],
    ) -> Option<Self> {
        let mut bindings = Terms::from_slice(bindings);
        ends.into_iter().zip(ENDS).for_each(|(variable, end)| bindings[variable as usize] = end);
        let pattern = part.map_or(Some(&rule.head), |part| rule.parts[part].pattern())?;
        Self::new(Fact::of(pattern, &bindings)?)
    }

    pub(super) fn name(&self) -> Name {
        self.0.name
    }

    pub(super) fn column(&self, end: usize) -> usize {
        self.0.terms.iter().position(|&term| term == ENDS[end]).expect("a slice has both ends")
    }

    pub(super) fn fact(&self, ends: [Id; 2]) -> Fact {
        let fill = |&term| ENDS.iter().position(|&end| end == term).map_or(term, |end| ends[end]);
        Fact { name: self.0.name, terms: self.0.terms.iter().map(fill).collect() }
    }

    /// The variables that `rule` has at the two ends of its head, and the values of its others.
    pub(super) fn unify(&self, rule: &Rule<'_>) -> Option<([Variable; 2], Terms)> {
        let mut bindings = rule.bindings_for(&self.0)?;
        let [from, to] = ENDS.map(|end| bindings.iter().position(|&value| value == end));
        let ends = [from?, to?];
        ends.iter().for_each(|&end| bindings[end] = ANY);
        Some((ends.map(|end| end as Variable), bindings))
    }
}

/// `near` at the given `end` of a pair, and `far` at the other.
pub(super) fn pair(end: usize, near: Id, far: Id) -> [Id; 2] {
    if end == 0 { [near, far] } else { [far, near] }
}

/// The shape `H(x, z) :- L(x, y), R(y, z)`, whatever other columns and parts the rule has.
#[derive(Clone)]
pub(super) struct Chain {
    pub(super) ends: [Variable; 2],
    pub(super) middle: Variable,
    /// By end: the position of the atom that has it.
    pub(super) legs: [usize; 2],
    pub(super) guards: Guards,
}

impl Chain {
    pub(super) fn all_of(rule: &Rule<'_>) -> Vec<Self> {
        let in_head = |variable| variables(rule.head.arguments()).any(|other| other == variable);
        // A variable for the property or the graph can look like an end, so a leg offers a few.
        let ends_in = |leg: usize| -> Vec<Variable> {
            let is_end = |&variable: &Variable| in_head(variable) && atoms_with(rule, variable) == [leg];
            rule.parts[leg].variables.iter().copied().filter(is_end).take(3).collect()
        };
        let mut chains = Vec::new();
        for middle in (0..rule.origin.variable_names.len() as Variable).filter(|&each| !in_head(each)) {
            let [left, right] = atoms_with(rule, middle)[..] else { continue };
            for from in ends_in(left).into_iter().filter(|_| left != right) {
                chains.extend(ends_in(right).into_iter().map(|to| {
                    let guards = Guards::of(rule, &[left, right], &[from, middle, to]);
                    Self { ends: [from, to], middle, legs: [left, right], guards }
                }));
            }
        }
        chains
    }

    /// The same chain, running between `ends` in their order.
    pub(super) fn along(&self, ends: [Variable; 2]) -> Option<Self> {
        let reversed = || Self { ends, legs: [self.legs[1], self.legs[0]], ..self.clone() };
        (self.ends == ends).then(|| self.clone()).or_else(|| (self.ends == [ends[1], ends[0]]).then(reversed))
    }

    /// What the leg at `end` reads.
    pub(super) fn leg(&self, rule: &Rule<'_>, end: usize, bindings: &[Id]) -> Option<Slice> {
        Slice::of(rule, Some(self.legs[end]), pair(end, self.ends[end], self.middle), bindings)
    }
}

/// The position of the atom that `rule` copies from, if it copies between `ends`, and its guards.
pub(super) fn copied(rule: &Rule<'_>, ends: [Variable; 2]) -> Option<(usize, Guards)> {
    let [from, to] = ends.map(|end| atoms_with(rule, end));
    let &[atom] = &from[..] else { return None };
    Some((atom, Guards::of(rule, &from, &ends))).filter(|(_, guards)| from == to && guards.are_all)
}

/// The position of the atom around each occurrence of `variable`.
fn atoms_with(rule: &Rule<'_>, variable: Variable) -> Vec<usize> {
    let atoms = rule.parts.iter().enumerate().filter(|(_, part)| matches!(part.test, Test::Atom(_)));
    atoms
        .flat_map(|(at, part)| part.variables.iter().filter(|&&each| each == variable).map(move |_| at))
        .collect()
}

/// The parts of a copy or a chain that are the same for all its pairs, such as `[?p, a, owl:TransitiveProperty]`.
#[derive(Clone)]
pub(super) struct Guards {
    pub(super) parts: Vec<usize>,
    /// Whether the rule has nothing else but its legs.
    pub(super) are_all: bool,
}

impl Guards {
    fn of(rule: &Rule<'_>, legs: &[usize], moving: &[Variable]) -> Self {
        let others = || rule.parts.iter().enumerate().filter(|(at, _)| !legs.contains(at));
        let stays = |part: &Part<'_>| !moving.iter().any(|&variable| part.has(variable));
        let is_known = |&variable: &Variable| {
            variables(rule.head.arguments()).any(|other| other == variable)
                || others().any(|(_, part)| part.pattern().is_some() && stays(part) && part.has(variable))
        };
        let guards = others().filter(|(_, part)| stays(part) && part.variables.iter().all(is_known));
        let parts: Vec<_> = guards.map(|(at, _)| at).collect();
        Self { are_all: parts.len() + legs.len() == rule.parts.len(), parts }
    }
}
