//! Triples in any RDF format.

use std::fmt::Write as _;
use std::io::Write;

use super::cell_cache::CellCache;
use super::lines::Lines;
use super::serializer::Serializer;
use super::sort::Sorter;
use super::{FactSource, Sort, Terms, Written};
use crate::io::format::Format;
use crate::terms::Id;
use crate::{Error, ErrorKind, Result, Term};

pub(crate) struct RdfWriter<'a> {
    route: Route<'a>,
    spelling: NTriplesSpelling<'a>,
    written: Written,
}

enum Route<'a> {
    /// N-Triples, and so N-Quads in the default graph.
    Lines(Lines<'a>),
    /// A record to sort is a triple's N-Triples line followed by its ids.
    Serialized(Serializer<'a>, Option<Sorter<'a>>),
}

impl<'a> RdfWriter<'a> {
    /// `prefixes` are pairs of a name, without its colon, and an IRI.
    pub(crate) fn new(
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

    /// Adds rows of subject, predicate and object.
    pub(crate) fn write(&mut self, triples: &mut (impl FactSource + ?Sized)) -> Result<()> {
        let Self { route, spelling, written } = self;
        while let Some(row) = triples.next() {
            let triple: [Id; 3] = row.try_into().map_err(|_| not_a_triple(row.len()))?;
            if !spelling.is_rdf(triple) {
                written.left_out += 1;
                continue;
            }
            match route {
                Route::Lines(lines) => lines.push(|line| spelling.append_line(triple, line)),
                Route::Serialized(serializer, None) => {
                    serializer.write(triple.map(|id| spelling.terms.term(id)))
                }
                Route::Serialized(_, Some(sorter)) => sorter.push(|record| {
                    spelling.append_line(triple, record);
                    record.extend_from_slice(triple.map(Id::to_ne_bytes).as_flattened());
                }),
            }?;
            written.facts += 1;
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<Written> {
        let terms = self.spelling.terms;
        match self.route {
            Route::Lines(lines) => lines.finish()?,
            Route::Serialized(mut serializer, sorter) => {
                if let Some(sorter) = sorter {
                    sorter
                        .finish(|record| serializer.write(trailing_ids(record).map(|id| terms.term(id))))?;
                }
                serializer.finish()?;
            }
        }
        Ok(self.written)
    }
}

struct NTriplesSpelling<'a> {
    terms: &'a dyn Terms,
    cells: CellCache,
}

impl NTriplesSpelling<'_> {
    /// The term followed by a space.
    #[inline]
    fn cell(&mut self, id: Id) -> &[u8] {
        self.cells.get(id, |out| match self.terms.term(id) {
            Term::Iri(iri) => out.extend(["<", iri, "> "]),
            term => write!(out, "{term} ").expect("a String takes any text"),
        })
    }

    #[inline]
    fn is_rdf(&mut self, [subject, predicate, _]: [Id; 3]) -> bool {
        self.cell(subject)[0] != b'"' && self.cell(predicate)[0] == b'<'
    }

    #[inline]
    fn append_line(&mut self, triple: [Id; 3], line: &mut Vec<u8>) {
        for id in triple {
            line.extend_from_slice(self.cell(id));
        }
        line.push(b'.');
    }
}

fn trailing_ids(record: &[u8]) -> [Id; 3] {
    let (_, ids) = record.as_rchunks();
    ids.last_chunk().expect("a record ends with three ids").map(Id::from_ne_bytes)
}

fn not_a_triple(arity: usize) -> Error {
    Error::new(ErrorKind::Invalid, format!("RDF holds triples, not rows of arity {arity}"))
        .with_help("write a table to a .tsv or .csv file")
}
