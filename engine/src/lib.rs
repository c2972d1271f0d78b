//! A parallel Datalog and RDF reasoner that keeps closures and unions compressed.
//!
//! A [`Store`] takes rules and facts, derives all that they imply, and then counts or lists the result.
//!
//! ```
//! use foldlog::{Format, Input, Options, Store, Term};
//!
//! let rules = "path(X, Y) :- edge(X, Y) .
//!              path(X, Z) :- path(X, Y), path(Y, Z) .";
//! let mut store = Store::new(Options::default())?;
//! store.load(&[
//!     Input::text(Format::Rules, "rules", rules),
//!     Input::text(Format::Tsv, "edge", "a\tb\nb\tc\n"),
//! ])?;
//! store.materialise()?;
//! let path = store.predicate("path")?;
//! assert_eq!(store.count(path), 3);
//!
//! // Later facts cost only what they change.
//! store.add(&[Input::text(Format::Rules, "more", "edge(c, d) .")])?;
//! let mut reached: Vec<Term> =
//!     store.matching(path, &[Some(Term::String("b")), None])?.map(|fact| fact[1]).collect();
//! reached.sort();
//! assert_eq!(reached, [Term::String("c"), Term::String("d")]);
//! # Ok::<(), foldlog::Error>(())
//! ```

mod builtin;
mod database;
mod dependencies;
mod error;
mod expr;
mod fixpoint;
mod io;
mod ir;
mod join;
#[cfg(feature = "kernels")]
#[doc(hidden)]
pub mod kernels;
mod maintain;
mod maxima;
#[cfg(feature = "numa")]
mod numa;
mod plan;
mod program;
mod proof;
mod rulesets;
mod snapshot;
mod sparql;
mod store;
mod syntax;
#[cfg(test)]
mod tests;

pub use database::{Cancellation, Scheme};
pub use error::{Error, ErrorKind, Location, Result};
use foldlog_terms as terms;
pub use io::encoding::Encoding;
pub use io::format::Format;
pub use io::input::Input;
pub use io::output_file::OutputFile;
pub use io::read::Separator;
pub use io::write::{AtomicFile, Written};
pub use plan::Mode;
pub use proof::{CitedRule, Proof, ProofFormat, ProofStep, StepKind};
pub use rulesets::Ruleset;
pub use sparql::{Answered, Query, QueryForm, QueryOptions, ResultFormat};
pub use store::{
    Changes, Contradiction, Contradictions, Facts, Options, Parallelism, Predicate, PredicateStatistics,
    Progress, RuleProfile, Statistics, Store, Update, WriteOptions,
};
pub use terms::Term;

/// Runs the manual's examples.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Manual;
