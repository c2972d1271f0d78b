//! Forms that other rule languages have and this one does not. They are refused by name, since a
//! syntax error would send the user looking for a typo.

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::mistakes::quote;
use crate::error::{Error, ErrorKind, Result};

impl<'a> Cursor<'a> {
    pub(super) fn unsupported(&self, at: Token<'a>, feature: &str) -> Error {
        self.error(ErrorKind::Unsupported, at.span(), format!("{feature} is not supported"))
            .with_help("a rule is made of atoms, and of comparisons between variables and constants")
    }

    fn refuse_if(&self, found: bool, feature: &str) -> Result<()> {
        if found { Err(self.unsupported(self.token, feature)) } else { Ok(()) }
    }

    pub(super) fn refuse_unsupported_head(&self) -> Result<()> {
        let negated = self.token.is_keyword("not") && starts_atom(self.peek());
        self.refuse_if(negated, "negation in a head")?;
        self.refuse_skolem()
    }

    pub(super) fn refuse_unsupported_body(&self) -> Result<()> {
        self.refuse_if(self.at_negation(), "negation")?;
        for keyword in ["BIND", "AGGREGATE"] {
            let is_call = self.token.is_keyword(keyword) && self.peek().kind == Kind::OpenParen;
            self.refuse_if(is_call && self.plain_arguments().is_none(), keyword)?;
        }
        self.refuse_skolem()
    }

    fn refuse_skolem(&self) -> Result<()> {
        let named = self.token.is_keyword("SKOLEM") || self.token.is_keyword("rdfox:SKOLEM");
        self.refuse_if(named && self.peek().kind == Kind::OpenParen, "SKOLEM")
    }

    fn at_negation(&self) -> bool {
        let next = self.peek();
        if self.at(Kind::Not) {
            return starts_atom(next) && !next.is_variable() && !next.is_boolean();
        }
        if !self.token.is_keyword("not") {
            return self.rest().starts_with("\\+") || self.rest().starts_with('~');
        }
        match self.plain_arguments() {
            // `not(X, 1)` reads a table, while `not(done)` negates an atom.
            Some(terms) => {
                !terms.is_empty() && terms.iter().all(|term| term.kind.is_name() && !term.is_variable())
            }
            None => next.kind.starts_term() || next.kind.opens_arguments(),
        }
    }

    pub(super) fn refuse_existence_test(&self) -> Result<()> {
        let is_exists = |token: Token<'_>| token.is_keyword("EXISTS") || token.is_keyword("EXIST");
        self.refuse_if(self.token.is_keyword("not") && is_exists(self.peek()), "negation")?;
        self.refuse_if(is_exists(self.token) && self.peek().text == "{", "EXISTS")
    }

    /// After a triple, a term names its graph, unless it starts the next atom.
    pub(super) fn refuse_graph_name(&self) -> Result<()> {
        let is_term = self.token.kind.is_iri() || self.at(Kind::Blank) || self.token.is_variable();
        let ends_atom = || {
            matches!(self.peek().kind, Kind::Comma | Kind::Dot | Kind::If) || self.token.text.contains(":-")
        };
        self.refuse_if(is_term && ends_atom(), "a named graph")
    }

    /// The next token does not start a term.
    pub(super) fn refuse_unsupported_term(&self) -> Result<()> {
        self.refuse_if(matches!(self.token.text, "-" | "+"), "arithmetic")?;
        if self.at(Kind::OpenBracket) && self.peek().kind == Kind::CloseBracket {
            let error = self.unsupported(self.token, "a blank node without a label");
            return Err(error.with_help("write `_:name` for one node, or `_` to match any term"));
        }
        Ok(())
    }

    /// `name` was just read as a term.
    pub(super) fn refuse_call(&self, name: Token<'a>) -> Result<()> {
        if name.kind.is_name() && self.at(Kind::OpenParen) { Err(self.function(name)) } else { Ok(()) }
    }

    /// What was just read as an atom is a call if an operator follows, as in `STRLEN(?x) < 3`.
    pub(super) fn refuse_call_as_operand(&self, name: Token<'a>) -> Result<()> {
        let is_call = name.kind.is_name() && self.source.text[..self.consumed].ends_with(')');
        let joins_atoms = matches!(self.token.kind, Kind::And | Kind::Or);
        if is_call && !joins_atoms && self.at_operator() { Err(self.function(name)) } else { Ok(()) }
    }

    fn function(&self, name: Token<'a>) -> Error {
        self.unsupported(name, &format!("the function {}", quote(name.text)))
    }

    /// An operand was just read.
    pub(super) fn refuse_operator(&self) -> Result<()> {
        self.refuse_if(self.at_arithmetic(), "arithmetic")?;
        self.refuse_if(self.at_membership(), "IN")
    }

    pub(super) fn at_unsupported_operator(&self) -> bool {
        self.at_arithmetic() || self.at_membership()
    }

    fn at_arithmetic(&self) -> bool {
        match self.token.kind {
            Kind::Arithmetic => !self.at_foreign_comment(),
            Kind::Word => self.token.is_keyword("mod") || self.token.is_keyword("idiv"),
            // In `X-1` the sign is lexed with the number.
            kind => kind.is_number() && self.token.text.starts_with(['+', '-']),
        }
    }

    fn at_membership(&self) -> bool {
        self.token.is_keyword("in") && self.peek().kind == Kind::OpenParen
            || self.token.is_keyword("not") && self.peek().is_keyword("in")
    }
}

fn starts_atom(token: Token<'_>) -> bool {
    token.kind.is_name() || token.kind == Kind::OpenBracket
}
