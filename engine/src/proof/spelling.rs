//! Facts and the parts of rules in the rule language, with values in place of their variables.

use super::fact::{ANY, Fact, narrow, value};
use super::rules::{Part, Rule, Rules, Test};
use crate::Term;
use crate::expr::Environment;
use crate::ir::Argument;
use crate::program::{HasArguments, Name, Origin, Pattern};
use crate::snapshot::Snapshot;
use crate::terms::Id;

#[derive(Clone, Copy)]
pub(super) struct Speller<'a> {
    pub(super) store: Snapshot<'a>,
    pub(super) environment: Environment<'a>,
}

impl Speller<'_> {
    pub(super) fn term(self, id: Id) -> String {
        let is_word = |text: &str| {
            text.starts_with(|first: char| first.is_ascii_lowercase())
                && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
                && !matches!(text, "true" | "false")
        };
        self.environment.with_term(id, |term| match term {
            Term::String(text) if is_word(text) => text.to_owned(),
            term => self.store.prefixes.spell(term),
        })
    }

    pub(super) fn fact(self, fact: &Fact) -> String {
        self.atom(fact.name, fact.terms.iter().map(|&id| self.term(id)).collect())
    }

    fn atom(self, name: Name, mut arguments: Vec<String>) -> String {
        let environment = self.environment;
        let prefixes = self.store.prefixes;
        let is_iri = |id| matches!(environment.term(id), Term::Iri(_));
        let triple = |property, arguments: &[String]| {
            let (subject, verb, object) =
                (&arguments[0], prefixes.spell(environment.term(property)), &arguments[1]);
            if is_iri(property) {
                format!("{verb}[{subject}, {object}]")
            } else {
                format!("[{subject}, {verb}, {object}]")
            }
        };
        match name {
            Name::Property(property) => triple(property, &arguments),
            Name::InGraph { graph, property } => {
                format!("{} {}", triple(property, &arguments), self.term(graph))
            }
            Name::Class(class) if is_iri(class) => format!("{}[{}]", self.term(class), arguments[0]),
            Name::Class(class) => format!("[{}, a, {}]", arguments[0], self.term(class)),
            Name::Table(table) | Name::Private { table, .. } => {
                if let Name::Private { key: Some(key), .. } = name {
                    arguments.insert(0, self.term(key));
                }
                let name = match environment.term(table) {
                    Term::String(name) => name.to_owned(),
                    iri => prefixes.spell(iri),
                };
                format!("{name}({})", arguments.join(", "))
            }
            Name::Part(_) | Name::Layer(..) => unreachable!("no rule is written with these"),
        }
    }

    fn argument(self, argument: Argument, origin: &Origin, bindings: &[Id]) -> String {
        match (argument, value(argument, bindings)) {
            (Argument::Variable(variable), ANY) => origin.variable_names[variable as usize].clone(),
            (_, id) => self.term(id),
        }
    }

    fn pattern(self, pattern: &Pattern, origin: &Origin, bindings: &[Id]) -> String {
        let pattern = narrow(pattern, bindings);
        let arguments = pattern.arguments().iter().map(|&argument| self.argument(argument, origin, bindings));
        let arguments: Vec<_> = arguments.collect();
        match (pattern.name(), pattern.keyed_table()) {
            (Some(name), _) => self.atom(name, arguments),
            (None, Some(table)) => self.atom(Name::Table(table), arguments),
            (None, None) => {
                let graph = arguments.get(3).map_or(String::new(), |graph| format!(" {graph}"));
                format!("[{}]{graph}", arguments[..3].join(", "))
            }
        }
    }

    pub(super) fn part(self, part: &Part<'_>, origin: &Origin, bindings: &[Id], rules: &Rules<'_>) -> String {
        match &part.test {
            Test::Atom(pattern) => self.pattern(pattern, origin, bindings),
            Test::Aggregate(_, rule) => self.aggregate(&rules[*rule], bindings, rules),
            Test::Condition(condition) => {
                condition.display(&|argument| self.argument(argument, origin, bindings))
            }
            Test::Negation(parts) if parts.len() == 1 => {
                format!("not {}", self.parts(parts, origin, bindings, rules))
            }
            Test::Negation(parts) => format!("not ({})", self.parts(parts, origin, bindings, rules)),
        }
    }

    fn parts(self, parts: &[Part<'_>], origin: &Origin, bindings: &[Id], rules: &Rules<'_>) -> String {
        parts.iter().map(|part| self.part(part, origin, bindings, rules)).collect::<Vec<_>>().join(", ")
    }

    /// `rule` must stand for an aggregate.
    pub(super) fn aggregate(self, rule: &Rule<'_>, bindings: &[Id], rules: &Rules<'_>) -> String {
        let argument = |argument| self.argument(argument, rule.origin, bindings);
        let columns = rule.head.arguments();
        let groups = &columns[..columns.len() - rule.results().count()];
        let mut words = vec![self.parts(&rule.parts, rule.origin, bindings, rules)];
        words.extend(groups.first().map(|_| "ON".to_owned()));
        words.extend(groups.iter().copied().map(argument));
        for (aggregation, result) in rule.results() {
            words.push(format!("BIND {} AS {}", aggregation.display(&argument), argument(result)));
        }
        format!("AGGREGATE({})", words.join(" "))
    }

    /// The values that `bindings` has and `outer` lacks, by their variables' names.
    pub(super) fn values(self, origin: &Origin, bindings: &[Id], outer: &[Id]) -> String {
        let all = origin.variable_names.iter().zip(bindings).zip(outer);
        let own = all.filter(|&((name, &value), &outer)| name != "_" && value != ANY && outer == ANY);
        let own: Vec<_> = own.map(|((name, &value), _)| format!("{name} = {}", self.term(value))).collect();
        own.join(", ")
    }
}
