//! SPARQL 1.1 queries over the compressed facts. `docs/queries.md` describes them.
//!
//! ```text
//! syntax → algebra → operators → forms → results
//!                        ├─ expr
//!                        └─ basic → join → graph → tables
//! ```
//!
//! spargebra parses, `builtin` has the functions, and sparesults writes JSON and XML. The operators
//! are our own. spareval's cannot be stopped inside a join or a sort, take a row at a time where a count
//! would do, and hand back an aggregated literal in another spelling.

mod algebra;
mod basic;
mod cell;
mod context;
mod failure;
mod forms;
mod graph;

mod operators;
mod results;
mod syntax;
#[cfg(test)]
mod tests;

use std::fmt;
use std::io::Write;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use self::algebra::{Algebra, Dataset, Form};
use self::cell::Terms;
use self::context::Context;
pub(crate) use self::graph::QueryCache;
use self::graph::{Graph, HeldClosures};
pub use self::results::ResultFormat;

use self::failure::{Status, Stop};
use crate::database::{Activity, Cancellation, Limits};
use crate::snapshot::Snapshot;
use crate::syntax::{Prefixes, Source};
use crate::{Error, ErrorKind, Result, Term};

/// A checked SPARQL query, from [`Store::parse_query`](crate::Store::parse_query).
///
/// It can be run any number of times, on any store and from any thread.
pub struct Query {
    /// It is only taken to be dropped.
    algebra: Option<Algebra>,
    /// A bound on the depth of the algebra.
    parts: usize,
}

/// What a query asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum QueryForm {
    /// Rows of terms.
    Select,
    /// Whether there is a match.
    Ask,
    /// Triples from a template.
    Construct,
    /// The triples about some resources.
    Describe,
}

impl QueryForm {
    /// Whether the result is an RDF graph.
    pub fn gives_triples(self) -> bool {
        matches!(self, Self::Construct | Self::Describe)
    }
}

/// How a query is run.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct QueryOptions {
    format: ResultFormat,
    guards_formulas: bool,
    timeout: Option<Duration>,
    cancellation: Option<Cancellation>,
    dataset: Option<Dataset>,
}

impl QueryOptions {
    /// Chooses how the result is written. The default is [`ResultFormat::Tsv`].
    pub fn format(self, format: ResultFormat) -> Self {
        Self { format, ..self }
    }

    /// Puts an apostrophe before text in [`ResultFormat::Csv`] that a spreadsheet would run as a formula.
    /// The W3C's format has none.
    pub fn guard_formulas(self, guards_formulas: bool) -> Self {
        Self { guards_formulas, ..self }
    }

    /// Makes the query fail with [`ErrorKind::TimedOut`] once it has run for this long.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Lets another thread stop the query through a clone of `cancellation`.
    pub fn cancellation(self, cancellation: Cancellation) -> Self {
        Self { cancellation: Some(cancellation), ..self }
    }

    /// Chooses graphs of the store by their IRIs, in place of the query's `FROM` and `FROM NAMED`.
    ///
    /// The default graph is the merge of `default`, and `GRAPH` sees only `named`.
    pub fn dataset(self, default: Vec<String>, named: Vec<String>) -> Self {
        Self { dataset: Some(Dataset { default, named }), ..self }
    }
}

/// What a query has given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answered {
    /// The solutions of `SELECT`, or the triples of `CONSTRUCT` and `DESCRIBE`. `ASK` has 1 if it is true.
    pub rows: u64,
}

/// Runs `work` with enough stack for trees of `parts` levels, whatever thread it is called on.
fn with_stack<T>(parts: usize, work: impl FnOnce() -> T) -> T {
    const LEAST_BYTES: usize = 256 << 10;
    const BYTES_PER_PART: usize = 8 << 10;
    let needed = LEAST_BYTES + parts * BYTES_PER_PART;
    stacker::maybe_grow(needed, needed, work)
}

impl Query {
    /// The most bytes that the text of a query may have.
    pub const MAX_BYTES: usize = crate::maxima::MAX_QUERY_BYTES;

    pub(crate) fn parse(source: Source<'_>, prefixes: &Prefixes) -> Result<Self> {
        let (algebra, parts) = syntax::parse(source, prefixes)?;
        Ok(Self { algebra: Some(algebra), parts })
    }

    fn algebra(&self) -> &Algebra {
        self.algebra.as_ref().expect("the query has not been dropped")
    }

    /// What the query asks for.
    pub fn form(&self) -> QueryForm {
        match self.algebra().form {
            Form::Select(_) => QueryForm::Select,
            Form::Ask => QueryForm::Ask,
            Form::Construct(_) => QueryForm::Construct,
            Form::Describe { .. } => QueryForm::Describe,
        }
    }

    /// The names of the columns of a `SELECT`, without their `?`. Other forms have none.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        let columns = if let Form::Select(columns) = &self.algebra().form { columns.as_slice() } else { &[] };
        columns.iter().map(|(name, _)| name.as_str())
    }

    /// Checks that `format` can hold the result.
    ///
    /// # Errors
    ///
    /// If the format is one for triples, and the query gives none.
    pub fn check_format(&self, format: ResultFormat) -> Result<()> {
        format.media_type(self.form()).map(drop).ok_or_else(|| {
            Error::new(
                ErrorKind::Invalid,
                "N-Triples and Turtle hold only the results of CONSTRUCT and DESCRIBE",
            )
            .with_help("the formats for SELECT and ASK are tsv, csv, json, xml and table")
        })
    }

    pub(crate) fn write(
        &self,
        snapshot: Snapshot<'_>,
        cache: &QueryCache,
        options: &QueryOptions,
        out: &mut dyn Write,
    ) -> Result<Answered> {
        self.check_format(options.format)?;
        self.run(snapshot, cache, options, |context| {
            results::write(context, options.format, options.guards_formulas, out)
        })
    }

    pub(crate) fn visit(
        &self,
        snapshot: Snapshot<'_>,
        cache: &QueryCache,
        options: &QueryOptions,
        visit: &mut dyn FnMut(&[Option<Term<'_>>]) -> ControlFlow<()>,
    ) -> Result<Answered> {
        self.run(snapshot, cache, options, |context| {
            let mut rows = 0;
            let _ = forms::produce(context, &mut |row| {
                rows += 1;
                let terms: smallvec::SmallVec<[_; 8]> =
                    row.iter().map(|cell| context.terms.read(cell)).collect();
                visit(&terms).continue_value().ok_or(Stop)
            });
            rows
        })
    }

    fn run(
        &self,
        snapshot: Snapshot<'_>,
        cache: &QueryCache,
        options: &QueryOptions,
        work: impl FnOnce(&Context<'_>) -> u64,
    ) -> Result<Answered> {
        let limits = Limits::new(Instant::now(), options.timeout, None).of(Activity::Query);
        let status = Status::new(limits.cancelled_by(options.cancellation.clone()));
        let terms = Terms::new(snapshot.dictionary, self.algebra())?;
        let held: Vec<_> = (0..self.algebra().repetitions).map(|_| HeldClosures::default()).collect();
        let dataset = options.dataset.as_ref().or(self.algebra().dataset.as_ref());
        let rows = with_stack(self.parts, || {
            work(&Context::new(
                self.algebra(),
                self.parts,
                Graph::new(snapshot, cache, dataset, &status, &held),
                &terms,
            ))
        });
        status.finish().map(|()| Answered { rows })
    }
}

impl Drop for Query {
    fn drop(&mut self) {
        with_stack(self.parts, || self.algebra = None);
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Query").field("form", &self.form()).finish_non_exhaustive()
    }
}
