//! What runs have shown of the estimates. The next search prices the same lookups by it.

use foldhash::HashMap;

use super::plan::{Plan, Stage};

/// Fewer inputs say too little about a stage, unless it did much work on them.
const LEAST_INPUTS: f64 = 8.0;
const LEAST_WORK: f64 = 4096.0;

/// What one step has done in a run.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    /// A binding that a scan has only partly served counts in part.
    pub(super) inputs: f64,
    pub(super) outputs: u64,
    pub(super) work: u64,
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.inputs += other.inputs;
        self.outputs = self.outputs.saturating_add(other.outputs);
        self.work = self.work.saturating_add(other.work);
    }
}

/// What was seen, over what was estimated.
#[derive(Clone, Copy, Debug)]
pub(super) struct Correction {
    pub(super) fan_out: f64,
    pub(super) work: f64,
}

impl Correction {
    const NONE: Self = Self { fan_out: 1.0, work: 1.0 };
}

/// By the signature of a move.
#[derive(Clone, Debug, Default)]
pub(crate) struct Corrections(HashMap<u64, Correction>);

impl Corrections {
    pub(super) fn of(&self, signature: u64) -> Correction {
        self.0.get(&signature).copied().unwrap_or(Correction::NONE)
    }

    pub(super) fn has_run(&self, signature: u64) -> bool {
        self.0.contains_key(&signature)
    }

    /// Learns from the `counts` of a run of `stages`, which need not have finished.
    pub(super) fn learn(&mut self, stages: &[Stage], counts: &[Counts]) {
        // A join with an empty atom has not run at all.
        for stage in stages.iter().filter(|_| !counts.is_empty()) {
            let mut fan_out = 1.0;
            let mut work = 0.0;
            for step in stage.steps.iter().map(|&number| counts[number]).take_while(|step| step.inputs > 0.0)
            {
                work += fan_out * step.work as f64 / step.inputs;
                // A step that has passed nothing on yet may do so for the next input.
                fan_out *= (step.outputs as f64).max(0.25) / step.inputs;
            }
            let inputs = stage.steps.first().map_or(0.0, |&number| counts[number].inputs);
            if inputs < LEAST_INPUTS && inputs * work < LEAST_WORK {
                continue;
            }
            let work = work / stage.work.max(1.0);
            let Some((&last, earlier)) = stage.signatures.split_last() else { continue };
            self.0.extend(earlier.iter().map(|&signature| (signature, Correction { fan_out: 1.0, work })));
            self.0.insert(last, Correction { fan_out: fan_out / stage.fan_out.max(1e-9), work });
        }
    }

    /// Learns from whole runs. The first stage's fan-out is the size of the Δ, which changes from round to round.
    pub(super) fn learn_from_rounds(&mut self, stages: &[Stage], counts: &[Counts]) {
        let Some((first, later)) = stages.split_first().filter(|_| !counts.is_empty()) else { return };
        self.0.extend(first.signatures.iter().map(|&signature| (signature, Correction::NONE)));
        self.learn(later, counts);
    }

    /// The work of the steps of `plan`, by what is known now.
    pub(super) fn reprice(&self, plan: &Plan) -> f64 {
        let mut inputs = 1.0;
        let mut work = 0.0;
        for stage in &plan.stages {
            let correction =
                stage.signatures.last().map_or(Correction::NONE, |&signature| self.of(signature));
            work += inputs * stage.work * correction.work;
            inputs = (inputs * stage.fan_out * correction.fan_out).min(1e200);
        }
        work
    }
}
