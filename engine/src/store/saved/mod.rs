//! Saving a store, and opening it again.
//!
//! The file has two layers. Terms, prefixes, the rules as text and the given facts say all there is
//! to say. The derived tables only spare the reasoning, and are used if the plan comes out the same.

mod open;
mod save;

use crate::Scheme;
use crate::database::{Role, TableKind};
use crate::program::PredicateId;

const CONSTANTS: &str = "constants ";

fn role_name(role: Role) -> String {
    if let Role::Constants { group, width, .. } = role {
        return format!("{CONSTANTS}{group} {width}");
    }
    roles(role.predicate()).find(|entry| entry.1 == role).expect("every role has a name").0.to_owned()
}

fn named_role(predicate: PredicateId, name: &str) -> Option<Role> {
    let Some(numbers) = name.strip_prefix(CONSTANTS) else {
        return roles(predicate).find(|entry| entry.0 == name).map(|entry| entry.1);
    };
    let (group, width) = numbers.split_once(' ')?;
    Some(Role::Constants {
        predicate,
        group: group.parse().ok()?,
        width: width.parse().ok().filter(|&width| width > 0)?,
    })
}

/// Every role in which a table holds facts of `predicate`, by its saved name.
fn roles(predicate: PredicateId) -> impl Iterator<Item = (&'static str, Role)> {
    let plain = [
        ("given", Role::Edb(predicate)),
        ("plain", Role::Idb(predicate, Scheme::Plain)),
        ("inverse", Role::Inverse(predicate)),
        ("union", Role::Idb(predicate, Scheme::Union)),
        ("edges", Role::Edges(predicate)),
        ("prepended", Role::Prepended(predicate)),
        ("paths", Role::Paths(predicate)),
    ];
    plain.into_iter().chain(TableKind::all().map(move |kind| (kind.name, Role::Compressed(predicate, kind))))
}
