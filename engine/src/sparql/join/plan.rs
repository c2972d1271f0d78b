//! A join that is ready to run.

use super::Problem;
use super::atom::{Atom, End, Via};
use super::cursor;
use super::order::{Step, Tests};
use super::source::{Offer, Source};
use crate::Term;
use crate::sparql::algebra::{Formula, Slot, Slots};
use crate::sparql::context::Context;
use crate::sparql::expression::Solution;
use crate::sparql::watch::Flow;
use crate::terms::Id;

pub(crate) struct Plan<'a> {
    /// The number of solutions of all that depends on no bound variable and gives no column.
    scale: u64,
    entry: Tests<'a>,
    /// Joins that give no column, and only multiply the count.
    factors: Vec<Plan<'a>>,
    pub(super) steps: Vec<Step<'a>>,
    pub(crate) columns: Vec<Slot>,
    pub(super) counts: bool,
    /// The number of steps after which all columns are bound.
    pub(super) column_depth: usize,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(mut problem: Problem<'a>, context: &Context<'a>) -> Flow<Self> {
        problem.sum_out_lone_variables();
        let (mut scale, mut factors) = (1_u64, Vec::new());
        for component in problem.components() {
            if scale > 0 && !component.meets(&problem.wanted) {
                let factor = problem.split_off(&component);
                if factor.slots().meets(&factor.bound) {
                    factors.push(Self::connected(factor, context)?);
                } else {
                    scale = scale.saturating_mul(count_once(Problem { reads: 1.0, ..factor }, context)?);
                }
            }
        }
        for atom in problem.atoms.extract_if(.., |atom| atom.slots().next().is_none()).collect::<Vec<_>>() {
            scale = scale.saturating_mul(if scale > 0 {
                atom.weigh(&[], problem.counts, &context.graph)
            } else {
                0
            });
        }
        if scale == 0 {
            (problem.atoms, problem.filters) = (Vec::new(), Vec::new());
        }
        Ok(Self { scale, factors, ..Self::connected(problem, context)? })
    }

    fn connected(mut problem: Problem<'a>, context: &Context<'a>) -> Flow<Self> {
        let steps = problem.settle(context)?.steps;
        let is_ready = |filter: &&Formula| filter.slots.is_within(&problem.bound);
        let entry = Tests {
            filters: problem.filters.iter().copied().filter(is_ready).collect(),
            atoms: problem.entry_atoms().cloned().collect(),
        };
        let prepare_tests = |tests: &Tests<'a>, reads| {
            for atom in tests.atoms.iter().filter(|_| problem.counts) {
                if let Atom::Degree { via: Via::Fixed(link), from, .. } = atom {
                    link.prepare(*from, reads, &context.graph);
                }
            }
        };
        prepare_tests(&entry, problem.reads);
        for step in &steps {
            context.watch.check()?;
            if let Source::Row { via: Via::Fixed(link), from, .. } = &step.sources[0] {
                link.prepare(*from, step.reads, &context.graph);
            }
            prepare_tests(&step.tests, step.rows);
        }
        let is_column = |step: &Step<'a>| problem.wanted.contains(step.slot);
        let columns = steps.iter().filter(|step| is_column(step)).map(|step| step.slot).collect();
        let column_depth = steps.iter().rposition(is_column).map_or(0, |last| last + 1);
        Ok(Self {
            scale: 1,
            entry,
            factors: Vec::new(),
            steps,
            columns,
            counts: problem.counts,
            column_depth,
        })
    }

    /// Gives `sink` the ids of the [columns](Self::columns), and the number of solutions that have them.
    /// A row may come more than once. `bindings` has an entry for each slot, right for the bound ones.
    pub(crate) fn run(
        &self,
        bindings: Vec<Id>,
        context: &Context<'a>,
        sink: &mut dyn FnMut(&[Id], u64) -> Flow,
    ) -> Flow {
        let mut weight = self.weigh(&self.entry, self.scale, &bindings, context);
        for factor in &self.factors {
            if weight > 0 {
                weight = weight.saturating_mul(factor.count(bindings.clone(), context)?);
            }
        }
        match weight {
            0 => Ok(()),
            _ if self.steps.is_empty() => sink(&[], weight),
            _ => cursor::run(self, bindings, weight, context, sink),
        }
    }

    fn count(&self, bindings: Vec<Id>, context: &Context<'a>) -> Flow<u64> {
        let mut total = 0_u64;
        self.run(bindings, context, &mut |_, count| {
            total = total.saturating_add(count);
            Ok(())
        })?;
        Ok(total)
    }

    /// `weight` times the number of ways to pass `tests`.
    #[inline]
    pub(super) fn weigh(
        &self,
        tests: &Tests<'a>,
        mut weight: u64,
        bindings: &[Id],
        context: &Context<'a>,
    ) -> u64 {
        if !tests
            .filters
            .iter()
            .all(|filter| filter.expression.truth(&Bindings { bindings, context }) == Some(true))
        {
            return 0;
        }
        for atom in &tests.atoms {
            if weight > 0 {
                weight = weight.saturating_mul(atom.weigh(bindings, self.counts, &context.graph));
            }
        }
        weight
    }
}

/// The number of solutions of a connected problem that has no bound or wanted variable.
fn count_once<'a>(mut problem: Problem<'a>, context: &Context<'a>) -> Flow<u64> {
    let whole = take_complement(&mut problem, context);
    let counted = Plan::connected(problem, context)?.count(vec![0; context.algebra.width], context)?;
    Ok(whole.map_or(counted, |whole| whole - counted))
}

/// If `problem` counts the rows of most keys of a link, makes it count those of the other keys, and
/// returns the size of the link. That spares a pass over the rows, and often an index.
fn take_complement<'a>(problem: &mut Problem<'a>, context: &Context<'a>) -> Option<u64> {
    let graph = &context.graph;
    let (sets, others): (Vec<_>, Vec<_>) =
        problem.atoms.iter().partition(|atom| matches!(atom, Atom::Member { .. } | Atom::Choice { .. }));
    let [degree @ Atom::Degree { via: Via::Fixed(link), from, key: End::Slot(slot), weights: None }] =
        others[..]
    else {
        return None;
    };
    let offers: Vec<_> = sets.iter().map(|set| Offer::new(set, *slot, &Slots::default(), graph)).collect();
    let keeps_most = offers.iter().all(|offer| offer.size * 2.0 >= link.distinct(*from, graph));
    if !(problem.counts && problem.filters.is_empty() && link.is_countable() && keeps_most) {
        return None;
    }
    let mut keys = Vec::new();
    link.column(*from, &mut keys, graph);
    let mut kept = keys.clone();
    offers.iter().for_each(|offer| offer.source.intersect(&[], &mut kept, graph));
    if kept.len() * 2 < keys.len() {
        return None;
    }
    let mut kept = kept.iter().peekable();
    keys.retain(|key| kept.next_if_eq(&key).is_none());
    let whole = link.count(graph)?;
    problem.atoms = vec![Atom::choice(*slot, keys), degree.clone()];
    Some(whole)
}

/// The filters of a join read only its own variables, and have no `EXISTS` or `BNODE`.
struct Bindings<'s, 'a> {
    bindings: &'s [Id],
    context: &'s Context<'a>,
}

impl<'a> Solution<'a> for Bindings<'_, 'a> {
    fn context(&self) -> &Context<'a> {
        self.context
    }

    fn term(&self, slot: Slot) -> Option<Term<'_>> {
        Some(self.context.terms.term(self.bindings[slot]))
    }

    fn is_bound(&self, _slot: Slot) -> bool {
        true
    }

    fn exists(&self, _test: usize) -> bool {
        unreachable!("the filters of a join are pure")
    }

    fn serial(&self) -> u64 {
        unreachable!("the filters of a join are pure")
    }
}
