//! From the text of a query to its algebra: screen, spell out, parse with spargebra, and lower.

mod diagnose;
mod lexer;
mod screen;
mod spelling;

use foldhash::HashSet;
use spargebra::SparqlParser;

use self::lexer::Kind;
use self::screen::{Placed, screen};
use self::spelling::Spelling;
use super::algebra::{Algebra, Refusal};
use super::with_stack;
use crate::syntax::{Prefixes, Source};
use crate::terms::vocabulary::DEFAULT_BASE;
use crate::{Error, ErrorKind, Result};

/// The parser takes many frames for each level of brackets.
const PARSER_PARTS: usize = 1024;

/// The algebra, and a bound on its depth. A fault of syntax is reported ahead of an unknown prefix.
pub(super) fn parse(source: Source<'_>, prefixes: &Prefixes) -> Result<(Algebra, usize)> {
    let screened = screen(source)?;
    let tokens = screened.tokens.as_slice();
    let (parser, unknown_prefix) = parser_for(source, tokens, prefixes);
    let mut algebra = with_stack(screened.parts + PARSER_PARTS, || {
        let parsed = parser.clone().parse_query(&Spelling::new(tokens, " ").text);
        let parsed = parsed.map_err(|_| diagnose::diagnose(source, tokens, &parser))?;
        unknown_prefix.map_or(Ok(()), Err)?;
        Algebra::lower(&parsed, &screened.variables).map_err(|refusal| place(refusal, source, tokens))
    })?;
    let mut selection =
        tokens.iter().map(|placed| placed.token).skip_while(|token| !token.is("SELECT")).skip(1);
    if selection.find(|token| token.kind != Kind::Word).is_some_and(|token| token.is("*")) {
        algebra.arrange_columns(&screened.variables);
    }
    Ok((algebra, screened.parts))
}

/// A parser that knows each prefix that the query uses, and an error if one of them is a stand-in.
fn parser_for(
    source: Source<'_>,
    tokens: &[Placed<'_>],
    prefixes: &Prefixes,
) -> (SparqlParser, Option<Error>) {
    let mut parser = SparqlParser::new().with_base_iri(DEFAULT_BASE).expect("the default base is an IRI");
    let (mut known, mut unknown) = (HashSet::default(), None);
    for [before, Placed { token, .. }] in tokens.windows(2).map(|pair| [pair[0], pair[1]]) {
        let Some((name, _)) = token.text.split_once(':').filter(|_| token.kind == Kind::Prefixed) else {
            continue;
        };
        if !known.insert(name) || before.token.is("PREFIX") {
            continue;
        }
        let namespace = match prefixes.namespace(name) {
            Ok(namespace) if oxiri::Iri::parse(namespace).is_ok() => namespace,
            found => {
                unknown.get_or_insert_with(|| bad_prefix(name, found.err()).at(source.locate(token.span())));
                DEFAULT_BASE
            }
        };
        parser = parser.with_prefix(name, namespace).expect("the namespace is an IRI");
    }
    (parser, unknown)
}

fn bad_prefix(name: &str, error: Option<Error>) -> Error {
    let error =
        error.unwrap_or_else(|| Error::new(ErrorKind::Invalid, format!("`{name}:` stands for no valid IRI")));
    let (in_rules, in_queries) = (format!("@prefix {name}: <IRI> ."), format!("PREFIX {name}: <IRI>"));
    match error.help().map(|help| help.replace(&in_rules, &in_queries)) {
        Some(help) => error.with_help(help),
        None => error,
    }
}

/// The tree has no places, so a refused function is looked for among the tokens by its name.
fn place(Refusal { error, function }: Refusal, source: Source<'_>, tokens: &[Placed<'_>]) -> Error {
    let is_named = |text: &str| {
        let local = text.trim_matches(['<', '>']).rsplit(':').next().unwrap_or(text);
        function.as_ref().is_some_and(|name| name.ends_with(local) || name.eq_ignore_ascii_case(local))
    };
    let call = tokens.windows(2).find(|pair| pair[1].token.is("(") && is_named(pair[0].token.text));
    error.at(source.locate(call.unwrap_or(tokens)[0].token.span()))
}
