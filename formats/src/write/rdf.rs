//! Triples in any RDF format, and named graphs in those that have them.

use std::fmt::Write as _;
use std::io::Write;

use foldlog_terms::Id;

use super::cell_cache::CellCache;
use super::lines::Lines;
use super::serializer::Serializer;
use super::sort::Sorter;
use super::{FactSource, Sort, Terms, Written};
use crate::format::Format;
use crate::{Error, ErrorKind, Result, Term};

pub struct RdfWriter<'a> {
    route: Route<'a>,
    spelling: NTriplesSpelling<'a>,
    written: Written,
}

enum Route<'a> {
    /// N-Triples and N-Quads.
    Lines(Lines<'a>),
    /// A record to sort is a triple's graph, its N-Triples line and its ids, so a graph's triples stay together.
    Serialized(Serializer<'a>, Option<Sorter<'a>>),
}

/// Starts a record of the default graph, and sorts before any graph's name.
const DEFAULT_GRAPH_MARK: u8 = 0;

pub fn holds_graphs(format: Format) -> bool {
    matches!(format, Format::NQuads | Format::TriG | Format::JsonLd)
}

impl<'a> RdfWriter<'a> {
    /// `prefixes` are pairs of a name, without its colon, and an IRI.
    pub fn new(
        out: &'a mut dyn Write,
        format: Format,
        prefixes: &[(&str, &str)],
        terms: &'a dyn Terms,
        sort: Option<Sort<'a>>,
    ) -> Result<Self> {
        let route = match format {
            Format::NTriples | Format::NQuads => Route::Lines(Lines::new(out, sort)),
            _ => Route::Serialized(Serializer::new(out, format, prefixes)?, sort.map(Sorter::new)),
        };
        let spelling = NTriplesSpelling { terms, cells: CellCache::new() };
        Ok(Self { route, spelling, written: Written::default() })
    }

    /// Adds rows of subject, predicate and object. If the format [`holds_graphs`], a graph may follow.
    pub fn write(&mut self, triples: &mut (impl FactSource + ?Sized)) -> Result<()> {
        let Self { route, spelling, written } = self;
        while let Some(row) = triples.next() {
            let (triple, graph) = match *row {
                [subject, predicate, object] => ([subject, predicate, object], None),
                [subject, predicate, object, graph] => ([subject, predicate, object], Some(graph)),
                _ => return Err(not_a_triple(row.len())),
            };
            if !spelling.is_rdf(triple, graph) {
                written.left_out += 1;
                continue;
            }
            match route {
                Route::Lines(lines) => lines.push(|line| spelling.append_line(triple, graph, line)),
                Route::Serialized(serializer, None) => serialize(serializer, triple, graph, spelling.terms),
                Route::Serialized(_, Some(sorter)) => sorter.push(|record| {
                    record.extend_from_slice(graph.map_or(&[DEFAULT_GRAPH_MARK], |id| spelling.cell(id)));
                    spelling.append_line(triple, None, record);
                    record.extend_from_slice(&graph.unwrap_or_default().to_ne_bytes());
                    record.extend_from_slice(triple.map(Id::to_ne_bytes).as_flattened());
                }),
            }?;
            written.facts += 1;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Written> {
        let terms = self.spelling.terms;
        match self.route {
            Route::Lines(lines) => lines.finish()?,
            Route::Serialized(mut serializer, sorter) => {
                if let Some(sorter) = sorter {
                    sorter.finish(|record| {
                        let [graph, triple @ ..] = trailing_ids(record);
                        serialize(
                            &mut serializer,
                            triple,
                            (record[0] != DEFAULT_GRAPH_MARK).then_some(graph),
                            terms,
                        )
                    })?;
                }
                serializer.finish()?;
            }
        }
        Ok(self.written)
    }
}

fn serialize(
    serializer: &mut Serializer<'_>,
    triple: [Id; 3],
    graph: Option<Id>,
    terms: &dyn Terms,
) -> Result<()> {
    let mut digits = itoa::Buffer::new();
    let triple = [terms.term(triple[0]), terms.term(triple[1]), terms.term_in(triple[2], &mut digits)];
    serializer.write(triple, graph.map(|id| terms.term(id)))
}

struct NTriplesSpelling<'a> {
    terms: &'a dyn Terms,
    cells: CellCache,
}

impl NTriplesSpelling<'_> {
    /// The term followed by a space.
    #[inline]
    fn cell(&mut self, id: Id) -> &[u8] {
        self.cells.get(id, |out| match self.terms.term_in(id, &mut itoa::Buffer::new()) {
            Term::Iri(iri) => out.extend(["<", iri, "> "]),
            term => write!(out, "{term} ").expect("a String takes any text"),
        })
    }

    #[inline]
    fn is_rdf(&mut self, [subject, predicate, _]: [Id; 3], graph: Option<Id>) -> bool {
        self.cell(subject)[0] != b'"'
            && self.cell(predicate)[0] == b'<'
            && graph.is_none_or(|graph| self.cell(graph)[0] != b'"')
    }

    #[inline]
    fn append_line(&mut self, triple: [Id; 3], graph: Option<Id>, line: &mut Vec<u8>) {
        for id in triple {
            line.extend_from_slice(self.cell(id));
        }
        if let Some(graph) = graph {
            line.extend_from_slice(self.cell(graph));
        }
        line.push(b'.');
    }
}

fn trailing_ids(record: &[u8]) -> [Id; 4] {
    let (_, ids) = record.as_rchunks();
    ids.last_chunk().expect("a record ends with four ids").map(Id::from_ne_bytes)
}

fn not_a_triple(arity: usize) -> Error {
    Error::new(ErrorKind::Invalid, format!("RDF holds triples, not rows of arity {arity}"))
        .with_help("write a table to a .tsv or .csv file")
}
