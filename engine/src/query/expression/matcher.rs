//! The regular expression of one call of `REGEX` or `REPLACE`, compiled once and not for each row.

use std::sync::OnceLock;

use regex::{Regex, RegexBuilder};

const MOST_COMPILED_BYTES: usize = 4 << 20;

/// The first pattern and flags that the call was given, which are nearly always its only ones.
#[derive(Default)]
pub(crate) struct Matcher(Box<OnceLock<(String, String, Option<Regex>)>>);

impl Matcher {
    /// `None` if the pattern or a flag is invalid.
    pub(super) fn with<T>(
        &self,
        pattern: &str,
        flags: &str,
        apply: impl FnOnce(&Regex) -> Option<T>,
    ) -> Option<T> {
        let first = self.0.get_or_init(|| (pattern.to_owned(), flags.to_owned(), compile(pattern, flags)));
        if first.0 == pattern && first.1 == flags {
            apply(first.2.as_ref()?)
        } else {
            apply(&compile(pattern, flags)?)
        }
    }
}

fn compile(pattern: &str, flags: &str) -> Option<Regex> {
    if !flags.chars().all(|flag| "smixq".contains(flag)) {
        return None;
    }
    let is_literal = flags.contains('q');
    RegexBuilder::new(&if is_literal { regex::escape(pattern) } else { pattern.to_owned() })
        .size_limit(MOST_COMPILED_BYTES)
        .dot_matches_new_line(flags.contains('s'))
        .multi_line(flags.contains('m'))
        .case_insensitive(flags.contains('i'))
        .ignore_whitespace(flags.contains('x') && !is_literal)
        .build()
        .ok()
}

/// XPath's `fn:replace`. It stops once the result is longer than `most_bytes`.
pub(super) fn replace(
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
