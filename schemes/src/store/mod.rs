//! The rows of a table or an index, whatever the length of their keys.

mod image;

use crate::rows::{Key, Rows, Stored};
use crate::wide::Runs;
use crate::{Access, Batch, Cutoffs, Id};

/// It knows no columns. A row is a key and a set, and so is a row of the batches that it takes.
#[derive(Clone, Debug)]
pub(crate) enum Store {
    /// Keys of at most one id.
    Narrow(Rows),
    Wide(Runs),
}

impl Store {
    /// No rows yet. They will be sorted by the key of `access` first.
    pub(crate) fn new(access: &Access) -> Self {
        if access.width() <= 2 {
            return Self::Narrow(Rows::default());
        }
        let sorted_by = access.key().chain(access.listed());
        Self::Wide(Runs::new(sorted_by.map(|column| access.position(column) as u32).collect()))
    }

    pub(crate) fn emptied(&self) -> Self {
        match self {
            Self::Narrow(_) => Self::Narrow(Rows::default()),
            Self::Wide(runs) => Self::Wide(runs.emptied()),
        }
    }

    /// A store of this kind with the facts of `batches`.
    pub(crate) fn collect(&self, batches: Vec<Batch>, cutoffs: Cutoffs) -> Self {
        self.emptied().collect_missing(batches, cutoffs)
    }

    /// A store of this kind with the facts of `batches` that this one lacks.
    pub(crate) fn collect_missing(&self, batches: Vec<Batch>, cutoffs: Cutoffs) -> Self {
        match self {
            Self::Narrow(rows) => Self::Narrow(Rows::collect(batches, Some(rows), cutoffs)),
            Self::Wide(runs) => {
                let known = Some(runs).filter(|_| !batches.iter().all(|batch| batch.is_new));
                let sources = batches.iter().map(Batch::as_source);
                Self::Wide(runs.emptied().collect(sources, &runs.row_positions(), known, cutoffs))
            }
        }
    }

    #[inline]
    pub(crate) fn keys(&self) -> u64 {
        match self {
            Self::Narrow(rows) => rows.keys(),
            Self::Wide(runs) => runs.keys(),
        }
    }

    #[inline]
    pub(crate) fn facts(&self) -> u64 {
        match self {
            Self::Narrow(rows) => rows.facts(),
            Self::Wide(runs) => runs.facts(),
        }
    }

    /// What it costs to copy or merge these rows. Sets are handled many members at a time.
    pub(crate) fn weight(&self) -> u64 {
        self.keys() + self.facts() / 8
    }

    /// The values at the whole `key`.
    #[inline]
    pub(crate) fn get(&self, key: &[Id]) -> Option<Stored<'_>> {
        match self {
            Self::Narrow(rows) => rows.stored(key),
            Self::Wide(runs) if runs.facts() == 0 => None,
            Self::Wide(runs) => runs.stored(runs.key_directory(), key),
        }
    }

    pub(crate) fn iter(&self) -> Box<dyn Iterator<Item = (Key, Stored<'_>)> + Send + '_> {
        match self {
            Self::Narrow(rows) => Box::new(rows.iter()),
            Self::Wide(runs) => Box::new(runs.iter().map(|(key, values)| (Key::from_slice(key), values))),
        }
    }

    /// Folds the rows of each shard or page into a value of its own.
    pub(crate) fn fold<T: Send>(
        &self,
        cutoffs: Cutoffs,
        start: impl Fn() -> T + Sync + Send,
        add: impl Fn(&mut T, &[Id], Stored<'_>) + Sync + Send,
    ) -> Vec<T> {
        match self {
            Self::Narrow(rows) => rows.fold_stored(cutoffs, start, add),
            Self::Wide(runs) => cutoffs.map(runs.facts(), runs.pages(), |page| {
                let mut folded = start();
                page.iter().for_each(|(key, values)| add(&mut folded, key, values));
                folded
            }),
        }
    }

    /// Adds the facts of `added`, which is of this kind.
    pub(crate) fn absorb(&mut self, added: Self, cutoffs: Cutoffs) {
        match (self, added) {
            (Self::Narrow(rows), Self::Narrow(added)) => rows.absorb(added, cutoffs),
            (Self::Wide(runs), Self::Wide(added)) => runs.absorb(&added, cutoffs),
            _ => unreachable!("the stores are of one kind"),
        }
    }

    /// Takes out the facts of `batches`, and returns those that were held.
    pub(crate) fn remove(&mut self, batches: Vec<Batch>, cutoffs: Cutoffs) -> Self {
        match self {
            Self::Narrow(rows) => Self::Narrow(rows.remove(batches, cutoffs)),
            Self::Wide(runs) => {
                let lost = runs.held(&batches, cutoffs);
                runs.take_out(&lost, cutoffs);
                Self::Wide(lost)
            }
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Narrow(rows) => rows.heap_bytes(),
            Self::Wide(runs) => runs.heap_bytes(),
        }
    }
}
