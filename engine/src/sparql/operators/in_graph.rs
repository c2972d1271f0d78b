//! `GRAPH`. Its pattern is compiled for each graph that it visits, so that plans fit that graph's tables,
//! and nothing that an operator keeps is shared between graphs.

use std::cell::{self, OnceCell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;

use super::candidates::Candidates;
use super::{Demand, Executor, Node, Sink, Tests, compile, merge, uncompiled_tests};
use crate::sparql::algebra::{Argument, InGraph, Slots};
use crate::sparql::cell::Cell;
use crate::sparql::context::Context;
use crate::sparql::failure::Flow;
use crate::sparql::graph::NamedGraph;
use crate::terms::Id;

/// Beyond this many, the instances for earlier graphs are dropped.
const MOST_KEPT_INSTANCES: usize = 1 << 10;

/// A pattern that is ready to run in one graph.
struct Instance<'a> {
    context: Context<'a>,
    tests: Tests<'a>,
    node: Node<'a>,
}

type InstanceKey = (*const InGraph, Id, Demand);

#[derive(Default)]
pub(super) struct Instances<'a>(RefCell<HashMap<InstanceKey, Rc<Instance<'a>>>>);

pub(crate) struct GraphNode<'a> {
    pattern: &'a InGraph,
    demand: Demand,
    bound: Slots,
    /// The instance, if the name is a constant.
    only: OnceCell<Option<Rc<Instance<'a>>>>,
}

impl<'a> GraphNode<'a> {
    pub(super) fn new(pattern: &'a InGraph, demand: &Demand, bound: &Slots, context: &Context<'a>) -> Self {
        // The name is bound first, so the pattern is joined with it as with any row.
        let shared = pattern.inner.mentioned.and(&pattern.name.slot().into_iter().collect());
        let is_repeated = demand.is_repeated || !shared.is_empty() || context.graph.is_named();
        let demand = Demand { is_repeated, ..demand.wanting(&shared) };
        Self { pattern, demand, bound: bound.or(&shared), only: OnceCell::new() }
    }

    pub(super) fn run(&self, executor: &Executor<'_, 'a>, row: &mut [Cell], sink: &mut Sink<'_>) -> Flow {
        executor.tick()?;
        let Context { graph, terms, .. } = executor.context;
        let slot = match self.pattern.name {
            Argument::Slot(slot) => slot,
            Argument::Constant(name) => {
                if self.only.get().is_none() {
                    let named = graph.named(terms.constant(name));
                    _ = self.only.set(named.map(|named| self.instance(named, executor)).transpose()?);
                }
                let Some(Some(instance)) = self.only.get() else { return Ok(()) };
                return executor.filter(&self.pattern.conditions, row, 1, &mut |row, _| {
                    instance.run(executor, row, sink)
                });
            }
        };
        let mut visit = |named: Option<&'a NamedGraph>, row: &mut [Cell]| {
            executor.tick()?;
            let Some(named) = named else { return Ok(()) };
            merge(row, &[slot], &[Cell::Known(named.name)], 1, &mut |row, _| {
                executor.filter(&self.pattern.conditions, row, 1, &mut |row, _| {
                    self.instance(named, executor)?.run(executor, row, sink)
                })
            })
        };
        match row[slot] {
            Cell::Unbound => Candidates::of(&self.pattern.inner, row, executor.context)
                .try_for_each(|position| visit(graph.named_at(position), row)),
            Cell::Known(name) => visit(graph.named(name), row),
            Cell::Computed(_) => Ok(()),
            Cell::Present => unreachable!("a variable that is joined on is asked for"),
        }
    }

    fn instance(&self, graph: &'a NamedGraph, executor: &Executor<'_, 'a>) -> Flow<Rc<Instance<'a>>> {
        let compile = || {
            let context = executor.context.within(graph);
            let node = compile(&self.pattern.inner, self.demand.clone(), &self.bound, &context)?;
            Ok(Rc::new(Instance { tests: uncompiled_tests(&context), context, node }))
        };
        if !self.demand.is_repeated {
            return compile();
        }
        let mut kept = executor.shared.instances.0.borrow_mut();
        let key: InstanceKey = (self.pattern, graph.name, self.demand.clone());
        if let Some(instance) = kept.get(&key) {
            return Ok(Rc::clone(instance));
        }
        if kept.len() >= MOST_KEPT_INSTANCES {
            kept.clear();
        }
        let instance = compile()?;
        kept.insert(key, Rc::clone(&instance));
        Ok(instance)
    }
}

impl<'a> Instance<'a> {
    fn run(&self, outer: &Executor<'_, 'a>, row: &mut [Cell], sink: &mut Sink<'_>) -> Flow {
        let executor = Executor {
            context: &self.context,
            tests: Rc::clone(&self.tests),
            shared: Rc::clone(&outer.shared),
            fixed: outer.fixed.clone(),
            ticks: cell::Cell::new(0),
        };
        self.node.run(&executor, row, sink)
    }
}

/// An estimate of the number of solutions, from one of the graphs.
pub(super) fn expected_rows<'a>(pattern: &'a InGraph, bound: &Slots, context: &Context<'a>) -> f64 {
    let Context { graph, terms, .. } = context;
    let (sample, graphs) = match pattern.name {
        Argument::Constant(name) => (graph.named(terms.constant(name)), 1),
        Argument::Slot(slot) => {
            let candidates = Candidates::of(&pattern.inner, &[], context);
            let middle = |list: &[u32]| graph.named_at(*list.get(list.len() / 2)?);
            let is_looked_up = bound.contains(slot) || bound.meets(&pattern.inner.certain);
            let graphs = if is_looked_up { candidates.len().min(1) } else { candidates.len() };
            (middle(candidates.longest_list()).or_else(|| middle(graph.visible())), graphs)
        }
    };
    sample.map_or(0.0, |sample| {
        let rows = compile::expected_rows(&pattern.inner, bound, &context.within(sample));
        // One graph without a match says little about the others.
        if graphs > 1 { rows.max(1.0) * graphs as f64 } else { rows }
    })
}
