use std::ops::{Deref, DerefMut};

use crate::{Closure, Plain, Scheme};

/// A table in any of the schemes that store facts. A [`Union`](crate::Union) is a view over these.
#[derive(Debug)]
#[non_exhaustive]
pub enum Table {
    /// Stores each fact.
    Plain(Plain),
    /// Stores a transitive relation as labels on a graph.
    Closure(Box<Closure>),
}

impl Deref for Table {
    type Target = dyn Scheme;

    #[inline]
    fn deref(&self) -> &Self::Target {
        match self {
            Self::Plain(plain) => plain,
            Self::Closure(closure) => closure.as_ref(),
        }
    }
}

impl DerefMut for Table {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::Plain(plain) => plain,
            Self::Closure(closure) => closure.as_mut(),
        }
    }
}
