//! Single terms in N-Triples form, scanned without allocating. Table cells and the fast N-Triples
//! reader share this.

use foldlog_terms::{Term, unescape};
use memchr::memchr2;

/// Bytes that are valid anywhere after the authority of an IRI.
const PATH: u8 = 1;
/// Bytes of an ordinary host name.
const HOST: u8 = 2;

const IRI_BYTES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0u8;
    while byte < 128 {
        classes[byte as usize] = match byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'.' | b'_' | b'~' => PATH | HOST,
            b'!' | b'$' | b'&'..=b',' | b'/' | b':' | b';' | b'=' | b'?' | b'@' => PATH,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

/// Whether `text` is an absolute IRI by RFC 3987.
pub(super) fn is_absolute_iri(text: &str) -> bool {
    // Text in angle brackets mostly has a space, which is found much sooner than the grammar fails.
    is_ordinary_http_iri(text.as_bytes())
        || memchr::memchr(b' ', text.as_bytes()).is_none() && oxiri::Iri::parse(text).is_ok()
}

/// Several times as fast as the full grammar, and true of most IRIs in real data.
fn is_ordinary_http_iri(iri: &[u8]) -> bool {
    let Some(rest) = iri.strip_prefix(b"http://").or_else(|| iri.strip_prefix(b"https://")) else {
        return false;
    };
    let span =
        |bytes: &[u8], class| bytes.iter().take_while(|&&b| IRI_BYTES[b as usize] & class != 0).count();
    let mut rest = &rest[span(rest, HOST)..];
    if !matches!(rest, [] | [b'/' | b'#', ..]) {
        return false;
    }
    let mut in_fragment = false;
    loop {
        rest = match &rest[span(rest, PATH)..] {
            [] => return true,
            [b'#', fragment @ ..] if !in_fragment => {
                in_fragment = true;
                fragment
            }
            [b'%', high, low, after @ ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => after,
            _ => return false,
        };
    }
}

/// Whether `label` may follow `_:`.
pub(super) fn is_blank_label(label: &str) -> bool {
    !label.contains(':') && oxrdf::BlankNodeRef::new(label).is_ok()
}

/// A literal as it is written.
#[derive(Clone, Copy)]
pub(super) struct RawLiteral<'a> {
    quoted: &'a str,
    has_escapes: bool,
    pub(super) suffix: Suffix<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Suffix<'a> {
    None,
    Language(&'a str),
    Datatype(&'a str),
}

impl<'a> RawLiteral<'a> {
    /// Splits a literal off the start of `text`.
    pub(super) fn split(text: &'a str) -> Option<(Self, &'a str)> {
        let text = text.strip_prefix('"')?;
        let (mut end, mut has_escapes) = (0, false);
        loop {
            end += memchr2(b'"', b'\\', text.as_bytes().get(end..)?)?;
            if text.as_bytes()[end] == b'"' {
                break;
            }
            has_escapes = true;
            end += 2;
        }
        let (quoted, rest) = (&text[..end], &text[end + 1..]);
        if memchr2(b'\n', b'\r', quoted.as_bytes()).is_some() {
            return None;
        }
        let (suffix, rest) = if let Some(rest) = rest.strip_prefix('@') {
            let length = rest.bytes().take_while(|&b| b.is_ascii_alphanumeric() || b == b'-').count();
            let (tag, rest) = rest.split_at(length);
            (is_language_tag(tag).then_some(Suffix::Language(tag))?, rest)
        } else if let Some(rest) = rest.strip_prefix("^^<") {
            let (iri, rest) = rest.split_once('>')?;
            (is_absolute_iri(iri).then_some(Suffix::Datatype(iri))?, rest)
        } else {
            (Suffix::None, rest)
        };
        Some((Self { quoted, has_escapes, suffix }, rest))
    }

    /// The term, or `None` if an escape is invalid.
    pub(super) fn decode(self, scratch: &'a mut String) -> Option<Term<'a>> {
        scratch.clear();
        if self.has_escapes {
            unescape(self.quoted, scratch).ok()?;
        }
        let unescaped_length = scratch.len();
        if let Suffix::Language(tag) = self.suffix {
            scratch.push_str(tag);
            scratch[unescaped_length..].make_ascii_lowercase();
        }
        let (unescaped, language) = scratch.split_at(unescaped_length);
        let lexical = if self.has_escapes { unescaped } else { self.quoted };
        Some(match self.suffix {
            Suffix::None => Term::String(lexical),
            Suffix::Language(_) => Term::LangString(lexical, language),
            Suffix::Datatype(datatype) => Term::typed(lexical, datatype),
        })
    }
}

/// `tag` holds only letters, digits and hyphens.
fn is_language_tag(tag: &str) -> bool {
    let mut parts = tag.as_bytes().split(|&byte| byte == b'-');
    parts.next().is_some_and(|first| !first.is_empty() && first.iter().all(u8::is_ascii_alphabetic))
        && parts.all(|part| !part.is_empty())
}

/// Whether `tag` is a short language code, with at most a region. Those are all valid by BCP 47.
pub(super) fn is_ordinary_language(tag: &str) -> bool {
    let is_code = |code: &str, longest| {
        (2..=longest).contains(&code.len()) && code.bytes().all(|byte| byte.is_ascii_alphabetic())
    };
    tag.split_once('-')
        .map_or_else(|| is_code(tag, 3), |(language, region)| is_code(language, 3) && is_code(region, 2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortcut_accepts_only_valid_iris() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut accepted = 0;
        for _ in 0..100_000 {
            let mut iri = String::from(["http://", "http://a.org/", "https://a"][random.usize(..3)]);
            for _ in 0..random.usize(..6) {
                let common = char::from(random.choice(*b"/#%:@?a1").unwrap());
                iri.push(if random.bool() { common } else { random.char('\0'..='\u{80}') });
            }
            if is_ordinary_http_iri(iri.as_bytes()) {
                accepted += 1;
                assert!(oxiri::Iri::parse(iri.as_str()).is_ok(), "{iri}");
            }
        }
        assert!(accepted > 10_000);
    }
}
