//! Tells which form comes next. Any keyword may also name a predicate, so this takes a look ahead.

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use crate::ir::{Arithmetic, Comparison, Function};

impl<'a> Cursor<'a> {
    pub(super) fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.token.is_keyword(keyword) && self.eat(self.token.kind)
    }

    /// In `a:-b` and `:a:-b`, the longest match takes the colon of `:-` into the name.
    pub(super) fn split_off_if(&mut self) {
        if self.at(Kind::Prefixed) {
            let length = self.token.text.len();
            let reach = length + usize::from(self.rest()[length..].starts_with('-'));
            if let Some(length) = self.rest()[..reach].find(":-") {
                self.shorten(length);
            }
        }
    }

    /// After a triple, a term names its graph, unless it starts the next atom.
    pub(super) fn at_graph_name(&self) -> bool {
        // Most triples end here, and there may be millions.
        if !self.token.kind.starts_term() {
            return false;
        }
        let mut ahead = *self;
        ahead.split_off_if();
        let (name, next) = (ahead.token, ahead.peek());
        let continues_aggregate = |token: Token<'_>| token.is_keyword("on") || token.is_keyword("bind");
        (name.kind.is_iri() || name.kind == Kind::Blank || name.is_variable() && !continues_aggregate(name))
            && (matches!(next.kind, Kind::Comma | Kind::Dot | Kind::If | Kind::CloseParen)
                || continues_aggregate(next))
    }

    /// With one term in the parentheses a table could be meant, and capitals decide.
    pub(super) fn at_filter(&self) -> bool {
        if !self.token.is_keyword("filter") {
            return false;
        }
        match self.plain_arguments() {
            Some((terms, _)) => terms.len() == 1 && self.token.text == "FILTER",
            None if self.peek().kind == Kind::OpenParen => true,
            None => {
                self.peek().kind.starts_term()
                    && !self.at_bare_condition()
                    && !self.peek().is_keyword("on")
                    && !self.peek().is_keyword("bind")
            }
        }
    }

    /// Whether `keyword` comes next, with parentheses that hold more than a table's terms.
    pub(super) fn at_form(&self, keyword: &str) -> bool {
        self.token.is_keyword(keyword)
            && self.peek().kind == Kind::OpenParen
            && self.plain_arguments().is_none()
    }

    pub(super) fn at_skolem(&self) -> bool {
        (self.token.is_keyword("SKOLEM") || self.token.is_keyword("rdfox:SKOLEM"))
            && self.peek().kind == Kind::OpenParen
    }

    pub(super) fn at_negation(&self) -> bool {
        if !self.token.is_keyword("not") {
            return false;
        }
        match self.plain_arguments() {
            // `not(X, 1)` reads a table, while `not(done)` negates an atom.
            Some((terms, _)) => {
                !terms.is_empty() && terms.iter().all(|term| term.kind.is_name() && !term.is_variable())
            }
            None => self.peek().kind.starts_term() || self.peek().kind.opens_arguments(),
        }
    }

    /// After `NOT`, tells the keyword from a predicate called `exists`.
    pub(super) fn at_exists(&self) -> bool {
        let is_keyword = |keyword| {
            self.token.is_keyword(keyword)
                && (self.peek().is_variable() || self.peek().text == "{" || self.at_form(keyword))
        };
        is_keyword("exists") || is_keyword("exist")
    }

    pub(super) fn at_bare_condition(&self) -> bool {
        match self.token.kind {
            Kind::OpenParen | Kind::Not | Kind::Arithmetic => true,
            kind if kind.is_name() && self.peek().kind == Kind::OpenParen => match self.plain_arguments() {
                Some((_, after)) => after.at_operator() && !matches!(after.token.kind, Kind::And | Kind::Or),
                None => Function::named(self.token.text).is_some() || self.token.text.starts_with("xsd:"),
            },
            kind if kind.is_name() => {
                let mut ahead = *self;
                ahead.advance();
                self.token.is_boolean() || ahead.at_operator()
            }
            kind => kind.starts_term(),
        }
    }

    /// Whether the next token continues an expression that ends with the last one.
    fn at_operator(&self) -> bool {
        if self.at(Kind::Iri) {
            // `X<Y,Y>Z` only looks like an IRI, but `<p>[…]` is an atom after a missing dot, and
            // `<g>,` names a graph.
            let is_comparison = self.token.text.contains([',', '?']) && !self.token.text.contains(':');
            return !self.peek().kind.opens_arguments()
                && self.peek().kind != Kind::Dot
                && (is_comparison || !self.at_graph_name());
        }
        { *self }.comparison().is_some()
            || matches!(self.token.kind, Kind::And | Kind::Or)
            || self.at_calculation()
    }

    /// Whether arithmetic or `IN` follows an operand.
    pub(super) fn at_calculation(&self) -> bool {
        self.arithmetic().is_some() || self.at_membership()
    }

    /// The operator that follows an operand. In `X-1` it is lexed with the number.
    pub(super) fn arithmetic(&self) -> Option<Arithmetic> {
        match self.token.kind {
            Kind::Word if self.token.is_keyword("mod") => Some(Arithmetic::Modulo),
            Kind::Word if self.token.is_keyword("idiv") => Some(Arithmetic::IntegerDivide),
            kind if kind.is_number() || kind == Kind::Arithmetic => match self.token.text.as_bytes()[0] {
                b'+' => Some(Arithmetic::Add),
                b'-' => Some(Arithmetic::Subtract),
                b'*' => Some(Arithmetic::Multiply),
                b'/' if !self.at_foreign_comment() => Some(Arithmetic::Divide),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn at_membership(&self) -> bool {
        self.token.is_keyword("in") && self.peek().kind == Kind::OpenParen
            || self.token.is_keyword("not") && self.peek().is_keyword("in")
    }

    /// Reads the comparison that follows an operand, if one does.
    pub(super) fn comparison(&mut self) -> Option<Comparison> {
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

    /// If the next token is followed by `(`, nothing but terms, and `)`: the first token of each
    /// term, and the place after them.
    fn plain_arguments(&self) -> Option<(Vec<Token<'a>>, Self)> {
        let mut ahead = *self;
        ahead.advance();
        ahead.eat(Kind::OpenParen).then_some(())?;
        let mut terms = Vec::new();
        while !ahead.eat(Kind::CloseParen) {
            if !(terms.is_empty() || ahead.eat(Kind::Comma)) || !ahead.token.kind.starts_term() {
                return None;
            }
            terms.push(ahead.advance());
            if ahead.eat(Kind::Carets) || ahead.at(Kind::AtWord) {
                ahead.advance();
            }
        }
        Some((terms, ahead))
    }
}
