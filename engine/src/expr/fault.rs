use crate::Error;

/// Why an expression has no value.
#[derive(Debug)]
pub(crate) enum Fault {
    /// An expression error, such as a division by zero. It drops the match.
    Undefined,
    /// A term is too long, or there are too many. It stops the run.
    Limit(Error),
}
