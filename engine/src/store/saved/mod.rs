//! Saving a store, and opening it again.
//!
//! The file has two layers. Terms, prefixes, the rules as text and the given facts say all there is
//! to say. The derived tables only spare the reasoning, and are used if the plan comes out the same.

mod open;
mod save;

use crate::Scheme;
use crate::database::{Role, TableKind};
use crate::io::saved::manifest::PredicateName;
use crate::program::{Name, PredicateId};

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

/// Every role that a table of `predicate` can have, by its saved name.
fn roles(predicate: PredicateId) -> impl Iterator<Item = (&'static str, Role)> {
    let plain = [
        ("given", Role::Given(predicate)),
        ("plain", Role::Derived(predicate, Scheme::Plain)),
        ("union", Role::Derived(predicate, Scheme::Union)),
        ("edges", Role::Edges(predicate)),
        ("prepended", Role::Prepended(predicate)),
        ("paths", Role::Paths(predicate)),
    ];
    plain.into_iter().chain(TableKind::all().map(move |kind| (kind.name, Role::Compressed(predicate, kind))))
}
