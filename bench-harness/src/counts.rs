use std::collections::BTreeMap;

/// Numbers of facts, by predicate.
pub(crate) type Counts = BTreeMap<String, u64>;

/// The key of the count of all facts. No predicate has a space in its name.
pub(crate) const ALL_FACTS: &str = "all facts";
