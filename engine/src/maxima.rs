//! Bounds on input, well above real use. `docs/limits.md` lists them.

pub(crate) use foldlog_formats::MAX_ARITY;
pub(crate) use foldlog_terms::MAX_TERM_BYTES;

/// Atoms in the head of one rule.
pub(crate) const MAX_HEAD_LENGTH: usize = 1024;
/// Atoms, conditions and results in one rule body, with those inside negations and aggregates.
pub(crate) const MAX_BODY_LENGTH: usize = 256;
/// Distinct variables in one rule. A join recurses once per variable.
pub(crate) const MAX_VARIABLES: usize = 512;
/// Depth of an expression in a rule.
pub(crate) const MAX_NESTING: usize = 128;
/// Stack that one level of an expression may need, with the functions that it calls.
const EXPRESSION_STACK_BYTES: usize = 128 << 10;
/// Worker threads.
pub(crate) const MAX_THREADS: usize = 4096;
/// Bytes in the text of a query.
pub(crate) const MAX_QUERY_BYTES: usize = 4 << 20;
/// Levels of brackets in a query.
pub(crate) const MAX_QUERY_NESTING: usize = 128;
/// Keywords, operators and patterns in a query, outside the rows of `VALUES`. They bound its depth.
pub(crate) const MAX_QUERY_PARTS: usize = 10_000;
/// Distinct variables in a query.
pub(crate) const MAX_QUERY_VARIABLES: usize = 2048;
/// Triple patterns in a query.
pub(crate) const MAX_QUERY_TRIPLES: usize = 1024;
/// Calls of `REGEX` and `REPLACE` in a query.
pub(crate) const MAX_QUERY_REGEXES: usize = 256;
/// Bytes in one result of `GROUP_CONCAT`.
pub(crate) const MAX_CONCATENATION_BYTES: usize = 256 << 20;

/// Runs one level of an expression, on a new stack if the thread's own is nearly used up.
#[inline]
pub(crate) fn descend<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(EXPRESSION_STACK_BYTES, 8 * EXPRESSION_STACK_BYTES, level)
}
