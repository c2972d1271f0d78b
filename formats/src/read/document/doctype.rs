//! The entities of an XML document. They are expanded here, within limits, and none is ever opened.

use std::collections::HashMap;

use crate::read::limits::{MAX_DEFINITION_DEPTH, MAX_DOCTYPE_BYTES};
use crate::{Error, ErrorKind, Result};

const PREDEFINED: [&str; 5] = ["lt", "gt", "amp", "apos", "quot"];

/// A `DOCTYPE`, read piece by piece.
#[derive(Default)]
pub(super) struct Doctype {
    text: Vec<u8>,
    /// Where the open `<`s are in `text`.
    open: Vec<usize>,
    /// What ends the string, comment or processing instruction that is being read.
    awaited: Option<&'static [u8]>,
    /// In their order. What stands between `<!ENTITY` and `>`.
    declarations: Vec<String>,
}

impl Doctype {
    /// Takes what belongs to it from the start of `text`, and gives its length.
    pub(super) fn take(&mut self, text: &[u8]) -> Result<usize> {
        for (at, &byte) in text.iter().enumerate() {
            if self.text.len() == MAX_DOCTYPE_BYTES {
                return Err(too_large("the DOCTYPE has"));
            }
            self.text.push(byte);
            match (self.awaited, &self.text[..]) {
                (Some(end), text) => self.awaited = self.awaited.filter(|_| !text.ends_with(end)),
                (None, [.., b'"']) => self.awaited = Some(b"\""),
                (None, [.., b'\'']) => self.awaited = Some(b"'"),
                (None, [.., b'<', b'?'] | [.., b'<', b'!', b'-', b'-']) => {
                    self.open.pop();
                    self.awaited = Some(if byte == b'?' { b"?>" } else { b"-->" });
                }
                (None, [before @ .., b'<']) => self.open.push(before.len()),
                (None, [before @ .., b'>']) => {
                    let start = self.open.pop().unwrap_or(0);
                    if self.open.is_empty() {
                        return Ok(at + 1);
                    }
                    let declaration =
                        before[start..].strip_prefix(b"<!ENTITY").filter(|_| self.open.len() == 1);
                    self.declarations.extend(declaration.map(|it| String::from_utf8_lossy(it).into_owned()));
                }
                _ => {}
            }
        }
        Ok(text.len())
    }

    pub(super) fn has_ended(&self) -> bool {
        self.open.is_empty()
    }

    /// Appends, on one line, a `DOCTYPE` whose entities refer to no others.
    pub(super) fn declare(&self, out: &mut Vec<u8>) -> Result<Entities> {
        let (mut names, mut expander) = (Vec::new(), Expander::default());
        for declaration in self.declarations.iter().map(|it| it.trim()).filter(|it| !it.starts_with('%')) {
            let (name, value) = declaration
                .split_once(char::is_whitespace)
                .filter(|(name, _)| entity_name(format!("{name};").as_bytes()) == Some(name))
                .ok_or_else(|| Error::new(ErrorKind::Syntax, "an ENTITY needs a name and a value"))?;
            // The first declaration of a name holds.
            if !PREDEFINED.contains(&name) && !expander.written.contains_key(name) {
                expander.written.insert(name, value.trim_start());
                names.push(name);
            }
        }
        let mut line = String::from("<!DOCTYPE RDF [");
        for name in names {
            if let Ok(value) = expander.expand(name, 0)? {
                line.extend(["<!ENTITY ", name, " \"", value, "\">"]);
            }
        }
        out.extend_from_slice(line.as_bytes());
        out.extend_from_slice(b"]>");
        let lengths =
            expander.expanded.into_iter().map(|(name, it)| (name.to_owned(), it.map(|it| it.len())));
        Ok(Entities(lengths.collect()))
    }
}

/// Why an entity cannot be used. That is an error only where the document uses it.
type Unusable = std::rc::Rc<str>;

/// The length of each entity's value.
pub(super) struct Entities(HashMap<String, Result<usize, Unusable>>);

impl Entities {
    /// An unknown name is left to the parser.
    pub(super) fn length_of(&self, name: &str) -> Result<usize> {
        self.0.get(name).cloned().unwrap_or(Ok(0)).map_err(|cause| {
            Error::new(ErrorKind::Unsupported, &*cause)
                .with_help("write its content in place of the reference")
        })
    }
}

#[derive(Default)]
struct Expander<'a> {
    /// What follows each name in its declaration.
    written: HashMap<&'a str, &'a str>,
    /// Escaped for a value in double quotes.
    expanded: HashMap<&'a str, Result<String, Unusable>>,
    bytes: usize,
}

impl<'a> Expander<'a> {
    fn expand(&mut self, name: &'a str, depth: usize) -> Result<&Result<String, Unusable>> {
        if depth == MAX_DEFINITION_DEPTH {
            let message = format!(
                "the entity &{name}; is part of a cycle, or of a chain longer than the limit of \
                 {MAX_DEFINITION_DEPTH} entities"
            );
            return Err(Error::new(ErrorKind::Limit, message));
        }
        if !self.expanded.contains_key(name) {
            let value = self.value_of(name, depth)?;
            self.expanded.insert(name, value);
        }
        Ok(&self.expanded[name])
    }

    fn value_of(&mut self, name: &'a str, depth: usize) -> Result<Result<String, Unusable>> {
        let unusable = |cause: &str| Ok(Err(format!("the entity &{name}; {cause}").into()));
        let Some(&written) = self.written.get(name) else { return unusable("is not declared") };
        let unquoted = |quote| written.strip_prefix(quote)?.strip_suffix(quote);
        let Some(mut rest) = unquoted('"').or_else(|| unquoted('\'')) else {
            return unusable(&format!("is external ({written}), and is never opened"));
        };
        let mut value = String::new();
        while let Some(character) = rest.chars().next() {
            rest = &rest[character.len_utf8()..];
            let length_before = value.len();
            match character {
                '<' => return unusable("holds markup"),
                '"' | '>' | '\n' => value.push_str(&format!("&#{};", u32::from(character))),
                // XML reads a value twice, so this is how it spells the start of a reference.
                '&' if rest.starts_with("#38;#") || rest.starts_with("#38;amp;") => {
                    value.push('&');
                    rest = &rest["#38;".len()..];
                }
                '&' => match entity_name(rest.as_bytes()).filter(|inner| !PREDEFINED.contains(inner)) {
                    None => value.push('&'),
                    Some(inner) => {
                        rest = &rest[inner.len() + 1..];
                        match self.expand(inner, depth + 1)? {
                            Ok(inner) => value.push_str(inner),
                            Err(cause) => return Ok(Err(cause.clone())),
                        }
                    }
                },
                _ => value.push(character),
            }
            self.bytes += value.len() - length_before;
            if self.bytes > MAX_DOCTYPE_BYTES {
                return Err(too_large(&format!("with &{name};, the entities expand to")));
            }
        }
        Ok(Ok(value))
    }
}

/// The name in the reference whose `&` comes just before `text`.
pub(super) fn entity_name(text: &[u8]) -> Option<&str> {
    let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"_-.:".contains(byte);
    let length = text.iter().take_while(is_in_name).count();
    str::from_utf8(&text[..length]).ok().filter(|_| length > 0 && text.get(length) == Some(&b';'))
}

fn too_large(subject: &str) -> Error {
    Error::new(ErrorKind::Limit, format!("{subject} more than the limit of {MAX_DOCTYPE_BYTES} bytes"))
}
