//! SPARQL queries.

use std::io::Write;
use std::ops::ControlFlow;

use foldlog_schemes::Workers;

use super::Store;
use crate::snapshot::Snapshot;
use crate::syntax::Source;
use crate::{Answered, Query, QueryOptions, Result, Term};

impl Store {
    /// Reads a SPARQL 1.1 query, which may use the store's prefixes. Errors call it `name`.
    ///
    /// The length and the nesting are checked first, so any text is safe to pass, on any thread.
    ///
    /// # Errors
    ///
    /// If the query is malformed or exceeds a limit, or has `SERVICE` or an unknown function. An unknown
    /// prefix is [`UnknownName`](crate::ErrorKind::UnknownName), and is reported only if the syntax is right.
    pub fn parse_query(&self, name: &str, text: &str) -> Result<Query> {
        Query::parse(Source { name, text }, &self.prefixes)
    }

    /// Streams the result of `query` over the last materialisation to `out`, in blocks of 64 KiB.
    ///
    /// Any number of threads may query at once. They share the store's workers, which never wait for `out`.
    ///
    /// ```
    /// use foldlog::{Format, Input, Options, QueryOptions, Store};
    ///
    /// let mut store = Store::new(Options::default())?;
    /// let data = "@prefix : <http://example.org/> . :a :next :b . :b :next :c .";
    /// store.add(&[Input::text(Format::Turtle, "data", data)])?;
    /// let query = store.parse_query("query", "SELECT (COUNT(*) AS ?n) { ?x :next+ ?y }")?;
    /// let mut out = Vec::new();
    /// store.query(&query, &QueryOptions::default(), &mut out)?;
    /// assert_eq!(out, b"?n\n3\n");
    /// # Ok::<(), foldlog::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the query is cancelled, times out or meets a limit, if the format cannot hold its result, or
    /// if `out` fails. The block that was being filled is then dropped, so a query that fails within
    /// its first block has written nothing.
    pub fn query(&self, query: &Query, options: &QueryOptions, out: &mut dyn Write) -> Result<Answered> {
        self.with_snapshot(|snapshot| query.write(snapshot, &self.query_cache, options, out))
    }

    /// Calls `visit` with each row of `query`, until it breaks. `None` is an unbound variable.
    ///
    /// A row of `SELECT` has the columns of [`Query::variables`], and a triple is a row of three.
    /// `ASK` has one empty row if it is true.
    ///
    /// # Errors
    ///
    /// If the query is cancelled, times out or meets a limit.
    pub fn query_rows(
        &self,
        query: &Query,
        options: &QueryOptions,
        mut visit: impl FnMut(&[Option<Term<'_>>]) -> ControlFlow<()>,
    ) -> Result<Answered> {
        self.with_snapshot(|snapshot| query.visit(snapshot, &self.query_cache, options, &mut visit))
    }

    pub(crate) fn with_snapshot<T>(&self, read: impl FnOnce(Snapshot<'_>) -> T) -> T {
        read(Snapshot {
            dictionary: &self.dictionary,
            prefixes: &self.prefixes,
            catalog: &self.program.catalog,
            plan: &self.materialisation.plan,
            tables: &self.materialisation.database.tables,
            roles: self.materialisation.database.registry.roles(),

            workers: Workers::new(&self.pool, self.options.cutoffs),
            count: &|predicate| self.count_each(&[predicate])[0],
        })
    }
}
