//! Joins that bind one variable at a time, and work on whole sets.
//!
//! A step finds all values of one variable, by intersecting a row from each atom that holds it. So a
//! cyclic body costs no more than its result allows. A variable that only leads to the next is never
//! looped over: its set is mapped through the atom in one go, which projects it away early. The last
//! set is united into an accumulator, and the known row is subtracted once.

mod estimate;
mod execute;
mod groups;
mod order;
mod patience;
mod reading;

use foldlog_schemes::Access;
use smallvec::SmallVec;

pub(crate) use self::estimate::AtomSize;
pub(crate) use self::execute::{Context, Output};
pub(crate) use self::order::choose_order;
pub(crate) use self::reading::{IndexRequests, Reading};
use crate::ir::Aggregation;
use crate::syntax::{Argument, Variable};

#[derive(Clone, Debug, Default)]
pub(crate) struct Join {
    pub(crate) steps: Vec<Step>,
    /// For the atoms and conditions that have no variable to bind.
    preconditions: Tests,
    /// Every lookup, so that each can be prepared and opened once.
    pub(crate) probes: Vec<Probe>,
    goal: Goal,
    /// The arguments whose values are wanted: a key, and then one more.
    head: Vec<Argument>,
    /// The rule's, in the simplest form that this join allows.
    aggregations: Vec<Aggregation>,
    /// The number of steps after which the head's key is bound.
    key_depth: usize,
    /// The number of steps after which the whole head is bound. One match of the rest is enough.
    head_depth: usize,
    /// Whether each key of the head gets all its values at one time.
    meets_keys_once: bool,
    /// What the search priced it at, with its indexes, and the part of that for each row of its result.
    cost: f64,
    work_per_row: f64,
    /// Estimates of the whole work, the rows to subtract known facts from, and the facts in them.
    pub(crate) work: f64,
    pub(crate) rows: f64,
    pub(crate) facts: f64,
}

impl Join {
    /// Whether the head's last column is bound no later than its key.
    fn emits_single_facts(&self) -> bool {
        self.goal == Goal::Facts && self.key_depth == self.head_depth
    }
}

/// What a join is run for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Goal {
    /// The facts of the head.
    #[default]
    Facts,
    /// Each match, to aggregate it.
    Matches,
    /// The number of values that the head's last argument has for each key, for `COUNT(DISTINCT …)`.
    Distinct,
    /// Whether there is a match, for a negation.
    Existence,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// Of a scan, one of its variables.
    variable: Variable,
    pub(crate) action: Action,
    /// Rows of later steps whose keys have just been bound. If one is empty, this step need not run.
    guards: SmallVec<[ProbeId; 2]>,
    scan: Option<Scan>,
    image: Option<Image>,
    /// The position of the condition that computes the variable's one value.
    computed: Option<usize>,
    /// Rows that all hold the variable's values, and rows that hold none of them.
    sources: SmallVec<[ProbeId; 2]>,
    excluded: SmallVec<[ProbeId; 2]>,
    /// How many of the first sources stay the same while the innermost loop turns, and all their keys.
    steady: usize,
    steady_key: SmallVec<[Argument; 2]>,
    tests: Tests,
    /// An estimate of the work of the later steps, for each value of this one.
    work_per_value: f64,
}

/// A loop over the stored keys of a wide atom.
#[derive(Clone, Debug)]
struct Scan {
    probe: ProbeId,
    /// Each with whether it is fixed, by a constant or an earlier column.
    columns: Vec<(Argument, bool)>,
}

/// The lookup that maps the set kept by the step before.
#[derive(Clone, Copy, Debug)]
struct Image {
    probe: ProbeId,
    /// The position of that set in the probe's key.
    hole: usize,
    work_per_key: f64,
}

impl Step {
    fn new(variable: Variable) -> Self {
        Self {
            variable,
            action: Action::Loop,
            guards: SmallVec::new(),
            scan: None,
            image: None,
            computed: None,
            sources: SmallVec::new(),
            excluded: SmallVec::new(),
            steady: 0,
            steady_key: SmallVec::new(),
            tests: Tests::default(),
            work_per_value: 0.0,
        }
    }

    /// The variables that it binds.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> {
        let scanned = self.scan.iter().flat_map(|scan| &scan.columns).filter(|(_, is_fixed)| !is_fixed);
        scanned
            .filter_map(|(argument, _)| argument.variable())
            .chain(self.scan.is_none().then_some(self.variable))
    }

    fn binds(&self, variable: Variable) -> bool {
        self.variables().any(|own| own == variable)
    }

    /// Whether it keeps all that its rows give.
    fn is_unfiltered(&self) -> bool {
        self.computed.is_none() && self.excluded.is_empty() && self.tests.is_empty()
    }

    /// The probe whose row is just the step's values, if there is one.
    fn only_row(&self) -> Option<ProbeId> {
        match (self.image, self.sources.as_slice()) {
            (None, &[probe]) if self.is_unfiltered() => Some(probe),
            _ => None,
        }
    }

    /// The image that is just the step's values, if there is one.
    fn only_image(&self) -> Option<Image> {
        self.image.filter(|_| self.sources.is_empty() && self.is_unfiltered())
    }
}

/// What becomes of the values that a step finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// The later steps run for each.
    Loop,
    /// The next step takes them all at once.
    Keep,
    /// The later steps run once, if there is any.
    Exists,
    /// They are the head's last column.
    Emit,
    /// An aggregate needs only their number.
    Count,
}

#[derive(Clone, Debug, Default)]
struct Tests {
    /// Rows, and a value that each must hold.
    members: Vec<(ProbeId, Argument)>,
    /// Positions in the rule's conditions.
    conditions: Vec<usize>,
    /// Positions in the rule's negations, each with a join that must find nothing. They share the probes.
    negations: Vec<(usize, Join)>,
}

impl Tests {
    fn len(&self) -> usize {
        self.members.len() + self.conditions.len() + self.negations.len()
    }

    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// An estimate, for one value.
    fn work(&self) -> u64 {
        8 * self.len() as u64
    }
}

type ProbeId = usize;

/// A lookup in a body atom.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    /// Its position among all atoms, with the negated ones last.
    pub(crate) atom: usize,
    pub(crate) access: Access,
    key: SmallVec<[Argument; 2]>,
    /// An estimate of the number of lookups.
    pub(crate) reads: f64,
    /// False where testing single facts is cheaper than building an index.
    pub(crate) wants_index: bool,
}
