//! What queries have built and share, until the next materialisation drops it.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use foldlog_schemes::{Lazy, Member, Table};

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

    pub(super) fn built(&self) -> &Built {
        self.0.get_or_init(Box::default)
    }
}

type KeptClosure = (Vec<Member>, Arc<Lazy<Table>>);

#[derive(Default)]
pub(super) struct Built {
    pub(super) types: Lazy<Table>,
    /// From the subjects, and from the objects, to their properties.
    pub(super) properties_of: [Lazy<Table>; 2],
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
    /// The place for the transitive closure of the union of `members`.
    pub(super) fn closure(&self, members: &[Member]) -> Arc<Lazy<Table>> {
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
