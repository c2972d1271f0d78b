//! Conditions, bare or in `FILTER(…)`, with the precedence of SPARQL: `!`, comparisons, `&&`, `||`.

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use crate::condition::{Comparison, Condition};
use crate::error::{ErrorKind, Result};
use crate::limits::MAX_NESTING;

impl<'a> Cursor<'a> {
    /// Tells the keyword from a table called `filter`. With one term in the parentheses either
    /// could be meant, and capitals decide.
    pub(super) fn at_filter(&self) -> bool {
        if !self.token.is_keyword("filter") {
            return false;
        }
        match self.plain_arguments() {
            Some(terms) => terms.len() == 1 && self.token.text == "FILTER",
            None if self.peek().kind == Kind::OpenParen => true,
            None => self.peek().kind.starts_term() && !self.at_bare_condition(),
        }
    }

    pub(super) fn at_bare_condition(&self) -> bool {
        match self.token.kind {
            Kind::OpenParen | Kind::Not | Kind::Arithmetic => true,
            kind if kind.is_name() => {
                let mut ahead = *self;
                ahead.advance();
                let is_literal = self.token.is_boolean() && !ahead.at(Kind::OpenParen);
                is_literal || ahead.at_operator()
            }
            kind => kind.starts_term(),
        }
    }

    /// Whether the next token continues an expression that ends with the last one.
    pub(super) fn at_operator(&self) -> bool {
        let mut ahead = *self;
        if self.at(Kind::Iri) {
            // `X<Y,Y>Z` only looks like an IRI, but `<p>[…]` is an atom after a missing dot.
            return !self.peek().kind.opens_arguments() && self.peek().kind != Kind::Dot;
        }
        ahead.comparison().is_some()
            || matches!(self.token.kind, Kind::And | Kind::Or)
            || self.at_unsupported_operator()
    }

    /// If the next token is followed by `(`, nothing but terms, and `)`: the first token of each term.
    pub(super) fn plain_arguments(&self) -> Option<Vec<Token<'a>>> {
        let mut ahead = *self;
        ahead.advance();
        ahead.eat(Kind::OpenParen).then_some(())?;
        let mut terms = Vec::new();
        while !ahead.at(Kind::CloseParen) {
            if !(terms.is_empty() || ahead.eat(Kind::Comma)) || !ahead.token.kind.starts_term() {
                return None;
            }
            terms.push(ahead.advance());
            if ahead.eat(Kind::Carets) || ahead.at(Kind::AtWord) {
                ahead.advance();
            }
        }
        Some(terms)
    }

    fn comparison(&mut self) -> Option<Comparison> {
        // No IRI can follow an operand, so in `?x<?y,?y>?z` the `<` compares.
        if self.at(Kind::Iri) {
            self.shorten(if self.token.text.starts_with("<=") { 2 } else { 1 });
        }
        let comparison = match self.token.kind {
            Kind::Equal => Comparison::Equal,
            Kind::NotEqual => Comparison::NotEqual,
            Kind::Less => Comparison::Less,
            Kind::LessOrEqual => Comparison::LessOrEqual,
            Kind::Greater => Comparison::Greater,
            Kind::GreaterOrEqual => Comparison::GreaterOrEqual,
            _ => return None,
        };
        self.advance();
        Some(comparison)
    }
}

impl Parser<'_, '_> {
    pub(super) fn filter(&mut self) -> Result<Condition> {
        self.cursor.advance();
        if !self.cursor.at(Kind::OpenParen) {
            let error = self.cursor.unexpected_or("`(`", "write `FILTER(?x < ?y)`");
            // SPARQL needs no parentheses around a call or `EXISTS`.
            let unsupported = self.operand(0).err().filter(|other| other.kind() == ErrorKind::Unsupported);
            return Err(unsupported.unwrap_or(error));
        }
        self.operand(0)
    }

    pub(super) fn bare_condition(&mut self) -> Result<Condition> {
        let first = self.cursor.token;
        let condition = self.disjunction(0)?;
        if matches!(condition, Condition::Truth(_)) && !first.is_boolean() && first.kind != Kind::OpenParen {
            let help = "write an atom such as `edge(?x, ?y)` or `[?x, ?p, ?y]`, or compare two terms";
            return Err(self.cursor.unexpected_or("a comparison", help));
        }
        Ok(condition)
    }

    fn disjunction(&mut self, depth: usize) -> Result<Condition> {
        self.list(Kind::Or, Condition::Any, |parser| {
            parser.list(Kind::And, Condition::All, |parser| parser.comparison(depth))
        })
    }

    fn list(
        &mut self,
        separator: Kind,
        combine: fn(Vec<Condition>) -> Condition,
        part: impl Fn(&mut Self) -> Result<Condition>,
    ) -> Result<Condition> {
        let mut parts = vec![part(self)?];
        while self.cursor.eat(separator) {
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { combine(parts) })
    }

    fn comparison(&mut self, depth: usize) -> Result<Condition> {
        let left = self.operand(depth)?;
        let operator = self.cursor.token;
        let Some(comparison) = self.cursor.comparison() else { return Ok(left) };
        self.cursor.refuse_foreign_comparison(operator)?;
        match (left, self.operand(depth)?) {
            (Condition::Truth(left), Condition::Truth(right)) => {
                Ok(Condition::Compare(left, comparison, right))
            }
            _ => Err(self
                .cursor
                .unsupported(operator, "comparing the outcome of a condition")
                .with_help("`!` binds tightest, so negate a comparison as `!(?x = ?y)`")),
        }
    }

    fn operand(&mut self, depth: usize) -> Result<Condition> {
        if depth > MAX_NESTING {
            let message = format!("a condition may nest at most {MAX_NESTING} deep");
            return Err(self.cursor.error(ErrorKind::Limit, self.cursor.token.span(), message));
        }
        if self.cursor.eat(Kind::Not) {
            return Ok(Condition::Not(Box::new(self.operand(depth + 1)?)));
        }
        if !self.cursor.eat(Kind::OpenParen) {
            self.cursor.refuse_existence_test()?;
            return self.term().map(Condition::Truth);
        }
        let inner = self.disjunction(depth + 1)?;
        if !self.cursor.eat(Kind::CloseParen) {
            return Err(self
                .cursor
                .unexpected_or("`)`", "join comparisons with `&&` or `||`, and close every `(`"));
        }
        self.cursor.refuse_operator()?;
        Ok(inner)
    }
}
