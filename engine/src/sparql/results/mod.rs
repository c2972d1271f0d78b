//! Writes the rows of a query in a result format.

mod aligned;
mod buffer;
mod lines;

use std::io::{self, Write};

use oxrdf::Variable;
use sparesults::{QueryResultsFormat, QueryResultsSerializer};

use self::aligned::Aligned;
use self::buffer::Buffer;
use self::lines::{Dialect, Lines};
use super::algebra::Form;
use super::cell::Cell;
use super::context::Context;
use super::{QueryForm, forms};
use crate::io::write::Serializer;
use crate::terms::to_oxrdf;
use crate::{Error, ErrorKind, Format, Result, Term};

/// How the result of a query is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResultFormat {
    /// The W3C's tab-separated results. Triples are written as N-Triples.
    #[default]
    Tsv,
    /// The W3C's comma-separated results, which drop datatypes and languages. Triples are three columns.
    Csv,
    /// The W3C's JSON results. Triples are written as JSON-LD.
    Json,
    /// The W3C's XML results. Triples are written as RDF/XML.
    Xml,
    /// Aligned columns with prefixed names, for people.
    Table,
    /// N-Triples, for `CONSTRUCT` and `DESCRIBE` only.
    NTriples,
    /// Turtle, for `CONSTRUCT` and `DESCRIBE` only.
    Turtle,
}

impl ResultFormat {
    /// The media type of a result of this `form`, or `None` if the format cannot hold one.
    pub fn media_type(self, form: QueryForm) -> Option<&'static str> {
        Some(match (self, form.gives_triples()) {
            (Self::Tsv, false) => "text/tab-separated-values",
            (Self::Json, false) => "application/sparql-results+json",
            (Self::Xml, false) => "application/sparql-results+xml",
            (Self::NTriples | Self::Turtle, false) => return None,
            (Self::Tsv | Self::NTriples, true) => "application/n-triples",
            (Self::Json, true) => "application/ld+json",
            (Self::Xml, true) => "application/rdf+xml",
            (Self::Turtle, true) => "text/turtle",
            (Self::Csv, _) => "text/csv",
            (Self::Table, _) => "text/plain",
        })
    }
}

fn cannot_write(cause: io::Error) -> Error {
    Error::io("write the output", &cause)
}

/// Returns the number of rows. The format must suit the query. A failure is left with the status.
pub(super) fn write(
    context: &Context<'_>,
    format: ResultFormat,
    guards_formulas: bool,
    out: &mut dyn Write,
) -> u64 {
    let mut writer = Writer { context, guards_formulas, rows: 0 };
    let mut buffer = Buffer::new(out);
    let written = match &context.algebra.form {
        Form::Select(columns) => {
            let names: Vec<&str> = columns.iter().map(|(name, _)| name.as_str()).collect();
            writer.solutions(&names, format, &mut buffer)
        }
        Form::Ask => writer.boolean(format, &mut buffer),
        Form::Construct(_) | Form::Describe { .. } => writer.triples(format, &mut buffer),
    };
    if let Err(Some(error)) =
        written.and_then(|()| buffer.finish().map_err(|cause| Some(cannot_write(cause))))
    {
        context.status.fail_with(error);
    }
    writer.rows
}

/// The error is `None` if the status has it already.
type Outcome = Result<(), Option<Error>>;

struct Writer<'c, 'a> {
    context: &'c Context<'a>,
    guards_formulas: bool,
    rows: u64,
}

impl Writer<'_, '_> {
    fn for_each_row(&mut self, mut write: impl FnMut(&[Cell]) -> Result<()>) -> Outcome {
        let status = self.context.status;
        let _ = forms::produce(self.context, &mut |row| {
            self.rows += 1;
            write(row).map_err(|error| status.fail_with(error))
        });
        if status.has_failed() { Err(None) } else { Ok(()) }
    }

    fn solutions(&mut self, names: &[&str], format: ResultFormat, out: &mut Buffer<'_>) -> Outcome {
        let terms = &self.context.terms;
        match (format, structured(format)) {
            (_, Some(serializer)) => {
                let variables: Vec<_> = names.iter().copied().map(Variable::new_unchecked).collect();
                let mut writer = serializer
                    .serialize_solutions_to_writer(&mut *out, variables.clone())
                    .map_err(cannot_write)?;
                self.for_each_row(|row| {
                    let bound = variables
                        .iter()
                        .zip(row)
                        .filter_map(|(variable, cell)| Some((variable, terms.read(cell)?)));
                    if format == ResultFormat::Xml {
                        bound.clone().try_for_each(|(_, term)| check_xml(term))?;
                    }
                    writer
                        .serialize(bound.map(|(variable, term)| (variable, to_oxrdf(term))))
                        .map_err(cannot_write)
                })?;
                Ok(writer.finish().and_then(|out| out.write_all(b"\n")).map_err(cannot_write)?)
            }
            (ResultFormat::Table, _) => {
                let mut table = Aligned::new(names, self.context.graph.snapshot.prefixes);
                self.for_each_row(|row| {
                    table.push(row.iter().map(|cell| terms.read(cell)), out).map_err(cannot_write)
                })?;
                Ok(table.finish(out).map_err(cannot_write)?)
            }
            (ResultFormat::Csv, _) => {
                self.lines(Dialect::Csv { guards_formulas: self.guards_formulas }, names, out)
            }
            _ => self.lines(Dialect::Tsv, names, out),
        }
    }

    fn lines(&mut self, dialect: Dialect, names: &[&str], out: &mut Buffer<'_>) -> Outcome {
        let mut lines = Lines::start(dialect, names, self.context.terms, out);
        self.for_each_row(|row| lines.push(row, out).map_err(cannot_write))
    }

    fn boolean(&mut self, format: ResultFormat, out: &mut Buffer<'_>) -> Outcome {
        self.for_each_row(|_| Ok(()))?;
        let written = match structured(format) {
            Some(serializer) => serializer
                .serialize_boolean_to_writer(out, self.rows > 0)
                .and_then(|out| out.write_all(b"\n")),
            None => {
                write!(out, "{}{}", self.rows > 0, if format == ResultFormat::Csv { "\r\n" } else { "\n" })
            }
        };
        Ok(written.map_err(cannot_write)?)
    }

    fn triples(&mut self, format: ResultFormat, out: &mut Buffer<'_>) -> Outcome {
        let syntax = match format {
            ResultFormat::Tsv | ResultFormat::NTriples => return self.lines(Dialect::NTriples, &[], out),
            ResultFormat::Csv | ResultFormat::Table => {
                return self.solutions(&["subject", "predicate", "object"], format, out);
            }
            ResultFormat::Json => Format::JsonLd,
            ResultFormat::Xml => Format::RdfXml,
            ResultFormat::Turtle => Format::Turtle,
        };
        let Context { terms, graph, .. } = self.context;
        let prefixes: Vec<_> = graph.snapshot.prefixes.unambiguous().collect();
        let mut serializer = Serializer::new(out, syntax, &prefixes).map_err(Error::from)?;
        self.for_each_row(|row| {
            serializer
                .write([0, 1, 2].map(|column| terms.read(&row[column]).expect("a triple is whole")), None)
                .map_err(Error::from)
        })?;
        serializer.finish().map_err(Error::from)?;
        Ok(if syntax == Format::JsonLd { out.write_all(b"\n") } else { Ok(()) }.map_err(cannot_write)?)
    }
}

fn structured(format: ResultFormat) -> Option<QueryResultsSerializer> {
    match format {
        ResultFormat::Json => Some(QueryResultsSerializer::from_format(QueryResultsFormat::Json)),
        ResultFormat::Xml => Some(QueryResultsSerializer::from_format(QueryResultsFormat::Xml)),
        _ => None,
    }
}

fn check_xml(term: Term<'_>) -> Result<()> {
    let (Term::String(text) | Term::LangString(text, _) | Term::Typed(text, _)) = term else { return Ok(()) };
    let is_forbidden = |character: &char| matches!(character, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}');
    text.chars().find(is_forbidden).map_or(Ok(()), |character| {
        let message =
            format!("XML cannot hold the character U+{:04X}, which a result has", u32::from(character));
        Err(Error::new(ErrorKind::Invalid, message).with_help("ask for JSON or TSV"))
    })
}
