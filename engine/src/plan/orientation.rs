//! Finds the binary tables that are better stored the other way round.
//!
//! A binary table has its sets in the second column. If its recursion joins on that column and passes the first along,
//! no set stays whole, and each rule needs an index. Wider tables choose their [set column](super::set_columns) as they grow.

use foldhash::HashMap;

use super::families::Families;
use super::recognise::Claims;
use super::separable::grows_at_both_ends;
use super::set_columns::is_joined;
use crate::dependencies::Order;
use crate::program::{Atom, Name, PredicateId, Program};

/// One rule is as fast either way: it maps each key's set through its other atoms.
const LEAST_SURPLUS: isize = 2;

/// Turns those families round. Properties stay as they are, since queries look them up by subject.
pub(super) fn orient(program: &Program, families: &mut Families, claims: &Claims) {
    let can_turn = |predicate: PredicateId| {
        let entry = &program.catalog[predicate];
        let family = families.of(predicate).family;
        matches!(entry.name, Name::Table(_))
            && entry.arity == 2
            && claims.by_family[family].is_none()
            && families.all[family].is_alone()
    };
    if !program.catalog.iter().any(|(predicate, _)| can_turn(predicate)) {
        return;
    }
    let uses = program.rules.iter().flat_map(|rule| {
        rule.body.atoms.iter().map(|atom| (atom.predicate.index(), rule.head.predicate.index(), 0))
    });
    let component = Order::of(program.catalog.len(), &Vec::from_iter(uses)).component;
    let is_recursive =
        |head: &Atom, atom: &Atom| component[head.predicate.index()] == component[atom.predicate.index()];
    for predicate in turned(program, |head, atom| can_turn(atom.predicate) && is_recursive(head, atom)) {
        let rules = families.all[families.of(predicate).family].rules.iter().copied();
        if !grows_at_both_ends(program, families, rules) {
            families.turn(predicate);
        }
    }
}

/// The predicates whose second column is joined more than the first, by the atoms that `count` beside their rule's head.
fn turned(program: &Program, count: impl Fn(&Atom, &Atom) -> bool) -> Vec<PredicateId> {
    let mut surpluses = HashMap::<PredicateId, isize>::default();
    for rule in &program.rules {
        for atom in rule.body.atoms.iter().filter(|atom| count(&rule.head, atom)) {
            let joins = |column: usize| isize::from(is_joined(&rule.body, atom.arguments[column]));
            *surpluses.entry(atom.predicate).or_default() += joins(1) - joins(0);
        }
    }
    surpluses
        .into_iter()
        .filter(|&(_, surplus)| surplus >= LEAST_SURPLUS)
        .map(|(predicate, _)| predicate)
        .collect()
}
