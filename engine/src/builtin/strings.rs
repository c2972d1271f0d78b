//! The functions on strings.

use std::fmt::Write;

use regex::Regex;
use sha2::Digest;

use super::Operand;
use crate::Term;
use crate::ir::Matcher;
use crate::maxima::MAX_TERM_BYTES;

/// The text and the language of a string.
pub(super) fn string(term: Term<'_>) -> Option<(&str, Option<&str>)> {
    match term {
        Term::String(text) => Some((text, None)),
        Term::LangString(text, language) => Some((text, Some(language))),
        _ => None,
    }
}

pub(super) fn compatible<'a>(whole: Term<'a>, part: Term<'a>) -> Option<(&'a str, &'a str)> {
    let ((whole, language), (part, part_language)) = (string(whole)?, string(part)?);
    (part_language.is_none() || part_language == language).then_some((whole, part))
}

fn flags<'a>(rest: &[Term<'a>]) -> Option<&'a str> {
    match rest {
        [] => Some(""),
        [Term::String(flags)] => Some(flags),
        _ => None,
    }
}

fn in_language<'a>(text: &'a str, language: Option<&'a str>) -> Term<'a> {
    language.map_or(Term::String(text), |language| Term::LangString(text, language))
}

/// `CONCAT`. It asks for no more parts once the result is too long.
pub(crate) fn concatenate<'a>(parts: impl Iterator<Item = Option<Operand<'a>>>) -> Option<Operand<'static>> {
    let (mut joined, mut common) = (String::new(), None);
    for (position, part) in parts.enumerate() {
        let part = part?;
        let (text, language) = string(part.term())?;
        joined.push_str(text);
        if position == 0 {
            common = language.map(str::to_owned);
        } else if common.as_deref() != language {
            common = None;
        }
        if joined.len() > MAX_TERM_BYTES {
            break;
        }
    }
    Some(Operand::string(joined, common.as_deref()))
}

/// Characters count from 1, and positions outside the text select nothing.
pub(super) fn substring(term: Term<'_>, start: i128, length: Option<i128>) -> Option<Term<'_>> {
    let (text, language) = string(term)?;
    let offset = |position: i128| {
        let skipped = usize::try_from(position.saturating_sub(1).max(0)).unwrap_or(usize::MAX);
        text.char_indices().nth(skipped).map_or(text.len(), |(offset, _)| offset)
    };
    let end = length.map_or(text.len(), |length| offset(start.saturating_add(length)));
    Some(in_language(&text[offset(start).min(end)..end], language))
}

/// What stands before or after the first `mark`.
pub(super) fn side<'a>(whole: Term<'a>, mark: Term<'_>, is_before: bool) -> Option<Term<'a>> {
    let (text, language) = string(whole)?;
    Some(match text.split_once(compatible(whole, mark)?.1) {
        Some((before, after)) => in_language(if is_before { before } else { after }, language),
        None => Term::String(""),
    })
}

pub(super) fn change_case(term: Term<'_>, change: fn(&str) -> String) -> Option<Operand<'static>> {
    string(term).map(|(text, language)| Operand::string(change(text), language))
}

pub(super) fn encode_for_uri(text: &str) -> Operand<'static> {
    let mut encoded = String::with_capacity(text.len());
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) {
            encoded.push(byte.into());
        } else {
            write!(encoded, "%{byte:02X}").expect("a String takes any text");
        }
    }
    Operand::string(encoded, None)
}

pub(super) fn hash<Algorithm: Digest>(text: &str) -> Operand<'static> {
    let digest = Algorithm::digest(text);
    let digits = digest.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    Operand::string(digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect(), None)
}

/// Basic filtering, by RFC 4647.
pub(super) fn language_matches(tag: &str, range: &str) -> bool {
    if range == "*" {
        return !tag.is_empty();
    }
    tag.split_at_checked(range.len()).is_some_and(|(start, rest)| {
        start.eq_ignore_ascii_case(range) && (rest.is_empty() || rest.starts_with('-'))
    })
}

/// `REGEX`.
pub(super) fn search(arguments: &[Term<'_>], matcher: &Matcher) -> Option<bool> {
    let &[text, Term::String(pattern), ref rest @ ..] = arguments else { return None };
    matcher.with(pattern, flags(rest)?, |regex| Some(regex.is_match(string(text)?.0)))
}

/// `REPLACE`.
pub(super) fn rewrite(arguments: &[Term<'_>], matcher: &Matcher) -> Option<Operand<'static>> {
    let &[text, Term::String(pattern), Term::String(replacement), ref rest @ ..] = arguments else {
        return None;
    };
    let ((text, language), flags) = (string(text)?, flags(rest)?);
    let is_literal = flags.contains('q');
    let result = matcher
        .with(pattern, flags, |regex| replace(regex, text, replacement, is_literal, MAX_TERM_BYTES))?;
    Some(Operand::string(result, language))
}

/// XPath's `fn:replace`. It stops once the result is longer than `most_bytes`.
fn replace(
    regex: &Regex,
    text: &str,
    replacement: &str,
    is_literal: bool,
    most_bytes: usize,
) -> Option<String> {
    if regex.is_match("") {
        return None;
    }
    let (mut result, mut copied) = (String::new(), 0);
    for groups in regex.captures_iter(text) {
        result.push_str(&text[copied..groups.get_match().start()]);
        copied = groups.get_match().end();
        let mut rest = replacement.chars().peekable();
        while let Some(character) = rest.next() {
            match character {
                '\\' if !is_literal => {
                    result.push(rest.next().filter(|escaped| matches!(escaped, '\\' | '$'))?)
                }
                '$' if !is_literal => {
                    let mut group = rest.next()?.to_digit(10)? as usize;
                    // A further digit belongs to the number only if there is such a group.
                    while let Some(digit) = rest.peek().and_then(|next| next.to_digit(10))
                        && group * 10 + (digit as usize) < groups.len()
                    {
                        group = group * 10 + digit as usize;
                        rest.next();
                    }
                    result.push_str(groups.get(group).map_or("", |found| found.as_str()));
                }
                _ => result.push(character),
            }
            if result.len() > most_bytes {
                return Some(result);
            }
        }
    }
    Some(result + &text[copied..])
}
