//! The operators above basic graph patterns. They run on the calling thread.
//!
//! An operator is given a row, and passes on each of its solutions that agrees with that row, merged
//! into it, with the number of solutions that it stands for. So the right side of a join, an `OPTIONAL`
//! or an `EXISTS` is looked up for each left row, and never listed whole. Where SPARQL's scoping forbids
//! a pattern to see a variable, it is [isolated](isolated). An operator leaves its row as it found it.

mod basic;
mod candidates;
mod compile;
mod group;
mod in_graph;
mod isolated;
mod select;
mod solution;
mod sort;
mod table;
mod values;

use std::cell::{self, OnceCell, RefCell};
use std::rc::Rc;

use self::basic::BasicNode;
pub(super) use self::compile::{Demand, compile};
use self::group::GroupNode;
use self::in_graph::{GraphNode, Instances};
use self::isolated::Isolated;
use self::select::SelectNode;
use self::solution::RowSolution;
use self::values::{ValuesNode, ValuesTables};
use super::algebra::{Formula, Slot, Slots};
use super::cell::Cell;
use super::context::Context;

use super::failure::{Flow, Stop};

/// The rows between two looks at the clock.
const CHECK_INTERVAL: u32 = 32;

pub(super) type Sink<'s> = dyn FnMut(&mut [Cell], u64) -> Flow + 's;

pub(super) enum Node<'a> {
    Basic(Box<BasicNode<'a>>),
    Values(ValuesNode<'a>),
    Graph(Box<GraphNode<'a>>),
    Join(Vec<Node<'a>>),
    Union(Vec<Node<'a>>),
    Optional {
        sides: Box<[Node<'a>; 2]>,
        conditions: &'a [Formula],
    },
    /// `shared` may be bound by both sides, and the right one always binds `decisive` of them.
    Minus {
        left: Box<Node<'a>>,
        right: Box<Isolated<'a>>,
        shared: Slots,
        decisive: Slots,
    },
    Filter {
        inner: Box<Node<'a>>,
        conditions: &'a [Formula],
    },
    Bind {
        inner: Box<Node<'a>>,
        bindings: Vec<&'a (Slot, Formula)>,
    },
    Group(Box<GroupNode<'a>>),
    Select(Box<SelectNode<'a>>),
    Isolated(Box<Isolated<'a>>),
}

/// The patterns of `EXISTS` in one graph. Each is compiled for the first row that it is asked about.
type Tests<'a> = Rc<[OnceCell<Flow<Node<'a>>>]>;

fn uncompiled_tests<'a>(context: &Context<'a>) -> Tests<'a> {
    context.algebra.tests.iter().map(|_| OnceCell::new()).collect()
}

/// What is made once for a run, however many graphs it visits.
#[derive(Default)]
struct Shared<'a> {
    values: ValuesTables,
    instances: Instances<'a>,
}

/// Runs operators in one graph.
pub(super) struct Executor<'c, 'a> {
    pub(super) context: &'c Context<'a>,
    tests: Tests<'a>,
    shared: Rc<Shared<'a>>,
    /// The variables that the innermost running `EXISTS` has turned into constants.
    fixed: RefCell<Slots>,
    ticks: cell::Cell<u32>,
}

impl<'c, 'a> Executor<'c, 'a> {
    pub(super) fn new(context: &'c Context<'a>) -> Self {
        Self {
            context,
            tests: uncompiled_tests(context),
            shared: Rc::default(),
            fixed: RefCell::default(),
            ticks: cell::Cell::new(0),
        }
    }

    /// Each loop that may run long calls this.
    #[inline]
    pub(super) fn tick(&self) -> Flow {
        self.ticks.set(self.ticks.get().wrapping_add(1));
        if self.ticks.get().is_multiple_of(CHECK_INTERVAL) { self.context.status.check() } else { Ok(()) }
    }

    pub(super) fn empty_row(&self) -> Vec<Cell> {
        vec![Cell::Unbound; self.context.algebra.width]
    }

    fn solution<'s>(&'s self, row: &'s [Cell]) -> RowSolution<'s, 'c, 'a> {
        RowSolution { executor: self, row, serial: OnceCell::new() }
    }

    /// Calls `visit` once for all `count` solutions, or for each if a formula may tell them apart.
    fn each(&self, count: u64, is_volatile: bool, mut visit: impl FnMut(u64) -> Flow) -> Flow {
        if is_volatile {
            (0..count).try_for_each(|_| self.tick().and_then(|()| visit(1)))
        } else {
            visit(count)
        }
    }

    fn filter(&self, conditions: &[Formula], row: &mut [Cell], count: u64, sink: &mut Sink<'_>) -> Flow {
        self.each(count, conditions.iter().any(|condition| condition.is_volatile), |count| {
            let holds = |condition: &Formula| self.solution(row).satisfies(condition);
            if conditions.iter().all(holds) { sink(row, count) } else { Ok(()) }
        })
    }

    fn bind(&self, bindings: &[&(Slot, Formula)], row: &mut [Cell], count: u64, sink: &mut Sink<'_>) -> Flow {
        let (mut assigned, mut serial, mut agrees) =
            (smallvec::SmallVec::<[Slot; 8]>::new(), OnceCell::new(), true);
        for (slot, formula) in bindings {
            let solution = RowSolution { executor: self, row, serial };
            let value = solution.value(formula);
            serial = solution.serial;
            if row[*slot].is_bound() {
                agrees &= !value.is_bound() || value == row[*slot];
            } else {
                row[*slot] = value;
                assigned.push(*slot);
            }
        }
        let flow = if agrees { sink(row, count) } else { Ok(()) };
        assigned.iter().for_each(|&slot| row[slot] = Cell::Unbound);
        flow
    }
}

/// Passes on `row` with `cells` at `columns`, if they agree with it.
fn merge(row: &mut [Cell], columns: &[Slot], cells: &[Cell], count: u64, sink: &mut Sink<'_>) -> Flow {
    let pairs = || columns.iter().copied().zip(cells).filter(|(_, cell)| cell.is_bound());
    if pairs().any(|(slot, cell)| row[slot].is_bound() && row[slot] != *cell) {
        return Ok(());
    }
    let mut assigned = smallvec::SmallVec::<[Slot; 8]>::new();
    for (slot, cell) in pairs() {
        if !row[slot].is_bound() {
            row[slot] = cell.clone();
            assigned.push(slot);
        }
    }
    let flow = sink(row, count);
    assigned.iter().for_each(|&slot| row[slot] = Cell::Unbound);
    flow
}

impl<'a> Node<'a> {
    pub(super) fn run(&self, executor: &Executor<'_, 'a>, row: &mut [Cell], sink: &mut Sink<'_>) -> Flow {
        match self {
            Self::Basic(basic) => basic.run(executor, row, sink),
            Self::Values(values) => values.run(executor, row, sink),
            Self::Graph(graph) => graph.run(executor, row, sink),
            Self::Join(parts) => join(parts, executor, row, 1, sink),
            Self::Union(parts) => parts.iter().try_for_each(|part| part.run(executor, row, sink)),
            Self::Optional { sides, conditions } => sides[0].run(executor, row, &mut |row, count| {
                let mut is_matched = false;
                sides[1].run(executor, row, &mut |row, matches| {
                    executor.filter(conditions, row, count.saturating_mul(matches), &mut |row, count| {
                        is_matched = true;
                        sink(row, count)
                    })
                })?;
                if is_matched { Ok(()) } else { sink(row, count) }
            }),
            Self::Minus { left, right, shared, decisive } => left.run(executor, row, &mut |row, count| {
                let is_removed = if decisive.iter().any(|slot| row[slot].is_bound()) {
                    right.inner.has_match(executor, row)
                } else {
                    shared.iter().any(|slot| row[slot].is_bound())
                        && right.table(executor, row)?.overlaps(executor, row)?
                };
                if is_removed { Ok(()) } else { sink(row, count) }
            }),
            Self::Filter { inner, conditions } => {
                inner.run(executor, row, &mut |row, count| executor.filter(conditions, row, count, sink))
            }
            Self::Bind { inner, bindings } => {
                let is_volatile = bindings.iter().any(|(_, formula)| formula.is_volatile);
                inner.run(executor, row, &mut |row, count| {
                    executor.each(count, is_volatile, |count| executor.bind(bindings, row, count, sink))
                })
            }
            Self::Group(group) => group.run(executor, row, sink),
            Self::Select(select) => select.run(executor, row, sink),
            Self::Isolated(isolated) => isolated.run(executor, row, sink),
        }
    }

    /// After a failure it says yes, and the status keeps whatever follows from being written.
    fn has_match(&self, executor: &Executor<'_, 'a>, row: &mut [Cell]) -> bool {
        self.run(executor, row, &mut |_, _| Err(Stop)).is_err()
    }
}

fn join<'a>(
    parts: &[Node<'a>],
    executor: &Executor<'_, 'a>,
    row: &mut [Cell],
    count: u64,
    sink: &mut Sink<'_>,
) -> Flow {
    match parts.split_first() {
        Some((first, rest)) => first.run(executor, row, &mut |row, matches| {
            join(rest, executor, row, count.saturating_mul(matches), sink)
        }),
        None => sink(row, count),
    }
}
