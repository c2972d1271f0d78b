//! The prefixes that a run knows, and predicate names as typed outside rule files.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::constants::{Base, check_iri};
use super::lexer::{Kind, Token};
use super::mistakes::quote;
use crate::error::{Error, ErrorKind, Result};
use crate::terms::vocabulary::XSD;

const WELL_KNOWN: [(&str, &str); 5] = [
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("skos", "http://www.w3.org/2004/02/skos/core#"),
    ("xsd", XSD),
];

/// Prefix names, without their colons. What is [set](Self::set) wins over what inputs
/// [declare](Self::declare), which wins over the well-known ones, in whatever order they come.
#[derive(Clone, Debug)]
pub(crate) struct Prefixes(BTreeMap<String, Binding>);

#[derive(Clone, Debug)]
enum Binding {
    WellKnown(&'static str),
    /// Each namespace that inputs give the name, with the least name of a file that does.
    Declared(BTreeMap<String, String>),
    Set(String),
}

impl Default for Prefixes {
    fn default() -> Self {
        Self(WELL_KNOWN.iter().map(|&(name, iri)| (name.to_owned(), Binding::WellKnown(iri))).collect())
    }
}

impl Prefixes {
    /// Records a declaration in an input. Inputs may disagree, as long as the prefix goes unused.
    pub(crate) fn declare(&mut self, name: &str, iri: &str, file: &str) {
        match self.0.get_mut(name) {
            Some(Binding::Set(_)) => {}
            Some(Binding::Declared(files)) => {
                let least = files.entry(iri.to_owned()).or_insert_with(|| file.to_owned());
                if file < least.as_str() {
                    file.clone_into(least);
                }
            }
            Some(Binding::WellKnown(_)) | None => {
                self.0.insert(name.to_owned(), Binding::Declared([(iri.to_owned(), file.to_owned())].into()));
            }
        }
    }

    /// Settles a prefix, whatever the inputs say. `name` may have its colon, and `iri` its brackets.
    pub(crate) fn set(&mut self, name: &str, iri: &str) -> Result<()> {
        let name = name.strip_suffix(':').unwrap_or(name);
        if name.contains(':') || !Token::spells(&format!("{name}:"), Kind::Prefixed) {
            return Err(Error::new(ErrorKind::Syntax, format!("{} is not a valid prefix", quote(name)))
                .with_help("a prefix is empty, or a letter followed by letters, digits, `_` and `-`"));
        }
        let iri = iri.strip_prefix('<').and_then(|inner| inner.strip_suffix('>')).unwrap_or(iri);
        check_iri(iri)?;
        self.bind(name, iri.to_owned());
        Ok(())
    }

    /// [`Self::set`] for a name and an IRI that are known to be valid.
    pub(super) fn bind(&mut self, name: &str, iri: String) {
        self.0.insert(name.to_owned(), Binding::Set(iri));
    }

    /// What `name:` stands for.
    pub(crate) fn namespace(&self, name: &str) -> Result<&str> {
        let binding = self.0.get(name).ok_or_else(|| self.unknown(name))?;
        binding.namespace().map_err(|files| {
            let claims: Vec<_> =
                files.iter().take(2).map(|(iri, file)| format!("<{iri}> in {file}")).collect();
            let message = format!("the prefix `{name}:` is ambiguous: it is {}", claims.join(" and "));
            Error::new(ErrorKind::Invalid, message)
                .with_help(format!("choose with `--prefix {name}=IRI`, or write the full IRI in `<…>`"))
        })
    }

    /// The names that stand for one namespace, with it.
    pub(crate) fn unambiguous(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().filter_map(|(name, binding)| Some((name.as_str(), binding.namespace().ok()?)))
    }

    /// What was set or declared: a name, a namespace, and the file if one declared it.
    pub(crate) fn chosen(&self) -> impl Iterator<Item = (&str, &str, Option<&str>)> {
        self.0.iter().flat_map(|(name, binding)| match binding {
            Binding::WellKnown(_) => Vec::new(),
            Binding::Declared(files) => {
                files.iter().map(|(iri, file)| (name.as_str(), iri.as_str(), Some(file.as_str()))).collect()
            }
            Binding::Set(iri) => vec![(name.as_str(), iri.as_str(), None)],
        })
    }

    /// `iri` as a prefixed name that reads back, by the longest namespace and then the shortest prefix.
    pub(crate) fn abbreviate(&self, iri: &str) -> Option<String> {
        let candidates = self.0.iter().filter_map(|(name, binding)| {
            let namespace = binding.namespace().ok()?;
            let short = format!("{name}:{}", iri.strip_prefix(namespace)?);
            // In the head of a rule, `:-` would end the name.
            let reads_back = Token::spells(&short, Kind::Prefixed) && !short.contains(":-");
            reads_back.then_some((Reverse(namespace.len()), name.len(), short))
        });
        candidates.min().map(|(.., short)| short)
    }

    fn unknown(&self, name: &str) -> Error {
        let error =
            Error::new(ErrorKind::UnknownName, format!("unknown prefix {}", quote(&format!("{name}:"))));
        let fix = format!("declare it with `@prefix {name}: <IRI> .` or pass `--prefix {name}=IRI`");
        match self.nearest(name) {
            Some(known) => error.with_help(format!("did you mean `{known}:`? If not, {fix}")),
            None => error.with_help(fix),
        }
    }

    fn nearest(&self, name: &str) -> Option<&str> {
        const MAX_EDITS: usize = 2;
        let (edits, known) = (self.0.keys())
            .filter(|known| known.len().abs_diff(name.len()) <= MAX_EDITS && known.len() < 100)
            .map(|known| (strsim::osa_distance(&known.to_lowercase(), &name.to_lowercase()), known))
            .min()?;
        (edits <= MAX_EDITS.min(name.len() / 2)).then_some(known)
    }
}

impl Binding {
    /// The one namespace, or else the rival ones with their files.
    fn namespace(&self) -> Result<&str, &BTreeMap<String, String>> {
        match self {
            Self::WellKnown(iri) => Ok(iri),
            Self::Set(iri) => Ok(iri),
            Self::Declared(files) => match files.first_key_value() {
                Some((iri, _)) if files.len() == 1 => Ok(iri),
                _ => Err(files),
            },
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PredicateName {
    Plain(String),
    Iri(String),
}

/// Reads `<iri>`, `prefix:name` or a plain name. Any text without a colon is a plain name, since
/// tables are named after their files.
pub(crate) fn parse_predicate_name(text: &str, prefixes: &Prefixes) -> Result<PredicateName> {
    if Token::spells(text, Kind::Iri) {
        Ok(PredicateName::Iri(Base::default().resolve(text)?.into_owned()))
    } else if Token::spells(text, Kind::Prefixed) {
        expand(text, prefixes).map(PredicateName::Iri)
    } else if text.is_empty() || text.starts_with('<') || text.contains(':') {
        Err(Error::new(ErrorKind::Syntax, format!("{} is not a predicate name", quote(text)))
            .with_help("write `path`, `skos:broader`, or an IRI in angle brackets: `<http://example.org/p>`"))
    } else {
        Ok(PredicateName::Plain(text.to_owned()))
    }
}

/// The IRI for a token of kind [`Kind::Prefixed`].
pub(super) fn expand(prefixed: &str, prefixes: &Prefixes) -> Result<String> {
    let (prefix, local) = prefixed.split_once(':').expect("a prefixed name has a colon");
    let namespace = prefixes.namespace(prefix)?;
    let mut iri = String::with_capacity(namespace.len() + local.len());
    iri.push_str(namespace);
    iri.extend(local.split('\\'));
    check_iri(&iri)?;
    Ok(iri)
}
