//! Keeps JSON-LD within the limits. Its parser recurses into nested values, and into the terms by which
//! a context defines other terms.

use serde_json::{Map, Value};

use crate::read::chunks::Fault;
use crate::read::limits::{MAX_DEFINITION_DEPTH, MAX_JSON_DEPTH, too_deep};
use crate::{Error, ErrorKind, Result};

/// `"@context"` with every letter escaped.
const LONGEST_KEYWORD_BYTES: usize = 50;

#[derive(Default)]
pub(super) struct JsonGuard {
    depth: usize,
    is_in_string: bool,
    is_escaped: bool,
    /// The start of the latest string, with its quotes, until anything but a colon follows it.
    key: Vec<u8>,
    /// The depth outside the context that is being read, and its text so far.
    context: Option<(usize, Vec<u8>)>,
}

impl JsonGuard {
    pub(super) fn follow(&mut self, text: &[u8]) -> Result<(), Fault> {
        text.iter().enumerate().try_for_each(|(offset, &byte)| self.step(byte).map_err(Fault::at(offset)))
    }

    fn step(&mut self, byte: u8) -> Result<()> {
        if let Some((_, text)) = &mut self.context {
            text.push(byte);
        }
        if self.is_in_string {
            if self.key.len() < LONGEST_KEYWORD_BYTES {
                self.key.push(byte);
            }
            self.is_in_string = byte != b'"' || self.is_escaped;
            self.is_escaped = byte == b'\\' && !self.is_escaped;
            return Ok(());
        }
        match byte {
            b':' | b' ' | b'\t' | b'\n' | b'\r' => return Ok(()),
            b'{' | b'[' if self.depth == MAX_JSON_DEPTH => {
                return Err(too_deep("objects and arrays", MAX_JSON_DEPTH));
            }
            b'{' | b'[' => {
                if self.context.is_none() && self.depth > 0 && self.is_key_of_context() {
                    self.context = Some((self.depth, vec![byte]));
                }
                self.depth += 1;
            }
            b'}' | b']' => {
                self.depth = self.depth.saturating_sub(1);
                if let Some((_, text)) = self.context.take_if(|(depth, _)| *depth == self.depth) {
                    check_context(&text)?;
                }
            }
            _ => {}
        }
        self.key.clear();
        if byte == b'"' {
            self.is_in_string = true;
            self.key.push(byte);
        }
        Ok(())
    }

    fn is_key_of_context(&self) -> bool {
        self.key == b"\"@context\""
            || (self.key.contains(&b'\\')
                && serde_json::from_slice::<String>(&self.key).is_ok_and(|key| key == "@context"))
    }
}

fn check_context(text: &[u8]) -> Result<()> {
    let context: Value = serde_json::from_slice(text).map_err(|cause| {
        Error::new(ErrorKind::Syntax, format!("the context that ends here is not valid JSON: {cause} of it"))
    })?;
    let mut unchecked = vec![&context];
    while let Some(value) = unchecked.pop() {
        match value {
            Value::Array(values) => unchecked.extend(values),
            Value::Object(terms) => {
                check_definitions(terms)?;
                unchecked.extend(terms.values().filter_map(|definition| definition.get("@context")));
            }
            _ => {}
        }
    }
    Ok(())
}

/// Peels off the terms that depend on no remaining term. What outlasts that is too deep, or a cycle.
fn check_definitions(terms: &Map<String, Value>) -> Result<()> {
    let mut remaining: foldhash::HashSet<&str> = terms.keys().map(String::as_str).collect();
    for _ in 0..MAX_DEFINITION_DEPTH {
        let is_blocked = |term: &&str| {
            mentioned(term, &terms[*term]).any(|other| other != *term && remaining.contains(other))
        };
        remaining = remaining.iter().copied().filter(is_blocked).collect();
    }
    let Some(term) = remaining.into_iter().min() else { return Ok(()) };
    let message = format!(
        "the context defines `{term}` through a cycle, or through more than the limit of \
         {MAX_DEFINITION_DEPTH} terms"
    );
    Err(Error::new(ErrorKind::Limit, message).with_help("define the term by a full IRI"))
}

/// The terms and prefixes that a definition may need.
fn mentioned<'a>(term: &'a str, definition: &'a Value) -> impl Iterator<Item = &'a str> {
    let parts = ["@id", "@type", "@reverse", "@index"].into_iter().filter_map(|key| definition.get(key));
    let names = parts.chain([definition]).filter_map(Value::as_str).chain([term]);
    names.flat_map(|name| {
        let prefix =
            name.split_once(':').filter(|(_, rest)| !rest.starts_with("//")).map(|(prefix, _)| prefix);
        prefix.into_iter().chain([name])
    })
}
