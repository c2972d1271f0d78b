//! Takes inputs into a store, all or nothing.

use super::Store;
use super::names::saved_name;
use super::stage::Staged;
use crate::io::saved::manifest::{Declaration, Load, Step};
use crate::program::{Clause, Name};
use crate::{Error, ErrorKind, Input, Result};

impl Store {
    /// Reads rules and facts, without reasoning. Their order makes no difference.
    ///
    /// One of the first inputs may be a store that [`save`](Self::save) wrote. The others add to it.
    ///
    /// # Errors
    ///
    /// If an input cannot be read or is not valid, or a rule depends on its own negation. None of the inputs is then taken in.
    pub fn load(&mut self, inputs: &[Input]) -> Result<()> {
        if inputs.iter().any(|input| input.saved_store().is_some()) {
            *self = self.opened_with(inputs)?;
            return Ok(());
        }
        self.commit(self.stage(inputs, &[])?, false)
    }

    /// The saved store among `inputs`, with the others loaded into it.
    pub(super) fn opened_with(&self, inputs: &[Input]) -> Result<Self> {
        let mut saved = inputs.iter().filter_map(Input::saved_store);
        let path = saved.next().expect("there is a saved store");
        if let Some(extra) = if self.files > 0 { Some(path) } else { saved.next() } {
            let message = format!("the saved store {} cannot be added to another store", extra.display());
            let help = "give one store at most, among the first inputs, and add rules and data to it";
            return Err(Error::new(ErrorKind::Invalid, message).with_help(help));
        }
        let mut opened = self.opened(path)?;
        opened.load(&Vec::from_iter(inputs.iter().filter(|input| input.saved_store().is_none()).cloned()))?;
        Ok(opened)
    }

    /// An error leaves the store as it was. If it `will_reason` next, the reasoning may find a cycle in its place.
    pub(super) fn commit(&mut self, mut staged: Staged, will_reason: bool) -> Result<()> {
        let catalog = &self.program.catalog;
        let is_news = |name: Name, has_facts: bool| {
            catalog.find(name).is_none_or(|predicate| has_facts && !catalog[predicate].has_given_facts)
        };
        if !staged.clauses.is_empty()
            || staged.facts.iter().any(|(name, facts)| is_news(*name, !facts.is_empty()))
        {
            self.extend_program(&mut staged, will_reason)?;
        }
        let mut grown = Vec::new();
        for (name, facts) in staged.facts.into_iter().filter(|(_, facts)| !facts.is_empty()) {
            let predicate = self.program.catalog.declare(name, staged.arities[&name]);
            self.materialisation.database.add_edb(&self.program.catalog, predicate, facts);
            grown.push(predicate);
        }
        self.program.note_changes(&[], &grown);
        self.prefixes = staged.prefixes;
        self.files += staged.files;
        self.blank_files.extend(staged.blank_files.into_iter().map(|(_, file)| file));
        self.table_files.extend(staged.tables.into_iter().map(|(name, (_, file))| (name, file)));
        self.empty_tables.extend(staged.empty_tables);
        self.notes.extend(staged.notes);
        self.warnings.extend(staged.warnings);
        Ok(())
    }

    fn extend_program(&mut self, staged: &mut Staged, will_reason: bool) -> Result<()> {
        if self.program.is_written_monotone() && staged.is_monotone() {
            let clauses = std::mem::take(&mut staged.clauses);
            return self.extend_with(clauses, staged);
        }
        let earlier = self.program.clone();
        let steps = self.steps.len();
        let mut outcome = self.extend_with(staged.clauses.clone(), staged);
        if outcome.is_err() && will_reason && earlier.has_instances() {
            // The cycle may rest on an instance whose schema fact this very step defeats. The others will return.
            self.program = earlier.clone();
            self.steps.push(Step::Retract(self.program.retract_all()));
            outcome = self.extend_with(staged.clauses.clone(), staged);
        }
        outcome.inspect_err(|_| {
            self.program = earlier;
            self.steps.truncate(steps);
        })
    }

    /// After an error, the program is of no use.
    fn extend_with(&mut self, clauses: Vec<Clause>, staged: &mut Staged) -> Result<()> {
        let mut predicates = Vec::new();
        for (name, facts) in &staged.facts {
            let (version, arity, has_facts) =
                (self.program.version(), staged.arities[name], !facts.is_empty());
            let predicate = self.program.catalog.declare(*name, arity);
            if has_facts {
                self.program.catalog.note_given_facts(predicate);
            }
            if self.program.version() != version {
                predicates.extend(saved_name(*name).map(|name| Declaration { name, arity, has_facts }));
            }
        }
        if let Err(cycle) = self.program.extend(clauses) {
            std::mem::swap(&mut self.prefixes, &mut staged.prefixes);
            let error = self.cycle_error(&cycle);
            std::mem::swap(&mut self.prefixes, &mut staged.prefixes);

            return Err(error);
        }
        self.steps.push(Step::Load(self.saved_load(predicates, staged)));
        Ok(())
    }

    /// Takes the rule files of `staged`, with all that it takes to parse them again.
    pub(super) fn saved_load(&self, predicates: Vec<Declaration>, staged: &mut Staged) -> Load {
        let rule_files = std::mem::take(&mut staged.rule_files);
        let usable = staged.prefixes.unambiguous().filter(|_| !rule_files.is_empty());
        let prefixes = usable.map(|(name, iri)| (name.to_owned(), iri.to_owned())).collect();
        Load { predicates, rule_files, prefixes, shared_blank_nodes: self.options.shared_blank_nodes }
    }
}
