//! Saving a store, and opening it again.
//!
//! The file has two layers. Terms, prefixes, the rules as text and the given facts say all there is
//! to say. The derived tables only spare the reasoning, and are used if the plan comes out the same.

mod open;
mod save;

use crate::Scheme;
use crate::database::{Role, TableKind};
use crate::program::PredicateId;

/// Every role that a table of `predicate` can have, by its saved name.
fn roles(predicate: PredicateId) -> impl Iterator<Item = (&'static str, Role)> {
    let plain = [
        ("given", Role::Edb(predicate)),
        ("plain", Role::Idb(predicate, Scheme::Plain)),
        ("union", Role::Idb(predicate, Scheme::Union)),
        ("edges", Role::Edges(predicate)),
        ("prepended", Role::Prepended(predicate)),
        ("paths", Role::Paths(predicate)),
    ];
    plain.into_iter().chain(TableKind::all().map(move |kind| (kind.name, Role::Compressed(predicate, kind))))
}
