use std::fmt::{self, Write};

use super::vocabulary::XSD_STRING;

/// An RDF term, borrowed from a store or from the caller. It displays in N-Triples form.
///
/// Terms are kept as written: `7` and `7.0` are two terms with one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Term<'a> {
    /// An absolute IRI, without angle brackets.
    Iri(&'a str),
    /// A blank node, by a label that is unique in its store, without `_:`.
    Blank(&'a str),
    /// A string. A bare word in a rule, such as `alice`, is one.
    String(&'a str),
    /// A string and its language tag, in lower case.
    LangString(&'a str, &'a str),
    /// A lexical form and the IRI of its datatype, which is never `xsd:string`.
    Typed(&'a str, &'a str),
}

impl<'a> Term<'a> {
    /// The literal with this lexical form and datatype.
    pub fn typed(lexical: &'a str, datatype: &'a str) -> Self {
        if datatype == XSD_STRING { Self::String(lexical) } else { Self::Typed(lexical, datatype) }
    }

    /// Whether the term is neither an IRI nor a blank node.
    pub fn is_literal(self) -> bool {
        !matches!(self, Self::Iri(_) | Self::Blank(_))
    }
}

/// The bytes of `term` that count towards [`MAX_TERM_BYTES`](crate::MAX_TERM_BYTES).
pub fn text_bytes(term: Term<'_>) -> usize {
    match term {
        Term::Iri(text) | Term::Blank(text) | Term::String(text) => text.len(),
        Term::LangString(text, suffix) | Term::Typed(text, suffix) => text.len() + suffix.len(),
    }
}

impl fmt::Display for Term<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Iri(iri) => write!(out, "<{iri}>"),
            Self::Blank(label) => write!(out, "_:{label}"),
            Self::String(text) => write_quoted(text, out),
            Self::LangString(text, language) => {
                write_quoted(text, out)?;
                write!(out, "@{language}")
            }
            Self::Typed(lexical, datatype) => {
                write_quoted(lexical, out)?;
                write!(out, "^^<{datatype}>")
            }
        }
    }
}

fn write_quoted(text: &str, out: &mut impl Write) -> fmt::Result {
    out.write_char('"')?;
    for character in text.chars() {
        match character {
            '"' => out.write_str("\\\"")?,
            '\\' => out.write_str("\\\\")?,
            '\n' => out.write_str("\\n")?,
            '\r' => out.write_str("\\r")?,
            '\t' => out.write_str("\\t")?,
            '\0'..='\x1f' | '\x7f' => write!(out, "\\u{:04X}", u32::from(character))?,
            _ => out.write_char(character)?,
        }
    }
    out.write_char('"')
}
