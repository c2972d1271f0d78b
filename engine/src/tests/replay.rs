//! Takes several stores through the steps of a case side by side, and asks the oracle after each step.
//!
//! Some steps first get no time at all, and must then leave the store as it was.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use fastrand::Rng;
use foldlog_schemes::Cutoffs;

use super::compare::{Expected, Outcome, RESERVED, check_store, read_all, same};
use super::model::{Call, Case, Fact, NAMESPACE, Rule, Statements, Step};
use super::naive::{self, Facts};
use super::verdict::{Verdict, judge};
use crate::maintain::Maintenance;
use crate::{Changes, ErrorKind, Format, Input, Mode, Options, Result, Store, Update};

#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    pub(super) mode: Mode,
    pub(super) threads: usize,
    /// Whether every parallel path is taken, however small the work.
    pub(super) is_forced: bool,
    /// Whether the store is saved after most materialisations, and opened with other settings.
    pub(super) is_reopened: bool,
    pub(super) maintenance: Maintenance,
}

impl Setting {
    pub(super) const PLAIN: Self = Self {
        mode: Mode::MultiScheme,
        threads: 1,
        is_forced: false,
        is_reopened: false,
        maintenance: Maintenance::ByCost,
    };

    pub(super) fn store(self) -> Store {
        let mut options = Options::default().mode(self.mode).threads(self.threads).prefix("", NAMESPACE);
        options.cutoffs = if self.is_forced { Cutoffs::forced() } else { Cutoffs::default() };
        options.maintenance = self.maintenance;
        Store::new(options).unwrap()
    }

    pub(super) fn reopen(self, store: &mut Store) -> Outcome {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kb.fold");
        store.save(&path).map_err(|error| format!("saving: {error}"))?;
        *store = Self { threads: store.threads() % 3 + 1, is_forced: store.threads() > 1, ..self }.store();
        store.load(&[Input::path(path)]).map_err(|error| format!("reopening: {error}"))?;
        same("notes on opening", store.notes(), &[])
    }
}

/// What a store has been given, and not lost again.
#[derive(Clone, Default)]
struct Contents {
    /// Each has one head atom.
    rules: Vec<Rule>,
    facts: BTreeSet<Fact>,
}

impl Contents {
    fn after(&self, Step { removed, added, .. }: &Step) -> Self {
        let mut next = self.clone();
        for rule in removed.rules.iter().flat_map(Rule::split) {
            next.rules.retain(|known| !known.is_same(&rule));
        }
        removed.facts.iter().for_each(|fact| _ = next.facts.remove(fact));
        next.rules.extend(added.rules.iter().flat_map(Rule::split));
        next.facts.extend(added.facts.iter().cloned());
        next
    }

    fn check_unknown(&self, removed: &Statements, changes: &Changes) -> Outcome {
        let not_given: BTreeSet<_> = removed.facts.iter().filter(|fact| !self.facts.contains(fact)).collect();
        same("facts that were not given", changes.not_given, not_given.len() as u64)?;
        let rules = removed.rules.iter().flat_map(Rule::split);
        let unknown = rules.filter(|rule| !self.rules.iter().any(|known| known.is_same(rule)));
        same("unknown rules", changes.unknown_rules, unknown.count() as u64)
    }
}

/// How the steps of a case ended. Those after the oracle gave up are not run.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    pub(super) checked: usize,
    pub(super) refused: usize,
    /// Accepted, though not stratified as written.
    pub(super) open: usize,
}

struct Replay {
    stores: Vec<(Setting, Store)>,
    contents: Contents,
    /// As of the last materialisation.
    expected: Expected,
    /// The last call, if it only loaded.
    pending: Option<Call>,
    rng: Rng,
    tally: Tally,
}

/// A further check of a store that has reasoned, given its rules and what it must hold.
pub(super) type Inspection<'a> = &'a dyn Fn(&Store, &[Rule], &Expected, &mut Rng) -> Outcome;

/// The first difference between a store and the oracle. A panic is one too.
pub(super) fn check(case: &Case, settings: &[Setting]) -> Outcome<Tally> {
    check_with(case, settings, &|_, _, _, _| Ok(()))
}

pub(super) fn check_with(case: &Case, settings: &[Setting], inspect: Inspection<'_>) -> Outcome<Tally> {
    catch_unwind(AssertUnwindSafe(|| run(case, settings, inspect))).unwrap_or_else(|panic| {
        let message =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(format!("panic: {}", message.unwrap_or_default()))
    })
}

fn run(case: &Case, settings: &[Setting], inspect: Inspection<'_>) -> Outcome<Tally> {
    let mut replay = Replay {
        stores: settings.iter().map(|&setting| (setting, setting.store())).collect(),
        contents: Contents::default(),
        expected: Expected { reserved: case.reserved_nodes.into(), ..Expected::default() },
        pending: None,
        rng: Rng::with_seed(0),
        tally: Tally::default(),
    };
    if case.reserved_nodes > 0 {
        let rows: String = (0..case.reserved_nodes).map(|node| format!("<{NAMESPACE}n{node}>\n")).collect();
        let reserved = [Input::text(Format::Tsv, RESERVED, rows)];
        replay.stores.iter_mut().for_each(|(_, store)| store.add(&reserved).unwrap());
    }
    for (number, step) in (1..).zip(&case.steps) {
        if !replay.take(step).map_err(|difference| format!("step {number}: {difference}"))? {
            break;
        }
        for (_, store) in replay.stores.iter().filter(|_| replay.pending.is_none()) {
            inspect(store, &replay.contents.rules, &replay.expected, &mut replay.rng)
                .map_err(|fault| format!("step {number}: {fault}"))?;
        }
        replay.tally.checked += 1;
    }
    Ok(replay.tally)
}

fn input(statements: &Statements) -> Input {
    super::rules(statements.file())
}

pub(super) fn perform(store: &mut Store, step: &Step, call: Call) -> Result<Option<Changes>> {
    let (removed, added) = (input(&step.removed), input(&step.added));
    match call {
        Call::Load => store.load(&[added])?,
        Call::LoadAndExplain => store.load(&[added]).and_then(|()| store.explain().map(drop))?,
        Call::AddOrRemove if step.removed.is_empty() => store.add(&[added])?,
        Call::AddOrRemove if step.added.is_empty() => store.remove(&[removed])?,
        _ => return store.update(&Update::default().removing(removed).adding(added)).map(Some),
    }
    Ok(None)
}

impl Replay {
    /// False if the oracle gives up.
    fn take(&mut self, step: &Step) -> Outcome<bool> {
        let next = self.contents.after(step);
        let (verdict, given) = (judge(&next.rules), naive::collect(&next.facts));
        let only_loads = matches!(step.call, Call::Load | Call::LoadAndExplain);
        let can_wait = verdict == Verdict::Stratified && step.removed.is_empty();
        let call = if only_loads && !can_wait { Call::Update } else { step.call };

        // The oracle goes first, so that no store meets a program that is too large.
        let model = match verdict {
            Verdict::Stratified => naive::stable_model(&next.rules, &given, self.expected.all.clone()),
            Verdict::Open => naive::least_model(&next.rules, &given, &self.expected.all),
            Verdict::Cyclic => Some(Facts::new()),
        };
        let Some(mut all) = model else { return Ok(false) };
        let must_accept = match verdict {
            Verdict::Open => {
                let mut fresh = Setting::PLAIN.store();
                let facts = next.facts.iter().cloned().collect();
                let is_accepted =
                    fresh.add(&[input(&Statements { rules: next.rules.clone(), facts })]).is_ok();
                if is_accepted {
                    let found = read_all(&fresh);
                    let Some(implied) = naive::least_model(&next.rules, &given, &found) else {
                        return Ok(false);
                    };
                    let expected = Expected { given: given.clone(), all: implied, reserved: 0 };
                    check_store(&fresh, &expected, &mut self.rng)
                        .map_err(|difference| format!("a fresh store has no stable model: {difference}"))?;
                    all = found;
                }
                is_accepted
            }
            _ => verdict == Verdict::Stratified,
        };

        let mut reports = Vec::new();
        for (setting, store) in &mut self.stores {
            let is_hurried = self.pending.is_none() && !only_loads && self.rng.u8(..6) == 0;
            store.set_timeout(is_hurried.then_some(Duration::ZERO));
            let mut outcome = perform(store, step, call);
            store.set_timeout(None);
            if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::TimedOut) {
                check_store(store, &self.expected, &mut self.rng)
                    .map_err(|difference| format!("{setting:?}, after a timeout: {difference}"))?;
                outcome = perform(store, step, call);
            }
            match outcome {
                Ok(changes) if must_accept => reports.extend(changes.map(|changes| (*setting, changes))),
                Err(error) if !must_accept && error.kind() == ErrorKind::Invalid => {
                    let is_cycle = error.message().contains("depends on itself");
                    same(&format!("is `{error}` about a cycle"), is_cycle, true)?;
                }
                Ok(_) => return Err(format!("{setting:?} accepts what a fresh store must or does refuse")),
                Err(error) => {
                    return Err(format!("{setting:?} refuses a program that is {verdict:?}: {error}"));
                }
            }
        }
        for (setting, changes) in reports {
            let checked = self.contents.check_unknown(&step.removed, &changes);
            checked
                .and_then(|()| self.check_changes(&all, &changes))
                .map_err(|difference| format!("{setting:?}: {difference}"))?;
        }

        if !must_accept {
            self.tally.refused += 1;
            // What was only loaded may have been materialised on the way.
            if self.pending.is_some() {
                return self.take(&Step::default());
            }
        } else if only_loads && can_wait {
            self.contents = next;
            self.pending = self.pending.filter(|&last| last == Call::LoadAndExplain).or(Some(call));
        } else {
            (self.contents, self.pending) = (next, None);
            (self.expected.given, self.expected.all) = (given, all);
            self.tally.open += usize::from(verdict == Verdict::Open);
        }
        self.check_stores().map(|()| true)
    }

    fn check_changes(&self, all: &Facts, changes: &Changes) -> Outcome {
        if self.pending.is_some() {
            return Ok(());
        }
        let beyond = |these: &Facts, those: &Facts| {
            let counts = these.iter().map(|(relation, rows)| match those.get(relation) {
                Some(others) => rows.difference(others).count(),
                None => rows.len(),
            });
            counts.sum::<usize>() as u64
        };
        let (added, removed) = (beyond(all, &self.expected.all), beyond(&self.expected.all, all));
        same("added and removed", (changes.added, changes.removed), (added, removed))
    }

    fn check_stores(&mut self) -> Outcome {
        // `explain` reasons only if the plan needs that, so the answers are open until the next materialisation.
        if self.pending == Some(Call::LoadAndExplain) {
            return Ok(());
        }
        for (setting, store) in &mut self.stores {
            let is_reopened = setting.is_reopened && self.pending.is_none() && self.rng.u8(..3) > 0;
            let reopened = if is_reopened { setting.reopen(store) } else { Ok(()) };
            reopened
                .and_then(|()| check_store(store, &self.expected, &mut self.rng))
                .map_err(|difference| format!("{setting:?}: {difference}"))?;
        }
        Ok(())
    }
}
