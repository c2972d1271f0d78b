//! A join to be planned, and the rewrites that sum its unread variables out.

use std::sync::Arc;

use foldhash::HashMap;
use foldlog_schemes::Weights;

use super::Plan;
use super::atom::{Atom, End, GuessedRow, Via};
use super::lower::{Estimate, Lowered};
use crate::Term;
use crate::sparql::algebra::{Basic, Choice, Formula, Path, Slot, Slots, Verb};
use crate::sparql::context::Context;
use crate::sparql::failure::Flow;
use crate::sparql::graph::Link;
use crate::terms::Id;

/// With more variables than this, comparing the plans with and without each would take too long.
const MOST_COMPARED: usize = 24;

#[derive(Clone)]
pub(crate) struct Problem<'a> {
    pub(super) atoms: Vec<Atom<'a>>,
    pub(super) filters: Vec<&'a Formula>,
    /// The variables that have their values when the join starts.
    pub(crate) bound: Slots,
    pub(crate) wanted: Slots,
    /// Whether the number of solutions behind a row matters.
    pub(crate) counts: bool,
    /// How often the join is expected to run.
    pub(crate) reads: f64,
}

/// A variable that one link ties to the rest of a join.
struct Leaf<'a> {
    link: Arc<Link<'a>>,
    /// The link's other end, and its column.
    stem: Slot,
    from: usize,
    /// The conditions on the variable alone.
    own: Problem<'a>,
    /// All others but the link.
    rest: Problem<'a>,
}

impl<'a> Problem<'a> {
    /// Nothing is bound or wanted yet.
    pub(crate) fn new(basic: &'a Basic, context: &Context<'a>) -> Self {
        let steps = basic
            .triples
            .iter()
            .filter(|triple| matches!(triple.verb, Verb::Variable { .. } | Verb::Path(Path::Property(_))));
        let in_graph: Slots = steps.flat_map(|triple| triple.ends).filter_map(|end| end.slot()).collect();
        let (mut atoms, mut filters) = (Vec::new(), Vec::new());
        basic.triples.iter().for_each(|triple| Atom::resolve(triple, &in_graph, context, &mut atoms));
        for filter in &basic.filters {
            // A typed literal is equal to some that are written differently.
            let is_sole_spelling =
                |&id: &Id| context.terms.environment().with_term(id, |term| !matches!(term, Term::Typed(..)));
            let choice = filter.as_choice().map(|Choice { slot, constants }| {
                (slot, Vec::from_iter(constants.into_iter().map(|constant| context.terms.operand(constant))))
            });
            let Some((slot, mut ids)) = choice.filter(|(_, ids)| ids.iter().all(is_sole_spelling)) else {
                filters.push(filter);
                continue;
            };
            ids.sort_unstable();
            ids.dedup();
            atoms.push(Atom::choice(slot, ids));
        }
        Self { atoms, filters, bound: Slots::default(), wanted: Slots::default(), counts: true, reads: 1.0 }
    }

    /// An estimate of the number of solutions.
    pub(crate) fn expected_rows(&self, context: &Context<'a>) -> f64 {
        Self { wanted: self.free(), ..self.clone() }.estimate(context).rows
    }

    fn estimate(&self, context: &Context<'a>) -> Estimate {
        Lowered::new(self, context).estimate()
    }

    pub(super) fn slots(&self) -> Slots {
        self.atoms
            .iter()
            .flat_map(Atom::slots)
            .chain(self.filters.iter().flat_map(|filter| filter.slots.iter()))
            .collect()
    }

    pub(super) fn free(&self) -> Slots {
        self.slots().minus(&self.bound)
    }

    /// Moves the conditions that have one of `slots` into a problem of their own.
    pub(super) fn split_off(&mut self, slots: &Slots) -> Self {
        Self {
            atoms: self.atoms.extract_if(.., |atom| atom.slots().any(|slot| slots.contains(slot))).collect(),
            filters: self.filters.extract_if(.., |filter| filter.slots.meets(slots)).collect(),
            bound: self.bound.clone(),
            wanted: self.wanted.and(slots),
            ..*self
        }
    }

    /// The sets of free variables that the conditions connect.
    pub(super) fn components(&self) -> Vec<Slots> {
        let atoms = self.atoms.iter().map(|atom| Slots::from_iter(atom.slots()));
        let mut components = Vec::<Slots>::new();
        for slots in atoms.chain(self.filters.iter().map(|filter| filter.slots.clone())) {
            let free = slots.minus(&self.bound);
            let merged = components
                .extract_if(.., |other| other.meets(&free))
                .fold(free.clone(), |all, more| all.or(&more));
            components.extend(Some(merged).filter(|merged| !merged.is_empty()));
        }
        components
    }

    /// Puts lengths of rows and sizes of tables in the place of variables that occur only once.
    pub(super) fn sum_out_lone_variables(&mut self) {
        let mut occurrences = HashMap::<Slot, usize>::default();
        let filtered = self.filters.iter().flat_map(|filter| filter.slots.iter());
        for slot in self
            .atoms
            .iter()
            .flat_map(Atom::slots)
            .chain(filtered)
            .chain(self.bound.iter())
            .chain(self.wanted.iter())
        {
            *occurrences.entry(slot).or_default() += 1;
        }
        let is_lone = |end: End| end.slot().is_some_and(|slot| occurrences[&slot] == 1);
        for atom in &mut self.atoms {
            let Atom::Pair { via, ends } = atom else { continue };
            let (via, ends) = (via.clone(), *ends);
            let is_countable = if let Via::Fixed(link) = &via { link.is_countable() } else { true };
            *atom = match ends.map(is_lone) {
                [true, true] if is_countable => Atom::Size { via },
                [_, true] => Atom::Degree { via, from: 0, key: ends[0], weights: None },
                [true, false] => Atom::Degree { via, from: 1, key: ends[1], weights: None },
                [false, false] => continue,
            };
        }
    }

    /// Makes the rewrites that make it cheaper.
    pub(super) fn settle(&mut self, context: &Context<'a>) -> Flow {
        loop {
            context.status.check()?;
            let leaves = self.leaves();
            if leaves.is_empty() && !self.atoms.iter().any(|atom| atom.guessed_row().is_some()) {
                return Ok(());
            }
            let estimate = self.estimate(context);
            if !self.list_constant_rows(&estimate, context)
                && !self.fold_cheapest(leaves, &estimate, context)?
            {
                return Ok(());
            }
        }
    }

    /// Lists the rows of constants that the join would scan or search for anyway, so that their lengths
    /// are no longer guesses. Says whether there were any.
    fn list_constant_rows(&mut self, estimate: &Estimate, context: &Context<'a>) -> bool {
        let mut has_listed = false;
        for &position in &estimate.leaders {
            if let Some(GuessedRow { link, from, key, slot }) = self.atoms[position].guessed_row() {
                self.atoms[position] = Atom::choice(slot, link.image(from, &[key], &context.graph));
                has_listed = true;
            }
        }
        has_listed
    }

    fn leaves(&self) -> Vec<Leaf<'a>> {
        let free = self.free();
        if free.iter().count() > MOST_COMPARED {
            return Vec::new();
        }
        free.minus(&self.wanted).iter().filter_map(|slot| self.leaf(slot)).collect()
    }

    fn leaf(&self, slot: Slot) -> Option<Leaf<'a>> {
        let (mut rest, only) = (self.clone(), Slots::from_iter([slot]));
        let mut own = rest.split_off(&only);
        let ties: Vec<_> = own.atoms.extract_if(.., |atom| atom.slots().any(|other| other != slot)).collect();
        let [Atom::Pair { via: Via::Fixed(link), ends }] = ties.as_slice() else { return None };
        let from = usize::from(ends[0] == End::Slot(slot));
        own.wanted = only;
        own.reads = 1.0;
        let is_leaf = !own.atoms.is_empty() && own.slots() == own.wanted;
        is_leaf.then_some(Leaf { link: Arc::clone(link), stem: ends[from].slot()?, from, own, rest })
    }

    /// Sums out the leaf that saves most, if one saves anything. So a count over a tree of closures
    /// takes a pass over each, and a set of values crosses a closure in one union of labels.
    fn fold_cheapest(
        &mut self,
        leaves: Vec<Leaf<'a>>,
        estimate: &Estimate,
        context: &Context<'a>,
    ) -> Flow<bool> {
        if !context.graph.snapshot.workers.cutoffs().is_large(estimate.cost as u64) {
            return Ok(false);
        }
        let priced = leaves.into_iter().map(|leaf| (leaf.cost(context), leaf));
        let Some((_, leaf)) =
            priced.filter(|(cost, _)| *cost < estimate.cost).min_by(|a, b| a.0.total_cmp(&b.0))
        else {
            return Ok(false);
        };
        *self = leaf.fold(context)?;
        Ok(true)
    }
}

impl<'a> Leaf<'a> {
    fn degree(&self, weights: Weights) -> Atom<'a> {
        let (via, weights) = (Via::Fixed(Arc::clone(&self.link)), Some(Arc::new(weights)));
        Atom::Degree { via, from: self.from, key: End::Slot(self.stem), weights }
    }

    /// The cost of folding the leaf, and of the join that is left.
    fn cost(&self, context: &Context<'a>) -> f64 {
        let (graph, link, back) = (&context.graph, &self.link, 1 - self.from);
        let own = self.own.estimate(context);
        let mut rest = self.rest.clone();
        let (stand_in, crossing) = if rest.counts {
            (self.degree(Weights::new(&[], Vec::new())), link.distinct(back, graph))
        } else {
            let size = (own.rows * link.mean_row(back)).min(link.distinct(self.from, graph));
            (
                Atom::Choice { slot: self.stem, ids: Arc::default(), size },
                link.lookup_cost(back, 1.0) + own.rows + size,
            )
        };
        rest.atoms.push(stand_in);
        own.cost + crossing + rest.estimate(context).cost
    }

    fn fold(self, context: &Context<'a>) -> Flow<Problem<'a>> {
        let mut counted = Vec::new();
        Plan::new(self.own.clone(), context)?.run(&[], context, &mut |row, count| {
            counted.push((row[0], count));
            Ok(())
        })?;
        counted.sort_unstable();
        counted.dedup();
        let (ids, counts): (Vec<Id>, Vec<u64>) = counted.into_iter().unzip();
        let atom = if self.rest.counts {
            self.degree(Weights::new(&ids, counts))
        } else {
            Atom::choice(self.stem, self.link.image(1 - self.from, &ids, &context.graph))
        };
        let mut rest = self.rest;
        rest.atoms.push(atom);
        Ok(rest)
    }
}
