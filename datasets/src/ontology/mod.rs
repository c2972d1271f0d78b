//! An ontology of relations: many light rules around a few heavy recursive ones.
//!
//! The heavy rules are in `core.dlog`. The light ones are drawn over families of properties `p0`, `p1`, …
//! and a tree of classes `C0`, `C1`, …

mod rules;
mod triples;

pub(crate) use rules::write_rules;
pub(crate) use triples::write_triples;

const NAMESPACE: &str = "http://example.org/ontology/";

const FAMILIES: u64 = 24;
/// Within a family, a property's superproperties have lower numbers.
const FAMILY_SIZE: u64 = 18;
const CLASSES: u64 = 84;
