//! Keeps XML within the limits, and rewrites what its parser reads wrongly or without a bound: the
//! `DOCTYPE`, and `CDATA` beside other text. Every line keeps its number.

use memchr::{memchr_iter, memchr2, memmem};

use super::doctype::{Doctype, Entities, entity_name};
use crate::read::chunks::Chunk;
use crate::read::limits::{ENTITY_GROWTH, MAX_ATTRIBUTES, MAX_DEPTH, too_deep};
use crate::{Error, ErrorKind, Location, Result};

#[derive(Default)]
pub(super) struct XmlGuard {
    state: State,
    depth: usize,
    /// In the latest tag.
    attributes: usize,
    /// The declaration that is being read, and where it starts.
    doctype: Option<(Doctype, Location)>,
    entities: Option<Entities>,
    bytes_read: u64,
    bytes_expanded: u64,
}

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Text,
    Tag,
    /// In an attribute's value, which this quote ends.
    Value(u8),
    /// In a comment or a processing instruction, which this mark ends.
    Ignored(&'static [u8]),
    CData,
}

impl XmlGuard {
    /// Appends the first `length` bytes of `chunk` to `out`, or those before an error. No chunk may end
    /// within a mark or a reference.
    pub(super) fn rewrite(&mut self, chunk: &Chunk<'_>, length: usize, out: &mut Vec<u8>) -> Result<()> {
        let (text, mut offset) = (&chunk.bytes[..length], 0);
        while offset < length {
            let rest = &text[offset..];
            let step = if let Some((doctype, start)) = &mut self.doctype {
                let taken = doctype.take(rest).map_err(|error| error.at(start.clone()))?;
                out.extend(memchr_iter(b'\n', &rest[..taken]).map(|_| b'\n'));
                if doctype.has_ended() {
                    self.entities = Some(doctype.declare(out).map_err(|error| error.at(start.clone()))?);
                    self.doctype = None;
                }
                taken
            } else if matches!((self.state, rest), (State::Text, [b'<', b'!', b'D' | b'd', ..])) {
                let start = chunk.locate(offset);
                if self.entities.is_some() || self.depth > 0 {
                    let message = "a DOCTYPE may come only once, before the first element";
                    return Err(Error::new(ErrorKind::Syntax, message).at(start));
                }
                self.doctype = Some((Doctype::default(), start));
                0
            } else {
                self.step(rest, out).map_err(|error| error.at(chunk.locate(offset)))?
            };
            offset += step;
            self.bytes_read += step as u64;
        }
        Ok(())
    }

    pub(super) fn finish(&self) -> Result<()> {
        let Some((_, start)) = &self.doctype else { return Ok(()) };
        Err(Error::new(ErrorKind::Syntax, "this DOCTYPE is never closed").at(start.clone()))
    }

    /// Copies a mark, or the text up to the next one, and gives its length.
    fn step(&mut self, text: &[u8], out: &mut Vec<u8>) -> Result<usize> {
        const CDATA: &[u8] = b"<![CDATA[";
        let (state, length) = match (self.state, text) {
            (State::CData, _) => return Ok(self.escape_cdata(text, out)),
            (State::Text, _) if text.starts_with(CDATA) => {
                self.state = State::CData;
                return Ok(CDATA.len());
            }
            (State::Text | State::Value(_), [b'&', name @ ..]) => {
                if let (Some(entities), Some(name)) = (&self.entities, entity_name(name)) {
                    self.bytes_expanded += entities.length_of(name)? as u64;
                    ENTITY_GROWTH.check("the entities", self.bytes_expanded, self.bytes_read)?;
                }
                (self.state, 1)
            }
            (State::Text, [b'<', b'!', b'-', b'-', ..]) => (State::Ignored(b"-->"), 4),
            (State::Text, [b'<', b'?', ..]) => (State::Ignored(b"?>"), 2),
            (State::Text, [b'<', b'/', ..]) => {
                (self.depth, self.attributes) = (self.depth.saturating_sub(1), 0);
                (State::Tag, 2)
            }
            (State::Text, [b'<', ..]) if self.depth == MAX_DEPTH => {
                return Err(too_deep("elements", MAX_DEPTH));
            }
            (State::Text, [b'<', ..]) => {
                (self.depth, self.attributes) = (self.depth + 1, 0);
                (State::Tag, 1)
            }
            (State::Text, _) => (State::Text, memchr2(b'<', b'&', text).unwrap_or(text.len())),
            (State::Tag, [b'/', b'>', ..]) => {
                self.depth = self.depth.saturating_sub(1);
                (State::Text, 2)
            }
            (State::Tag, [b'>', ..]) => (State::Text, 1),
            (State::Tag, [b'"' | b'\'', ..]) if self.attributes == MAX_ATTRIBUTES => {
                let message = format!("an element has more than the limit of {MAX_ATTRIBUTES} attributes");
                return Err(Error::new(ErrorKind::Limit, message));
            }
            (State::Tag, &[quote @ (b'"' | b'\''), ..]) => {
                self.attributes += 1;
                (State::Value(quote), 1)
            }
            (State::Tag, _) => {
                let is_plain = |byte: &&u8| !matches!(byte, b'"' | b'\'' | b'/' | b'>');
                (State::Tag, 1 + text[1..].iter().take_while(is_plain).count())
            }
            (State::Value(quote), _) if text[0] == quote => (State::Tag, 1),
            (State::Value(quote), _) => (self.state, memchr2(quote, b'&', text).unwrap_or(text.len())),
            (State::Ignored(end), _) => {
                memmem::find(text, end).map_or((self.state, text.len()), |at| (State::Text, at + end.len()))
            }
        };
        self.state = state;
        out.extend_from_slice(&text[..length]);
        Ok(length)
    }

    fn escape_cdata(&mut self, text: &[u8], out: &mut Vec<u8>) -> usize {
        let end = memmem::find(text, b"]]>");
        for &byte in &text[..end.unwrap_or(text.len())] {
            match byte {
                b'<' => out.extend_from_slice(b"&lt;"),
                b'&' => out.extend_from_slice(b"&amp;"),
                _ => out.push(byte),
            }
        }
        let Some(end) = end else { return text.len() };
        self.state = State::Text;
        end + 3
    }
}
