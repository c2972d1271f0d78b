//! `@prefix`, `PREFIX`, `@base` and `BASE`.

use super::Source;
use super::constants::Base;
use super::cursor::Cursor;
use super::lexer::Kind;
use crate::error::Result;

/// The names and namespaces that a rule file declares, in order. The search ends quietly at a
/// mistake, which parsing the file then reports.
pub(crate) fn declared_prefixes(source: &Source<'_>) -> Vec<(String, String)> {
    let mut declared = Vec::new();
    let Some(last_mention) = last_mention_of_prefix(source.text) else { return declared };
    let mut cursor = Cursor::new(*source);
    let mut base = Base::default();
    while cursor.token.start <= last_mention {
        if cursor.at_directive() {
            let Ok(prefix) = cursor.directive(&mut base) else { break };
            declared.extend(prefix.map(|(name, iri)| (name.to_owned(), iri)));
        } else if !skip_statement(&mut cursor) {
            break;
        }
    }
    declared
}

/// Spares lexing the millions of facts that may follow the declarations.
fn last_mention_of_prefix(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    memchr::memrchr2_iter(b'x', b'X', bytes)
        .find(|&x| x >= 5 && bytes[x - 5..x].eq_ignore_ascii_case(b"prefi"))
}

/// Whether a dot was reached.
fn skip_statement(cursor: &mut Cursor<'_>) -> bool {
    loop {
        match cursor.advance().kind {
            Kind::Dot => return true,
            Kind::End | Kind::Unknown | Kind::UnclosedLongString => return false,
            _ => {}
        }
    }
}

impl<'a> Cursor<'a> {
    /// At the start of a statement, tells a directive from a predicate called `prefix` or `base`.
    pub(super) fn at_directive(&self) -> bool {
        let token = self.token;
        if token.is_keyword("prefix") || token.is_keyword("base") {
            !matches!(self.peek().kind, Kind::OpenParen | Kind::Dot | Kind::Comma | Kind::If)
        } else {
            token.is_keyword("@prefix") || token.is_keyword("@base")
        }
    }

    /// Reads a directive, and either changes `base` or returns a prefix with its namespace.
    pub(super) fn directive(&mut self, base: &mut Base) -> Result<Option<(&'a str, String)>> {
        let keyword = self.advance();
        let is_prefix = keyword.is_keyword("prefix") || keyword.is_keyword("@prefix");
        let name = if is_prefix { Some(self.prefix_name()?) } else { None };
        let iri = self.expect(Kind::Iri, "an IRI in `<…>`")?;
        let prefix = match name {
            Some(name) => base.resolve(iri.text).map(|namespace| Some((name, namespace.into_owned()))),
            None => base.change(iri.text).map(|()| None),
        };
        let prefix = prefix.map_err(|error| self.place(error, iri.span()))?;
        if !self.eat(Kind::Dot) && keyword.kind == Kind::AtWord {
            return Err(self.missing_dot("`.`"));
        }
        Ok(prefix)
    }

    fn prefix_name(&mut self) -> Result<&'a str> {
        match self.token.text.split_once(':') {
            Some((name, "")) if self.at(Kind::Prefixed) => {
                self.advance();
                Ok(name)
            }
            _ => Err(self.unexpected("a prefix").with_help("write `@prefix name: <http://example.org/> .`")),
        }
    }
}
