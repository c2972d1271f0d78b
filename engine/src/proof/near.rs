//! The facts of a large relation that have the shortest proofs, for a join to try before the others.

use super::closures::Closures;
use super::fact::{ANY, Fact, Terms};
use super::matches::{Matches, Shortlists};
use super::meter::{Stop, is_finished};
use super::rules::{Part, Rule};
use super::shape::{ENDS, Slice, pair};
use crate::Result;

/// The facts that one table or rule adds to a list.
const MOST_PER_SOURCE: usize = 64;

/// The edges of a closure, or else the base of a recursion.
impl Shortlists for Closures<'_, '_> {
    fn may_list(&self, wanted: &Fact, has_twin: bool) -> Result<bool> {
        Ok(has_twin || wanted.terms.len() == 2 && self.folded(&pairs_of(wanted))?.is_some())
    }

    fn list(&self, wanted: &Fact, has_twin: bool) -> Result<Option<Vec<Terms>>> {
        match edges(self, wanted)? {
            None if has_twin => base(self, wanted),
            found => Ok(found),
        }
    }
}

fn pairs_of(fact: &Fact) -> Slice {
    Slice::new(Fact { name: fact.name, terms: ENDS[..].into() }).expect("it has both ends")
}

fn edges(closures: &Closures<'_, '_>, wanted: &Fact) -> Result<Option<Vec<Terms>>> {
    let (end, near) = match wanted.terms[..] {
        [ANY, ANY] => return Ok(None),
        [near, ANY] => (0, near),
        [ANY, near] => (1, near),
        _ => return Ok(None),
    };
    let Some(sources) = closures.folded(&pairs_of(wanted))? else { return Ok(None) };
    let neighbours = closures.edges(&sources.edges).neighbours(end, near, MOST_PER_SOURCE)?;
    Ok(Some(neighbours.into_iter().map(|far| pair(end, near, far)[..].into()).collect()))
}

/// If the predicate is recursive: facts that are given, or come from a rule that is not.
///
/// In a dense relation, a rule that reads it twice or more has countless matches that lead no nearer to a
/// given fact. With all of those atoms but one kept to the base, the recursion is linear.
fn base(closures: &Closures<'_, '_>, wanted: &Fact) -> Result<Option<Vec<Terms>>> {
    let (rules, tables) = (closures.rules, closures.tables);
    let is_recursive = |rule: &&Rule<'_>| {
        rule.parts.iter().filter_map(Part::pattern).any(|pattern| pattern.name() == Some(wanted.name))
    };
    let (recursive, others): (Vec<_>, Vec<_>) =
        rules.deriving(wanted.name).map(|id| &rules[id]).partition(is_recursive);
    if recursive.is_empty() {
        return Ok(None);
    }
    let mut facts = Vec::<Terms>::new();
    is_finished(tables.each(&tables.given(wanted.name), &wanted.terms, &mut |fact| {
        facts.push(fact.into());
        if facts.len() < MOST_PER_SOURCE { Ok(()) } else { Err(Stop::Enough) }
    }))?;
    for (rule, bindings) in others.into_iter().filter_map(|rule| Some((rule, rule.bindings_for(wanted)?))) {
        let (matches, _) = Matches::new(tables).some(&rule.parts, &bindings, MOST_PER_SOURCE)?;
        facts.extend(matches.iter().map(|found| rule.conclusion(found).terms));
    }
    facts.sort_unstable();
    facts.dedup();
    Ok(Some(facts))
}
