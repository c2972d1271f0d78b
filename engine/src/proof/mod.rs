//! Explains a fact, by a search backwards over the finished tables.
//!
//! Reasoning records nothing for this. The tables only say which facts are true, so any match of a rule's
//! body in them is a derivation. What is left to find is a choice of derivations that is small and has no cycle.
//!
//! | Job | Modules |
//! |---|---|
//! | Match the rules as written against the tables | [`rules`], [`tables`], [`matches`], [`question`], [`premises`] |
//! | See closures in the rules, and find paths over their edges | [`shape`], [`closures`], [`edges`], [`path`] |
//! | List derivations, and choose among them | [`near`], [`matcher`], [`group`], [`expand`], [`graph`], [`search`], [`effort`] |
//! | Turn the outcome into steps | [`assemble`], [`failure`], [`draft`], [`spelling`] |
//! | Hand the steps to the user | [`steps`], [`write`](mod@write) |

mod assemble;
mod closures;
mod draft;
mod edges;
mod effort;
mod expand;
mod fact;
mod failure;
mod graph;
mod group;
mod matcher;
mod matches;
mod meter;
mod near;
mod path;
mod premises;
mod question;
mod rules;
mod search;
mod shape;
mod spelling;
mod steps;
mod tables;
mod write;

use std::time::Instant;

use self::closures::Closures;
use self::draft::Draft;
pub(crate) use self::effort::Effort;
use self::expand::Expander;
pub(crate) use self::fact::Fact;
pub(crate) use self::premises::Premises;
use self::rules::Rules;
use self::spelling::Speller;
pub use self::steps::{CitedRule, Proof, ProofStep, StepKind};
use self::tables::Tables;
pub use self::write::ProofFormat;
use crate::database::Limits;
use crate::expr::Environment;
use crate::program::Program;
use crate::snapshot::Snapshot;
use crate::{Error, ErrorKind, Result};

/// A proof of `fact`, or else what each rule lacks for it.
pub(crate) fn explain(
    fact: &Fact,
    program: &Program,
    store: Snapshot<'_>,
    environment: Environment<'_>,
    limits: &Limits,
    effort: Effort,
) -> Result<Proof> {
    let start = Instant::now();
    let (rules, tables) = (Rules::new(program), Tables::new(store, environment, limits));
    let closures = Closures::new(&rules, &tables);
    let mut draft = Draft::new(Speller { store, environment });
    let is_explained = if tables.all(fact.name).contains(&fact.terms) {
        let mut expander = Expander::new(&closures, effort);
        let root = expander.node(fact.clone());
        let choice = search::prove(&mut expander, root)?;
        choice.map(|choice| assemble::assemble(&expander, &choice, &mut draft)).transpose()?.is_some()
    } else {
        failure::explain(fact, &closures, &mut draft)?
    };
    if !is_explained {
        let error = Error::new(ErrorKind::Invalid, "the facts are older than the rules or the inputs");
        return Err(error.with_help("call `materialise` first"));
    }
    Ok(draft.finish(start.elapsed()))
}
