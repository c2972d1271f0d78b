//! Keeps the list of steps short, while rules and schema facts come and go.
//!
//! Predicates are numbered as the steps declare them, so the list stays as it is up to the last step
//! that declared one. The rest gives way to its net effect.

use foldlog_schemes::Damage;

use super::Store;
use super::replay::as_damage;
use crate::database::Limits;
use crate::io::saved::manifest::Step;
use crate::program::{Clause, Program};

impl Store {
    /// Shortens the list if it has doubled, and those of its steps from `recent` on took something back.
    ///
    /// The store must be materialised.
    pub(super) fn compact_steps(&mut self, recent: usize) {
        let takes_back = |step: &Step| matches!(step, Step::Remove(_) | Step::Retract(_));
        if self.steps.len()
            < usize::from(self.options.cutoffs.thresholds().least_compacted_steps) + 2 * self.compacted_steps
            || !self.steps[recent..].iter().any(takes_back)
        {
            return;
        }
        let empty = Program::new(self.program.catalog.rdf_type);
        let (program, steps) = (std::mem::replace(&mut self.program, empty), std::mem::take(&mut self.steps));
        // The shortcut leads through programs that never were, and one may have a cycle or other layers.
        let is_shorter = self.take_shortcut(&steps, &program).is_ok()
            && self.program.catalog.version() == program.catalog.version()
            && self.steps.len() < steps.len();
        if is_shorter {
            self.program.succeed(&program);
            self.reason(&Limits::unlimited()).expect("these facts were derived before");
        } else {
            (self.program, self.steps) = (program, steps);
        }
        self.compacted_steps = self.steps.len();
    }

    /// Builds from nothing the rules and instances of `goal`, which `steps` built.
    fn take_shortcut(&mut self, mut steps: &[Step], goal: &Program) -> Result<(), Damage> {
        while self.program.catalog.version() < goal.catalog.version()
            && let Some(step) = steps.split_off_first()
        {
            self.take(step.clone())?;
        }
        let matches = goal.matches();
        let gone = self.program.matches_beyond(&matches);
        if !gone.is_empty() {
            self.take(Step::Retract(gone))?;
        }
        for step in steps {
            let (Step::Load(load) | Step::Remove(load)) = step else { continue };
            let (clauses, own) = (self.parse_saved_rules(load).map_err(as_damage)?, &self.program.clauses);
            let is_needed = |clause: &Clause| match step {
                Step::Load(_) => holds(&goal.clauses, clause) && !holds(own, clause),
                _ => own.iter().any(|own| own.is_same_rule(clause) && !holds(&goal.clauses, own)),
            };
            if clauses.iter().any(is_needed) {
                self.take(step.clone())?;
            }
        }
        loop {
            let new = self.program.new_matches(&matches);
            if new.is_empty() {
                return Ok(());
            }
            self.take(Step::Matches(new))?;
        }
    }

    fn take(&mut self, step: Step) -> Result<(), Damage> {
        self.repeat(&step).map(|()| self.steps.push(step))
    }
}

/// Proofs and errors quote a rule, so one that was written again elsewhere does not count.
fn holds(clauses: &[Clause], clause: &Clause) -> bool {
    clauses.iter().any(|other| other.origin == clause.origin && other.is_same_rule(clause))
}
