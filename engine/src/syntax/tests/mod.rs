mod accepted;
mod mutations;
mod prefixes;
mod refused;

use super::{Argument, Atom, Prefixes, Source, Statement, parse};
use crate::error::Result;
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
    let argument = |argument| match argument {
        Argument::Variable(variable) => format!("?{variable}"),
        Argument::Constant(id) => terms[id as usize].clone(),
    };
    let atom = |atom: &Atom| {
        let arguments = atom.arguments().iter().copied().map(argument).collect::<Vec<_>>().join(", ");
        match atom {
            Atom::Triple { .. } => format!("[{arguments}]"),
            Atom::Table { name, .. } => format!("{}({arguments})", terms[*name as usize].trim_matches('"')),
        }
    };
    let lines = statements.iter().map(|statement| match statement {
        Statement::Fact(fact) => format!("{} .", atom(fact)),
        Statement::Rule(rule) => {
            let head: Vec<_> = rule.head.iter().map(atom).collect();
            let conditions = rule.conditions.iter().map(|condition| condition.display(&argument));
            let body: Vec<_> = rule.body.iter().map(atom).chain(conditions).collect();
            format!("{} :- {} .", head.join(", "), body.join(", "))
        }
    });
    Ok(lines.collect::<Vec<_>>().join(" "))
}
