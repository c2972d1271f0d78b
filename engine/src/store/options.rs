use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::{Duration, Instant};

use foldlog_schemes::Cutoffs;

use crate::database::Limits;
use crate::io::encoding::Encoding;
use crate::io::read::{Dialect, ReadOptions, Separator, decode_text};
use crate::maintain::{Maintenance, Materialisation};
use crate::{Mode, Result};

/// How far a long call has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// Inputs are being read.
    #[non_exhaustive]
    Loading {
        /// The bytes read so far, as they are on disk.
        bytes: u64,
        /// The size of all inputs on disk.
        total_bytes: u64,
    },
    /// A round of reasoning is starting. A round may take a microsecond, so keep the callback cheap.
    #[non_exhaustive]
    Reasoning {
        /// The strata that are finished.
        stratum: usize,
        /// The number of strata.
        strata: usize,
        /// The round, from 1.
        round: u64,
    },
}

/// The settings of a [`Store`](crate::Store).
#[derive(Clone, Default)]
#[must_use]
pub struct Options {
    pub(super) mode: Mode,
    pub(super) threads: Option<NonZeroUsize>,
    pub(super) prefixes: Vec<(String, String)>,
    pub(super) shared_blank_nodes: bool,
    pub(crate) dialect: Dialect,
    pub(super) on_progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    pub(super) timeout: Option<Duration>,
    memory_limit: Option<u64>,
    pub(super) skips_recovery: bool,
    is_profiled: bool,
    pub(crate) cutoffs: Cutoffs,
    pub(crate) maintenance: Maintenance,
}

impl Options {
    /// Chooses how facts are stored. The default is [`Mode::MultiScheme`].
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Sets the number of worker threads. Zero, the default, means each core that the process may use.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::new(threads), ..self }
    }

    /// Defines a prefix for predicate names, and for rule files that do not declare it themselves.
    pub fn prefix(mut self, name: impl Into<String>, iri: impl Into<String>) -> Self {
        self.prefixes.push((name.into(), iri.into()));
        self
    }

    /// Lets a blank node label mean the same node in all inputs, as in a dump cut into parts.
    pub fn shared_blank_nodes(self, shared_blank_nodes: bool) -> Self {
        Self { shared_blank_nodes, ..self }
    }

    /// Says whether the first row of every table is a header. By default, each file is judged alone.
    pub fn header(self, has_header: bool) -> Self {
        Self { dialect: Dialect { header: Some(has_header), ..self.dialect }, ..self }
    }

    /// Names the encoding of files that are not UTF-8 and have no byte-order mark. By default they are
    /// read as Windows-1252 if that is plausible, and refused if not.
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { dialect: Dialect { encoding: Some(encoding.0), ..self.dialect }, ..self }
    }

    /// Says what separates the cells of every table. By default, each file is judged alone.
    pub fn separator(self, separator: Separator) -> Self {
        Self { dialect: Dialect { separator: Some(separator), ..self.dialect }, ..self }
    }

    /// Says whether `1,5` in a table is the number 1.5. By default, each file is judged alone.
    pub fn decimal_comma(self, is_comma: bool) -> Self {
        Self { dialect: Dialect { decimal_comma: Some(is_comma), ..self.dialect }, ..self }
    }

    /// Skips this many lines at the top of every table, before looking for a header.
    pub fn skip_rows(self, skip_rows: usize) -> Self {
        Self { dialect: Dialect { skip_rows, ..self.dialect }, ..self }
    }

    /// Skips this many rows at the end of every table, such as totals. Empty rows do not count.
    pub fn skip_last_rows(self, skip_last_rows: usize) -> Self {
        Self { dialect: Dialect { skip_last_rows, ..self.dialect }, ..self }
    }

    /// Refuses RDF that its extension's specification forbids, such as a graph block in Turtle or
    /// N-Triples in a legacy code page.
    pub fn strict_rdf(self, is_strict: bool) -> Self {
        Self { dialect: Dialect { is_strict, ..self.dialect }, ..self }
    }

    /// Stops reasoning, with [`TimedOut`](crate::ErrorKind::TimedOut), once a call has taken this long.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Stops reasoning, with [`Limit`](crate::ErrorKind::Limit), once the whole process holds this many bytes.
    ///
    /// It is checked inside joins and between rounds, so leave some room. It needs Linux.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Lets a step that fails in reasoning keep its inputs and drop all derived facts.
    ///
    /// By default a step keeps a copy of what it changes, so that it can be undone. A program that ends at the first
    /// error can spare that memory.
    pub fn skip_recovery(self) -> Self {
        Self { skips_recovery: true, ..self }
    }

    /// Runs on one thread, splits the work as for 128, and times each task. See
    /// [`Store::take_parallelism`](crate::Store::take_parallelism).
    pub fn measure_parallelism(self) -> Self {
        Self { cutoffs: self.cutoffs.metered(), ..self }
    }

    /// Measures each rule, for [`Store::profile`](crate::Store::profile). Reasoning is then somewhat slower.
    pub fn profile(self, is_profiled: bool) -> Self {
        Self { is_profiled, ..self }
    }

    /// Calls `on_progress` now and then during loading and reasoning, from any thread.
    pub fn on_progress(self, on_progress: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { on_progress: Some(Arc::new(on_progress)), ..self }
    }

    /// Decodes the bytes of a file called `name`, such as a query, in the way of a rule file. It gives
    /// the text, and a note if its encoding was assumed.
    ///
    /// # Errors
    ///
    /// If the bytes are not valid in their encoding, or that cannot be told.
    pub fn decode(&self, name: &str, bytes: &[u8]) -> Result<(String, Option<String>)> {
        Ok(decode_text(name, bytes, self.dialect)?)
    }

    pub(super) fn for_reading(&self, threads: usize, first_file_number: u32) -> ReadOptions {
        ReadOptions {
            threads,
            shared_blank_nodes: self.shared_blank_nodes,
            dialect: self.dialect,
            first_file_number,
            earlier_files: Vec::new(),
            is_metered: self.cutoffs.is_metered(),
            wants_window: crate::syntax::works_with_numbers,
        }
    }

    pub(super) fn materialisation(&self) -> Materialisation {
        Materialisation::new(self.mode, self.cutoffs, self.maintenance, self.is_profiled)
    }

    pub(super) fn budget(&self, start: Instant) -> Limits {
        Limits::new(start, self.timeout, self.memory_limit)
    }

    pub(super) fn report(&self, progress: Progress) {
        if let Some(on_progress) = &self.on_progress {
            on_progress(progress);
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Options")
            .field("mode", &self.mode)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
