//! Why a term cannot be given an id.

use std::fmt;

use crate::{Id, MAX_TERM_BYTES};

pub(crate) type Result<T> = std::result::Result<T, LimitExceeded>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LimitExceeded {
    TermTooLong { bytes: usize },
    TooManyTerms { limit: Id },
}

impl fmt::Display for LimitExceeded {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TermTooLong { bytes } => {
                write!(out, "a term has {bytes} bytes, and the limit is {MAX_TERM_BYTES}")
            }
            Self::TooManyTerms { limit } => write!(out, "there are more than {limit} distinct terms"),
        }
    }
}

impl std::error::Error for LimitExceeded {}
