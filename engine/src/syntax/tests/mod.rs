mod accepted;
mod forms;
mod mutations;
mod prefixes;
mod programs;
mod refused;

use std::collections::BTreeSet;

use super::{Aggregate, Argument, Atom, Negation, Prefixes, Source, Statement, parse};
use crate::error::Result;
use crate::ir::Condition;
use crate::terms::{Id, Term};

/// The statements of `text`, and the N-Triples form of each id in them.
fn statements(text: &str, prefixes: &Prefixes) -> Result<(Vec<Statement>, Vec<String>)> {
    let (mut statements, mut terms) = (Vec::new(), Vec::new());
    let mut intern = |term: Term<'_>| {
        terms.push(term.to_string());
        Ok(terms.len() as Id - 1)
    };
    parse(&Source { name: "p.dlog", text }, prefixes, &mut intern, &mut |statement| {
        statements.push(statement);
        Ok(())
    })?;
    Ok((statements, terms))
}

/// `text` in one canonical spelling that parses again, with `:` standing for `e:`.
fn normalise(text: &str) -> Result<String> {
    let mut prefixes = Prefixes::default();
    prefixes.set("", "e:")?;
    normalise_with(text, &prefixes)
}

fn normalise_with(text: &str, prefixes: &Prefixes) -> Result<String> {
    let (statements, terms) = statements(text, prefixes)?;
    let printer = Printer(terms);
    Ok(statements.iter().map(|statement| printer.statement(statement)).collect::<Vec<_>>().join(" "))
}

/// The text of each id.
struct Printer(Vec<String>);

impl Printer {
    fn statement(&self, statement: &Statement) -> String {
        match statement {
            Statement::Fact(fact) => format!("{} .", self.atom(fact)),
            Statement::Rule(rule) => {
                let body = self.parts(&rule.body, &rule.conditions, &rule.negations, &rule.aggregates);
                format!("{} :- {} .", self.parts(&rule.head, &[], &[], &[]).join(", "), body.join(", "))
            }
        }
    }

    fn argument(&self, argument: Argument) -> String {
        match argument {
            Argument::Variable(variable) => format!("?{variable}"),
            Argument::Constant(id) => self.0[id as usize].clone(),
        }
    }

    fn atom(&self, atom: &Atom) -> String {
        let arguments: Vec<_> = atom.arguments().iter().map(|&argument| self.argument(argument)).collect();
        let (arguments, graph) = (arguments.join(", "), atom.graph().map(|graph| self.argument(graph)));
        match (atom, graph) {
            (Atom::Table { name, .. }, _) => {
                format!("{}({arguments})", self.0[*name as usize].trim_matches('"'))
            }
            (_, Some(graph)) => format!("[{arguments}] {graph}"),
            (_, None) => format!("[{arguments}]"),
        }
    }

    fn parts(
        &self,
        atoms: &[Atom],
        conditions: &[Condition],
        negations: &[Negation],
        aggregates: &[Aggregate],
    ) -> Vec<String> {
        let mut parts: Vec<_> = atoms.iter().map(|atom| self.atom(atom)).collect();
        parts.extend(
            conditions.iter().map(|condition| condition.display(&|argument| self.argument(argument))),
        );
        let variables = |atoms: &[Atom], conditions: &[Condition]| -> BTreeSet<_> {
            atoms
                .iter()
                .flat_map(Atom::variables)
                .chain(conditions.iter().flat_map(Condition::variables))
                .collect()
        };
        let mut outer = variables(atoms, conditions);
        outer.extend(aggregates.iter().flat_map(|aggregate| {
            aggregate.groups.iter().chain(aggregate.results.iter().map(|result| &result.1))
        }));
        for negation in negations {
            let locals = &variables(&negation.atoms, &negation.conditions) - &outer;
            let locals: Vec<_> = locals.iter().map(|local| format!("?{local}")).collect();
            let listed =
                if locals.is_empty() { String::new() } else { format!("EXISTS {} IN ", locals.join(", ")) };
            parts.push(format!(
                "NOT {listed}({})",
                self.parts(&negation.atoms, &negation.conditions, &[], &[]).join(", ")
            ));
        }
        parts.extend(aggregates.iter().map(|aggregate| self.aggregate(aggregate)));
        parts
    }

    fn aggregate(&self, aggregate: &Aggregate) -> String {
        let parts = self.parts(&aggregate.body, &aggregate.conditions, &aggregate.negations, &[]).join(", ");
        let mut text = format!("AGGREGATE({parts}{}", if aggregate.groups.is_empty() { "" } else { " ON" });
        text.extend(aggregate.groups.iter().map(|group| format!(" ?{group}")));
        text.extend(aggregate.results.iter().map(|(aggregation, result)| {
            format!(" BIND {} AS ?{result}", aggregation.display(&|argument| self.argument(argument)))
        }));
        text + ")"
    }
}
