//! Statements, by recursive descent. Only expressions nest freely, and their depth is limited.

use super::body::Place;
use super::constants::Base;
use super::cursor::Cursor;
use super::lexer::Kind;
use super::mistakes::quote;
use super::scopes::Variables;
use super::source::{Position, count_line_ends};
use super::{Atom, Prefixes, Rule, Source, Statement};
use crate::error::{ErrorKind, Result};
use crate::maxima::MAX_HEAD_LENGTH;
use crate::terms::{Id, Term};

/// Gives `visit` each fact and rule of `source` as soon as it is read, up to the first error.
///
/// `intern` numbers the constants and table names. It gets blank node labels as they are written.
/// The file's own prefixes win over `prefixes` from their declaration on.
///
/// Returns the text without its facts, with each rule on the line that it had.
pub(crate) fn parse(
    source: &Source<'_>,
    prefixes: &Prefixes,
    intern: &mut dyn FnMut(Term<'_>) -> Result<Id>,
    visit: &mut dyn FnMut(Statement) -> Result<()>,
) -> Result<String> {
    let mut parser = Parser {
        cursor: Cursor::new(*source),
        prefixes: prefixes.clone(),
        base: Base::default(),
        intern,
        variables: Variables::default(),
        body_length: 0,
        head: Vec::new(),
        last_rule: Position::START,
    };
    let (mut kept, mut kept_end) = (String::new(), 0);
    while !parser.cursor.at(Kind::End) {
        let (start, mut is_fact) = (parser.cursor.token.start, false);
        if !parser.cursor.at_directive() {
            parser.statement(&mut |statement| {
                is_fact = matches!(statement, Statement::Fact(_));
                visit(statement)
            })?;
        } else if let Some((name, iri)) = parser.cursor.directive(&mut parser.base)? {
            parser.prefixes.bind(name, iri);
        }
        if !is_fact {
            let lines = count_line_ends(&source.text[kept_end..start]) as usize;
            kept.push_str(&if lines == 0 { " ".to_owned() } else { "\n".repeat(lines) });
            kept_end = parser.cursor.consumed;
            kept.push_str(&source.text[start..kept_end]);
        }
    }
    Ok(kept)
}

pub(super) struct Parser<'a, 'i> {
    pub(super) cursor: Cursor<'a>,
    pub(super) prefixes: Prefixes,
    pub(super) base: Base,
    pub(super) intern: &'i mut dyn FnMut(Term<'_>) -> Result<Id>,
    /// Those of the current statement.
    pub(super) variables: Variables<'a>,
    /// The parts of the current body so far, at any depth.
    pub(super) body_length: usize,
    /// Kept between statements, so that a fact does not allocate it.
    head: Vec<Atom>,
    last_rule: Position,
}

impl Parser<'_, '_> {
    fn statement(&mut self, visit: &mut dyn FnMut(Statement) -> Result<()>) -> Result<()> {
        self.variables.clear();
        let start = self.cursor.token.start;
        loop {
            let atom = self.head_atom()?;
            self.head.push(atom);
            if !self.cursor.eat(Kind::Comma) {
                break;
            }
        }
        // RDFox also writes a fact as a rule with an empty body.
        if self.cursor.eat(Kind::If) && !self.cursor.at(Kind::Dot) {
            return visit(Statement::Rule(self.rule(start)?));
        }
        if !self.cursor.eat(Kind::Dot) {
            return Err(self.cursor.missing_dot("`.`, `,` or `:-`"));
        }
        if let Some(variable) = self.variables.tokens().first() {
            let message = format!("a fact cannot hold the variable {}", quote(variable.text));
            let help = match variable.kind {
                Kind::Word if variable.text != "_" => "put it in double quotes if it is meant as a string",
                _ => "write a constant, or add a body after `:-` that binds it",
            };
            return Err(self.cursor.error(ErrorKind::Invalid, variable.span(), message).with_help(help));
        }
        self.head.drain(..).try_for_each(|atom| visit(Statement::Fact(atom)))
    }

    fn head_atom(&mut self) -> Result<Atom> {
        let token = self.cursor.token;
        self.cursor.split_off_if();
        if token.is_boolean() && self.cursor.peek().kind != Kind::OpenParen {
            let message = format!("`{}` is a literal, not an atom", token.text);
            let help = format!("write `{}()` for a predicate of that name", token.text);
            return Err(self.cursor.error(ErrorKind::Syntax, token.span(), message).with_help(help));
        }
        self.cursor.refuse_unsupported_head()?;
        self.atom("a fact or a rule")
    }

    /// Reads what follows `:-`.
    fn rule(&mut self, start: usize) -> Result<Rule> {
        if let Some(excess) = self.head.get(MAX_HEAD_LENGTH) {
            let message = format!("a rule head may have at most {MAX_HEAD_LENGTH} atoms");
            return Err(self
                .cursor
                .error(ErrorKind::Limit, excess.span(), message)
                .with_help("split the rule in two"));
        }
        self.body_length = 0;
        let body = self.body(Place::Rule)?;
        if !self.cursor.eat(Kind::Dot) {
            return Err(self.cursor.missing_dot("`,` or `.`"));
        }
        self.last_rule.move_to(start, self.cursor.source.text);
        let rule = Rule {
            head: std::mem::take(&mut self.head),
            body: body.atoms,
            conditions: body.conditions,
            negations: body.negations,
            aggregates: body.aggregates,
            variable_names: self.variables.tokens().iter().map(|token| token.text.to_owned()).collect(),
            line: self.last_rule.line,
            column: self.last_rule.column,
            text: self.cursor.source.slice(self.cursor.span_from(start)).to_owned(),
        };
        self.check_safety(&rule)?;
        Ok(rule)
    }
}
