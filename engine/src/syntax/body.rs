//! The parts of a body: atoms, conditions, negations and aggregates.

use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::{Aggregate, Argument, Atom, Negation};
use crate::error::{ErrorKind, Result};
use crate::ir::{Condition, Expression, Function};
use crate::maxima::MAX_BODY_LENGTH;

const NAME_IT: &str = "give the inner part a rule of its own, and use its head here";

/// What a list of parts belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Rule,
    Aggregate,
    Negation,
}

#[derive(Default)]
pub(super) struct Body {
    pub(super) atoms: Vec<Atom>,
    pub(super) conditions: Vec<Condition>,
    pub(super) negations: Vec<Negation>,
    pub(super) aggregates: Vec<Aggregate>,
}

impl Body {
    fn len(&self) -> usize {
        self.atoms.len() + self.conditions.len()
    }

    /// Adds the parts of a conjunction one by one, so that each can run as soon as its own
    /// variables are bound.
    fn add_filter(&mut self, expression: Expression) {
        match expression {
            Expression::All(parts) => parts.into_iter().for_each(|part| self.add_filter(part)),
            other => self.conditions.push(Condition::Filter(other)),
        }
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn body(&mut self, place: Place) -> Result<Body> {
        let mut body = Body::default();
        loop {
            self.part(&mut body, place)?;
            if !self.cursor.eat(Kind::Comma) {
                return Ok(body);
            }
        }
    }

    fn part(&mut self, body: &mut Body, place: Place) -> Result<()> {
        let (first, earlier) = (self.cursor.token, body.len());
        self.cursor.refuse_foreign_negation()?;
        if self.cursor.at_negation() {
            self.cursor.refuse_if(place == Place::Negation, first, "NOT inside NOT", NAME_IT)?;
            body.negations.push(self.negation()?);
        } else if self.cursor.at_form("aggregate") {
            self.cursor.refuse_if(place == Place::Negation, first, "AGGREGATE inside NOT", NAME_IT)?;
            self.cursor.refuse_if(place == Place::Aggregate, first, "AGGREGATE inside AGGREGATE", NAME_IT)?;
            body.aggregates.push(self.aggregate()?);
        } else if self.cursor.at_form("bind") {
            body.conditions.push(self.bind()?);
        } else if self.cursor.at_skolem() {
            body.conditions.push(self.skolem()?);
        } else if self.cursor.at_filter() {
            body.add_filter(self.filter()?);
        } else if self.cursor.at_bare_condition() {
            body.add_filter(self.bare_condition()?);
        } else {
            body.atoms.push(self.atom("an atom or a condition")?);
        }
        self.lengthen_body(body.len() - earlier, first)
    }

    pub(super) fn lengthen_body(&mut self, parts: usize, at: Token<'a>) -> Result<()> {
        self.body_length += parts;
        if self.body_length <= MAX_BODY_LENGTH {
            return Ok(());
        }
        let message = format!("a rule body may have at most {MAX_BODY_LENGTH} atoms and conditions");
        let error = self.cursor.error(ErrorKind::Limit, at.span(), message);
        Err(error.with_help("move a part of the body into a rule of its own"))
    }

    fn negation(&mut self) -> Result<Negation> {
        let keyword = self.cursor.advance();
        if self.cursor.at_exists() {
            self.cursor.refuse_existence_test()?;
            self.cursor.advance();
            let listed = self.variable_list("in")?;
            if !self.cursor.eat_keyword("in") && !listed.is_empty() {
                return Err(self.cursor.unexpected_or("`IN`", "write `NOT EXISTS ?y IN (p(?x, ?y))`"));
            }
            self.variables.set_listed(&listed);
        }
        let mut body = Body::default();
        if self.cursor.eat(Kind::OpenParen) {
            body = self.body(Place::Negation)?;
            self.close("`,` or `)`")?;
        } else {
            self.part(&mut body, Place::Negation)?;
        }
        self.variables.set_listed(&[]);
        if body.atoms.is_empty() {
            let error = self.cursor.error(ErrorKind::Invalid, keyword.span(), "NOT needs at least one atom");
            return Err(error.with_help("negate a condition with `!`, as in `FILTER(!(?x < 3))`"));
        }
        Ok(Negation { atoms: body.atoms, conditions: body.conditions })
    }

    fn bind(&mut self) -> Result<Condition> {
        self.cursor.advance();
        self.cursor.advance();
        let expression = self.expression(0)?;
        let target = self.target("BIND(?x + 1 AS ?y)")?;
        self.close("`)`")?;
        Ok(Condition::bind(expression, Argument::Variable(target)))
    }

    fn skolem(&mut self) -> Result<Condition> {
        let keyword = self.cursor.advance();
        let mut terms = self.expression_list(0)?;
        match terms.pop().and_then(|node| node.as_argument()) {
            Some(node) if !terms.is_empty() => {
                Ok(Condition::bind(Expression::Call(Function::Skolem, terms), node))
            }
            _ => Err(self
                .cursor
                .error(
                    ErrorKind::Invalid,
                    keyword.span(),
                    "SKOLEM takes one or more terms, and then their node",
                )
                .with_help("write `SKOLEM(\"name\", ?x, ?node)`")),
        }
    }

    fn filter(&mut self) -> Result<Expression> {
        self.cursor.advance();
        self.cursor.refuse_existence_test()?;
        // SPARQL needs no parentheses around a call.
        if !self.cursor.at(Kind::OpenParen) && !self.cursor.at_call() {
            return Err(self.cursor.unexpected_or("`(`", "write `FILTER(?x < ?y)`"));
        }
        self.operand(0)
    }

    fn bare_condition(&mut self) -> Result<Expression> {
        let first = self.cursor.token;
        let expression = self.expression(0)?;
        let is_value =
            matches!(expression, Expression::Term(_) | Expression::Calculate(..) | Expression::Signed { .. });
        if is_value && !first.is_boolean() && first.kind != Kind::OpenParen {
            let help = "write an atom such as `edge(?x, ?y)` or `[?x, ?p, ?y]`, or compare two terms";
            return Err(self.cursor.unexpected_or("a comparison", help));
        }
        // `contains(X, Y)` reads a table, so `contains(X, f(Y))` must not quietly be a call.
        if matches!(expression, Expression::Call(..)) && first.kind != Kind::OpenParen {
            let error =
                self.cursor.error(ErrorKind::Syntax, first.span(), "a call stands where an atom belongs");
            return Err(
                error.with_help("put it in `FILTER(…)` to test it, or in `BIND(… AS ?v)` for its value")
            );
        }
        Ok(expression)
    }

    pub(super) fn close(&mut self, expected: &str) -> Result<()> {
        if self.cursor.eat(Kind::CloseParen) {
            return Ok(());
        }
        Err(self.cursor.unexpected_or(expected, "separate the parts with commas, and close every `(`"))
    }
}
