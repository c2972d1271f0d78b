//! Function calls. Whatever would fail on every match is refused here.

use std::ops::RangeInclusive;
use std::sync::Arc;

use spargebra::algebra::Function as Sparql;

use super::constants::unquote;
use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::mistakes::quote;
use super::parser::Parser;
use crate::error::{Error, ErrorKind, Result};
use crate::ir::{AggregateFunction, Expression, Function, check_pattern};

/// Functions that give another value each time, and what to do instead.
const VOLATILE: [(&str, &str); 5] = [
    ("NOW", "give the time as a fact"),
    ("RAND", "give the numbers as facts, or hash a term with MD5"),
    ("UUID", "make a node with SKOLEM, or an IRI with `IRI(CONCAT(…))`"),
    ("STRUUID", "hash the terms with SHA256"),
    ("BNODE", "make a node with `SKOLEM(\"name\", ?x, ?node)`"),
];

impl Cursor<'_> {
    pub(super) fn at_call(&self) -> bool {
        self.token.kind.is_name() && self.peek().kind == Kind::OpenParen
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn call(&mut self, depth: usize) -> Result<Expression> {
        let (function, arity) = self.function()?;
        let name = self.cursor.advance();
        self.cursor.advance();
        let mut lone_tokens = Vec::new();
        let arguments =
            self.rest_of_list(depth, &mut |first, is_all| lone_tokens.push(is_all.then_some(first)))?;
        if !arity.contains(&arguments.len()) {
            return Err(self.cursor.place(wrong_count(name, arity, arguments.len()), name.span()));
        }
        self.check_arguments(&function, name, &lone_tokens)?;
        Ok(Expression::Call(function, arguments))
    }

    fn function(&self) -> Result<(Function, RangeInclusive<usize>)> {
        let name = self.cursor.token;
        let found = match name.kind {
            _ if self.cursor.at_skolem() => Function::named("SKOLEM"),
            Kind::Word => Function::named(name.text),
            _ => Function::cast(&self.iri(name)?),
        };
        match found {
            Some((Function::Iri(_), arity)) => {
                Ok((Function::Iri(Some(Arc::new(self.base.iri().clone()))), arity))
            }
            Some(found) => Ok(found),
            None => Err(self.cursor.place(unknown_function(name), name.span())),
        }
    }

    /// `lone_tokens` has the token of each argument that is a single one.
    fn check_arguments(
        &self,
        function: &Function,
        name: Token<'a>,
        lone_tokens: &[Option<Token<'a>>],
    ) -> Result<()> {
        let string = |position: usize| {
            let token = lone_tokens[position]
                .filter(|token| matches!(token.kind, Kind::String | Kind::LongString))?;
            Some((unquote(token).ok()?, token.span()))
        };
        match function {
            Function::Bound if !lone_tokens[0].is_some_and(Token::is_variable) => {
                let error = self.cursor.error(ErrorKind::Invalid, name.span(), "BOUND takes a variable");
                Err(error.with_help("use COALESCE to catch an error in an expression"))
            }
            Function::Matching(function, _) => {
                let is_replaced = *function == Sparql::Replace;
                let flags_at = if is_replaced { 3 } else { 2 };
                let flags = if lone_tokens.len() > flags_at {
                    string(flags_at).map(|(flags, _)| flags)
                } else {
                    Some("".into())
                };
                let (Some((pattern, span)), Some(flags)) = (string(1), flags) else { return Ok(()) };
                check_pattern(&pattern, &flags, is_replaced).map_err(|cause| {
                    let error = self.cursor.error(
                        ErrorKind::Invalid,
                        span,
                        format!("invalid regular expression: {cause}"),
                    );
                    error.with_help(
                        r#"escape a special character as in "\\(", or match plain text with the flag "q""#,
                    )
                })
            }
            _ => Ok(()),
        }
    }
}

fn unknown_function(name: Token<'_>) -> Error {
    let shown = quote(name.text);
    if let Some((_, help)) = VOLATILE.iter().find(|(known, _)| name.is_keyword(known)) {
        let message = format!("a rule cannot use {shown}, which gives another value each time");
        return Error::new(ErrorKind::Invalid, message).with_help(*help);
    }
    let help = if name.is_keyword("min") || name.is_keyword("max") {
        "use MINFN or MAXFN on several terms, or AGGREGATE on the matches of atoms".to_owned()
    } else if AggregateFunction::NAMED.iter().any(|(known, _)| name.is_keyword(known)) {
        format!("write `AGGREGATE(p(?g, ?v) ON ?g BIND {}(?v) AS ?r)`", name.text)
    } else if name.is_keyword("not") {
        "negate a condition with `!`".to_owned()
    } else if name.kind != Kind::Word {
        "the only functions with an IRI are casts, such as `xsd:integer(…)` and `xsd:dateTime(…)`".to_owned()
    } else if let Some(known) = nearest(name.text, Function::names()) {
        format!("did you mean `{known}`?")
    } else {
        "the functions are those of SPARQL 1.1 and RDFox's mathematical ones; an atom stands outside expressions".to_owned()
    };
    Error::new(ErrorKind::UnknownName, format!("unknown function {shown}")).with_help(help)
}

pub(super) fn nearest(word: &str, names: impl IntoIterator<Item = &'static str>) -> Option<&'static str> {
    const LONGEST_NAME: usize = 32;
    let word = (word.len() <= LONGEST_NAME).then(|| word.to_uppercase())?;
    let distances = names.into_iter().map(|name| (strsim::osa_distance(&word, &name.to_uppercase()), name));
    distances
        .min()
        .filter(|&(distance, _)| distance <= word.len().div_ceil(3) && distance < word.len())
        .map(|(_, name)| name)
}

pub(super) fn wrong_count(name: Token<'_>, arity: RangeInclusive<usize>, count: usize) -> Error {
    let expected = match arity.into_inner() {
        (1, 1) => "1 argument".to_owned(),
        (least, most) if least == most => format!("{least} arguments"),
        (least, usize::MAX) => format!("{least} or more arguments"),
        (least, most) => format!("{least} to {most} arguments"),
    };
    Error::new(ErrorKind::Invalid, format!("{} takes {expected}, not {count}", quote(name.text)))
}
