//! Output is read back and compared with what was written.

mod files;
mod rdf;
mod round_trip;
mod tables;

use std::io::{self, Write};

use foldlog_terms::vocabulary::{XSD_BOOLEAN, XSD_DECIMAL, XSD_DOUBLE, XSD_INTEGER};
use foldlog_terms::{Dictionary, Id};
use rayon::ThreadPool;

use super::{FactSource, RdfWriter, Sort, TableWriter, Terms, Written};
use crate::format::Format;
use crate::{ErrorKind, Result, Term};

const RDF_FORMATS: [Format; 6] =
    [Format::NTriples, Format::NQuads, Format::Turtle, Format::TriG, Format::RdfXml, Format::JsonLd];
const TABLE_FORMATS: [Format; 3] = [Format::Tsv, Format::Csv, Format::Txt];

struct Rows<'a>(std::slice::Iter<'a, Vec<Id>>);

impl FactSource for Rows<'_> {
    fn next(&mut self) -> Option<&[Id]> {
        self.0.next().map(Vec::as_slice)
    }
}

fn encode(facts: &[Vec<Term<'_>>]) -> (Dictionary, Vec<Vec<Id>>) {
    let terms = Dictionary::default();
    let rows =
        facts.iter().map(|fact| fact.iter().map(|&term| terms.intern(term).unwrap()).collect()).collect();
    (terms, rows)
}

fn table_text(format: Format, arity: usize, facts: &[Vec<Term<'_>>], sort: Option<Sort<'_>>) -> String {
    let (terms, rows) = encode(facts);
    let mut out = Vec::new();
    let mut writer = TableWriter::new(&mut out, format, &terms, sort);
    writer.write(None, arity, &mut Rows(rows.iter())).unwrap();
    assert_eq!(writer.finish().unwrap(), Written { facts: facts.len() as u64, ..Written::default() });
    String::from_utf8(out).unwrap()
}

fn rdf_text(
    format: Format,
    prefixes: &[(&str, &str)],
    triples: &[Vec<Term<'_>>],
    sort: Option<Sort<'_>>,
) -> Result<(String, Written)> {
    let (terms, rows) = encode(triples);
    let mut out = Vec::new();
    let mut writer = RdfWriter::new(&mut out, format, prefixes, &terms, sort)?;
    writer.write(&mut Rows(rows.iter()))?;
    let written = writer.finish()?;
    Ok((String::from_utf8(out).unwrap(), written))
}

fn pool() -> ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap()
}

/// One sort that fits in memory, and one that spills.
fn sorts(pool: &ThreadPool) -> [Option<Sort<'_>>; 2] {
    [Some(Sort::new(pool)), Some(Sort { pool, budget_bytes: 500 })]
}

fn nasty_texts(random: &mut fastrand::Rng, count: usize) -> Vec<String> {
    const PIECES: &str = "a~b~7~0~-~.~ ~\t~\n~\r~\r\n~\"~'~\\~,~;~|~#~%~=~+~@en~_:~<urn:a>~^^~&~]]>~é~😀~\0~\u{1}\
        ~\u{c}~\u{85}~\u{a0}~\u{2028}~\u{feff}~\u{ffff}~true~1e3~column1~column2~sep=";
    let pieces: Vec<_> = PIECES.split('~').collect();
    (0..count).map(|_| (0..random.usize(..4)).map(|_| *random.choice(&pieces).unwrap()).collect()).collect()
}

fn nasty_iri(random: &mut fastrand::Rng) -> Term<'static> {
    const IRIS: [&str; 9] = [
        "http://example.org/a",
        "http://example.org/",
        "http://example.org/123",
        "http://example.org/a.",
        "http://example.org/-a,b;c",
        "http://example.org/é%20?x='1'&y#z",
        "http://example.org/deep/er",
        "http://www.w3.org/1999/02/22-rdf-syntax-ns#Description",
        "urn:a",
    ];
    Term::Iri(random.choice(IRIS).unwrap())
}

fn nasty_term<'a>(random: &mut fastrand::Rng, texts: &'a [String]) -> Term<'a> {
    let text = random.choice(texts).unwrap();
    let datatypes = [XSD_INTEGER, XSD_DECIMAL, XSD_DOUBLE, XSD_BOOLEAN, "http://example.org/t?a&b"];
    match random.u8(..8) {
        0 => nasty_iri(random),
        1 => Term::LangString(text, "en-gb"),
        2 => Term::Typed(text, random.choice(datatypes).unwrap()),
        _ => Term::String(text),
    }
}

/// Counts the rows taken from a source without end.
struct Endless([Id; 3]);

impl FactSource for Endless {
    fn next(&mut self) -> Option<&[Id]> {
        self.0[2] += 1;
        assert!(self.0[2] < 100_000, "the writer holds its output back");
        Some(&self.0)
    }
}

struct OneIri;

impl Terms for OneIri {
    fn term(&self, _: Id) -> Term<'_> {
        Term::Iri("urn:a")
    }

    fn contains(&self, term: Term<'_>) -> bool {
        term == self.term(0)
    }
}

struct ClosedPipe;

impl Write for ClosedPipe {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_closed_pipe_stops_an_endless_source() {
    for format in RDF_FORMATS.into_iter().chain(TABLE_FORMATS) {
        let source = &mut Endless([0; 3]);
        let result = if format.is_table() {
            TableWriter::new(&mut ClosedPipe, format, &OneIri, None).write(None, 3, source)
        } else {
            RdfWriter::new(&mut ClosedPipe, format, &[], &OneIri, None).unwrap().write(source)
        };
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Io(io::ErrorKind::BrokenPipe), "{format:?}");
    }
}

#[test]
fn an_error_in_the_last_block_is_reported() {
    let (rows, pool) = ([vec![0; 3]], pool());
    for format in RDF_FORMATS {
        for sort in [None, Some(Sort::new(&pool))] {
            let out = &mut ClosedPipe;
            let mut writer = RdfWriter::new(out, format, &[], &OneIri, sort).unwrap();
            writer.write(&mut Rows(rows.iter())).unwrap();
            assert_eq!(writer.finish().unwrap_err().kind(), ErrorKind::Io(io::ErrorKind::BrokenPipe));
        }
    }
}
