//! Turns a pattern's problem into one of the join.

use std::sync::Arc;

use foldlog_schemes::Weights;
use smallvec::SmallVec;

use super::Problem;
use super::atom::{Atom, End, Via};
use super::computed::{Column, Computed};
use super::input::Input;
use crate::ir::{Argument, Body, Condition, Variable};
use crate::join::{self, Goal, Relation, choose_order};
use crate::sparql::algebra::Slot;
use crate::sparql::context::Context;
use crate::sparql::graph::Link;

pub(super) struct Lowered<'a> {
    pub(super) problem: join::Problem,
    /// By atom.
    pub(super) inputs: Vec<Input<'a>>,
    /// By variable, in ascending order. The variables of sums follow.
    pub(super) slots: Vec<Slot>,
    /// The slots of a row of the join.
    pub(super) columns: Vec<Slot>,
    /// How often it is expected to run.
    pub(super) uses: u64,
}

/// What the best order of a problem is expected to take and to give, in all its runs.
pub(super) struct Estimate {
    pub(super) cost: f64,
    pub(super) rows: f64,
    /// The positions of the atoms whose rows are listed, and not only intersected.
    pub(super) leaders: Vec<usize>,
}

pub(super) fn relations<'r>(inputs: &'r [Input<'_>]) -> SmallVec<[&'r dyn Relation; 8]> {
    inputs.iter().map(|input| input as &dyn Relation).collect()
}

impl<'a> Lowered<'a> {
    pub(super) fn new(pattern: &Problem<'a>, context: &Context<'a>) -> Self {
        let slots: Vec<Slot> = pattern.slots().iter().collect();
        let columns: Vec<Slot> = pattern.free().and(&pattern.wanted).iter().collect();
        let variable = |slot: Slot| slots.partition_point(|&other| other < slot) as Variable;
        let goal = Goal::Rows {
            columns: columns.iter().map(|&slot| Argument::Variable(variable(slot))).collect(),
            counts: pattern.counts,
        };
        let mut problem = join::Problem::new(&Body::<Vec<Argument>>::of(Vec::new()), slots.len(), goal);
        problem.bound =
            slots.iter().copied().filter(|&slot| pattern.bound.contains(slot)).map(variable).collect();
        let operand = |term| match term {
            Argument::Variable(slot) => Argument::Variable(variable(slot as Slot)),
            Argument::Constant(constant) => Argument::Constant(context.terms.operand(constant)),
        };
        let conditions =
            pattern.filters.iter().map(|filter| Condition::Filter(filter.expression.map_terms(&operand)));
        problem.body.conditions = conditions.collect();

        let mut inputs = Vec::new();
        for atom in &pattern.atoms {
            let (input, ends) = input(atom, pattern.counts, context);
            let argument = |end: Option<End>| match end {
                Some(End::Slot(slot)) => Argument::Variable(variable(slot)),
                Some(End::Id(id)) => Argument::Constant(id),
                None => {
                    let summed = problem.variables as Variable;
                    problem.variables += 1;
                    problem.summed.extend(matches!(input, Input::Computed(_)).then_some(summed));
                    Argument::Variable(summed)
                }
            };
            let arguments = ends.into_iter().map(argument).collect();
            problem.body.atoms.push(arguments);
            inputs.push(input);
        }
        Self { problem, inputs, slots, columns, uses: (pattern.reads as u64).max(1) }
    }

    pub(super) fn estimate(self) -> Estimate {
        let plan = choose_order(&self.problem, &relations(&self.inputs), self.uses);
        let uses = self.uses as f64;
        let rows = if self.inputs.iter().any(|input| input.size() == 0) { 0.0 } else { plan.matches * uses };
        Estimate { cost: plan.cost * uses, rows, leaders: plan.leaders }
    }
}

/// By column: what stands there. `None` is summed out.
type Ends = SmallVec<[Option<End>; 3]>;

fn input<'a>(atom: &Atom<'a>, counts: bool, context: &Context<'a>) -> (Input<'a>, Ends) {
    let linked = |via, ends, weights| linked(via, ends, weights, counts, context);
    match atom {
        Atom::Member { class, member } => (Input::Tables(class.view.clone()), [Some(*member)][..].into()),
        &Atom::Choice { slot, ref ids, size } => {
            (Input::Choice { ids: Arc::clone(ids), size }, [Some(End::Slot(slot))][..].into())
        }
        Atom::Pair { via, ends } => linked(via, ends.map(Some), None),
        Atom::Degree { via, from, key, weights } => {
            linked(via, [0, 1].map(|column| (column == *from).then_some(*key)), weights.clone())
        }
        Atom::Size { via } => linked(via, [None; 2], None),
    }
}

fn linked<'a>(
    via: &Via<'a>,
    ends: [Option<End>; 2],
    weights: Option<Arc<Weights>>,
    counts: bool,
    context: &Context<'a>,
) -> (Input<'a>, Ends) {
    let link = if let Via::Fixed(link) = via { Some(Arc::clone(link)) } else { None };
    if let (Some(Link::Stored { relation, .. }), None, false) = (link.as_deref(), &weights, ends == [None; 2])
    {
        return (Input::Tables(relation.view.clone()), ends[..].into());
    }
    let named = (0..2).filter_map(|column| Some((Column::End(column), Some(ends[column]?))));
    let property = via.slot().map(|slot| (Column::Property, Some(End::Slot(slot))));
    let sum = ends.contains(&None).then_some((Column::Sum, None));
    let (columns, ends) = named.chain(property).chain(sum).unzip();
    let graph = Arc::clone(&context.graph);
    (Input::Computed(Computed { link, columns, weights, counts, graph, depth: context.parts }), ends)
}
