//! The facts that one step of reasoning rests on, without a search for their own proofs.

use super::fact::Fact;
use super::matches::Matches;
use super::rules::Rules;
use super::tables::Tables;
use crate::Result;
use crate::database::Limits;
use crate::expr::Environment;
use crate::program::Program;
use crate::snapshot::Snapshot;

pub(crate) struct Premises<'a> {
    rules: Rules<'a>,
    tables: Tables<'a>,
}

impl<'a> Premises<'a> {
    pub(crate) fn new(
        program: &'a Program,
        store: Snapshot<'a>,
        environment: Environment<'a>,
        limits: &'a Limits,
    ) -> Self {
        Self { rules: Rules::new(program), tables: Tables::new(store, environment, limits) }
    }

    /// The premises of up to `most` matches of each rule that derives `fact`.
    pub(crate) fn of(&self, fact: &Fact, most: usize) -> Result<Vec<Vec<Fact>>> {
        let mut found = Vec::new();
        for rule in self.rules.deriving(fact.name).map(|rule| &self.rules[rule]) {
            let Some(bindings) = rule.bindings_for(fact) else { continue };
            let (matches, _) = Matches::new(&self.tables).some(&rule.parts, &bindings, most)?;
            found.extend(matches.iter().map(|each| rule.premises(each).collect()));
        }
        Ok(found)
    }

    pub(crate) fn is_given(&self, fact: &Fact) -> bool {
        self.tables.given(fact.name).contains(&fact.terms)
    }
}
