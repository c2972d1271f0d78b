mod aggregations;
mod comparisons;
mod expressions;
mod oracle;
mod skolem;

use super::Fault;
use crate::expr::Environment;
use crate::syntax::{Prefixes, Rule, Source, Statement, parse};
use crate::terms::vocabulary::XSD;
use crate::terms::{Dictionary, Id};

fn rule(text: &str, dictionary: &Dictionary) -> Rule {
    let mut found = None;
    let mut keep = |statement| {
        found = Some(statement);
        Ok(())
    };
    let source = Source { name: "p.dlog", text };
    parse(&source, &Prefixes::default(), &mut |term| Ok(dictionary.intern(term)?), &mut keep)
        .unwrap_or_else(|error| panic!("{error}"));
    let Some(Statement::Rule(rule)) = found else { panic!("{text} is no rule") };
    rule
}

/// The value of an expression without variables.
fn value(expression: &str, dictionary: &Dictionary) -> Result<Option<Id>, Fault> {
    rule(&format!("p(V) :- BIND({expression} AS V) ."), dictionary).conditions[0].value(
        0,
        &[0],
        Environment::new(dictionary),
    )
}

/// A result as a rule would write it, or a word for why there is none.
fn show(result: Result<Option<Id>, Fault>, dictionary: &Dictionary) -> String {
    match result {
        Ok(Some(id)) => {
            let text = dictionary.term(id).to_string();
            match text.split_once(&format!("\"^^<{XSD}")) {
                Some((lexical, "integer>" | "boolean>")) => lexical[1..].to_owned(),
                Some((lexical, name)) => format!("{} {}", &lexical[1..], name.trim_end_matches('>')),
                None => text,
            }
        }
        Ok(None) => "nothing".to_owned(),
        Err(Fault::Undefined) => "error".to_owned(),
        Err(Fault::Limit(_)) => "limit".to_owned(),
    }
}
