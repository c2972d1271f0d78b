//! Turns an order into steps.

use smallvec::SmallVec;

use super::estimate::{BINDING, COMPUTING, CONDITION, Estimator};
use super::moves::{Binder, Checks, Move, Order};
use super::search::{Demand, Question, Search, State};
use crate::expr::comparison_on;
use crate::ir::{Variable, variables};
use crate::join::plan::{Action, Link, Probe, SetUse, Sets, Source, Stage, Step, StepKind, Subjoin};
use crate::join::problem::Problem;

/// The comparisons of a variable that is looped over cut its set, if that is expected to be this long.
const LEAST_CUT_SET: f64 = 8.0;

pub(super) struct Lowering<'a> {
    problem: &'a Problem,
    estimator: &'a Estimator<'a>,
    pub(super) probes: Vec<Probe>,
    pub(super) columns: Variable,
    pub(super) step_count: usize,
    pub(super) stages: Vec<Stage>,
}

/// Estimates for a step: the work from it on for each input, and the work after it for each output.
#[derive(Clone, Copy, Default)]
struct Ahead {
    per_input: f64,
    per_output: f64,
}

impl<'a> Lowering<'a> {
    /// It takes over the probes of `order`.
    pub(super) fn new(problem: &'a Problem, estimator: &'a Estimator<'a>, order: &mut Order) -> Self {
        let probes = std::mem::take(&mut order.probes);
        Self { problem, estimator, probes, columns: order.columns, step_count: 0, stages: Vec::new() }
    }

    pub(super) fn lower(&mut self, question: Question<'_>, order: &Order) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut work_left =
            order.output.work + order.moves.iter().map(|each| each.estimate.work).sum::<f64>();
        self.add_checks(question, &order.preconditions, question.runs, Ahead::default(), &mut steps);
        let counts = matches!(question.demand, Demand::Matches | Demand::Distinct);
        let is_nested = question.is_negated;
        let tail_start = if counts || is_nested { order.moves.len() } else { order.output.head_depth };
        let mut tail = Vec::new();
        let mut next = 0;
        while next < order.moves.len() {
            let moves = &order.moves[next..];
            let chain = &moves[..moves.iter().take_while(|each| each.action == Action::Keep).count() + 1];
            let last = &chain[chain.len() - 1];
            let own_work: f64 = chain.iter().map(|each| each.estimate.work).sum();
            let inputs = chain[0].estimate.inputs.max(1e-9);
            let outputs = (last.estimate.inputs * last.estimate.values).max(1e-9);
            let ahead = Ahead {
                per_input: work_left / inputs,
                per_output: (work_left - own_work).max(0.0) / outputs,
            };
            let steps = if next < tail_start { &mut steps } else { &mut tail };
            let first_new = steps.len();
            self.add_guards(order, next, steps);
            self.add_chain(question, order, next..next + chain.len(), ahead, steps);
            if !is_nested {
                self.add_stage(chain, &steps[first_new..]);
            }
            work_left = (work_left - own_work).max(0.0);
            next += chain.len();
        }
        if tail.iter().any(|step| {
            matches!(&step.kind, StepKind::Scan(_) | StepKind::Sets(Sets { action: Action::Loop, .. }))
        }) {
            let ahead = Ahead { per_input: tail[0].work_per_input, per_output: 0.0 };
            steps.push(self.subjoin(tail, true, 0..0, ahead));
        } else {
            steps.append(&mut tail);
        }
        steps
    }

    fn step(&mut self, kind: StepKind, overhead: f64, ahead: Ahead) -> Step {
        self.step_count += 1;
        Step {
            kind,
            number: self.step_count - 1,
            input: SmallVec::new(),
            carried: SmallVec::new(),
            work_per_input: ahead.per_input,
            work_per_output: ahead.per_output,
            overhead: overhead as u64,
        }
    }

    fn subjoin(
        &mut self,
        mut steps: Vec<Step>,
        wanted: bool,
        atoms: std::ops::Range<usize>,
        ahead: Ahead,
    ) -> Step {
        steps.push(self.step(StepKind::Mark, 0.0, Ahead::default()));
        self.columns += 1;
        self.step(
            StepKind::Subjoin(Subjoin { steps, wanted, atoms, origin: self.columns - 1 }),
            BINDING,
            ahead,
        )
    }

    fn lookup_work(&self, source: &Source) -> f64 {
        let probe = &self.probes[source.probe];
        if source.handle.is_some() { 1.0 } else { self.estimator.lookup_work(probe.atom, &probe.access) }
    }

    /// Has each row of a later move looked at as soon as its key is bound, if a loop comes before its own.
    fn add_guards(&mut self, order: &Order, position: usize, steps: &mut Vec<Step>) {
        let (Some(before), Action::Loop) = (position.checked_sub(1), order.moves[position].action) else {
            return;
        };
        let unbound: Vec<Variable> =
            order.moves[position..].iter().flat_map(|each| each.binder.variables()).collect();
        let just_bound = order.moves[before].binder.variables();
        for later in &order.moves[position + 1..] {
            let Binder::Set(link) = &later.binder else { continue };
            for source in link.sources.iter().filter(|source| source.handle.is_none()) {
                let probe = &self.probes[source.probe];
                let is_due = variables(&probe.key).any(|each| just_bound.contains(&each))
                    && variables(&probe.key).all(|each| !unbound.contains(&each));
                if is_due && probe.wants_index && order.moves[position].estimate.values > 2.0 {
                    let overhead = self.lookup_work(source);
                    steps.push(self.step(StepKind::Guard(source.probe), overhead, Ahead::default()));
                }
            }
        }
    }

    /// The moves at `positions` make one step, and the checks of the last may make more.
    fn add_chain(
        &mut self,
        question: Question<'_>,
        order: &Order,
        positions: std::ops::Range<usize>,
        ahead: Ahead,
        steps: &mut Vec<Step>,
    ) {
        let last = &order.moves[positions.end - 1];
        let mut checks = last.checks.clone();
        match &last.binder {
            Binder::Scan(scan) => {
                let source = Source { probe: scan.probe, handle: None };
                let overhead = BINDING
                    + if self.probes[scan.probe].key.is_empty() { 0.0 } else { self.lookup_work(&source) };
                steps.push(self.step(StepKind::Scan(scan.clone()), overhead, ahead));
            }
            &Binder::Compute(condition, variable) => {
                let kind = StepKind::Compute(question.body.conditions[condition].clone(), variable);
                steps.push(self.step(kind, COMPUTING, ahead));
            }
            Binder::Set(_) => {
                let latest_loop =
                    order.moves[..positions.start].iter().rfind(|each| each.action == Action::Loop);
                let mut links = Vec::new();
                for each in &order.moves[positions] {
                    checks = each.checks.clone();
                    links.push(self.link(question, each, latest_loop, &mut checks));
                }
                let sets = Sets { links, action: last.action };
                if !flatten_in_scan(&sets, ahead, steps) {
                    let sources =
                        sets.links.iter().flat_map(|link| link.sources.iter().chain(&link.excluded));
                    let overhead = BINDING + sources.map(|source| self.lookup_work(source)).sum::<f64>();
                    steps.push(self.step(StepKind::Sets(sets), overhead, ahead));
                }
            }
        }
        let after = Ahead { per_input: ahead.per_output, per_output: ahead.per_output };
        self.add_checks(question, &checks, last.estimate.inputs * last.estimate.values * 2.0, after, steps);
    }

    /// The link of a move, with those of its conditions that are applied to the set. They leave `checks`.
    fn link(
        &self,
        question: Question<'_>,
        each: &Move,
        latest_loop: Option<&Move>,
        checks: &mut Checks,
    ) -> Link {
        let Binder::Set(link) = &each.binder else { unreachable!("only a set is kept") };
        let mut link = link.clone();
        let conditions = &question.body.conditions;
        let reads_few = each.estimate.values * 2.0 < LEAST_CUT_SET && self.is_short(&link);
        let cuts_set = |at: &mut usize| {
            each.action != Action::Loop
                || !reads_few && comparison_on(&conditions[*at], link.variable).is_some()
        };
        link.conditions =
            checks.conditions.extract_if(.., cuts_set).map(|at| conditions[at].clone()).collect();
        if let Some(latest) = latest_loop.filter(|_| link.sources.len() > 1 && link.image.is_none()) {
            let looped = latest.binder.variables();
            let is_its_handle =
                |source: &Source| matches!(&latest.binder, Binder::Scan(scan) if scan.probe == source.probe);
            let changes = |source: &Source| match source.handle {
                Some(_) => is_its_handle(source),
                None => variables(&self.probes[source.probe].key).any(|variable| looped.contains(&variable)),
            };
            link.sources.sort_by_key(changes);
            link.invariant = link.sources.partition_point(|source| !changes(source));
        }
        link
    }

    /// Whether some source of `link` has short rows even before its comparisons have narrowed them.
    fn is_short(&self, link: &Link) -> bool {
        link.sources.iter().any(|source| {
            let Probe { atom, access, .. } = &self.probes[source.probe];
            let key = access.key().chain(access.listed());
            self.estimator.fan_out(*atom, key, [access.value()].into_iter()) < LEAST_CUT_SET
        })
    }

    /// Cheap checks come first.
    fn add_checks(
        &mut self,
        question: Question<'_>,
        checks: &Checks,
        runs: f64,
        ahead: Ahead,
        steps: &mut Vec<Step>,
    ) {
        for &at in &checks.conditions {
            steps.push(self.step(StepKind::Filter(question.body.conditions[at].clone()), CONDITION, ahead));
        }
        for test in &checks.tests {
            let overhead = 1.0 + self.lookup_work(&test.source);
            steps.push(self.step(StepKind::Test(*test), overhead, ahead));
        }
        for &negation in &checks.negations {
            steps.push(self.negation(question, negation, runs, ahead));
        }
    }

    /// A negation is planned once its place is known, and with that how often it runs.
    fn negation(&mut self, outer: Question<'_>, negation: usize, runs: f64, ahead: Ahead) -> Step {
        let body = &outer.body.negations[negation];
        let earlier: usize = outer.body.negations[..negation].iter().map(|earlier| earlier.atoms.len()).sum();
        let first_atom = outer.body.atoms.len() + earlier;
        let mut states = vec![State::Wildcard; self.problem.variables];
        let bound = outer.body.own_variables().chain(self.problem.bound.iter().copied());
        bound.for_each(|variable| states[variable as usize] = State::Bound);
        let question = Question {
            body,
            first_atom,
            wanted: &[],
            demand: Demand::Rows,
            summed: &[],
            is_negated: true,
            runs,
            ..outer
        };
        let start =
            Order { probes: std::mem::take(&mut self.probes), columns: self.columns, ..Order::default() };
        let mut order =
            Search::run(question, self.estimator, states, start).expect("any order serves this demand");
        self.probes = std::mem::take(&mut order.probes);
        self.columns = order.columns;
        let steps = self.lower(question, &order);
        self.subjoin(steps, false, first_atom..first_atom + body.atoms.len(), ahead)
    }

    /// Notes what the search expected of `chain`, which has become `steps`.
    fn add_stage(&mut self, chain: &[Move], steps: &[Step]) {
        let last = &chain[chain.len() - 1];
        let inputs = chain[0].estimate.inputs.max(1e-9);
        let values = last.estimate.values / last.correction.fan_out;
        let values =
            if matches!(last.action, Action::Loop | Action::Emit) { values } else { values.min(1.0) };
        let stage = Stage {
            signatures: chain.iter().map(|each| each.signature).collect(),
            steps: steps.iter().map(|step| step.number).collect(),
            fan_out: last.estimate.inputs / inputs * values,
            work: chain.iter().map(|each| each.estimate.work / each.correction.work).sum::<f64>() / inputs,
        };
        let is_flattened = !steps.iter().any(|step| matches!(step.kind, StepKind::Sets(_)))
            && matches!(last.binder, Binder::Set(_));
        match self.stages.last_mut().filter(|_| is_flattened) {
            // The scan before has done its work, so the two are counted as one.
            Some(scan) => {
                scan.signatures.extend(stage.signatures);
                scan.steps.extend(stage.steps);
                scan.work += scan.fan_out * stage.work;
                scan.fan_out *= stage.fan_out;
            }
            None => self.stages.push(stage),
        }
    }
}

/// Lets the last of `steps` loop over the set itself, if it is a scan and that is all that `sets` would do.
fn flatten_in_scan(sets: &Sets, ahead: Ahead, steps: &mut [Step]) -> bool {
    let ([link], Action::Loop) = (sets.links.as_slice(), sets.action) else { return false };
    let Some(Step { kind: StepKind::Scan(scan), work_per_output, .. }) = steps.last_mut() else {
        return false;
    };
    let is_all = link.is_unfiltered()
        && matches!(link.sources[..], [Source { probe, handle: Some(_) }] if probe == scan.probe);
    if is_all {
        scan.values = SetUse::Flatten(link.variable);
        *work_per_output = ahead.per_output;
    }
    is_all
}
