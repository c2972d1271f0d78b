use std::ops::{Deref, DerefMut};

use crate::{Access, Batch, Closure, Cutoffs, Domain, Id, Plain, Scheme};

/// A table in any of the schemes that store facts. A [`Union`](crate::Union) is a view over these.
///
/// Counts and queries have shortcuts for the schemes that are named here. Any other needs none.
#[derive(Debug)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "most tables are plain, and each lookup would pay for a box")]
pub enum Table {
    /// Stores each fact.
    Plain(Plain),
    /// Stores a transitive relation as labels on a graph.
    Closure(Box<Closure>),
    /// Is read through its trait alone.
    Other(Box<dyn Scheme>),
}

impl Table {
    /// A plain table of `facts`, with no Δ.
    pub fn of(arity: usize, facts: Vec<Batch>, cutoffs: Cutoffs) -> Self {
        let mut table = Self::Plain(Plain::new(arity));
        table.insert(facts, cutoffs);
        table
    }

    /// Adds `facts`, and what follows from them, to I. Δ must be empty.
    pub fn insert(&mut self, facts: Vec<Batch>, cutoffs: Cutoffs) {
        facts.into_iter().for_each(|batch| self.schedule(batch));
        self.derive(cutoffs);
        self.merge(cutoffs);
    }

    /// Whether it may hold more facts than were scheduled into it.
    pub fn infers(&self) -> bool {
        !matches!(self, Self::Plain(_))
    }

    /// The number of facts in `domain`.
    #[inline]
    pub fn len(&self, domain: Domain) -> u64 {
        match self {
            Self::Plain(plain) => plain.len(domain),
            _ => (**self).len(domain),
        }
    }

    /// A copy of `domain`, in batches keyed as `access` says, which must name every column.
    pub(crate) fn project(&self, domain: Domain, access: &Access, cutoffs: Cutoffs) -> Vec<Batch> {
        if let Self::Plain(plain) = self {
            return plain.project(domain, access, cutoffs);
        }
        let arity = access.width();
        // A batch of three or more columns keeps their order, and says which holds its sets.
        let columns: Vec<usize> =
            if arity > 2 { (0..arity).collect() } else { access.key().chain([access.value()]).collect() };
        let mut tuples: Vec<Id> = Vec::new();
        for mut run in self.matching(domain, &vec![None; arity]) {
            for &value in &run.values {
                run.tuple[run.column] = value;
                tuples.extend(columns.iter().map(|&column| run.tuple[column]));
            }
        }
        let batch = Batch::from_tuples(arity, tuples);
        vec![if arity > 2 { batch.transposed(access.value()) } else { batch }]
    }
}

impl Deref for Table {
    type Target = dyn Scheme;

    #[inline]
    fn deref(&self) -> &Self::Target {
        match self {
            Self::Plain(plain) => plain,
            Self::Closure(closure) => closure.as_ref(),
            Self::Other(other) => other.as_ref(),
        }
    }
}

impl DerefMut for Table {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::Plain(plain) => plain,
            Self::Closure(closure) => closure.as_mut(),
            Self::Other(other) => other.as_mut(),
        }
    }
}
