//! Checks that each variable of a rule gets a value, in whatever order the parts are written.

use super::lexer::Token;
use super::mistakes::quote;
use super::parser::Parser;
use super::{Aggregate, Argument, Atom, Negation, Rule, Variable};
use crate::error::{ErrorKind, Result};
use crate::ir::Condition;

/// By variable, whether it has a value.
#[derive(Clone)]
struct Bound(Vec<bool>);

impl Bound {
    fn has(&self, variable: Variable) -> bool {
        self.0[variable as usize]
    }

    fn extend(&mut self, variables: impl IntoIterator<Item = Variable>) {
        variables.into_iter().for_each(|variable| self.0[variable as usize] = true);
    }

    /// Adds what `atoms` bind, and then what `conditions` can compute.
    fn grow(&mut self, atoms: &[Atom], conditions: &[Condition]) {
        self.extend(atoms.iter().flat_map(Atom::variables));
        let mut waiting: Vec<(&Condition, Vec<Variable>)> =
            conditions.iter().map(|condition| (condition, condition.variables().collect())).collect();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (condition, unbound) in &mut waiting {
                unbound.retain(|&variable| !self.has(variable));
                // A BIND is read again only when its target is all that it lacks.
                if unbound.len() > 1 && !matches!(condition, Condition::Skolem(..)) {
                    continue;
                }
                for &variable in &*unbound {
                    if condition.can_bind(variable, &|other| self.has(other)) {
                        self.extend([variable]);
                        has_grown = true;
                    }
                }
            }
        }
    }

    fn first_missing(&self, variables: impl IntoIterator<Item = Variable>) -> Option<Variable> {
        variables.into_iter().filter(|&variable| !self.has(variable)).min()
    }
}

impl Parser<'_, '_> {
    pub(super) fn check_safety(&self, rule: &Rule) -> Result<()> {
        let mut bound = Bound(vec![false; rule.variable_names.len()]);
        for aggregate in &rule.aggregates {
            self.check_aggregate(aggregate, Bound(vec![false; bound.0.len()]))?;
            bound.extend(
                aggregate.groups.iter().copied().chain(aggregate.results.iter().map(|result| result.1)),
            );
        }
        bound.grow(&rule.body, &rule.conditions);
        let is_computed =
            |variable| rule.conditions.iter().any(|condition| target(condition) == Some(variable));
        let in_head = rule.head.iter().flat_map(Atom::variables).filter(|&variable| !is_computed(variable));
        if let Some(variable) = bound.first_missing(in_head) {
            return self.refuse_unbound(variable, "the head");
        }
        self.check_parts(&rule.body, &rule.conditions, &rule.negations, &bound)
    }

    fn check_aggregate(&self, aggregate: &Aggregate, mut bound: Bound) -> Result<()> {
        bound.grow(&aggregate.body, &aggregate.conditions);
        self.check_parts(&aggregate.body, &aggregate.conditions, &aggregate.negations, &bound)?;
        let mut needed = aggregate.groups.clone();
        for argument in aggregate.results.iter().flat_map(|(aggregation, _)| &aggregation.arguments) {
            argument.collect_variables(&mut needed);
        }
        let Some(variable) = bound.first_missing(needed) else { return Ok(()) };
        let place = if aggregate.groups.contains(&variable) { "follows ON" } else { "is aggregated" };
        let cause = format!("{place}, but no atom inside the AGGREGATE binds it");
        self.refuse_variable(
            variable,
            &cause,
            "check its spelling, or add an atom that holds it before ON and BIND",
        )
    }

    /// `bound` has all that the parts bind.
    fn check_parts(
        &self,
        atoms: &[Atom],
        conditions: &[Condition],
        negations: &[Negation],
        bound: &Bound,
    ) -> Result<()> {
        self.check_no_variable_is_an_atom(atoms)?;
        let unbound: Vec<_> = conditions
            .iter()
            .flat_map(Condition::variables)
            .filter(|&variable| !bound.has(variable))
            .collect();
        let is_computed = |variable| conditions.iter().any(|condition| target(condition) == Some(variable));
        if let Some(variable) =
            bound.first_missing(unbound.iter().copied().filter(|&variable| !is_computed(variable)))
        {
            return self.refuse_unbound(variable, "a condition");
        }
        if let Some(variable) = bound.first_missing(unbound) {
            let help = "give the result of each BIND a new variable, and compute it from those of atoms";
            return self.refuse_variable(variable, "needs a cycle of BINDs for its value", help);
        }
        negations.iter().try_for_each(|negation| self.check_negation(negation, bound.clone()))
    }

    fn check_negation(&self, negation: &Negation, mut bound: Bound) -> Result<()> {
        let used = negation
            .atoms
            .iter()
            .flat_map(Atom::variables)
            .chain(negation.conditions.iter().flat_map(Condition::variables));
        if let Some(variable) =
            bound.first_missing(used.filter(|&variable| !self.variables.is_existential(variable)))
        {
            let name = self.variables.tokens()[variable as usize].text;
            let help = format!(
                "write `_` for any term, or `NOT EXISTS {name} IN (…)`, or bind it in an atom outside NOT"
            );
            return self.refuse_variable(variable, "occurs in NOT, but nothing outside binds it", &help);
        }
        bound.grow(&negation.atoms, &negation.conditions);
        self.check_parts(&negation.atoms, &negation.conditions, &[], &bound)
    }

    fn refuse_unbound(&self, variable: Variable, place: &str) -> Result<()> {
        let tokens = self.variables.tokens();
        let token = tokens[variable as usize];
        if token.text == "_" {
            let error =
                self.cursor.error(ErrorKind::Invalid, token.span(), format!("`_` cannot stand in {place}"));
            return Err(error.with_help("write a constant, or a variable that a body atom binds"));
        }
        let help = if tokens.iter().filter(|other| other.text == token.text).count() > 1 {
            "a variable is local to its AGGREGATE unless it follows ON, and local to NOT if it follows EXISTS"
        } else {
            "check its spelling, or add an atom that holds it; `=` only tests, and `BIND(… AS ?v)` computes"
        };
        self.refuse_variable(variable, &format!("occurs in {place}, but no body atom binds it"), help)
    }

    fn refuse_variable(&self, variable: Variable, cause: &str, help: &str) -> Result<()> {
        let token = self.variables.tokens()[variable as usize];
        let message = format!("the variable {} {cause}", quote(token.text));
        Err(self.cursor.error(ErrorKind::Invalid, token.span(), message).with_help(help))
    }

    /// In `p(X) :- q(X), X .` the last `X` would be a predicate without facts.
    fn check_no_variable_is_an_atom(&self, atoms: &[Atom]) -> Result<()> {
        for atom in atoms.iter().filter(|atom| atom.arguments().is_empty()) {
            let text = self.cursor.source.slice(atom.span());
            if Token::read(text, 0).is_variable() && self.variables.has_name(text) {
                let message = format!("the variable {} stands where an atom belongs", quote(text));
                let help = format!("write `FILTER({text})` to test it, or `{text}()` for a predicate");
                return Err(self.cursor.error(ErrorKind::Invalid, atom.span(), message).with_help(help));
            }
        }
        Ok(())
    }
}

fn target(condition: &Condition) -> Option<Variable> {
    match condition {
        Condition::Bind(_, Argument::Variable(target)) | Condition::Skolem(_, Argument::Variable(target)) => {
            Some(*target)
        }
        _ => None,
    }
}
