//! SPARQL's tokens, in just enough detail to measure a query and to place its errors.

use crate::syntax::Span;

/// A longer prefix is not looked for, so that a run of words and dots is read in linear time.
const LONGEST_PREFIX: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A keyword, or a slip for one.
    Word,
    Prefixed,
    Iri,
    Variable,
    Blank,
    String,
    Language,
    Number,
    Open,
    Close,
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) start: usize,
}

impl Token<'_> {
    pub(super) fn span(self) -> Span {
        Span { start: self.start, end: self.start + self.text.len() }
    }

    /// Whether the token is this keyword or symbol.
    pub(super) fn is(self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    pub(super) fn is_term(self) -> bool {
        !matches!(self.kind, Kind::Word | Kind::Open | Kind::Close | Kind::Symbol)
            || self.is("true")
            || self.is("false")
    }
}

/// A token that is broken, and why.
pub(super) type Fault = (Span, &'static str);

pub(super) struct Lexer<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, position: text.len() - text.trim_start_matches('\u{feff}').len() }
    }

    /// `may_compare` says that `<` could be an operator here.
    pub(super) fn next(&mut self, may_compare: bool) -> Result<Option<Token<'a>>, Fault> {
        let mut rest = &self.text[self.position..];
        loop {
            rest = rest.trim_start_matches([' ', '\t', '\r', '\n']);
            if !rest.starts_with('#') {
                break;
            }
            rest = rest.trim_start_matches(|character| !matches!(character, '\r' | '\n'));
        }
        let start = self.text.len() - rest.len();
        let Some(first) = rest.chars().next() else { return Ok(None) };
        let (kind, length) = classify(first, rest, may_compare)
            .map_err(|(offset, cause)| (Span { start: start + offset, end: start + offset }, cause))?;
        self.position = start + length;
        Ok(Some(Token { kind, text: &rest[..length], start }))
    }
}

fn classify(first: char, rest: &str, may_compare: bool) -> Result<(Kind, usize), (usize, &'static str)> {
    let after = &rest[first.len_utf8()..];
    Ok(match first {
        '"' | '\'' => (Kind::String, string_length(rest)?),
        '(' | '[' | '{' => (Kind::Open, 1),
        ')' | ']' | '}' => (Kind::Close, 1),
        '?' | '$' if after.starts_with(is_letter_or_digit) => {
            (Kind::Variable, 1 + span_of(after, is_letter_or_digit))
        }
        '@' => (Kind::Language, 1 + span_of(after, |next| next.is_ascii_alphanumeric() || next == '-')),
        '_' if after.starts_with(':') => {
            let label = &rest[2..];
            (Kind::Blank, 2 + label[..span_of(label, is_in_prefix)].trim_end_matches('.').len())
        }
        _ => {
            if let Some(length) = number_length(rest) {
                (Kind::Number, length)
            } else if let Some(length) = iri_length(rest, may_compare) {
                (Kind::Iri, length)
            } else if let Some(length) = prefixed_length(rest) {
                (Kind::Prefixed, length)
            } else if is_letter_or_digit(first) {
                (Kind::Word, span_of(rest, is_letter_or_digit))
            } else {
                let is_pair = ["&&", "||", "!=", "<=", ">=", "^^"].iter().any(|pair| rest.starts_with(pair));
                (Kind::Symbol, if is_pair { 2 } else { first.len_utf8() })
            }
        }
    })
}

fn span_of(text: &str, accepts: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(accepts).len()
}

/// The parser is stricter about characters beyond ASCII.
fn is_letter_or_digit(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || character == '_'
        || (!character.is_ascii() && !character.is_whitespace())
}

fn is_in_prefix(character: char) -> bool {
    is_letter_or_digit(character) || matches!(character, '-' | '.')
}

fn number_length(text: &str) -> Option<usize> {
    let digits = |from: usize| span_of(&text[from..], |next| next.is_ascii_digit());
    let exponent = |from: usize| {
        let rest = text[from..].strip_prefix(['e', 'E'])?;
        let start = from + 1 + usize::from(rest.starts_with(['+', '-']));
        (digits(start) > 0).then(|| start + digits(start))
    };
    let sign = usize::from(text.starts_with(['+', '-']));
    let mut end = sign + digits(sign);
    if text[end..].starts_with('.') && (digits(end + 1) > 0 || (end > sign && exponent(end + 1).is_some())) {
        end += 1 + digits(end + 1);
    }
    (end > sign).then(|| exponent(end).unwrap_or(end))
}

fn iri_length(text: &str, may_compare: bool) -> Option<usize> {
    let inner = text.strip_prefix('<')?;
    let length = span_of(inner, |next| next > ' ' && !"<>\"{}|^`".contains(next));
    // By the grammar, `?a<?b&&?b>?c` holds an IRI. Nobody means that.
    let is_comparison = may_compare && inner[..length].contains("&&");
    (inner[length..].starts_with('>') && !is_comparison).then_some(length + 2)
}

fn prefixed_length(text: &str) -> Option<usize> {
    let (colon, found) = text.char_indices().take(LONGEST_PREFIX).find(|&(_, next)| !is_in_prefix(next))?;
    if found != ':' || text.starts_with(['-', '.']) || text[..colon].ends_with('.') {
        return None;
    }
    let (mut end, mut local) = (colon + 1, text[colon + 1..].char_indices());
    while let Some((offset, character)) = local.next() {
        let last = match character {
            '\\' => match local.next() {
                Some((_, escaped)) if escaped.is_ascii_punctuation() => 2,
                _ => break,
            },
            '.' | '-' if offset == 0 => break,
            '.' => continue,
            _ if is_in_prefix(character) || matches!(character, ':' | '%') => character.len_utf8(),
            _ => break,
        };
        end = colon + 1 + offset + last;
    }
    Some(end)
}

fn string_length(text: &str) -> Result<usize, (usize, &'static str)> {
    let bytes = text.as_bytes();
    let quotes = if bytes.starts_with(&[bytes[0]; 3]) { &bytes[..3] } else { &bytes[..1] };
    let mut position = quotes.len();
    while !bytes[position..].starts_with(quotes) {
        position += match bytes.get(position) {
            Some(b'\\') => {
                escape_length(&text[position + 1..]).ok_or((position, "a string has an invalid escape"))?
            }
            Some(b'\n' | b'\r') if quotes.len() == 1 => {
                return Err((0, "a string is not closed on its line"));
            }
            Some(_) => 1,
            None => return Err((0, "a string is not closed")),
        };
    }
    Ok(position + quotes.len())
}

/// The length of the escape whose backslash stands before `text`.
fn escape_length(text: &str) -> Option<usize> {
    let digits = match text.chars().next()? {
        't' | 'b' | 'n' | 'r' | 'f' | '"' | '\'' | '\\' => return Some(2),
        'u' => 4,
        'U' => 8,
        _ => return None,
    };
    let hex = text.get(1..=digits).filter(|hex| hex.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
    char::from_u32(u32::from_str_radix(hex, 16).ok()?).map(|_| 2 + digits)
}
