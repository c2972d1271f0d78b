//! Recognises closures, and the rules that a closure makes redundant.

use std::sync::Arc;

use foldlog_schemes::{Closure, Table};

use super::{Claim, Claims, Recogniser};
use crate::database::{Scheme, TableKind};
use crate::plan::families::{Families, Relation};
use crate::plan::{Mode, chain_legs};
use crate::program::{Program, Rule};

pub(super) const RECOGNISER: Recogniser =
    Recogniser { modes: &[Mode::TcModule, Mode::MultiScheme], kinds: &[&CLOSURE, &SYMMETRIC_CLOSURE], claim };

const CLOSURE: TableKind = TableKind {
    name: "closure",
    scheme: Scheme::Closure,
    is_symmetric: false,
    empty: |_| Table::Closure(Box::new(Closure::new(false))),
};

const SYMMETRIC_CLOSURE: TableKind = TableKind {
    name: "symmetric_closure",
    scheme: Scheme::Closure,
    is_symmetric: true,
    empty: |_| Table::Closure(Box::new(Closure::new(true))),
};

/// The body of `H(x, z) :- L(x, y), R(y, z)`, with `H` in the column order of its family.
#[derive(Clone, Copy)]
struct Chain {
    left: Relation,
    right: Relation,
}

impl Chain {
    fn of(rule: &Rule, families: &Families) -> Option<Self> {
        let [first, second] = rule.only_atoms()? else { return None };
        let atoms = [first, second].map(|atom| families.orient(atom));
        let legs = chain_legs(&families.orient(&rule.head).1, [&atoms[0].1, &atoms[1].1])?;
        let [left, right] = legs.map(|leg| families.relation(atoms[leg.atom].0, leg.is_inverted));
        Some(Self { left, right })
    }
}

fn claim(program: &Program, families: &Families, claims: &mut Claims) {
    let chains: Vec<_> = program.rules.iter().map(|rule| Chain::of(rule, families)).collect();
    let mut is_closure = vec![false; families.all.len()];
    for (family, claim) in claims.by_family.iter_mut().enumerate().filter(|(_, claim)| claim.is_none()) {
        *claim = recognise(program, families, &chains, family);
        is_closure[family] = claim.is_some();
    }
    for ((rule, chain), is_redundant) in program.rules.iter().zip(&chains).zip(&mut claims.is_redundant) {
        let Some(Chain { left, right }) = *chain else { continue };
        let head = families.relation(families.of(rule.head.predicate).family, false);
        let (above_left, above_right) = (families.supersets(left), families.supersets(right));
        let mut closures = above_left.intersection(&above_right).filter(|both| is_closure[both.family]);
        *is_redundant |= closures.any(|&closure| families.supersets(closure).contains(&head));
    }
}

fn recognise(
    program: &Program,
    families: &Families,
    chains: &[Option<Chain>],
    index: usize,
) -> Option<Claim> {
    let (family, itself) = (&families.all[index], families.relation(index, false));
    let claim =
        |kind, rule: usize, words| Claim { kind, rule: Arc::clone(&program.rules[rule].origin), words };
    let is_transitive =
        |&&rule: &&usize| chains[rule].is_some_and(|chain| [chain.left, chain.right] == [itself; 2]);
    if let Some(&rule) = family.rules.iter().find(is_transitive) {
        return Some(if family.is_symmetric {
            claim(&SYMMETRIC_CLOSURE, rule, "symmetric and transitive")
        } else {
            claim(&CLOSURE, rule, "transitive")
        });
    }

    // `P :- E` with `P(x, z) :- P(x, y), E(y, z)` closes E, but would not close a fact from elsewhere.
    let has_given_facts =
        family.predicates.iter().any(|&predicate| program.catalog[predicate].has_given_facts);
    if has_given_facts || family.is_symmetric {
        return None;
    }
    let (mut appended, mut prepended) = (Vec::new(), Vec::new());
    for &rule in &family.rules {
        match chains[rule]? {
            Chain { left, right } if left == itself && family.includes.contains(&right) => {
                appended.push(right)
            }
            Chain { left, right } if right == itself && family.includes.contains(&left) => {
                prepended.push(left)
            }
            _ => return None,
        }
    }
    let first_rule = *family.rules.first()?;
    let has_every_step = |steps: &[Relation]| family.includes.iter().all(|edges| steps.contains(edges));
    (has_every_step(&appended) || has_every_step(&prepended))
        .then(|| claim(&CLOSURE, first_rule, "fed by nothing but a linear rule"))
}
