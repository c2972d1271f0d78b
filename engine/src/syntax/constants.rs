//! From the text of an IRI or a string to what it stands for.
//!
//! The errors have no place yet: the same text may come from a file or from the command line.

use std::borrow::Cow;

use oxiri::Iri;

use super::lexer::{Kind, Token};
use super::mistakes::quote;
use crate::error::{Error, ErrorKind, Result};
use crate::terms::unescape;
use crate::terms::vocabulary::DEFAULT_BASE;

/// What a relative IRI resolves against.
pub(super) struct Base(Iri<String>);

impl Default for Base {
    fn default() -> Self {
        Self(Iri::parse_unchecked(DEFAULT_BASE.to_owned()))
    }
}

impl Base {
    /// The absolute IRI for `<reference>`, given with its angle brackets.
    pub(super) fn resolve<'a>(&self, bracketed: &'a str) -> Result<Cow<'a, str>> {
        let reference = unescaped(&bracketed[1..bracketed.len() - 1])?;
        // An absolute IRI is kept as written, `..` and all.
        if Iri::parse(&*reference).is_ok() {
            return Ok(reference);
        }
        let resolved = self.0.resolve(&reference).map_err(|cause| invalid_iri(&reference, &cause))?;
        Ok(resolved.into_inner().into())
    }

    pub(super) fn iri(&self) -> &Iri<String> {
        &self.0
    }

    pub(super) fn change(&mut self, bracketed: &str) -> Result<()> {
        self.0 = Iri::parse_unchecked(self.resolve(bracketed)?.into_owned());
        Ok(())
    }
}

pub(super) fn check_iri(iri: &str) -> Result<()> {
    Iri::parse(iri).map(drop).map_err(|cause| invalid_iri(iri, &cause))
}

fn invalid_iri(iri: &str, cause: &oxiri::IriParseError) -> Error {
    Error::new(ErrorKind::Syntax, format!("{} is not a valid IRI: {cause}", quote(iri)))
        .with_help("write an IRI as in `http://example.org/a%20b`, with special characters percent-encoded")
}

/// The content of a token of kind [`Kind::String`] or [`Kind::LongString`].
pub(super) fn unquote(token: Token<'_>) -> Result<Cow<'_, str>> {
    let quotes = if token.kind == Kind::LongString { 3 } else { 1 };
    unescaped(&token.text[quotes..token.text.len() - quotes])
}

fn unescaped(text: &str) -> Result<Cow<'_, str>> {
    if !text.contains('\\') {
        return Ok(text.into());
    }
    let mut plain = String::with_capacity(text.len());
    unescape(text, &mut plain).map_err(|escape| {
        Error::new(ErrorKind::Syntax, format!("`\\{escape}` is not a valid escape"))
            .with_help(r"write a character as `\u00E9` or `\U0001F600`, and a backslash in a string as `\\`")
    })?;
    Ok(plain.into())
}
