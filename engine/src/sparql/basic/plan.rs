//! A pattern that is ready to run.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::Problem;
use super::atom::{Atom, End, Via};
use super::input::Input;
use super::lower::{Lowered, relations};
use crate::ir::Variable;
use crate::join::{Join, OpenJoin};
use crate::sparql::algebra::Slot;
use crate::sparql::context::Context;
use crate::sparql::failure::Flow;
use crate::terms::Id;

pub(crate) struct Plan<'a> {
    /// The number of solutions of all that depends on no bound variable and gives no column.
    scale: u64,
    /// Joins that give no column, and only multiply the count.
    factors: Vec<Connected<'a>>,
    /// None if those are all.
    main: Option<Connected<'a>>,
    pub(crate) columns: Vec<Slot>,
}

/// One join.
struct Connected<'a> {
    join: Join,
    open: OpenJoin<'a>,
    inputs: Vec<Input<'a>>,
    bound: Vec<(Variable, Slot)>,
    columns: Vec<Slot>,
}

type RowSink<'s> = dyn FnMut(&[Id], u64) -> Flow + 's;

impl<'a> Plan<'a> {
    pub(crate) fn new(mut problem: Problem<'a>, context: &Context<'a>) -> Flow<Self> {
        problem.sum_out_lone_variables();
        let mut constant_parts = Vec::new();
        let mut factors = Vec::new();
        for component in problem
            .components()
            .iter()
            .filter(|component| !component.meets(&problem.wanted))
            .collect::<Vec<_>>()
        {
            let factor = problem.split_off(component);
            if factor.slots().meets(&factor.bound) {
                factors.push(factor)
            } else {
                constant_parts.push(factor)
            }
        }
        for atom in problem.atoms.extract_if(.., |atom| atom.slots().next().is_none()).collect::<Vec<_>>() {
            constant_parts.push(Problem { atoms: vec![atom], filters: Vec::new(), ..problem.clone() });
        }
        let mut plan = Self { scale: 1, factors: Vec::new(), main: None, columns: Vec::new() };
        for part in constant_parts {
            plan.scale = plan.scale.saturating_mul(count_once(Problem { reads: 1.0, ..part }, context)?);
            if plan.scale == 0 {
                return Ok(plan);
            }
        }
        plan.factors =
            factors.into_iter().map(|factor| Connected::new(factor, context)).collect::<Flow<_>>()?;
        if !problem.atoms.is_empty() || !problem.filters.is_empty() {
            plan.columns = plan.main.insert(Connected::new(problem, context)?).columns.clone();
        }
        Ok(plan)
    }

    /// Gives `sink` the ids of the [columns](Self::columns), and the number of solutions that have them.
    /// A row may come more than once. `bindings` is by slot, and right for the bound ones.
    pub(crate) fn run(&self, bindings: &[Id], context: &Context<'a>, sink: &mut RowSink<'_>) -> Flow {
        let mut weight = self.scale;
        for factor in &self.factors {
            if weight > 0 {
                weight = weight.saturating_mul(factor.count(bindings, context)?);
            }
        }
        match &self.main {
            _ if weight == 0 => Ok(()),
            None => sink(&[], weight),
            Some(main) => {
                main.run(bindings, context, &mut |row, count| sink(row, count.saturating_mul(weight)))
            }
        }
    }
}

impl<'a> Connected<'a> {
    fn new(mut problem: Problem<'a>, context: &Context<'a>) -> Flow<Self> {
        problem.settle(context)?;
        let Lowered { problem, inputs, slots, columns, uses } = Lowered::new(&problem, context);
        let bound = problem.bound.iter().map(|&variable| (variable, slots[variable as usize])).collect();
        let joins = context.of_joins();
        let join = context.status.pass(Join::new(problem, &relations(&inputs), uses, joins))?;
        let open = join.open(&relations(&inputs), joins, |atom, access, reads| {
            inputs[atom].open(access, reads, joins.cutoffs)
        });
        Ok(Self { join, open, inputs, bound, columns })
    }

    fn run(&self, bindings: &[Id], context: &Context<'a>, sink: &mut RowSink<'_>) -> Flow {
        let bound: SmallVec<[_; 4]> =
            self.bound.iter().map(|&(variable, slot)| (variable, bindings[slot])).collect();
        let mut flow = Ok(());
        let sink = &mut |row: &[Id], count| {
            flow = sink(row, count);
            if flow.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        context.status.pass(self.join.stream(
            &self.open,
            &relations(&self.inputs),
            &bound,
            context.of_joins(),
            sink,
        ))?;
        flow
    }

    fn count(&self, bindings: &[Id], context: &Context<'a>) -> Flow<u64> {
        let mut total = 0_u64;
        self.run(bindings, context, &mut |_, count| {
            total = total.saturating_add(count);
            Ok(())
        })?;
        Ok(total)
    }
}

/// The number of solutions of a connected problem that has no bound or wanted variable.
fn count_once<'a>(mut problem: Problem<'a>, context: &Context<'a>) -> Flow<u64> {
    let whole = take_complement(&mut problem, context);
    let counted = Connected::new(problem, context)?.count(&[], context)?;
    Ok(whole.map_or(counted, |whole| whole.saturating_sub(counted)))
}

/// If `problem` counts the rows of most keys of a link, makes it count those of the other keys, and
/// returns the size of the link. That spares a pass over the rows, and often an index.
fn take_complement<'a>(problem: &mut Problem<'a>, context: &Context<'a>) -> Option<u64> {
    let graph = &context.graph;
    let (sets, others): (Vec<_>, Vec<_>) = problem.atoms.iter().partition(|atom| atom.set_len().is_some());
    let [degree @ Atom::Degree { via: Via::Fixed(link), from, key: End::Slot(slot), weights: None }] =
        others[..]
    else {
        return None;
    };
    let keeps_most =
        sets.iter().filter_map(|set| set.set_len()).all(|len| len * 2.0 >= link.distinct(*from, graph));
    if !(problem.counts && problem.filters.is_empty() && link.is_countable() && keeps_most) {
        return None;
    }
    let mut keys = Vec::new();
    link.column(*from, &mut keys, graph);
    let mut kept = keys.clone();
    sets.iter().for_each(|set| set.keep_members(&mut kept));
    if kept.len() * 2 < keys.len() {
        return None;
    }
    let mut kept = kept.iter().peekable();
    keys.retain(|key| kept.next_if_eq(&key).is_none());
    let whole = link.count(graph)?;
    problem.atoms = vec![Atom::choice(*slot, keys), degree.clone()];
    Some(whole)
}
