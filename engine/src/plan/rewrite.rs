//! Finds the body atoms that can read a closure's generating edges in place of its facts.
//!
//! Each rewrite keeps the least model: a store that satisfies the rewritten rule, and whose closures
//! are closed, satisfies the rule as written.

use super::families::Families;
use crate::ir::Argument;
use crate::program::{Kind, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rewrite {
    /// `C(x) :- R(x, _)`: a closure has the same values in each column as its edges.
    Column,
    /// `S(x, z) :- S(x, y), R(y, z)`: the recursion on S takes the edges of R one by one.
    Step,
    /// `S(x, z) :- S(x, y), B(y, z)` with S a closure: extending its last edge extends every path.
    LastEdge,
}

/// The rewrite of each body atom of `rule`, if any. `head_is_closure` tells of its head's family.
pub(super) fn rewrites(rule: &Rule, families: &Families, head_is_closure: bool) -> Vec<Option<Rewrite>> {
    match rule.kind {
        Kind::Each => {}
        Kind::Steps => return vec![Some(Rewrite::Step)],
        Kind::Groups(_) => return vec![None; rule.body.atoms.len()],
    }
    let occurrences = rule.occurrences();
    let occurs =
        |argument: Argument, times| argument.variable().is_some_and(|v| occurrences[v as usize] == times);
    let (head_family, head) = families.orient(&rule.head);
    let body: Vec<_> = rule.body.atoms.iter().map(|atom| families.orient(atom)).collect();

    // For each way to read a body atom as the head with one column changed: the atom and the column.
    let mut recursions = Vec::new();
    for (position, (_, arguments)) in body.iter().enumerate().filter(|(_, atom)| atom.0 == head_family) {
        let mirrored = families.all[head_family].is_symmetric.then(|| vec![arguments[1], arguments[0]]);
        for arguments in [arguments.clone()].into_iter().chain(mirrored) {
            let mut changed = (0..head.len()).filter(|&column| head[column] != arguments[column]);
            if let (Some(column), None) = (changed.next(), changed.next()) {
                recursions.push((position, column, arguments[column]));
            }
        }
    }

    let has_wildcard = |arguments: &[Argument]| arguments.iter().any(|&argument| occurs(argument, 1));
    let mut found: Vec<_> =
        body.iter().map(|atom| has_wildcard(&atom.1).then_some(Rewrite::Column)).collect();
    // One at most: the step's proof needs the whole of the recursive atom, which might be a step too.
    let step = recursions.iter().find_map(|&(recursive, column, from)| {
        let to = head[column];
        let is_step =
            |at: &usize| *at != recursive && (body[*at].1 == [from, to] || body[*at].1 == [to, from]);
        (0..body.len()).find(is_step).filter(|_| occurs(from, 2) && occurs(to, 2))
    });
    if let Some(step) = step {
        found[step] = Some(Rewrite::Step);
    }
    for &(recursive, column, _) in &recursions {
        if head_is_closure && occurs(head[1 - column], 2) {
            found[recursive] = Some(Rewrite::LastEdge);
        }
    }
    found
}
