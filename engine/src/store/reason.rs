//! Materialisation: evaluating the program, and changing it to fit the schema facts, until both rest.

use std::collections::BTreeSet;
use std::sync::OnceLock;
use std::time::Instant;

use foldhash::HashMap;

use super::{Progress, Store};
use crate::Result;
use crate::database::Limits;
use crate::fixpoint::{Round, Stop};
use crate::io::saved::manifest::Step;
use crate::maintain::Materialisation;
use crate::program::{Cycle, PredicateId, Program};
use crate::sparql::QueryCache;
use crate::terms::{Dictionary, Id};

enum Failure {
    Stop(Stop),
    Cycle(Cycle),
}

struct Reasoning<'a> {
    program: &'a mut Program,
    materialisation: &'a mut Materialisation,
    steps: &'a mut Vec<Step>,
    dictionary: &'a Dictionary,
    budget: &'a Limits,
    report: &'a (dyn Fn(Round) + Sync),
}

impl Reasoning<'_> {
    fn run(&mut self) -> Result<(), Failure> {
        let mut has_old_instances = self.program.has_instances() && !self.program.is_written_monotone();
        while self.revise_program(&mut has_old_instances)? {
            self.budget.check().map_err(|error| Failure::Stop(error.into()))?;
        }
        self.derive(None)
    }

    fn derive(&mut self, wanted: Option<&[PredicateId]>) -> Result<(), Failure> {
        self.materialisation.follow(self.program);
        self.materialisation.run(wanted, self.dictionary, self.budget, self.report).map_err(Failure::Stop)
    }

    /// Derives only the schema facts, so that other rules run once, under the final plan. It stops at
    /// the first change that they make to the program, and says if there was one.
    fn revise_program(&mut self, has_old_instances: &mut bool) -> Result<bool, Failure> {
        let (mut lost, mut new) = (self.program.self_supporting_matches(), Vec::new());
        for stage in self.program.schema_stages() {
            if !lost.is_empty() || !new.is_empty() {
                break;
            }
            self.derive(Some(&stage))?;
            let found: HashMap<_, _> = stage.iter().map(|&matches| (matches, self.list(matches))).collect();
            (lost, new) = (self.program.lost_matches(&found), self.program.new_matches(&found));
        }
        if !lost.is_empty() {
            self.program.retract(&lost).map_err(Failure::Cycle)?;
            self.steps.push(Step::Retract(lost));
        } else if !new.is_empty() {
            let earlier = (*has_old_instances && self.program.has_suspects()).then(|| self.program.clone());
            match (self.program.instantiate(&new), earlier) {
                (Ok(()), _) => self.steps.push(Step::Matches(new)),
                (Err(cycle), None) => return Err(Failure::Cycle(cycle)),
                // The cycle may rest on an instance of an earlier run that has yet to be checked.
                (Err(_), Some(earlier)) => {
                    *self.program = earlier;
                    *has_old_instances = false;
                    self.steps.push(Step::Retract(self.program.retract_all()));
                }
            }
        } else {
            self.program.clear_suspects();
            return Ok(false);
        }
        Ok(true)
    }

    fn list(&self, predicate: PredicateId) -> BTreeSet<Vec<Id>> {
        let mut cursor = self.materialisation.matching(predicate, &[]);
        std::iter::from_fn(|| cursor.advance().map(<[Id]>::to_vec)).collect()
    }
}

impl Store {
    /// Derives all that the loaded rules imply from the loaded facts.
    ///
    /// A later call goes on from the facts that are there, and costs what the new inputs change.
    ///
    /// # Errors
    ///
    /// If it reaches a limit, or schema facts make a rule depend on its own negation. The store then
    /// has its inputs and no derived facts.
    pub fn materialise(&mut self) -> Result<()> {
        let steps = self.steps.len();
        self.reason(&self.options.budget(Instant::now())).inspect_err(|_| self.start_over(steps))
    }

    /// After an error, the store must [start over](Self::start_over).
    pub(super) fn reason(&mut self, budget: &Limits) -> Result<()> {
        self.query_cache = QueryCache::default();
        let Self { options, dictionary, program, materialisation, steps, .. } = self;
        let report = &|Round { stratum, strata, number }| {
            options.report(Progress::Reasoning { stratum, strata, round: number })
        };
        let outcome = self
            .pool
            .install(|| Reasoning { program, materialisation, steps, dictionary, budget, report }.run());
        self.forget_answers();
        outcome.map_err(|failure| match failure {
            Failure::Stop(stop) => self.stop_error(stop),
            Failure::Cycle(cycle) => self.cycle_error(&cycle),
        })
    }

    /// Goes back to the program of the first `steps` steps, and keeps only the given facts.
    pub(super) fn start_over(&mut self, steps: usize) {
        self.rewind_program(steps);
        self.materialisation.start_over(&self.program);
        self.suspect_schema();
    }

    /// Goes back to the program of the first `steps` steps.
    pub(super) fn rewind_program(&mut self, steps: usize) {
        let kept = std::mem::take(&mut self.steps).into_iter().take(steps).collect();
        self.replay(kept).expect("these steps were taken before");
        self.query_cache = QueryCache::default();
        self.counts = Vec::new();
    }

    /// Has the next materialisation check the reason for each instance of a rule.
    pub(super) fn suspect_schema(&mut self) {
        let all: Vec<_> = self.program.catalog.iter().map(|(predicate, _)| predicate).collect();
        self.program.note_changes(&all, &[]);
    }

    /// Drops what was worked out from the tables as they were.
    pub(super) fn forget_answers(&mut self) {
        self.counts = vec![OnceLock::new(); self.materialisation.plan.views.len()];
    }
}
