//! The public face of the engine: a store of rules and facts.

mod blame;
mod compact;
mod contradictions;
mod explain;
mod export;
mod load;
mod names;
mod options;
mod parallelism;
mod predicate;
mod profile;
mod query;
mod read;
mod reason;
mod remarks;
mod replay;
mod saved;
mod stage;
mod statistics;
mod update;
mod why;

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::OnceLock;

use foldhash::HashMap;
use rayon::{ThreadPool, ThreadPoolBuilder};

pub use self::contradictions::{Contradiction, Contradictions};
pub use self::export::WriteOptions;
pub use self::options::{Options, Progress};
pub use self::parallelism::Parallelism;
pub use self::predicate::Predicate;
pub use self::profile::RuleProfile;
pub use self::read::Facts;
pub use self::statistics::{PredicateStatistics, Statistics};
pub use self::update::{Changes, Update};
use crate::io::saved::manifest::{BlankFile, Step};
use crate::maintain::Materialisation;
use crate::maxima::MAX_THREADS;
use crate::program::Program;
use crate::sparql::QueryCache;
use crate::syntax::Prefixes;
use crate::terms::vocabulary::RDF_TYPE;
use crate::terms::{Dictionary, Id};
use crate::{Error, ErrorKind, Mode, Result, Term};

/// A join recurses for each variable, and rayon nests the tasks that a waiting worker steals.
const WORKER_STACK_BYTES: usize = 32 << 20;

/// Rules, given facts, and all that they imply.
///
/// [`load`](Self::load) takes inputs in, and [`materialise`](Self::materialise) reasons over them.
/// Counts and facts are those of the last materialisation.
pub struct Store {
    options: Options,
    pool: ThreadPool,
    dictionary: Dictionary,
    prefixes: Prefixes,
    program: Program,
    materialisation: Materialisation,
    /// The number of files read, which keeps their blank nodes apart.
    files: u32,
    /// Those that brought blank nodes, and have not been removed.
    blank_files: Vec<BlankFile>,
    /// By a table's name: the file that first used it.
    table_files: HashMap<Id, String>,
    /// The names of table files that had no rows.
    empty_tables: Vec<Id>,
    /// What the readers had to say.
    notes: Vec<String>,
    warnings: Vec<String>,
    /// What has shaped the program, so that a saved store can build it again.
    steps: Vec<Step>,
    /// Their number when they were last shortened.
    compacted_steps: usize,
    /// By view. Empty until the first materialisation.
    counts: Vec<OnceLock<u64>>,
    /// The indexes that queries have built. Whatever changes a table must reset it.
    pub(crate) query_cache: QueryCache,
}

impl Store {
    /// An empty store, with a thread pool of its own.
    ///
    /// # Errors
    ///
    /// If a prefix is malformed, or the threads cannot be started.
    pub fn new(options: Options) -> Result<Self> {
        let mut prefixes = Prefixes::default();
        options.prefixes.iter().try_for_each(|(name, iri)| prefixes.set(name, iri))?;
        let threads = options
            .threads
            .or_else(|| std::thread::available_parallelism().ok())
            .filter(|_| !options.cutoffs.is_metered())
            .map_or(1, NonZeroUsize::get);
        if threads > MAX_THREADS {
            return Err(Error::new(
                ErrorKind::Limit,
                format!("{threads} threads are more than the limit of {MAX_THREADS}"),
            ));
        }
        let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(WORKER_STACK_BYTES);
        #[cfg(feature = "numa")]
        let pool = pool.start_handler(crate::numa::start_handler(threads));
        let pool = pool.thread_name(|index| format!("foldlog-{index}")).build();
        let pool = pool.map_err(|cause| {
            Error::io(format_args!("start {threads} threads"), &std::io::Error::other(cause))
        })?;
        let dictionary = Dictionary::default();
        let program = Program::new(dictionary.intern(Term::Iri(RDF_TYPE))?);
        Ok(Self {
            materialisation: options.materialisation(),
            options,
            pool,
            dictionary,
            prefixes,
            program,
            files: 0,
            blank_files: Vec::new(),
            table_files: HashMap::default(),
            empty_tables: Vec::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
            steps: Vec::new(),
            compacted_steps: 0,
            counts: Vec::new(),
            query_cache: QueryCache::default(),
        })
    }

    /// How the store keeps its facts.
    pub fn mode(&self) -> Mode {
        self.options.mode
    }

    /// The number of worker threads.
    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Store")
            .field("options", &self.options)
            .field("terms", &self.dictionary.len())
            .finish_non_exhaustive()
    }
}
