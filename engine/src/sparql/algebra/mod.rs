//! A query as a tree of patterns over numbered variables. It does not depend on any store.

mod build;
mod expression;
mod lower;
mod lower_expression;
mod lower_triples;
mod slots;

pub(super) use self::expression::{Choice, Formula, NOW};
pub(super) use self::lower::Refusal;
pub(super) use self::slots::{Slot, Slots};
use crate::ir::Aggregation;

/// A position in [`Algebra::constants`].
pub(super) type Constant = usize;

pub(super) struct Algebra {
    pub(super) form: Form,
    pub(super) pattern: Pattern,
    /// The patterns of `EXISTS`, which expressions refer to by position.
    pub(super) tests: Vec<Pattern>,
    /// The distinct terms of patterns, `VALUES` and templates.
    pub(super) constants: Vec<oxrdf::Term>,
    /// The number of slots in a row.
    pub(super) width: usize,
    /// The number of `+` and `*` in paths.
    pub(super) repetitions: usize,
    /// Whether an expression has `NOW()`.
    pub(super) reads_clock: bool,
    pub(super) dataset: Option<Dataset>,
}

/// The IRIs of the graphs that `FROM` and `FROM NAMED` choose.
#[derive(Clone, Debug)]
pub(super) struct Dataset {
    pub(super) default: Vec<String>,
    pub(super) named: Vec<String>,
}

pub(super) enum Form {
    Select(Vec<(String, Slot)>),
    Ask,
    Construct(Vec<[TemplateTerm; 3]>),
    Describe { named: Vec<Constant>, slots: Vec<Slot> },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TemplateTerm {
    Given(Argument),
    /// A blank node that is new for each solution, by its number in the template.
    Fresh(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Argument {
    Slot(Slot),
    Constant(Constant),
}

impl Argument {
    pub(super) fn slot(self) -> Option<Slot> {
        if let Self::Slot(slot) = self { Some(slot) } else { None }
    }
}

pub(super) struct Pattern {
    pub(super) kind: Kind,
    /// Bound in every solution.
    pub(super) certain: Slots,
    /// Bound in some solutions.
    pub(super) possible: Slots,
    /// Bound or read anywhere in the pattern.
    pub(super) mentioned: Slots,
}

pub(super) enum Kind {
    Basic(Basic),
    Values { columns: Vec<Slot>, rows: Vec<Vec<Option<Constant>>> },
    Join(Vec<Pattern>),
    Union(Vec<Pattern>),
    Optional { left: Box<Pattern>, right: Box<Pattern>, conditions: Vec<Formula> },
    Minus { left: Box<Pattern>, right: Box<Pattern> },
    Filter { inner: Box<Pattern>, conditions: Vec<Formula> },
    Bind { inner: Box<Pattern>, bindings: Vec<(Slot, Formula)> },
    Group { inner: Box<Pattern>, keys: Vec<Slot>, aggregates: Vec<(Slot, Aggregate)> },
    Select { inner: Box<Pattern>, modifiers: Modifiers },
    Graph(Box<InGraph>),
}

/// The solutions of `inner` in each named graph that `name` can stand for.
pub(super) struct InGraph {
    pub(super) name: Argument,
    pub(super) inner: Pattern,
    /// The filters that read nothing but `name`, and so rule out whole graphs.
    pub(super) conditions: Vec<Formula>,
}

/// Triple patterns and paths, with the filters that read nothing but their variables.
#[derive(Default)]
pub(super) struct Basic {
    pub(super) triples: Vec<Triple>,
    pub(super) filters: Vec<Formula>,
}

pub(super) struct Triple {
    /// The subject and the object.
    pub(super) ends: [Argument; 2],
    pub(super) verb: Verb,
}

pub(super) enum Verb {
    /// It relates a pair of terms at most once.
    Path(Path),
    /// Any property but the excluded ones.
    Variable { slot: Slot, excluded: Vec<Constant> },
}

pub(super) enum Path {
    Property(Constant),
    AnyBut(Vec<Constant>),
    Inverse(Box<Path>),
    Sequence(Box<[Path; 2]>),
    Alternative(Box<[Path; 2]>),
    /// With its number among the [repetitions](Algebra::repetitions).
    OneOrMore(Box<Path>, usize),
    ZeroOrOne(Box<Path>),
}

pub(super) struct Modifiers {
    pub(super) projection: Slots,
    /// Each key, and whether it descends.
    pub(super) order: Vec<(Formula, bool)>,
    pub(super) is_distinct: bool,
    pub(super) offset: u64,
    pub(super) limit: Option<u64>,
}

pub(super) enum Aggregate {
    Rows,
    /// The different rows over these variables.
    DistinctRows(Vec<Slot>),
    /// One that rules have too. Its only argument is that of the formula.
    Of(Aggregation, Formula),
    Sample(Formula),
    Concatenation {
        argument: Formula,
        separator: String,
        is_distinct: bool,
    },
}

impl Algebra {
    /// Puts the columns of a `SELECT` in the order of `names`.
    pub(super) fn arrange_columns(&mut self, names: &[&str]) {
        if let Form::Select(columns) = &mut self.form {
            columns.sort_by_cached_key(|(column, _)| names.iter().position(|name| name == column));
        }
    }
}

impl Triple {
    pub(super) fn slots(&self) -> Slots {
        let property = if let Verb::Variable { slot, .. } = self.verb { Some(slot) } else { None };
        self.ends.iter().filter_map(|end| end.slot()).chain(property).collect()
    }
}

impl Modifiers {
    pub(super) fn is_sliced(&self) -> bool {
        self.offset > 0 || self.limit.is_some()
    }
}

impl Pattern {
    /// Whether no two solutions agree on `slots`. It may miss that they do not.
    pub(super) fn is_unique_on(&self, slots: &Slots) -> bool {
        // Where one part leaves a variable unbound, another could fill it in and make two solutions equal.
        let is_full_and_unique = |part: &Self| part.certain == part.possible && part.is_unique_on(slots);
        match &self.kind {
            Kind::Basic(_) => self.possible.is_within(slots),
            Kind::Filter { inner, .. } | Kind::Bind { inner, .. } | Kind::Minus { left: inner, .. } => {
                inner.is_unique_on(slots)
            }
            Kind::Group { keys, .. } => keys.iter().all(|&key| slots.contains(key)),
            Kind::Select { inner, modifiers } => {
                (modifiers.is_distinct && modifiers.projection.is_within(slots)) || inner.is_unique_on(slots)
            }
            Kind::Join(parts) => parts.iter().all(is_full_and_unique),
            Kind::Optional { left, right, .. } => is_full_and_unique(left) && is_full_and_unique(right),
            Kind::Graph(graph) => {
                let InGraph { name, inner, .. } = &**graph;
                let is_filled_in = |slot| inner.possible.contains(slot) && !inner.certain.contains(slot);
                inner.is_unique_on(slots)
                    && name.slot().is_none_or(|slot| slots.contains(slot) && !is_filled_in(slot))
            }
            Kind::Values { .. } | Kind::Union(_) => false,
        }
    }
}
