//! What queries have built and share, until the next materialisation drops it.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use foldlog_schemes::{Indexes, Lazy, Member, Table};

use super::named::NamedGraphs;
use crate::terms::Id;

/// Queries can name any number of different paths, so only the latest closures are kept.
const CLOSURES_KEPT: usize = 8;

#[derive(Default)]
pub(crate) struct QueryCache(OnceLock<Box<Built>>);

impl QueryCache {
    #[cfg(test)]
    pub(crate) fn has_copied_types(&self) -> bool {
        self.0.get().is_some_and(|built| built.types.get().is_some())
    }

    /// Tables that are added before the next materialisation are empty, and so never need an index.
    pub(super) fn built(&self, tables: usize) -> &Built {
        self.0.get_or_init(|| {
            Box::new(Built { indexes: (0..tables).map(|_| OnceLock::new()).collect(), ..Built::default() })
        })
    }
}

/// A table that a query has made.
pub(crate) struct Indexed {
    pub(super) table: Table,
    pub(super) indexes: Indexes,
}

impl Indexed {
    pub(super) fn new(table: Table) -> Self {
        Self { table, indexes: Indexes::default() }
    }
}

type KeptClosure = (Vec<Member>, Arc<Lazy<Indexed>>);

#[derive(Default)]
pub(super) struct Built {
    /// By table.
    indexes: Vec<OnceLock<Box<Indexes>>>,
    pub(super) types: Lazy<Indexed>,
    /// Those of the default graph.
    pub(super) nodes: OnceLock<Vec<Id>>,
    pub(super) property_ids: OnceLock<Vec<Id>>,
    pub(super) named: OnceLock<NamedGraphs>,
    /// The store's closures, by the ascending tables that they close.
    pub(super) stored_closures: OnceLock<HashMap<Vec<Member>, Member>>,
    /// The latest comes last.
    closures: Mutex<Vec<KeptClosure>>,
}

impl Built {
    pub(super) fn indexes(&self, table: usize) -> &Indexes {
        self.indexes[table].get_or_init(Box::default)
    }

    /// The place for the transitive closure of the union of `members`.
    pub(super) fn closure(&self, members: &[Member]) -> Arc<Lazy<Indexed>> {
        let mut closures = self.closures.lock().unwrap_or_else(PoisonError::into_inner);
        let kept =
            closures.iter().position(|(kept, _)| kept == members).map(|position| closures.remove(position).1);
        if closures.len() == CLOSURES_KEPT {
            closures.remove(0);
        }
        let closure = kept.unwrap_or_default();
        closures.push((members.to_vec(), Arc::clone(&closure)));
        closure
    }
}
