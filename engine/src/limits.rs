//! Bounds on input, well above real use. `docs/limits.md` lists them.

/// Columns of a table.
pub(crate) const MAX_ARITY: usize = 255;
/// Atoms and conditions in one rule body.
pub(crate) const MAX_BODY_LENGTH: usize = 256;
/// Distinct variables in one rule. A join recurses once per variable.
pub(crate) const MAX_VARIABLES: usize = 512;
/// Depth of a condition's expression.
pub(crate) const MAX_NESTING: usize = 128;
/// Bytes in one term.
pub(crate) const MAX_TERM_BYTES: usize = 16 << 20;
/// Bytes in one line of N-Triples or one row of a table.
pub(crate) const MAX_ROW_BYTES: usize = 128 << 20;
/// Worker threads.
pub(crate) const MAX_THREADS: usize = 4096;
