//! Makes operators of the algebra: tells each what is needed of it, and orders the parts of joins.

use super::Node;
use super::basic::BasicNode;
use super::group::GroupNode;
use super::in_graph::{self, GraphNode};
use super::isolated::Isolated;
use super::select::SelectNode;
use super::values::ValuesNode;
use crate::sparql::algebra::{Formula, Kind, Pattern, Slots};
use crate::sparql::basic::Problem;
use crate::sparql::context::Context;
use crate::sparql::failure::Flow;

/// What the reader of a pattern's solutions needs.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Demand {
    /// The variables whose terms are read.
    pub(crate) wanted: Slots,
    /// The variables of which it matters only whether they are bound.
    pub(crate) tested: Slots,
    /// Whether it matters how often a solution occurs.
    pub(crate) counts: bool,
    /// Whether the pattern runs for many rows, and not just for the empty one.
    pub(crate) is_repeated: bool,
}

impl Demand {
    pub(super) fn wanting(&self, more: &Slots) -> Self {
        Self { wanted: self.wanted.or(more), ..self.clone() }
    }

    pub(super) fn reading<'f>(mut self, formulas: impl IntoIterator<Item = &'f Formula>) -> Self {
        for formula in formulas {
            self.wanted = self.wanted.or(&formula.values);
            self.tested = self.tested.or(&formula.slots);
            self.counts |= formula.is_volatile;
        }
        self
    }

    pub(super) fn columns(&self, pattern: &Pattern) -> Slots {
        self.wanted.or(&self.tested).and(&pattern.possible)
    }

    fn repeated(self) -> Self {
        Self { is_repeated: true, ..self }
    }
}

/// `bound` are the variables that rows are expected to have bound. It only affects the order of joins.
pub(crate) fn compile<'a>(
    pattern: &'a Pattern,
    demand: Demand,
    bound: &Slots,
    context: &Context<'a>,
) -> Flow<Node<'a>> {
    context.status.check()?;
    let (hidden, is_always_kept) =
        if demand.is_repeated { isolation(pattern, &demand) } else { Default::default() };
    let node = operator(pattern, &demand, bound, context)?;
    if hidden.is_empty() && !is_always_kept {
        return Ok(node);
    }
    let isolated =
        Isolated::new(node, pattern.mentioned.clone(), hidden, &demand.columns(pattern), is_always_kept);
    Ok(Node::Isolated(Box::new(isolated)))
}

/// The variables that must be hidden from the operator at the top of `pattern`, and whether its
/// solutions must be kept.
fn isolation(pattern: &Pattern, demand: &Demand) -> (Slots, bool) {
    let beyond = |first: &Pattern, mut read: Slots, formulas: &mut dyn Iterator<Item = &Formula>| {
        let mut is_volatile = false;
        for formula in formulas {
            read = read.or(&formula.slots);
            is_volatile |= formula.is_volatile;
        }
        (read.minus(&first.certain), is_volatile)
    };
    match &pattern.kind {
        Kind::Basic(_) | Kind::Values { .. } | Kind::Join(_) | Kind::Union(_) | Kind::Graph(_) => {
            Default::default()
        }
        Kind::Optional { left, right, conditions } => {
            beyond(left, right.possible.clone(), &mut conditions.iter())
        }
        Kind::Minus { left, right } => beyond(left, right.possible.clone(), &mut std::iter::empty()),
        Kind::Filter { inner, conditions } => beyond(inner, Slots::default(), &mut conditions.iter()),
        Kind::Bind { inner, bindings } => {
            let assigned = bindings.iter().map(|&(slot, _)| slot).collect();
            beyond(inner, assigned, &mut bindings.iter().map(|(_, formula)| formula))
        }
        Kind::Select { modifiers, .. } if modifiers.is_sliced() => (pattern.mentioned.clone(), true),
        Kind::Select { modifiers, .. } if !(modifiers.is_distinct && demand.counts) => Default::default(),
        Kind::Select { .. } | Kind::Group { .. } => (pattern.mentioned.minus(&pattern.certain), true),
    }
}

fn operator<'a>(
    pattern: &'a Pattern,
    demand: &Demand,
    bound: &Slots,
    context: &Context<'a>,
) -> Flow<Node<'a>> {
    let boxed = |inner, demand| compile(inner, demand, bound, context).map(Box::new);
    Ok(match &pattern.kind {
        Kind::Basic(basic) => {
            Node::Basic(Box::new(BasicNode::new(basic, pattern.possible.clone(), demand, context)))
        }
        Kind::Values { columns, rows } => Node::Values(ValuesNode::new(columns, rows)),
        Kind::Graph(graph) => Node::Graph(Box::new(GraphNode::new(graph, demand, bound, context))),
        Kind::Join(parts) => Node::Join(join(parts, demand, bound.clone(), context)?),
        Kind::Union(parts) => Node::Union(
            parts.iter().map(|part| compile(part, demand.clone(), bound, context)).collect::<Flow<_>>()?,
        ),
        Kind::Optional { left, right, conditions } => {
            let demand = demand.wanting(&left.mentioned.and(&right.mentioned)).reading(conditions);
            let first = compile(left, demand.clone(), bound, context)?;
            let second = compile(right, demand.repeated(), &bound.or(&left.certain), context)?;
            Node::Optional { sides: Box::new([first, second]), conditions }
        }
        Kind::Minus { left, right } => {
            let shared = left.possible.and(&right.possible);
            let probe = Demand { wanted: shared.clone(), ..Demand::default() }.repeated();
            let inner = compile(right, probe, &bound.or(&left.certain), context)?;
            let mentioned = right.mentioned.clone();
            Node::Minus {
                left: boxed(left, demand.wanting(&right.mentioned))?,
                right: Box::new(Isolated::new(inner, mentioned.clone(), mentioned, &shared, true)),
                decisive: shared.and(&right.certain),
                shared,
            }
        }
        Kind::Filter { inner, conditions } => {
            Node::Filter { inner: boxed(inner, demand.clone().reading(conditions))?, conditions }
        }
        Kind::Bind { inner, bindings } => {
            let (mut demand, mut needed) = (demand.clone(), Vec::new());
            for binding @ (slot, formula) in bindings.iter().rev() {
                if demand.is_repeated || demand.wanted.contains(*slot) || demand.tested.contains(*slot) {
                    demand = demand.reading([formula]);
                    needed.push(binding);
                }
            }
            needed.reverse();
            Node::Bind { inner: boxed(inner, demand)?, bindings: needed }
        }
        Kind::Group { inner, keys, aggregates } => Node::Group(Box::new(GroupNode::new(
            inner,
            keys,
            aggregates,
            demand,
            &bound.and(&pattern.certain),
            context,
        )?)),
        Kind::Select { inner, modifiers } => SelectNode::compile(inner, modifiers, demand, bound, context)?,
    })
}

/// Takes next the part that is expected to give the fewest solutions.
fn join<'a>(
    parts: &'a [Pattern],
    demand: &Demand,
    mut bound: Slots,
    context: &Context<'a>,
) -> Flow<Vec<Node<'a>>> {
    let (mut seen, mut shared) = (Slots::default(), Slots::default());
    for part in parts {
        shared = shared.or(&seen.and(&part.mentioned));
        seen = seen.or(&part.mentioned);
    }
    let (mut demand, mut nodes) = (demand.wanting(&shared), Vec::new());
    let mut waiting: Vec<_> = parts.iter().map(|part| (expected_rows(part, &bound, context), part)).collect();
    while let Some(next) = (0..waiting.len()).min_by(|&a, &b| waiting[a].0.total_cmp(&waiting[b].0)) {
        let (_, part) = waiting.remove(next);
        nodes.push(compile(part, demand.clone(), &bound, context)?);
        let added = part.certain.minus(&bound);
        (bound, demand) = (bound.or(&added), demand.repeated());
        for (rows, other) in waiting.iter_mut().filter(|(_, other)| other.possible.meets(&added)) {
            *rows = expected_rows(other, &bound, context);
        }
    }
    Ok(nodes)
}

pub(super) fn expected_rows<'a>(pattern: &'a Pattern, bound: &Slots, context: &Context<'a>) -> f64 {
    let rows = |inner| expected_rows(inner, bound, context);
    match &pattern.kind {
        Kind::Basic(basic) => {
            let mut problem = Problem::new(basic, context);
            problem.bound = bound.clone();
            problem.expected_rows(context)
        }
        Kind::Values { .. } if pattern.certain.meets(bound) => 1.0,
        Kind::Values { rows, .. } => rows.len() as f64,
        Kind::Graph(graph) => in_graph::expected_rows(graph, bound, context),
        Kind::Union(parts) => parts.iter().map(rows).sum(),
        Kind::Join(parts) => parts.iter().map(rows).fold(f64::INFINITY, f64::min),
        Kind::Group { keys, .. } if keys.is_empty() => 1.0,
        Kind::Select { inner, modifiers } => {
            rows(inner).min(modifiers.limit.map_or(f64::INFINITY, |limit| limit as f64))
        }
        Kind::Optional { left: inner, .. }
        | Kind::Minus { left: inner, .. }
        | Kind::Filter { inner, .. }
        | Kind::Bind { inner, .. }
        | Kind::Group { inner, .. } => rows(inner),
    }
}
