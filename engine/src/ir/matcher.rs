//! The regular expression of one call of `REGEX` or `REPLACE`, compiled once and not for each row.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use regex::{Regex, RegexBuilder};

const MOST_COMPILED_BYTES: usize = 4 << 20;
const MOST_RECENT_PATTERNS: usize = 64;

thread_local! {
    /// By pattern and flags, for calls that take them from the data.
    static RECENT: RefCell<HashMap<(String, String), Option<Regex>>> = RefCell::default();
}

/// The first pattern and flags that the call was given, which are nearly always its only ones.
/// It is only a cache, so all matchers are equal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Matcher(Arc<OnceLock<(String, String, Option<Regex>)>>);

impl PartialEq for Matcher {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Matcher {}

impl Hash for Matcher {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Matcher {
    /// `None` if the pattern or a flag is invalid.
    pub(crate) fn with<T>(
        &self,
        pattern: &str,
        flags: &str,
        apply: impl FnOnce(&Regex) -> Option<T>,
    ) -> Option<T> {
        let first =
            self.0.get_or_init(|| (pattern.to_owned(), flags.to_owned(), compile(pattern, flags).ok()));
        if first.0 == pattern && first.1 == flags {
            return apply(first.2.as_ref()?);
        }
        RECENT.with_borrow_mut(|recent| {
            let key = (pattern.to_owned(), flags.to_owned());
            if recent.len() == MOST_RECENT_PATTERNS && !recent.contains_key(&key) {
                recent.clear();
            }
            apply(recent.entry(key).or_insert_with(|| compile(pattern, flags).ok()).as_ref()?)
        })
    }
}

/// Why a call with this pattern and these flags can never succeed.
pub(crate) fn check_pattern(pattern: &str, flags: &str, is_replaced: bool) -> Result<(), String> {
    if compile(pattern, flags)?.is_match("") && is_replaced {
        return Err("REPLACE needs a pattern that does not match the empty string".to_owned());
    }
    Ok(())
}

fn compile(pattern: &str, flags: &str) -> Result<Regex, String> {
    if let Some(flag) = flags.chars().find(|&flag| !"smixq".contains(flag)) {
        return Err(format!("`{flag}` is not one of the flags `s`, `m`, `i`, `x` and `q`"));
    }
    let is_literal = flags.contains('q');
    RegexBuilder::new(&if is_literal { regex::escape(pattern) } else { pattern.to_owned() })
        .size_limit(MOST_COMPILED_BYTES)
        .dot_matches_new_line(flags.contains('s'))
        .multi_line(flags.contains('m'))
        .case_insensitive(flags.contains('i'))
        .ignore_whitespace(flags.contains('x') && !is_literal)
        .build()
        // The lines before the last one draw the pattern.
        .map_err(|error| {
            error.to_string().lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned()
        })
}
