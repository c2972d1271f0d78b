//! The names that predicates have in a saved store.

use crate::io::saved::manifest::PredicateName;
use crate::program::Name;

/// The engine's own predicates have no saved name: they never have given facts.
pub(super) fn saved_name(name: Name) -> Option<PredicateName> {
    match name {
        Name::Property(id) => Some(PredicateName::Property(id)),
        Name::Class(id) => Some(PredicateName::Class(id)),
        Name::Table(id) => Some(PredicateName::Table(id)),
        Name::InGraph { graph, property } => Some(PredicateName::InGraph(graph, property)),
        Name::Private { .. } | Name::Part(_) | Name::Layer(..) => None,
    }
}

pub(super) fn name_of(saved: PredicateName) -> Name {
    match saved {
        PredicateName::Property(id) => Name::Property(id),
        PredicateName::Class(id) => Name::Class(id),
        PredicateName::Table(id) => Name::Table(id),
        PredicateName::InGraph(graph, property) => Name::InGraph { graph, property },
    }
}
