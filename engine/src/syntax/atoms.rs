//! Atoms and the terms in them.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::constants::unquote;
use super::lexer::{Kind, Token};
use super::mistakes::quote;
use super::parser::Parser;
use super::prefixes::expand;
use super::{Argument, Atom};
use crate::error::{ErrorKind, Result};
use crate::maxima::{MAX_ARITY, MAX_TERM_BYTES};
use crate::terms::vocabulary::{RDF_TYPE, XSD_BOOLEAN, XSD_DECIMAL, XSD_DOUBLE, XSD_INTEGER};
use crate::terms::{Id, Term};

type Arguments = SmallVec<[Argument; 4]>;

impl<'a> Parser<'a, '_> {
    pub(super) fn atom(&mut self, expected: &str) -> Result<Atom> {
        let mut atom = match self.cursor.token.kind {
            Kind::OpenBracket => self.triple()?,
            kind if kind.is_name() => self.named_atom()?,
            _ => return Err(self.cursor.unexpected(expected)),
        };
        if let Atom::Triple { graph, span, .. } = &mut atom
            && self.cursor.at_graph_name()
        {
            self.cursor.split_off_if();
            *graph = Some(self.term()?);
            span.end = self.cursor.consumed;
        }
        Ok(atom)
    }

    fn triple(&mut self) -> Result<Atom> {
        let start = self.cursor.advance().start;
        let subject = self.argument()?;
        self.punctuation_of_triple(Kind::Comma, "`,`")?;
        let predicate = self.predicate_of_triple()?;
        self.punctuation_of_triple(Kind::Comma, "`,`")?;
        let object = self.argument()?;
        self.punctuation_of_triple(Kind::CloseBracket, "`]`")?;
        Ok(Atom::Triple {
            arguments: [subject, predicate, object],
            graph: None,
            span: self.cursor.span_from(start),
        })
    }

    fn punctuation_of_triple(&mut self, kind: Kind, expected: &str) -> Result<()> {
        if self.cursor.eat(kind) {
            return Ok(());
        }
        Err(self.cursor.unexpected_or(expected, "a triple is written `[subject, predicate, object]`"))
    }

    fn predicate_of_triple(&mut self) -> Result<Argument> {
        let token = self.cursor.token;
        if token.text == "a" {
            self.cursor.advance();
            return self.constant(Term::Iri(RDF_TYPE), token);
        }
        let predicate = self.argument()?;
        if token.is_variable() || token.kind.is_iri() {
            return Ok(predicate);
        }
        let message = format!("the predicate of a triple must be an IRI, and {} is not", quote(token.text));
        let error = self.cursor.error(ErrorKind::Invalid, token.span(), message);
        Err(error.with_help("write a prefixed name such as `:knows`, an `<iri>`, `a` or a variable"))
    }

    fn named_atom(&mut self) -> Result<Atom> {
        let token = self.cursor.advance();
        let name = if token.kind == Kind::Word {
            self.cursor.refuse_broken_word(token)?;
            self.id(Term::String(token.text), token)?
        } else {
            let iri = self.iri(token)?;
            self.id(Term::Iri(&iri), token)?
        };
        let opening = self.cursor.token;
        let arguments = match opening.kind {
            Kind::OpenParen => self.arguments(Kind::CloseParen, "`,` or `)`")?,
            Kind::OpenBracket => self.arguments(Kind::CloseBracket, "`,` or `]`")?,
            _ => Arguments::new(),
        };
        let span = self.cursor.span_from(token.start);
        match *arguments {
            [member] if token.kind.is_iri() => {
                let rdf_type = self.constant(Term::Iri(RDF_TYPE), token)?;
                Ok(Atom::Triple {
                    arguments: [member, rdf_type, Argument::Constant(name)],
                    graph: None,
                    span,
                })
            }
            [subject, object] if token.kind.is_iri() => {
                Ok(Atom::Triple { arguments: [subject, Argument::Constant(name), object], graph: None, span })
            }
            _ if opening.kind == Kind::OpenBracket => {
                let message = "`[…]` after a name needs an IRI as the name, and one or two terms";
                let error = self.cursor.error(ErrorKind::Syntax, opening.span(), message);
                Err(error.with_help("write `:Class[?x]` or `:property[?x, ?y]`, or `name(…)` for a table"))
            }
            _ => Ok(Atom::Table { name, arguments: arguments.into_vec(), span }),
        }
    }

    fn arguments(&mut self, closing: Kind, expected: &str) -> Result<Arguments> {
        self.cursor.advance();
        let mut arguments = Arguments::new();
        if self.cursor.eat(closing) {
            return Ok(arguments);
        }
        loop {
            if arguments.len() == MAX_ARITY {
                let message = format!("a table may have at most {MAX_ARITY} columns");
                let error = self.cursor.error(ErrorKind::Limit, self.cursor.token.span(), message);
                return Err(error.with_help("split it into tables that share a key"));
            }
            arguments.push(self.argument()?);
            if self.cursor.eat(closing) {
                return Ok(arguments);
            }
            if !self.cursor.eat(Kind::Comma) {
                let help = "separate terms with commas, and close every bracket";
                return Err(self.cursor.unexpected_or(expected, help));
            }
        }
    }

    fn argument(&mut self) -> Result<Argument> {
        let first = self.cursor.token;
        self.cursor.refuse_expression_start()?;
        let term = self.term()?;
        self.cursor.refuse_expression_after(first)?;
        Ok(term)
    }

    pub(super) fn term(&mut self) -> Result<Argument> {
        if !self.cursor.token.kind.starts_term() {
            self.cursor.refuse_anonymous_node()?;
            return Err(self.cursor.unexpected("a term"));
        }
        let token = self.cursor.advance();
        match token.kind {
            _ if token.is_variable() => self.variable(token).map(Argument::Variable),
            Kind::Word if token.is_boolean() => self.constant(Term::Typed(token.text, XSD_BOOLEAN), token),
            Kind::Word => {
                self.cursor.refuse_broken_word(token)?;
                self.constant(Term::String(token.text), token)
            }
            Kind::Integer => self.constant(Term::Typed(token.text, XSD_INTEGER), token),
            Kind::Decimal => self.constant(Term::Typed(token.text, XSD_DECIMAL), token),
            Kind::Double => self.constant(Term::Typed(token.text, XSD_DOUBLE), token),
            Kind::Blank => self.constant(Term::Blank(&token.text["_:".len()..]), token),
            Kind::String | Kind::LongString => self.quoted_literal(token),
            _ => {
                let iri = self.iri(token)?;
                self.constant(Term::Iri(&iri), token)
            }
        }
    }

    fn quoted_literal(&mut self, token: Token<'a>) -> Result<Argument> {
        let text = unquote(token).map_err(|error| self.cursor.place(error, token.span()))?;
        if self.cursor.at(Kind::AtWord) {
            let language = self.cursor.advance().text["@".len()..].to_ascii_lowercase();
            self.constant(Term::LangString(&text, &language), token)
        } else if self.cursor.eat(Kind::Carets) {
            if !self.cursor.token.kind.is_iri() {
                return Err(self.cursor.unexpected_or("a datatype", "write it as in `\"7\"^^xsd:short`"));
            }
            let datatype = self.cursor.advance();
            let datatype = self.iri(datatype)?;
            self.constant(Term::typed(&text, &datatype), token)
        } else {
            self.constant(Term::String(&text), token)
        }
    }

    pub(super) fn iri(&self, token: Token<'a>) -> Result<Cow<'a, str>> {
        let iri = match token.kind {
            Kind::Iri => self.base.resolve(token.text),
            _ => expand(token.text, &self.prefixes).map(Cow::Owned),
        };
        iri.map_err(|error| self.cursor.explain_bad_iri(error, token))
    }

    fn constant(&mut self, term: Term<'_>, token: Token<'a>) -> Result<Argument> {
        self.id(term, token).map(Argument::Constant)
    }

    fn id(&mut self, term: Term<'_>, token: Token<'a>) -> Result<Id> {
        let bytes = crate::terms::text_bytes(term);
        if bytes > MAX_TERM_BYTES {
            let message = format!("a term may have at most {MAX_TERM_BYTES} bytes, and this has {bytes}");
            return Err(self.cursor.error(ErrorKind::Limit, token.span(), message));
        }
        (self.intern)(term).map_err(|error| self.cursor.place(error, token.span()))
    }
}
