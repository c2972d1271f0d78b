//! Copy rules, and the families of predicates that they make equal.
//!
//! A copy rule is `U(x, y) :- R(x, y)` or `U(x, y) :- R(y, x)`, or the first form at any arity.
//! Predicates on a cycle of them are one relation up to inversion, so they share their tables, and
//! the copy rules that remain order the families without cycles.

use foldhash::HashSet;

use crate::dependencies::components;
use crate::ir::Argument;
use crate::program::{Atom, PredicateId, Program, Rule, variables};

/// A family, or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Relation {
    pub(super) family: usize,
    /// Never set for a symmetric family.
    pub(super) is_inverted: bool,
}

#[derive(Debug, Default)]
pub(super) struct Family {
    /// The first names the family, and gives it the order of its columns unless it [was turned](Families::turn).
    pub(super) predicates: Vec<PredicateId>,
    pub(super) is_symmetric: bool,
    /// What copy rules include directly, all from earlier families.
    pub(super) includes: Vec<Relation>,
    /// The reverse of `includes`.
    included_in: Vec<Relation>,
    /// The positions of its rules other than copy rules.
    pub(super) rules: Vec<usize>,
}

impl Family {
    /// Whether no copy rule touches it.
    pub(super) fn is_alone(&self) -> bool {
        self.predicates.len() == 1
            && !self.is_symmetric
            && self.includes.is_empty()
            && self.included_in.is_empty()
    }
}

#[derive(Debug)]
pub(super) struct Families {
    pub(super) all: Vec<Family>,
    /// By predicate.
    relations: Vec<Relation>,
}

/// For a copy rule, whether it swaps the two columns.
fn copy_inverts(rule: &Rule) -> Option<bool> {
    let [body] = rule.only_atoms()? else { return None };
    let head = &rule.head.arguments;
    if variables(head).collect::<HashSet<_>>().len() < head.len() {
        return None;
    }
    match (head.as_slice(), body.arguments.as_slice()) {
        (head, body) if head == body => Some(false),
        ([x, y], [a, b]) if (x, y) == (b, a) => Some(true),
        _ => None,
    }
}

impl Families {
    /// Without `use_copies`, every predicate is alone and copy rules are rules like any other.
    pub(super) fn new(program: &Program, use_copies: bool) -> Self {
        let node =
            |predicate: PredicateId, is_inverted: bool| predicate.index() * 2 + usize::from(is_inverted);
        let inverts = |rule: &Rule| copy_inverts(rule).filter(|_| use_copies);
        let edges = program.rules.iter().filter_map(|rule| {
            let inverts = inverts(rule)?;
            Some([false, true].map(|side| {
                (node(rule.body.atoms[0].predicate, side), node(rule.head.predicate, side ^ inverts))
            }))
        });

        // Each family shows as two mirrored components, or as one if it is symmetric.
        let mut relations = vec![None; program.catalog.len()];
        let mut all = Vec::new();
        for mut nodes in components(program.catalog.len() * 2, edges.flatten()) {
            nodes.sort_unstable();
            if relations[nodes[0] / 2].is_some() {
                continue;
            }
            let is_symmetric = nodes.get(1).is_some_and(|next| next / 2 == nodes[0] / 2);
            let mut family = Family { is_symmetric, ..Family::default() };
            for &node in nodes.iter().step_by(if is_symmetric { 2 } else { 1 }) {
                family.predicates.push(PredicateId::from_index(node / 2));
                relations[node / 2] =
                    Some(Relation { family: all.len(), is_inverted: node % 2 != nodes[0] % 2 });
            }
            all.push(family);
        }

        let mut families = Self { all, relations: relations.into_iter().flatten().collect() };
        for (position, rule) in program.rules.iter().enumerate() {
            let head = families.of(rule.head.predicate);
            match inverts(rule).map(|inverts| (families.of(rule.body.atoms[0].predicate), inverts)) {
                None => families.all[head.family].rules.push(position),
                Some((body, _)) if body.family == head.family => {}
                Some((body, inverts)) => {
                    let is_inverted = head.is_inverted ^ body.is_inverted ^ inverts;
                    let included = families.relation(body.family, is_inverted);
                    let including = families.relation(head.family, is_inverted);
                    families.all[head.family].includes.push(included);
                    families.all[body.family].included_in.push(including);
                }
            }
        }
        for family in &mut families.all {
            family.includes.sort_unstable();
            family.includes.dedup();
        }
        families
    }

    pub(super) fn of(&self, predicate: PredicateId) -> Relation {
        self.relations[predicate.index()]
    }

    /// Makes the family of `predicate`, which must be [alone](Family::is_alone), its inverse.
    pub(super) fn turn(&mut self, predicate: PredicateId) {
        self.relations[predicate.index()].is_inverted = true;
    }

    pub(super) fn relation(&self, family: usize, is_inverted: bool) -> Relation {
        Relation { family, is_inverted: is_inverted && !self.all[family].is_symmetric }
    }

    /// The family of `atom`, and its arguments in the order of that family's columns.
    pub(super) fn orient(&self, atom: &Atom) -> (usize, Vec<Argument>) {
        let (relation, mut arguments) = (self.of(atom.predicate), atom.arguments.clone());
        if relation.is_inverted {
            arguments.reverse();
        }
        (relation.family, arguments)
    }

    /// `relation` and all that copy rules include it in.
    pub(super) fn supersets(&self, relation: Relation) -> HashSet<Relation> {
        let (mut found, mut open) = (HashSet::from_iter([relation]), vec![relation]);
        while let Some(Relation { family, is_inverted }) = open.pop() {
            let family = &self.all[family];
            for above in &family.included_in {
                for mirrored in [false, family.is_symmetric] {
                    let above = self.relation(above.family, above.is_inverted ^ is_inverted ^ mirrored);
                    if found.insert(above) {
                        open.push(above);
                    }
                }
            }
        }
        found
    }
}
