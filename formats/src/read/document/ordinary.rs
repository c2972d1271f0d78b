//! Ordinary Turtle statements, scanned without allocating.
//!
//! These are most of a large file: IRIs, ASCII names, labels, short strings and whole numbers, with
//! `;` and `,`. Any other statement goes to oxttl, which alone decides what is an error.

use std::collections::HashMap;
use std::str;

use foldhash::fast::FixedState;
use foldlog_terms::vocabulary::{RDF_TYPE, XSD_INTEGER};
use foldlog_terms::{Term, unescape};
use memchr::{memchr, memchr2};

use crate::ntriples_term::{is_absolute_iri, is_ordinary_language};

#[derive(Default)]
pub(super) struct Scanner {
    /// By name.
    prefixes: HashMap<Box<[u8]>, String, FixedState>,
    iri: String,
    lexical: String,
}

/// Gives a term its position, or refuses the statement.
type Push<'a> = &'a mut dyn FnMut(Term<'_>) -> Option<u32>;

impl Scanner {
    pub(super) fn set_prefixes<'p>(&mut self, prefixes: impl Iterator<Item = (&'p str, &'p str)>) {
        self.prefixes = prefixes.map(|(name, iri)| (name.as_bytes().into(), iri.to_owned())).collect();
    }

    /// Scans the statement that `text` starts with into `triples`, and returns the text after it.
    pub(super) fn statement<'t>(
        &mut self,
        mut text: &'t [u8],
        push: Push<'_>,
        triples: &mut Vec<[u32; 3]>,
    ) -> Option<&'t [u8]> {
        let subject = self.node(&mut text, push)?;
        loop {
            text = skip_blanks(text);
            let predicate = match text {
                [b'a', b' ' | b'\t' | b'\n' | b'\r', ..] => {
                    text = &text[1..];
                    push(Term::Iri(RDF_TYPE))?
                }
                _ => push(Term::Iri(self.iri(&mut text)?))?,
            };
            loop {
                text = skip_blanks(text);
                triples.push([subject, predicate, self.object(&mut text, push)?]);
                text = skip_blanks(text);
                let Some(rest) = text.strip_prefix(b",") else { break };
                text = rest;
            }
            let has_more = text.starts_with(b";");
            text = if has_more { skip_blanks(&text[1..]) } else { text };
            match text {
                [b'.', b' ' | b'\t' | b'\n' | b'\r', ..] => return Some(&text[1..]),
                _ if has_more => {}
                _ => return None,
            }
        }
    }

    fn node(&mut self, text: &mut &[u8], push: Push<'_>) -> Option<u32> {
        let Some(rest) = text.strip_prefix(b"_:") else { return push(Term::Iri(self.iri(text)?)) };
        *text = rest;
        push(Term::Blank(word(text, is_name_byte).filter(|label| label.starts_with(is_name_start))?))
    }

    fn object(&mut self, text: &mut &[u8], push: Push<'_>) -> Option<u32> {
        match text.first()? {
            b'"' => self.literal(text, push),
            b'0'..=b'9' => push(Term::typed(word(text, |byte| byte.is_ascii_digit())?, XSD_INTEGER)),
            _ => self.node(text, push),
        }
    }

    fn iri<'s, 't: 's>(&'s mut self, text: &mut &'t [u8]) -> Option<&'s str> {
        if let Some(inner) = text.strip_prefix(b"<") {
            let iri = str::from_utf8(&inner[..memchr(b'>', inner)?]).ok()?;
            *text = &inner[iri.len() + 1..];
            // Resolving may remove dot segments, even from an absolute IRI.
            return (is_absolute_iri(iri) && !iri.contains("/.") && !iri.contains(":.")).then_some(iri);
        }
        let name = word(text, |byte| is_name_byte(byte) || byte == b':' || byte == b'.')?;
        let (prefix, local) = name.split_at(memchr(b':', name.as_bytes())?);
        self.iri.clone_from(self.prefixes.get(prefix.as_bytes())?);
        self.iri.push_str(&local[1..]);
        (!local[1..].starts_with(['-', '.']) && is_absolute_iri(&self.iri)).then_some(&self.iri)
    }

    fn literal(&mut self, text: &mut &[u8], push: Push<'_>) -> Option<u32> {
        let mut end = 1;
        loop {
            end += memchr2(b'"', b'\\', text.get(end..)?)?;
            if text[end] == b'"' {
                break;
            }
            end += 2;
        }
        let quoted = str::from_utf8(&text[1..end])
            .ok()
            .filter(|quoted| memchr2(b'\n', b'\r', quoted.as_bytes()).is_none())?;
        *text = &text[end + 1..];
        let mut lexical = std::mem::take(&mut self.lexical);
        lexical.clear();
        unescape(quoted, &mut lexical).ok()?;
        let position = match *text {
            [b'@', rest @ ..] => {
                *text = rest;
                self.iri.clear();
                self.iri.push_str(word(text, is_name_byte).filter(|tag| is_ordinary_language(tag))?);
                self.iri.make_ascii_lowercase();
                push(Term::LangString(&lexical, &self.iri))
            }
            [b'^', b'^', rest @ ..] => {
                *text = rest;
                push(Term::typed(&lexical, self.iri(text).filter(|iri| !iri.ends_with("angString"))?))
            }
            _ => push(Term::String(&lexical)),
        };
        self.lexical = lexical;
        position
    }
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-'
}

fn is_name_start(character: char) -> bool {
    character != '-'
}

/// Takes the bytes that `belongs` accepts, less a final dot, if a clear end follows them.
fn word<'t>(text: &mut &'t [u8], belongs: impl Fn(u8) -> bool) -> Option<&'t str> {
    let taken = &text[..text.iter().position(|&byte| !belongs(byte))?];
    let (word, rest) = text.split_at(taken.strip_suffix(b".").unwrap_or(taken).len());
    let is_ended = matches!(
        rest,
        [b' ' | b'\t' | b'\n' | b'\r' | b',' | b';', ..] | [b'.', b' ' | b'\t' | b'\n' | b'\r', ..]
    );
    *text = rest;
    str::from_utf8(word).ok().filter(|word| is_ended && !word.ends_with('.'))
}

/// Skips white space, and comments whose line ends within `text`.
pub(super) fn skip_blanks(mut text: &[u8]) -> &[u8] {
    loop {
        text = match text {
            [b' ' | b'\t' | b'\n' | b'\r', rest @ ..] => rest,
            [b'#', ..] => match memchr2(b'\n', b'\r', text) {
                Some(end) => &text[end..],
                None => return text,
            },
            _ => return text,
        };
    }
}
