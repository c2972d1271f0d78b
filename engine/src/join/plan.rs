//! A join as a list of steps. It borrows nothing, so it can be kept from round to round.
//!
//! Work is counted in units of about one id added to a set.

use std::ops::Range;

use foldlog_schemes::Access;
use smallvec::SmallVec;

use crate::ir::{Aggregation, Argument, Condition, Variable};

pub(super) type ProbeId = usize;
pub(super) type Variables = SmallVec<[Variable; 8]>;

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(super) steps: Vec<Step>,
    pub(super) sink: Sink,
    /// Every lookup, so that each can be prepared and opened once.
    pub(super) probes: Vec<Probe>,
    /// The number of positive atoms. If one is empty, nothing matches.
    pub(super) atoms: usize,
    /// The same with the negated ones.
    pub(super) all_atoms: usize,
    /// Whether each match must be met exactly once.
    pub(super) counts: bool,
    /// The columns of a chunk: the variables, and then those that steps add for themselves.
    pub(super) columns: usize,
    /// The number of steps, also those inside others.
    pub(super) step_count: usize,
    pub(super) stages: Vec<Stage>,
    /// Estimates: of the work with that of the indexes, of the work alone, and of the rows that reach the sink.
    pub(crate) cost: f64,
    pub(crate) work: f64,
    pub(crate) matches: f64,
    /// The variables in the order in which they are bound, for people to read.
    pub(crate) order: Vec<(Action, Vec<Variable>)>,
    /// The atoms whose rows are listed, and not only intersected, in that order.
    pub(crate) leaders: Vec<usize>,
}

/// A lookup in a body atom.
#[derive(Clone, Debug)]
pub(super) struct Probe {
    pub(super) atom: usize,
    pub(super) access: Access,
    pub(super) key: SmallVec<[Argument; 2]>,
    /// An estimate of the number of lookups.
    pub(super) reads: f64,
    /// False where testing single facts is cheaper than building an index.
    pub(super) wants_index: bool,
}

/// Where a binding finds a set: under the key of a probe, or in the row that a scan has left a handle to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Source {
    pub(super) probe: ProbeId,
    pub(super) handle: Option<Variable>,
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub(super) kind: StepKind,
    /// Its place among the counts of a run.
    pub(super) number: usize,
    /// The columns of its input that it reads or passes on, and those that it passes on.
    pub(super) input: Variables,
    pub(super) carried: Variables,
    /// Estimates of the work of this step and all later ones for each input, and of the later ones for each output.
    pub(super) work_per_input: f64,
    pub(super) work_per_output: f64,
    /// What each input costs this step itself, apart from the ids that it handles.
    pub(super) overhead: u64,
}

#[derive(Clone, Debug)]
pub(super) enum StepKind {
    Scan(Scan),
    Sets(Sets),
    Test(Test),
    /// Drops the bindings for which a later step's row is plainly empty.
    Guard(ProbeId),
    Filter(Condition),
    Compute(Condition, Variable),
    Subjoin(Subjoin),
    /// Ends a subjoin, by marking the origin of each binding as matched.
    Mark,
}

/// Lists the rows of a wide atom that have the probe's key.
#[derive(Clone, Debug)]
pub(super) struct Scan {
    pub(super) probe: ProbeId,
    /// A position in a row, and the variable that it binds.
    pub(super) bound: Vec<(usize, Variable)>,
    /// A position in a row, and what it must be.
    pub(super) checked: Vec<(usize, Expected)>,
    pub(super) values: SetUse,
    /// An estimate of the rows that it looks at for each binding.
    pub(super) rows: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Expected {
    Argument(Argument),
    /// The id at another position of the row.
    Position(usize),
}

/// What a scan does with the set of each row.
#[derive(Clone, Copy, Debug)]
pub(super) enum SetUse {
    Ignore,
    /// Multiplies the binding's weight by its length.
    Count,
    Test(Expected),
    /// Binds the variable to each member.
    Flatten(Variable),
    /// Leaves a handle in this column, for a later step.
    Defer(Variable),
}

/// Finds a set for each binding. Each link after the first maps the set of the one before.
#[derive(Clone, Debug)]
pub(super) struct Sets {
    pub(super) links: Vec<Link>,
    /// What becomes of the last set. It is never [`Action::Keep`].
    pub(super) action: Action,
}

/// The values of one variable.
#[derive(Clone, Debug)]
pub(super) struct Link {
    pub(super) variable: Variable,
    pub(super) image: Option<Image>,
    /// Rows that all hold the values, and rows that hold none of them.
    pub(super) sources: SmallVec<[Source; 2]>,
    pub(super) excluded: SmallVec<[Source; 1]>,
    /// How many of the first sources are loop-invariant: the latest loop does not change them.
    pub(super) invariant: usize,
    pub(super) conditions: Vec<Condition>,
}

impl Link {
    /// Whether it keeps all that its rows give.
    pub(super) fn is_unfiltered(&self) -> bool {
        self.excluded.is_empty() && self.conditions.is_empty()
    }
}

/// The lookup that maps the set of the link before.
#[derive(Clone, Copy, Debug)]
pub(super) struct Image {
    pub(super) probe: ProbeId,
    /// The position of that set in the probe's key.
    pub(super) hole: usize,
    pub(super) work_per_key: f64,
}

/// What becomes of the values of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    /// The later steps run for each.
    Loop,
    /// The next variable's values are found from all of them at once.
    Keep,
    /// The later steps run once, if there is any.
    Exists,
    /// They go to the head as a set.
    Emit,
    /// Only their number matters.
    Count,
}

/// A semijoin or an antijoin.
#[derive(Clone, Copy, Debug)]
pub(super) struct Test {
    pub(super) source: Source,
    /// What the row must hold. Without it, any value will do.
    pub(super) value: Option<Argument>,
    pub(super) wanted: bool,
}

/// Keeps the bindings for which other steps find a match, or those for which they find none.
#[derive(Clone, Debug)]
pub(super) struct Subjoin {
    pub(super) steps: Vec<Step>,
    pub(super) wanted: bool,
    /// Its atoms, if they are negated. If one is empty, nothing matches.
    pub(super) atoms: Range<usize>,
    /// The column in which a binding of those steps has the row that it came from.
    pub(super) origin: Variable,
}

/// Where the matches go.
#[derive(Clone, Debug)]
pub(super) enum Sink {
    Facts(Head),
    Groups { group: Vec<Argument>, aggregations: Vec<Aggregation> },
    Rows(Vec<Argument>),
}

#[derive(Clone, Debug)]
pub(super) struct Head {
    /// The probe of the known facts. Its key is that of the head.
    pub(super) known: ProbeId,
    pub(super) set_column: usize,
    pub(super) value: Argument,
    /// Whether each key gets all its values at one time.
    pub(super) meets_keys_once: bool,
}

/// Steps that the search priced as one, with what it expected of them before any correction.
#[derive(Clone, Debug)]
pub(super) struct Stage {
    /// What tells each of its moves from others. The last one's fan-out is the stage's.
    pub(super) signatures: SmallVec<[u64; 2]>,
    pub(super) steps: SmallVec<[usize; 4]>,
    /// For each input.
    pub(super) fan_out: f64,
    pub(super) work: f64,
}

impl Plan {
    /// The column of the head that it makes as sets.
    pub(crate) fn set_column(&self) -> Option<usize> {
        if let Sink::Facts(head) = &self.sink { Some(head.set_column) } else { None }
    }

    /// Whether the two bind the same variables from the same lookups.
    pub(super) fn is_same_order(&self, other: &Self) -> bool {
        let signatures =
            |plan: &Self| plan.stages.iter().flat_map(|stage| stage.signatures.clone()).collect::<Vec<_>>();
        signatures(self) == signatures(other)
    }
}
