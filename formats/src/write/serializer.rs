//! The RDF formats that are not a line per triple.

use std::collections::BTreeMap;
use std::io::{BufWriter, Write};

use foldlog_terms::to_oxrdf;
use oxrdf::{GraphNameRef, NamedNodeRef, NamedOrBlankNodeRef, TermRef, TripleRef};
use oxrdfio::{JsonLdProfile, RdfFormat, RdfSerializer, WriterQuadSerializer};

use super::rdf_xml::RdfXmlSerializer;
use super::{BUFFER_BYTES, cannot_write};
use crate::format::Format;
use crate::{Error, ErrorKind, Result, Term};

type Buffered<'a> = BufWriter<&'a mut dyn Write>;

pub enum Serializer<'a> {
    Oxrdfio(Box<WriterQuadSerializer<Buffered<'a>>>),
    RdfXml(RdfXmlSerializer<Buffered<'a>>),
}

impl<'a> Serializer<'a> {
    pub fn new(out: &'a mut dyn Write, format: Format, prefixes: &[(&str, &str)]) -> Result<Self> {
        let out = BufWriter::with_capacity(BUFFER_BYTES, out);
        // Prefixes only shorten the output, so one that might not be valid in it is passed over.
        let prefixes: BTreeMap<_, _> = prefixes
            .iter()
            .copied()
            .filter(|&(name, iri)| is_portable_prefix_name(name) && NamedNodeRef::new(iri).is_ok())
            .collect();
        let format = match format {
            Format::Turtle => RdfFormat::Turtle,
            Format::TriG => RdfFormat::TriG,
            Format::JsonLd => RdfFormat::JsonLd { profile: JsonLdProfile::Streaming.into() },
            Format::RdfXml => return RdfXmlSerializer::new(out, &prefixes).map(Self::RdfXml),
            _ => return Err(Error::new(ErrorKind::Invalid, format!("{format:?} is not a format for RDF"))),
        };
        let serializer = prefixes
            .into_iter()
            .try_fold(RdfSerializer::from_format(format), |serializer, (name, iri)| {
                serializer.with_prefix(name, iri)
            })
            .expect("the prefixes have valid IRIs");
        Ok(Self::Oxrdfio(Box::new(serializer.for_writer(out))))
    }

    /// The subject and the graph must be no literals, and the predicate an IRI.
    pub fn write(
        &mut self,
        [subject, predicate, object]: [Term<'_>; 3],
        graph: Option<Term<'_>>,
    ) -> Result<()> {
        let TermRef::NamedNode(predicate) = to_oxrdf(predicate) else {
            unreachable!("triples whose predicate is no IRI are left out")
        };
        let triple = TripleRef::new(to_node(subject), predicate, to_oxrdf(object));
        match self {
            Self::Oxrdfio(serializer) => {
                let graph = graph.map_or(GraphNameRef::DefaultGraph, |graph| to_node(graph).into());
                serializer.serialize_quad(triple.in_graph(graph)).map_err(cannot_write)
            }
            Self::RdfXml(_) if graph.is_some() => unreachable!("RDF/XML is given only the default graph"),
            Self::RdfXml(serializer) => serializer.write(triple),
        }
    }

    pub fn finish(self) -> Result<()> {
        let out = match self {
            Self::Oxrdfio(serializer) => serializer.finish(),
            Self::RdfXml(serializer) => serializer.finish(),
        };
        out.and_then(|mut out| out.flush()).map_err(cannot_write)
    }
}

fn is_portable_prefix_name(name: &str) -> bool {
    let is_allowed_later = |byte: u8| byte.is_ascii_digit() || byte == b'_' || byte == b'-';
    name.bytes()
        .enumerate()
        .all(|(index, byte)| byte.is_ascii_alphabetic() || (index > 0 && is_allowed_later(byte)))
}

fn to_node(term: Term<'_>) -> NamedOrBlankNodeRef<'_> {
    match to_oxrdf(term) {
        TermRef::NamedNode(node) => node.into(),
        TermRef::BlankNode(node) => node.into(),
        TermRef::Literal(_) => unreachable!("triples with a literal as subject or graph are left out"),
    }
}
