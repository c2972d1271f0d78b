//! Expressions, with the precedence of SPARQL: `!` and signs, products, sums, comparisons, `&&`, `||`.

use super::lexer::{Kind, Token};
use super::parser::Parser;
use crate::error::{ErrorKind, Result};
use crate::ir::{Arithmetic, Expression};
use crate::maxima::{MAX_NESTING, descend};

impl<'a> Parser<'a, '_> {
    pub(super) fn expression(&mut self, depth: usize) -> Result<Expression> {
        self.joined(Kind::Or, Expression::Any, |parser| {
            parser.joined(Kind::And, Expression::All, |parser| parser.comparison(depth))
        })
    }

    fn joined(
        &mut self,
        separator: Kind,
        combine: fn(Vec<Expression>) -> Expression,
        part: impl Fn(&mut Self) -> Result<Expression>,
    ) -> Result<Expression> {
        let mut parts = vec![part(self)?];
        while self.cursor.eat(separator) {
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { combine(parts) })
    }

    fn comparison(&mut self, depth: usize) -> Result<Expression> {
        let left = self.sum(depth)?;
        if self.cursor.at_membership() {
            let is_negated = self.cursor.eat_keyword("not");
            self.cursor.advance();
            let test = Expression::In(Box::new(left), self.expression_list(depth + 1)?);
            return Ok(if is_negated { Expression::Not(Box::new(test)) } else { test });
        }
        let operator = self.cursor.token;
        let Some(comparison) = self.cursor.comparison() else { return Ok(left) };
        self.cursor.refuse_foreign_comparison(operator)?;
        Ok(Expression::Compare(comparison, Box::new([left, self.sum(depth)?])))
    }

    fn sum(&mut self, depth: usize) -> Result<Expression> {
        self.chain(true, |parser| parser.chain(false, |parser| descend(|| parser.operand(depth))))
    }

    /// Parts between the operators of a sum, or between those of a product.
    fn chain(&mut self, is_sum: bool, part: impl Fn(&mut Self) -> Result<Expression>) -> Result<Expression> {
        let (first, mut steps) = (part(self)?, Vec::new());
        while let Some(operator) = self.cursor.arithmetic()
            && matches!(operator, Arithmetic::Add | Arithmetic::Subtract) == is_sum
        {
            if is_sum {
                self.cursor.shorten(1);
            }
            self.cursor.advance();
            steps.push((operator, part(self)?));
        }
        Ok(if steps.is_empty() { first } else { Expression::Calculate(Box::new(first), steps) })
    }

    pub(super) fn operand(&mut self, depth: usize) -> Result<Expression> {
        if depth > MAX_NESTING {
            let message = format!("an expression may nest at most {MAX_NESTING} deep");
            let error = self.cursor.error(ErrorKind::Limit, self.cursor.token.span(), message);
            return Err(error.with_help("give an inner part a name with `BIND(… AS ?v)`"));
        }
        if self.cursor.eat(Kind::Not) {
            return Ok(Expression::Not(Box::new(self.operand(depth + 1)?)));
        }
        if matches!(self.cursor.token.text, "-" | "+") {
            let is_negated = self.cursor.advance().text == "-";
            return Ok(Expression::Signed { is_negated, inner: Box::new(self.operand(depth + 1)?) });
        }
        if !self.cursor.eat(Kind::OpenParen) {
            self.cursor.refuse_existence_test()?;
            return if self.cursor.at_call() {
                self.call(depth + 1)
            } else {
                self.term().map(Expression::Term)
            };
        }
        let inner = self.expression(depth + 1)?;
        if !self.cursor.eat(Kind::CloseParen) {
            return Err(self
                .cursor
                .unexpected_or("`)`", "join comparisons with `&&` or `||`, and close every `(`"));
        }
        Ok(inner)
    }

    /// `(e, …)`.
    pub(super) fn expression_list(&mut self, depth: usize) -> Result<Vec<Expression>> {
        self.cursor.expect(Kind::OpenParen, "`(`")?;
        self.rest_of_list(depth, &mut |_, _| {})
    }

    /// What follows the `(` of a list. `visit` gets the first token of each expression, and whether
    /// that is all of it.
    pub(super) fn rest_of_list(
        &mut self,
        depth: usize,
        visit: &mut dyn FnMut(Token<'a>, bool),
    ) -> Result<Vec<Expression>> {
        let mut list = Vec::new();
        if self.cursor.eat(Kind::CloseParen) {
            return Ok(list);
        }
        loop {
            let first = self.cursor.token;
            list.push(self.expression(depth)?);
            visit(first, first.end() == self.cursor.consumed);
            if !self.cursor.eat(Kind::Comma) {
                return self.close("`,` or `)`").map(|()| list);
            }
        }
    }
}
