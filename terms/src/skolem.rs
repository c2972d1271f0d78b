//! The labels of `SKOLEM` nodes. A label spells out its terms, so no table is needed to get them back.
//!
//! A label is `sk` and, for each term, `-`, a letter for its kind, and its text. Bytes other than
//! letters and digits are written as `_` and two hex digits. A language or a datatype follows after
//! another `-`. A `SKOLEM` node among the terms is copied as it is, after its length, so that nesting
//! does not escape the escapes. Saved stores hold these labels, so the encoding is fixed.

use std::fmt::Write;

use smallvec::SmallVec;

use super::Term;
use super::vocabulary::XSD;

const START: &str = "sk";

/// The label of the node for some terms.
pub struct Label(String);

impl Default for Label {
    fn default() -> Self {
        Self(START.to_owned())
    }
}

impl Label {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn push(&mut self, term: Term<'_>) {
        let (kind, text, suffix) = match term {
            Term::Blank(label) if parts(label).is_some() => {
                return write!(self.0, "-n{}-{label}", label.len()).expect("a String takes any text");
            }
            Term::Blank(label) => ('b', label, None),
            Term::Iri(iri) => ('i', iri, None),
            Term::String(text) => ('s', text, None),
            Term::LangString(text, language) => ('l', text, Some(language)),
            Term::Typed(lexical, datatype) => match datatype.strip_prefix(XSD) {
                Some(name) => ('x', lexical, Some(name)),
                None => ('t', lexical, Some(datatype)),
            },
        };
        self.0.extend(['-', kind]);
        self.push_escaped(text);
        if let Some(suffix) = suffix {
            self.0.push('-');
            self.push_escaped(suffix);
        }
    }

    fn push_escaped(&mut self, text: &str) {
        for byte in text.bytes() {
            if byte.is_ascii_alphanumeric() {
                self.0.push(byte.into());
            } else {
                let digit = |value: u8| char::from(b"0123456789ABCDEF"[usize::from(value)]);
                self.0.extend(['_', digit(byte >> 4), digit(byte & 15)]);
            }
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// One term of a label, still escaped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Part<'a> {
    kind: u8,
    text: &'a str,
    suffix: &'a str,
}

/// The terms of `label`, if it has the form of a `SKOLEM` node's.
pub fn parts(label: &str) -> Option<SmallVec<[Part<'_>; 4]>> {
    fn field<'a>(rest: &mut &'a str) -> Option<&'a str> {
        let after = rest.strip_prefix('-')?;
        let (field, remainder) = after.split_at(after.find('-').unwrap_or(after.len()));
        *rest = remainder;
        Some(field)
    }
    let (mut rest, mut parts) = (label.strip_prefix(START)?, SmallVec::new());
    while parts.is_empty() || !rest.is_empty() {
        let (kind, mut text) = field(&mut rest)?.split_at_checked(1)?;
        let mut suffix = "";
        match kind {
            "b" | "i" | "s" => {}
            "l" | "x" | "t" => suffix = field(&mut rest)?,
            "n" => (text, rest) = rest.strip_prefix('-')?.split_at_checked(text.parse().ok()?)?,
            _ => return None,
        }
        parts.push(Part { kind: kind.as_bytes()[0], text, suffix });
    }
    Some(parts)
}

impl Part<'_> {
    /// Gives `read` the term, unless the escapes are broken.
    pub fn with_term<T>(self, read: impl FnOnce(Term<'_>) -> T) -> Option<T> {
        if self.kind == b'n' {
            return Some(read(Term::Blank(self.text)));
        }
        let (text, suffix) = (unescape(self.text)?, unescape(self.suffix)?);
        Some(match self.kind {
            b'b' => read(Term::Blank(&text)),
            b'i' => read(Term::Iri(&text)),
            b's' => read(Term::String(&text)),
            b'l' => read(Term::LangString(&text, &suffix)),
            b'x' => read(Term::typed(&text, &format!("{XSD}{suffix}"))),
            _ => read(Term::typed(&text, &suffix)),
        })
    }
}

fn unescape(escaped: &str) -> Option<String> {
    let mut pieces = escaped.split('_');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (digits, plain) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(plain.bytes());
    }
    String::from_utf8(bytes).ok()
}
