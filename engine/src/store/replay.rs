//! Builds a program again from the steps that shaped it.

use foldlog_schemes::Damage;

use super::Store;
use super::names::name_of;
use crate::io::saved::manifest::{Declaration, Load, Step};
use crate::maxima::MAX_ARITY;
use crate::program::{Cycle, Match, Name, Program};
use crate::terms::Id;
use crate::terms::vocabulary::RDF_TYPE;
use crate::{Error, Term};

impl Store {
    /// Predicates get the numbers that they had. The steps may come from a file, so all is checked.
    pub(super) fn replay(&mut self, steps: Vec<Step>) -> Result<(), Damage> {
        self.program = Program::new(
            self.dictionary.intern(Term::Iri(RDF_TYPE)).map_err(|limit| as_damage(limit.into()))?,
        );
        steps.iter().try_for_each(|step| self.repeat(step))?;
        self.program.clear_suspects();
        self.steps = steps;
        Ok(())
    }

    /// Does to the program what `step` did.
    pub(super) fn repeat(&mut self, step: &Step) -> Result<(), Damage> {
        let outcome = match step {
            Step::Load(load) => {
                self.declare_again(load)?;
                let clauses = self.parse_saved_rules(load).map_err(as_damage)?;
                self.program.extend(clauses)
            }
            Step::Remove(load) => {
                let clauses = self.parse_saved_rules(load).map_err(as_damage)?;
                self.program.remove(&clauses).map(drop)
            }
            Step::Matches(matches) => {
                self.check_matches(matches).map(|()| self.program.instantiate(matches))?
            }
            Step::Retract(matches) => self.check_matches(matches).map(|()| self.program.retract(matches))?,
        };
        outcome.map_err(|cycle: Cycle| as_damage(self.cycle_error(&cycle)))
    }

    pub(super) fn check_terms<'a>(&self, ids: impl IntoIterator<Item = &'a Id>) -> Result<(), Damage> {
        let are_known = ids.into_iter().all(|&id| self.dictionary.has_id(id));
        if are_known { Ok(()) } else { Err(Damage::new("its manifest names a term that it lacks")) }
    }

    fn check_matches(&self, matches: &[Match]) -> Result<(), Damage> {
        self.check_terms(matches.iter().flat_map(|entry| &entry.1))?;
        let fit = matches.iter().all(|found| self.program.fits(found));
        if fit { Ok(()) } else { Err(Damage::new("a match fits none of its rules")) }
    }

    fn declare_again(&mut self, load: &Load) -> Result<(), Damage> {
        for &Declaration { name, arity, has_facts } in &load.predicates {
            let name = name_of(name);
            match name {
                Name::InGraph { graph, property } => self.check_terms(&[graph, property])?,
                _ => self.check_terms(&name.term())?,
            }
            let fits = match name {
                Name::Table(term) => arity <= MAX_ARITY && self.table_files.contains_key(&term),
                _ => arity == if matches!(name, Name::Class(_)) { 1 } else { 2 },
            };
            let predicate = self.program.catalog.declare(name, arity);
            if !fits || self.program.catalog[predicate].arity != arity {
                return Err(Damage::new("a predicate has a strange arity"));
            }
            if has_facts {
                self.program.catalog.note_given_facts(predicate);
            }
        }
        Ok(())
    }
}

pub(super) fn as_damage(error: Error) -> Damage {
    Damage::new(error.message())
}
