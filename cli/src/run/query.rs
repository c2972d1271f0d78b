//! `--query` and `--format`.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::time::Instant;

use clap::{Args, ValueEnum};
use foldlog::{ErrorKind, Query, QueryOptions, ResultFormat, Store};
use serde::Serialize;

use crate::arguments::StoreArguments;
use crate::failure::Failure;

#[derive(Debug, Args)]
pub(crate) struct QueryArguments {
    /// Answer a SPARQL query, given as its text or as a file; it may use the prefixes of the inputs
    #[arg(long, value_name = "TEXT|FILE", help_heading = "Results")]
    query: Vec<String>,

    /// The format of query results [default: table on a terminal, else tsv]
    #[arg(long, value_enum, requires = "query", overrides_with = "format", help_heading = "Results")]
    format: Option<FormatName>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum FormatName {
    /// W3C tab-separated results; N-Triples for CONSTRUCT and DESCRIBE
    Tsv,
    /// W3C comma-separated results, with an apostrophe before text that a spreadsheet would run
    Csv,
    /// W3C JSON results; JSON-LD for CONSTRUCT and DESCRIBE
    Json,
    /// W3C XML results; RDF/XML for CONSTRUCT and DESCRIBE
    Xml,
    /// Aligned columns with prefixed names
    Table,
    /// N-Triples, for CONSTRUCT and DESCRIBE
    Nt,
    /// Turtle, for CONSTRUCT and DESCRIBE
    Ttl,
}

#[derive(Debug, Serialize)]
pub(crate) struct QueryReport {
    /// The file, or `query N`.
    name: String,
    /// Planning, evaluating and writing.
    seconds: f64,
    rows: u64,
}

/// The queries of a run, by name and text.
pub(crate) struct Queries {
    texts: Vec<(String, String)>,
    format: ResultFormat,
}

impl Queries {
    pub(crate) fn read(arguments: &QueryArguments, store: &StoreArguments) -> Result<Self, Failure> {
        let texts = (1..).zip(&arguments.query).map(|(number, argument)| {
            if !is_file_name(argument) {
                return Ok((format!("query {number}"), argument.clone()));
            }
            let bytes = read_file(argument).map_err(|cause| Failure::QueryFile(argument.into(), cause))?;
            let (text, note) = store.options().decode(argument, &bytes)?;
            if let Some(note) = note.filter(|_| !store.quiet) {
                crate::stderr::tell(format_args!("note: {note}"));
            }
            Ok((argument.clone(), text))
        });
        let format = match arguments.format {
            None if io::stdout().is_terminal() => ResultFormat::Table,
            None | Some(FormatName::Tsv) => ResultFormat::Tsv,
            Some(FormatName::Csv) => ResultFormat::Csv,
            Some(FormatName::Json) => ResultFormat::Json,
            Some(FormatName::Xml) => ResultFormat::Xml,
            Some(FormatName::Table) => ResultFormat::Table,
            Some(FormatName::Nt) => ResultFormat::NTriples,
            Some(FormatName::Ttl) => ResultFormat::Turtle,
        };
        Ok(Self { texts: texts.collect::<Result<_, Failure>>()?, format })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.texts.is_empty()
    }

    fn parse(&self, store: &Store) -> impl Iterator<Item = foldlog::Result<Query>> {
        self.texts.iter().map(|(name, text)| {
            let query = store.parse_query(name, text)?;
            query.check_format(self.format)?;
            Ok(query)
        })
    }

    /// Refuses a bad query. While `has_more_inputs`, one of those may still declare a prefix.
    pub(crate) fn check(&self, store: &Store, has_more_inputs: bool) -> foldlog::Result<()> {
        let mut errors = self.parse(store).filter_map(Result::err);
        errors.find(|error| !(has_more_inputs && error.kind() == ErrorKind::UnknownName)).map_or(Ok(()), Err)
    }

    /// Prints the results in turn, and adds to `reports` as it goes.
    pub(crate) fn answer(&self, store: &Store, reports: &mut Vec<QueryReport>) -> Result<(), Failure> {
        let queries: Vec<Query> = self.parse(store).collect::<foldlog::Result<_>>()?;
        let options = QueryOptions::default().format(self.format).guard_formulas(true);
        let mut out = io::stdout().lock();
        for (query, (name, _)) in queries.iter().zip(&self.texts) {
            if self.format == ResultFormat::Table && !reports.is_empty() {
                io::Write::write_all(&mut out, b"\n").map_err(Failure::Stdout)?;
            }
            let start = Instant::now();
            let rows = store.query(query, &options, &mut out).map_err(Failure::Print)?.rows;
            reports.push(QueryReport { name: name.clone(), seconds: start.elapsed().as_secs_f64(), rows });
        }
        Ok(())
    }
}

/// A mistyped path should be reported as a missing file, and not as a query that does not parse.
fn is_file_name(argument: &str) -> bool {
    let has_extension =
        [".rq", ".sparql"].iter().any(|extension| argument.to_lowercase().ends_with(extension));
    let is_one_word = !argument.is_empty() && !argument.contains(char::is_whitespace);
    Path::new(argument).exists() || (!argument.contains(['{', '<']) && (has_extension || is_one_word))
}

/// Reads no more than it takes to tell that a file is too long for a query.
fn read_file(path: &str) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(Query::MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > Query::MAX_BYTES {
        return Err(io::Error::other(format!("it is longer than the limit of {} bytes", Query::MAX_BYTES)));
    }
    Ok(bytes)
}
