//! RDF/XML, which cannot express every graph.
//!
//! oxrdfio's serializer is not used, as it writes malformed XML without an error for a class or predicate
//! that does not end in an XML name, such as `<http://snomed.info/id/123>`, and for control characters.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::io::{self, Write};

use oxrdf::vocab::xsd;
use oxrdf::{TermRef, TripleRef};

use super::cannot_write;
use crate::{Error, ErrorKind, Result};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// The names in the RDF namespace that are syntax, and so cannot be predicates.
const SYNTAX_NAMES: &str =
    "RDF Description ID about parseType resource nodeID datatype li aboutEach aboutEachPrefix bagID";
/// XML forbids declaring these.
const RESERVED_NAMESPACES: [&str; 2] =
    ["http://www.w3.org/2000/xmlns/", "http://www.w3.org/XML/1998/namespace"];

pub struct RdfXmlSerializer<W> {
    out: W,
    prefix_of_namespace: BTreeMap<String, String>,
    /// The attribute that names the subject of the open description. It is empty before the first.
    open_subject: String,
    next_subject: String,
}

impl<W: Write> RdfXmlSerializer<W> {
    pub(super) fn new(out: W, prefixes: &BTreeMap<&str, &str>) -> Result<Self> {
        let is_usable = |name: &str, iri: &str| {
            !matches!(name, "" | "rdf")
                && !name.to_ascii_lowercase().starts_with("xml")
                && !RESERVED_NAMESPACES.contains(&iri)
        };
        let usable = prefixes.iter().filter(|(name, iri)| is_usable(name, iri)).chain([(&"rdf", &RDF)]);
        let prefix_of_namespace = usable.map(|(&name, &iri)| (iri.to_owned(), name.to_owned())).collect();
        let mut this =
            Self { out, prefix_of_namespace, open_subject: String::new(), next_subject: String::new() };
        this.write_prologue().map_err(cannot_write)?;
        Ok(this)
    }

    pub(super) fn write(&mut self, triple: TripleRef<'_>) -> Result<()> {
        let Some((namespace, name)) = split_predicate(triple.predicate.as_str()) else {
            let reason = "a predicate must end in an XML name that is not reserved";
            return Err(cannot_express(triple.predicate, reason));
        };
        if let TermRef::Literal(literal) = triple.object
            && let Some(forbidden) = literal.value().chars().find(|&character| !is_xml_character(character))
        {
            let place = format!("a value of {} for {}", triple.predicate, triple.subject);
            return Err(cannot_express(place, format!("XML forbids U+{:04X}", u32::from(forbidden))));
        }
        self.describe(triple.subject.into())
            .and_then(|()| self.write_property(namespace, name, triple.object))
            .map_err(cannot_write)
    }

    pub(super) fn finish(mut self) -> io::Result<W> {
        self.close_description()?;
        writeln!(self.out, "</rdf:RDF>")?;
        Ok(self.out)
    }

    fn write_prologue(&mut self) -> io::Result<()> {
        write!(self.out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF")?;
        for (namespace, prefix) in &self.prefix_of_namespace {
            write!(self.out, "\n\txmlns:{prefix}=\"{}\"", Escaped(namespace))?;
        }
        writeln!(self.out, ">")
    }

    fn describe(&mut self, subject: TermRef<'_>) -> io::Result<()> {
        self.next_subject.clear();
        let attribute = Attribute { term: subject, name_for_iri: "about" };
        fmt::write(&mut self.next_subject, format_args!("{attribute}")).expect("a String takes any text");
        if self.next_subject != self.open_subject {
            self.close_description()?;
            writeln!(self.out, "\t<rdf:Description{}>", self.next_subject)?;
            std::mem::swap(&mut self.open_subject, &mut self.next_subject);
        }
        Ok(())
    }

    fn close_description(&mut self) -> io::Result<()> {
        if self.open_subject.is_empty() { Ok(()) } else { writeln!(self.out, "\t</rdf:Description>") }
    }

    fn write_property(&mut self, namespace: &str, name: &str, object: TermRef<'_>) -> io::Result<()> {
        let (prefix, colon) =
            self.prefix_of_namespace.get(namespace).map_or(("", ""), |prefix| (prefix, ":"));
        write!(self.out, "\t\t<{prefix}{colon}{name}")?;
        if prefix.is_empty() {
            write!(self.out, " xmlns=\"{}\"", Escaped(namespace))?;
        }
        let attribute = Attribute { term: object, name_for_iri: "resource" };
        match object {
            TermRef::Literal(literal) => {
                writeln!(self.out, "{attribute}>{}</{prefix}{colon}{name}>", Escaped(literal.value()))
            }
            _ => writeln!(self.out, "{attribute}/>"),
        }
    }
}

/// The attribute, with its leading space, that identifies a node or qualifies a literal.
struct Attribute<'a> {
    term: TermRef<'a>,
    name_for_iri: &'static str,
}

impl Display for Attribute<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.term {
            TermRef::NamedNode(iri) => {
                write!(out, " rdf:{}=\"{}\"", self.name_for_iri, Escaped(iri.as_str()))
            }
            // A label may start with a digit, and an XML name may not.
            TermRef::BlankNode(node) => write!(out, " rdf:nodeID=\"_{}\"", node.as_str()),
            TermRef::Literal(literal) => match literal.language() {
                Some(language) => write!(out, " xml:lang=\"{language}\""),
                None if literal.datatype() == xsd::STRING => Ok(()),
                None => write!(out, " rdf:datatype=\"{}\"", Escaped(literal.datatype().as_str())),
            },
        }
    }
}

struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut start = 0;
        for (index, byte) in self.0.bytes().enumerate() {
            let reference = match byte {
                b'&' => "&amp;",
                b'<' => "&lt;",
                b'>' => "&gt;",
                b'"' => "&quot;",
                // A parser turns a bare carriage return into a line feed.
                b'\r' => "&#13;",
                _ => continue,
            };
            out.write_str(&self.0[start..index])?;
            out.write_str(reference)?;
            start = index + 1;
        }
        out.write_str(&self.0[start..])
    }
}

/// Splits off the longest suffix that is an XML name without a colon.
fn split_predicate(iri: &str) -> Option<(&str, &str)> {
    let name = iri[iri.trim_end_matches(is_name_character).len()..].trim_start_matches(|c| !is_name_start(c));
    let namespace = &iri[..iri.len() - name.len()];
    let is_syntax = namespace == RDF && SYNTAX_NAMES.split(' ').any(|syntax| syntax == name);
    (!name.is_empty() && !is_syntax && !RESERVED_NAMESPACES.contains(&namespace)).then_some((namespace, name))
}

fn is_name_start(character: char) -> bool {
    matches!(character,
        'A'..='Z' | '_' | 'a'..='z' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}'
        | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}'
        | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}'
        | '\u{fdf0}'..='\u{fffd}' | '\u{10000}'..='\u{effff}')
}

fn is_name_character(character: char) -> bool {
    is_name_start(character)
        || matches!(character, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}'..='\u{2040}')
}

fn is_xml_character(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

fn cannot_express(what: impl Display, reason: impl Display) -> Error {
    Error::new(ErrorKind::Unsupported, format!("RDF/XML cannot express {what}: {reason}"))
        .with_help("write Turtle (.ttl) or N-Triples (.nt), which can express every triple")
}
