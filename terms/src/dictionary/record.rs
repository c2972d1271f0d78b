//! A term as one string: a tag, then one or two fields, each after its length.
//!
//! Tags and lengths are ASCII, so records are valid UTF-8 and are sliced without validation.
//! No record is a prefix of another. Saved stores hold these records, so the encoding is fixed.

use crate::Term;
use crate::vocabulary::{XSD_BOOLEAN, XSD_DECIMAL, XSD_DOUBLE, XSD_INTEGER};
use crate::window::canonical_integer;
use crate::{Id, Kind, Window};

const IRI: u8 = 0;
const BLANK: u8 = 1;
const STRING: u8 = 2;
const LANG_STRING: u8 = 3;
const TYPED: u8 = 4;
/// This tag and those above it stand for the entries of [`COMMON_DATATYPES`].
const COMMON_TYPED: u8 = 5;
const INTEGER: u8 = COMMON_TYPED;

const COMMON_DATATYPES: [&str; 12] = [
    XSD_INTEGER,
    XSD_DECIMAL,
    XSD_DOUBLE,
    XSD_BOOLEAN,
    "http://www.w3.org/2001/XMLSchema#date",
    "http://www.w3.org/2001/XMLSchema#dateTime",
    "http://www.w3.org/2001/XMLSchema#float",
    "http://www.w3.org/2001/XMLSchema#int",
    "http://www.w3.org/2001/XMLSchema#long",
    "http://www.w3.org/2001/XMLSchema#nonNegativeInteger",
    "http://www.w3.org/2001/XMLSchema#gYear",
    "http://www.w3.org/2001/XMLSchema#anyURI",
];

/// A length takes six bits a byte, lowest first. This bit says that another byte follows.
const MORE: usize = 64;

/// A term's tag and fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Parts<'a> {
    pub(super) tag: u8,
    pub(super) first: &'a str,
    pub(super) second: Option<&'a str>,
}

impl<'a> Parts<'a> {
    #[inline]
    pub(super) fn of(term: Term<'a>) -> Self {
        let (tag, first, second) = match term {
            Term::Iri(iri) => (IRI, iri, None),
            Term::Blank(label) => (BLANK, label, None),
            Term::String(text) => (STRING, text, None),
            Term::LangString(text, language) => (LANG_STRING, text, Some(language)),
            Term::Typed(lexical, datatype) => {
                match COMMON_DATATYPES.iter().position(|&known| known == datatype) {
                    Some(index) => (COMMON_TYPED + index as u8, lexical, None),
                    None => (TYPED, lexical, Some(datatype)),
                }
            }
        };
        Self { tag, first, second }
    }

    /// The parts of the record that `text` starts with.
    #[inline]
    pub(super) fn decode(text: &'a str) -> Self {
        let tag = text.as_bytes()[0];
        let (first, rest) = split_field(&text[1..]);
        Self { tag, first, second: matches!(tag, LANG_STRING | TYPED).then(|| split_field(rest).0) }
    }

    /// Like [`Self::decode`], for text that may not be a record. It also gives the text after it.
    pub(super) fn split(text: &'a str) -> Option<(Self, &'a str)> {
        let tag = text
            .bytes()
            .next()
            .filter(|&tag| usize::from(tag) < usize::from(COMMON_TYPED) + COMMON_DATATYPES.len())?;
        let (first, rest) = try_split_field(&text[1..])?;
        if !matches!(tag, LANG_STRING | TYPED) {
            return Some((Self { tag, first, second: None }, rest));
        }
        try_split_field(rest).map(|(second, rest)| (Self { tag, first, second: Some(second) }, rest))
    }

    #[inline]
    pub(super) fn encode(self, out: &mut String) {
        push_ascii(self.tag.into(), out);
        push_field(self.first, out);
        if let Some(second) = self.second {
            push_field(second, out);
        }
    }

    /// The value of a term of [`Kind::Integer`].
    #[inline]
    pub(super) fn integer(self) -> Option<i64> {
        if self.tag == INTEGER { canonical_integer(self.first) } else { None }
    }

    #[inline]
    pub(super) fn inline_id(self, window: Window) -> Option<Id> {
        if window.is_open() { window.id(self.integer()?) } else { None }
    }

    /// The kind of the record that `text` starts with.
    #[inline]
    pub(super) fn kind(text: &str) -> Kind {
        match text.as_bytes()[0] {
            IRI => Kind::Iri,
            BLANK => Kind::Blank,
            STRING => Kind::String,
            LANG_STRING => Kind::LangString,
            INTEGER if Parts::decode(text).integer().is_some() => Kind::Integer,
            _ => Kind::Other,
        }
    }

    #[inline]
    pub(super) fn term(self) -> Term<'a> {
        let second = self.second.unwrap_or_default();
        match self.tag {
            IRI => Term::Iri(self.first),
            BLANK => Term::Blank(self.first),
            STRING => Term::String(self.first),
            LANG_STRING => Term::LangString(self.first, second),
            TYPED => Term::Typed(self.first, second),
            tag => Term::Typed(self.first, COMMON_DATATYPES[usize::from(tag - COMMON_TYPED)]),
        }
    }
}

#[inline]
fn push_ascii(value: usize, out: &mut String) {
    out.push(char::from(value as u8 & 0x7f));
}

#[inline]
fn push_field(field: &str, out: &mut String) {
    let mut length = field.len();
    while length >= MORE {
        push_ascii(MORE | (length % MORE), out);
        length /= MORE;
    }
    push_ascii(length, out);
    out.push_str(field);
}

#[inline]
fn split_field(text: &str) -> (&str, &str) {
    try_split_field(text).expect("the dictionary wrote the record")
}

#[inline]
fn try_split_field(text: &str) -> Option<(&str, &str)> {
    const MOST_LENGTH_BYTES: usize = 5;
    let mut length = 0;
    for (used, byte) in text.bytes().map(usize::from).enumerate().take(MOST_LENGTH_BYTES) {
        length |= (byte % MORE) << (6 * used);
        if byte < MORE {
            return text.get(used + 1..)?.split_at_checked(length);
        }
    }
    None
}
