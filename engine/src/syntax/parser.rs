//! Statements, by recursive descent. Only conditions nest, and their depth is limited.

use super::constants::Base;
use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::mistakes::quote;
use super::source::count_line_ends;
use super::{Argument, Atom, Prefixes, Rule, Source, Span, Statement, Variable};
use crate::condition::Condition;
use crate::error::{ErrorKind, Result};
use crate::limits::{MAX_BODY_LENGTH, MAX_VARIABLES};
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
        variables: Vec::new(),
        head: Vec::new(),
        last_rule: (0, 1),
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
    /// The first occurrence of each variable of the current statement.
    variables: Vec<Token<'a>>,
    /// Kept between statements, so that a fact does not allocate it.
    head: Vec<Atom>,
    /// The offset and line of the last rule, from which the next one's line is counted.
    last_rule: (usize, u64),
}

impl<'a> Parser<'a, '_> {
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
        if let Some(variable) = self.variables.first() {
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
        if token.kind == Kind::Prefixed {
            // In `a:-b` and `:a:-b`, the longest match takes the colon of `:-` into the name.
            let reach =
                token.text.len() + usize::from(self.cursor.rest()[token.text.len()..].starts_with('-'));
            if let Some(length) = self.cursor.rest()[..reach].find(":-") {
                self.cursor.shorten(length);
            }
        }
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
        let (mut body, mut conditions) = (Vec::new(), Vec::new());
        loop {
            let first = self.cursor.token;
            self.body_element(&mut body, &mut conditions)?;
            if body.len() + conditions.len() > MAX_BODY_LENGTH {
                let message = format!("a rule body may have at most {MAX_BODY_LENGTH} atoms and conditions");
                let error = self.cursor.error(ErrorKind::Limit, first.span(), message);
                return Err(error.with_help("move a part of the body into a rule of its own"));
            }
            if !self.cursor.eat(Kind::Comma) {
                break;
            }
        }
        if !self.cursor.eat(Kind::Dot) {
            return Err(self.cursor.missing_dot("`,` or `.`"));
        }
        self.check_safety(&body)?;
        self.check_no_variable_is_an_atom(&body)?;
        let (offset, line) = self.last_rule;
        let line = line + count_line_ends(self.cursor.source.slice(Span { start: offset, end: start }));
        self.last_rule = (start, line);
        Ok(Rule {
            head: std::mem::take(&mut self.head),
            body,
            conditions,
            variable_names: self.variables.iter().map(|token| token.text.to_owned()).collect(),
            line,
        })
    }

    fn body_element(&mut self, body: &mut Vec<Atom>, conditions: &mut Vec<Condition>) -> Result<()> {
        self.cursor.refuse_unsupported_body()?;
        if self.cursor.at_filter() {
            self.filter()?.split_into(conditions);
        } else if self.cursor.at_bare_condition() {
            self.bare_condition()?.split_into(conditions);
        } else {
            let name = self.cursor.token;
            body.push(self.atom("an atom or a condition")?);
            self.cursor.refuse_call_as_operand(name)?;
        }
        Ok(())
    }

    /// `?X` and `X` are one variable, and each `_` is a new one.
    pub(super) fn variable(&mut self, token: Token<'a>) -> Result<Argument> {
        let index = self.find_variable(token.text).unwrap_or(self.variables.len());
        if index == MAX_VARIABLES {
            let message = format!("a rule may have at most {MAX_VARIABLES} variables, counting each `_`");
            let error = self.cursor.error(ErrorKind::Limit, token.span(), message);
            return Err(error.with_help("split the rule in two"));
        }
        if index == self.variables.len() {
            self.variables.push(token);
        }
        Ok(Argument::Variable(index as Variable))
    }

    fn find_variable(&self, written: &str) -> Option<usize> {
        fn name(written: &str) -> Option<&str> {
            (written != "_").then(|| written.trim_start_matches('?'))
        }
        let wanted = name(written)?;
        self.variables.iter().position(|known| name(known.text) == Some(wanted))
    }

    fn check_safety(&self, body: &[Atom]) -> Result<()> {
        let mut bound = vec![false; self.variables.len()];
        for variable in body.iter().flat_map(Atom::arguments).filter_map(|argument| argument.variable()) {
            bound[variable as usize] = true;
        }
        let Some((token, _)) = self.variables.iter().zip(bound).find(|&(_, bound)| !bound) else {
            return Ok(());
        };
        let in_head = self.head.last().is_some_and(|atom| token.start < atom.span().end);
        let place = if in_head { "the head" } else { "a condition" };
        let name = quote(token.text);
        let (message, help) = if token.text == "_" {
            (format!("`_` cannot stand in {place}"), "write a constant, or a variable that a body atom binds")
        } else {
            (
                format!("the variable {name} occurs in {place}, but no body atom binds it"),
                "check its spelling, or add an atom that holds it; a comparison tests but does not bind",
            )
        };
        Err(self.cursor.error(ErrorKind::Invalid, token.span(), message).with_help(help))
    }

    /// In `p(X) :- q(X), X .` the last `X` would be a predicate without facts.
    fn check_no_variable_is_an_atom(&self, body: &[Atom]) -> Result<()> {
        for atom in body.iter().filter(|atom| atom.arguments().is_empty()) {
            let text = self.cursor.source.slice(atom.span());
            if Token::read(text, 0).is_variable() && self.find_variable(text).is_some() {
                let message = format!("the variable {} stands where an atom belongs", quote(text));
                let help = format!("write `FILTER({text})` to test it, or `{text}()` for a predicate");
                return Err(self.cursor.error(ErrorKind::Invalid, atom.span(), message).with_help(help));
            }
        }
        Ok(())
    }
}
