//! The built-in rule sets. They are ordinary rule files, but that their tables are private.

#[cfg(test)]
mod tests;

use crate::Input;
use crate::program::Visibility;

/// What errors, proofs and saved stores call a rule set's file: this, and its name.
const FILE_PREFIX: &str = "ruleset:";

/// The table of contradictions. Its key is the name of the rule, and its other columns tell that rule's apart.
///
/// They hold every variable of the rule's conditions, so the facts that clash can be found from the atoms alone.
pub(crate) const CLASH_TABLE: &str = "per_clash";

/// Rules that are written from a W3C specification. See [`Input::ruleset`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ruleset {
    /// RDF Schema: subclasses, subproperties, domains and ranges.
    Rdfs,
    /// SKOS: the semantics of its vocabulary, and its integrity conditions.
    Skos,
    /// OWL 2 RL, without reflexive `owl:sameAs` and most of the datatype rules.
    OwlRl,
}

impl Ruleset {
    /// Every rule set.
    pub const ALL: &[Self] = &[Self::Rdfs, Self::Skos, Self::OwlRl];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rdfs => "rdfs",
            Self::Skos => "skos",
            Self::OwlRl => "owl-rl",
        }
    }

    /// Its rule file.
    pub fn text(self) -> &'static str {
        match self {
            Self::Rdfs => include_str!("rdfs.dlog"),
            Self::Skos => include_str!("skos.dlog"),
            Self::OwlRl => include_str!("owl-rl.dlog"),
        }
    }
}

impl Input {
    /// A built-in rule set.
    pub fn ruleset(ruleset: Ruleset) -> Self {
        Self::built_in_rules(format!("{FILE_PREFIX}{}", ruleset.name()), ruleset.text())
    }
}

/// How a rule set means the table called `name`.
pub(crate) fn visibility(name: &str) -> Visibility {
    if name.starts_with("per_") { Visibility::Keyed } else { Visibility::Private }
}
