//! Why a fact does not hold: how far each rule gets towards it.

use super::closures::Closures;
use super::draft::Draft;
use super::fact::{ANY, Fact, Terms};
use super::matches::Matches;

use super::rules::{Part, Rule, Rules, Test};
use super::steps::{Entry, StepKind};
use crate::Result;
use crate::ir::{Argument, Condition, Variable};

use crate::terms::Id;

/// Returns false if some rule does derive `fact`, so that the tables do not follow from the rules.
pub(super) fn explain(fact: &Fact, closures: &Closures<'_, '_>, draft: &mut Draft<'_>) -> Result<bool> {
    let (rules, join) = (closures.rules, Matches::new(closures.tables));

    draft.push(draft.stating(StepKind::Missing, fact));
    let mut candidates: Vec<_> = rules.deriving(fact.name).collect();
    candidates.sort_unstable();
    for rule in candidates.into_iter().map(|id| &rules[id]) {
        let Some(start) = rule.bindings_for(fact) else { continue };
        let (order, mut furthest, mut held) = (reading_order(rule, &start, rules), start.clone(), 0);
        loop {
            let Some(parts) = order.get(..=held) else { return Ok(false) };
            let first = |join: Matches<'_, '_>| join.first(parts.iter().copied(), &start);
            let Some(found) =
                first(join.reading(closures))?.map_or_else(|| first(join), |found| Ok(Some(found)))?
            else {
                break;
            };
            (furthest, held) = (found, held + 1);
        }
        let mut attempt = Entry { bindings: furthest.clone(), ..draft.stating(StepKind::Attempt, fact) };
        attempt.rules.push(draft.cite(rule.origin));
        for part in &order[..held] {
            attempt.premises.push(draft.push(draft.holding(part, rule.origin, &furthest, rules)));
        }
        let mut failed =
            Entry::new(StepKind::Fails, draft.speller.part(order[held], rule.origin, &furthest, rules));
        if let Some((parts, bindings)) = instead(order[held], &furthest, join, rules)? {
            let entries =
                parts.iter().map(|part| draft.push(draft.holding(part, rule.origin, &bindings, rules)));
            failed.premises = entries.collect();
        }
        attempt.premises.push(draft.push(failed));
        let number = draft.push(attempt);
        draft.entries[0].premises.push(number);
    }
    Ok(true)
}

/// What holds in place of a part that fails: a match of what it negates, or the value that it does compute.
fn instead<'p, 'a>(
    part: &'p Part<'a>,
    bindings: &[Id],
    join: Matches<'_, '_>,
    rules: &Rules<'_>,
) -> Result<Option<(&'p [Part<'a>], Terms)>> {
    let mut bindings = Terms::from_slice(bindings);
    let parts = if let Test::Negation(parts) = &part.test { parts } else { std::slice::from_ref(part) };
    let results = results(part, rules);
    results.iter().for_each(|&result| bindings[result as usize] = ANY);
    let is_bound = |variable: Variable| bindings[variable as usize] != ANY;
    let has_alternative = match part.test {
        Test::Atom(_) => false,
        Test::Condition(_) => !results.is_empty() && part.computable(&is_bound).is_some(),
        Test::Aggregate(..) | Test::Negation(_) => true,
    };
    Ok(if has_alternative { join.first(parts, &bindings)?.map(|found| (parts, found)) } else { None })
}

/// The variables that `part` computes.
fn results(part: &Part<'_>, rules: &Rules<'_>) -> Vec<Variable> {
    match part.test {
        Test::Condition(&Condition::Bind(_, Argument::Variable(target)))
        | Test::Condition(&Condition::Skolem(_, Argument::Variable(target))) => vec![target],
        Test::Aggregate(_, rule) => {
            rules[rule].results().filter_map(|(_, result)| result.variable()).collect()
        }
        _ => Vec::new(),
    }
}

/// The atoms as written, and then the aggregates, conditions and negations. What computes a value for an
/// atom comes before it.
fn reading_order<'r, 'a>(rule: &'r Rule<'a>, bindings: &[Id], rules: &Rules<'_>) -> Vec<&'r Part<'a>> {
    let mut is_bound: Vec<bool> = bindings.iter().map(|&value| value != ANY).collect();
    let (mut waiting, mut order): (Vec<_>, _) = (rule.parts.iter().collect(), Vec::new());
    while let Some(first) = waiting.first() {
        let is_known = |variable: Variable| is_bound[variable as usize];
        let computes = |part: &&Part<'_>| match part.test {
            Test::Aggregate(..) => {
                let (results, mut unknown) =
                    (results(part, rules), part.variables.iter().filter(|&&each| !is_known(each)));
                unknown.clone().next().is_some() && unknown.all(|each| results.contains(each))
            }
            _ => part.computable(&is_known).is_some(),
        };
        let next = if let Test::Atom(_) = first.test {
            let is_computed = |&variable: &Variable| {
                !is_known(variable) && waiting.iter().any(|part| results(part, rules).contains(&variable))
            };
            waiting.iter().position(computes).filter(|_| first.variables.iter().any(is_computed))
        } else {
            let is_ready =
                |part: &&Part<'_>| part.pattern().is_some() || part.variables.iter().copied().all(is_known);
            waiting.iter().position(|part| is_ready(part) || computes(part))
        };
        let part = waiting.remove(next.unwrap_or(0));
        part.variables.iter().for_each(|&variable| is_bound[variable as usize] = true);
        order.push(part);
    }
    order
}
