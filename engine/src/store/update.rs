//! Steps that change a store, each whole or not at all.

use std::time::{Duration, Instant};

use foldhash::HashMap;
use foldlog_schemes::Batch;

use super::Store;
use super::stage::Staged;
use crate::database::{Limits, Recording};
use crate::io::saved::manifest::{BlankFile, Step};
use crate::program::{Name, PredicateId};
use crate::syntax::Prefixes;
use crate::terms::Id;
use crate::{Error, ErrorKind, Input, Result};

/// Facts and rules to remove and to add in one step, for [`Store::update`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Update {
    removals: Vec<Input>,
    additions: Vec<Input>,
}

impl Update {
    /// Also removes the facts and rules of `input`. Removals come before additions.
    pub fn removing(mut self, input: Input) -> Self {
        self.removals.push(input);
        self
    }

    /// Also adds the facts and rules of `input`.
    pub fn adding(mut self, input: Input) -> Self {
        self.additions.push(input);
        self
    }
}

/// What a step did, from [`Store::update`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changes {
    /// The facts, given or derived, that hold now and did not.
    pub added: u64,
    /// The facts, given or derived, that held and do not any more.
    pub removed: u64,
    /// The distinct facts to remove that were not given, and so changed nothing.
    pub not_given: u64,
    /// The rules to remove that the store did not have. A rule counts once for each head atom.
    pub unknown_rules: u64,
    /// The time of reading the inputs and reasoning, without that of counting the facts.
    pub duration: Duration,
}

/// What a store knows of its inputs, beside their rules and facts.
struct Names {
    prefixes: Prefixes,
    files: u32,
    blank_files: Vec<BlankFile>,
    table_files: HashMap<Id, String>,
    empty_tables: Vec<Id>,
    notes: usize,
    warnings: usize,
}

impl Names {
    fn of(store: &Store) -> Self {
        Self {
            prefixes: store.prefixes.clone(),
            files: store.files,
            blank_files: store.blank_files.clone(),
            table_files: store.table_files.clone(),
            empty_tables: store.empty_tables.clone(),
            notes: store.notes.len(),
            warnings: store.warnings.len(),
        }
    }

    fn restore(self, store: &mut Store) {
        store.prefixes = self.prefixes;
        store.files = self.files;
        store.blank_files = self.blank_files;
        store.table_files = self.table_files;
        store.empty_tables = self.empty_tables;
        store.notes.truncate(self.notes);
        store.warnings.truncate(self.warnings);
    }
}

impl Store {
    /// [`load`](Self::load), then [`materialise`](Self::materialise).
    ///
    /// # Errors
    ///
    /// As for those. The store is then as it was, but that earlier [loads](Self::load) may have been materialised.
    pub fn add(&mut self, inputs: &[Input]) -> Result<()> {
        if inputs.iter().any(|input| input.saved_store().is_some()) {
            let mut opened = self.opened_with(inputs)?;
            opened.materialise()?;
            *self = opened;
            return Ok(());
        }
        self.step(&[], inputs, false).map(drop)
    }

    /// Removes the given facts and the rules of `inputs`, and all that no longer follows.
    ///
    /// A fact that rules still derive stays. A rule is found whatever its variables are called.
    /// An input with the very contents of an earlier one means the blank nodes that that one brought.
    ///
    /// # Errors
    ///
    /// As for [`add`](Self::add). The store is then as it was.
    pub fn remove(&mut self, inputs: &[Input]) -> Result<()> {
        self.step(inputs, &[], false).map(drop)
    }

    /// Removes and adds in one step, and counts what that changes.
    ///
    /// ```
    /// use foldlog::{Format, Input, Options, Store, Update};
    ///
    /// let text = |text| Input::text(Format::Rules, "step", text);
    /// let mut store = Store::new(Options::default())?;
    /// store.add(&[text("free(B) :- book(B), not loan(B) . book(a) . book(b) . loan(a) .")])?;
    /// let changes = store.update(&Update::default().removing(text("loan(a) .")).adding(text("loan(b) .")))?;
    /// assert_eq!((changes.added, changes.removed), (2, 2));
    /// # Ok::<(), foldlog::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`add`](Self::add). The store is then as it was.
    pub fn update(&mut self, update: &Update) -> Result<Changes> {
        self.step(&update.removals, &update.additions, true)
    }

    /// Changes [`Options::timeout`](crate::Options::timeout) for the steps to come.
    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.options.timeout = timeout;
    }

    fn step(&mut self, removals: &[Input], additions: &[Input], is_counted: bool) -> Result<Changes> {
        if let Some(path) = removals.iter().chain(additions).find_map(Input::saved_store) {
            let message = format!("the saved store {} cannot be part of a step", path.display());
            return Err(Error::new(ErrorKind::Invalid, message).with_help("give it among the first inputs"));
        }
        let start = Instant::now();
        let stage =
            |inputs: &[Input], earlier| (!inputs.is_empty()).then(|| self.stage(inputs, earlier)).transpose();
        let (removals, additions) = (stage(removals, &self.blank_files)?, stage(additions, &[])?);
        if (is_counted || removals.is_some()) && !self.materialisation.is_finished(&self.program) {
            self.materialise()?;
        }
        let reading = start.elapsed();
        let before = is_counted.then(|| self.count_each(&self.predicates_where(Name::is_visible)));
        let adds_negation = additions.as_ref().is_some_and(|staged| !staged.is_monotone());
        let is_monotone = self.program.is_written_monotone() && !adds_negation;
        let may_gain = additions.is_some() || !is_monotone;
        let records_losses = is_counted && may_gain && (removals.is_some() || !is_monotone);
        let may_lose_rules = self.program.has_schema_rules()
            || removals.iter().chain(&additions).any(|staged| !staged.clauses.is_empty());
        let recording = Recording {
            edits: !self.options.skips_recovery || records_losses && may_lose_rules,
            losses: records_losses,
        };
        self.materialisation.begin_step(recording, self.materialisation.is_finished(&self.program));
        let budget = self.options.budget(start);
        let start = Instant::now();
        let steps = self.steps.len();
        let mut changes = self.change_or_recover(removals, additions, &budget)?;
        changes.duration = reading + start.elapsed();
        if let Some(before) = before {
            (changes.added, changes.removed) = self.count_changes(&before);
        }
        self.materialisation.end_step();
        self.compact_steps(steps);
        Ok(changes)
    }

    fn change_or_recover(
        &mut self,
        removals: Option<Staged>,
        additions: Option<Staged>,
        budget: &Limits,
    ) -> Result<Changes> {
        let steps = self.steps.len();
        let names = (!self.options.skips_recovery).then(|| Names::of(self));
        let mut is_touched = false;
        let outcome = self.change(removals, additions, budget, &mut is_touched);
        match (&outcome, names) {
            (Ok(_), _) => {}
            (Err(_), _) if !is_touched => self.materialisation.end_step(),
            (Err(_), None) => self.start_over(self.steps.len()),
            (Err(_), Some(names)) => {
                self.rewind_program(steps);
                names.restore(self);
                if self.pool.install(|| self.materialisation.undo_step(&self.program)) {
                    self.forget_answers();
                } else {
                    self.suspect_schema();
                    // What was only loaded may be the cause. The step's own error is the one to report.
                    _ = self.materialise();
                }
            }
        }
        outcome
    }

    fn change(
        &mut self,
        removals: Option<Staged>,
        additions: Option<Staged>,
        budget: &Limits,
        is_touched: &mut bool,
    ) -> Result<Changes> {
        let mut changes = Changes::default();
        if let Some(removals) = removals {
            *is_touched = true;
            changes = self.take_back(removals)?;
            // An instance that is about to go must not meet the additions: it could close a cycle with them.
            if self.program.has_suspects() && additions.is_some() {
                self.reason(budget)?;
            }
        }
        additions.map(|additions| self.commit(additions, true)).transpose()?;
        *is_touched = true;
        self.reason(budget).map(|()| changes)
    }

    fn take_back(&mut self, mut staged: Staged) -> Result<Changes> {
        let mut changes = Changes::default();
        if !staged.clauses.is_empty() {
            let unknown = self.program.remove(&staged.clauses).map_err(|cycle| self.cycle_error(&cycle))?;
            changes.unknown_rules = unknown as u64;
            if unknown < staged.clauses.len() {
                self.steps.push(Step::Remove(self.saved_load(Vec::new(), &mut staged)));
            }
        }
        let mut by_name = HashMap::<Name, Vec<Batch>>::default();
        staged.facts.into_iter().for_each(|(name, facts)| by_name.entry(name).or_default().push(facts));
        let mut shrunk: Vec<PredicateId> = Vec::new();
        self.pool.install(|| {
            for (name, facts) in by_name {
                let predicate = self.program.catalog.find(name);
                let removal = self.materialisation.remove_edb(predicate, staged.arities[&name].max(1), facts);
                changes.not_given += removal.not_given;
                shrunk.extend(predicate.filter(|_| removal.given > 0));
            }
        });
        self.program.note_changes(&shrunk, &[]);
        for (name, file) in staged.blank_files {
            self.blank_files.retain(|known| *known != file);
            let is_new = file.number >= self.files && !self.options.shared_blank_nodes;
            if is_new && changes.not_given + changes.unknown_rules > 0 {
                self.warnings.push(format!(
                    "{name}: its blank nodes are its own, so nothing with one was removed; remove the \
                     unchanged file that brought them, or use --shared-blank-nodes from the first run on"
                ));
            }
        }
        self.notes.append(&mut staged.notes);
        self.warnings.append(&mut staged.warnings);
        Ok(changes)
    }

    /// The facts that came and went, where the visible predicates had the counts `before`.
    fn count_changes(&mut self, before: &[u64]) -> (u64, u64) {
        let predicates = self.predicates_where(Name::is_visible);
        let now = self.count_each(&predicates);
        let either = self.pool.install(|| self.materialisation.count_with_losses(&predicates));
        let before = before.iter().copied().chain(std::iter::repeat(0));
        now.into_iter().zip(before).zip(either).fold((0, 0), |(added, removed), ((now, before), either)| {
            let either = either.unwrap_or(0).max(now).max(before);
            (added + either - before, removed + either - now)
        })
    }
}
