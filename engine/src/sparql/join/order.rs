//! Chooses the order in which a join binds its variables, by the sizes of the tables.

use foldhash::HashMap;

use super::Problem;
use super::atom::Atom;
use super::source::{Offer, Source, typical};
use crate::sparql::algebra::{Formula, Slot, Slots};
use crate::sparql::graph::Graph;

/// Up to this many variables, each is tried as the first. The rest of an order is chosen greedily.
const MOST_STARTS: usize = 12;
/// The share of values that a further condition is taken to keep.
const SELECTIVITY: f64 = 0.5;
/// The runs that a closure's label is taken to have.
const GUESSED_RUNS: f64 = 16.0;
/// Estimates stay finite, so that they can be compared.
const MOST_ROWS: f64 = 1e30;

/// What is tested once a variable is bound.
#[derive(Default)]
pub(super) struct Tests<'a> {
    pub(super) filters: Vec<&'a Formula>,
    pub(super) atoms: Vec<Atom<'a>>,
}

pub(super) struct Step<'a> {
    pub(super) slot: Slot,
    /// The first is the one to list, unless another turns out shorter.
    pub(super) sources: Vec<Source<'a>>,
    /// The position in the problem of the atom that gives the first source.
    pub(super) leader: usize,
    /// The expected length of the first source.
    pub(super) expected: f64,
    pub(super) tests: Tests<'a>,
    /// The expected work of the tests for one value.
    pub(super) testing_work: f64,
    /// How often the step is expected to run, and the values that it tests in all.
    pub(super) reads: f64,
    pub(super) rows: f64,
    cost: f64,
}

#[derive(Default)]
pub(super) struct Order<'a> {
    pub(super) steps: Vec<Step<'a>>,
    pub(super) rows: f64,
    pub(super) cost: f64,
}

struct Chooser<'p, 'a> {
    problem: &'p Problem<'a>,
    graph: &'p Graph<'a>,
    /// The positions of the atoms that have each variable.
    atoms_of: HashMap<Slot, Vec<usize>>,
}

pub(super) fn choose<'a>(problem: &Problem<'a>, graph: &Graph<'a>) -> Order<'a> {
    let mut atoms_of = HashMap::<Slot, Vec<usize>>::default();
    for (position, atom) in problem.atoms.iter().enumerate() {
        Slots::from_iter(atom.slots())
            .iter()
            .for_each(|slot| atoms_of.entry(slot).or_default().push(position));
    }
    let (chooser, free) = (Chooser { problem, graph, atoms_of }, Vec::from_iter(problem.free().iter()));
    let starts = free.iter().copied().filter(|_| (2..=MOST_STARTS).contains(&free.len()));
    let orders = starts.map(|first| chooser.complete(Some(first), free.clone()));
    orders.min_by(|a, b| a.cost.total_cmp(&b.cost)).unwrap_or_else(|| chooser.complete(None, free.clone()))
}

impl<'a> Chooser<'_, 'a> {
    fn complete(&self, mut first: Option<Slot>, mut free: Vec<Slot>) -> Order<'a> {
        let (mut known, reads) = (self.problem.bound.clone(), self.problem.reads);
        let cost = self.problem.entry_atoms().map(|atom| self.testing_cost(atom, reads)).sum();
        let mut order = Order { steps: Vec::new(), rows: reads, cost };
        while !free.is_empty() && self.graph.watch.check().is_ok() {
            let step = match first.take() {
                Some(slot) => self.step(slot, &known, order.rows),
                None => {
                    let steps = free.iter().map(|&slot| self.step(slot, &known, order.rows));
                    steps
                        .min_by(|a, b| (a.cost + a.rows).total_cmp(&(b.cost + b.rows)))
                        .expect("a variable is free")
                }
            };
            free.retain(|&slot| slot != step.slot);
            known.insert(step.slot);
            order.rows = step.rows * SELECTIVITY.powi(step.tests.filters.len().min(4) as i32);
            order.cost += step.cost;
            order.steps.push(step);
        }
        order
    }

    fn step(&self, slot: Slot, known: &Slots, reads: f64) -> Step<'a> {
        let (Problem { atoms, filters, .. }, graph) = (self.problem, self.graph);
        let positions = &self.atoms_of[&slot];
        let mut offers: Vec<_> =
            positions.iter().map(|&at| (at, Offer::new(&atoms[at], slot, known, graph))).collect();
        let listing_cost = |offer: &Offer<'a>| offer.source.overhead(reads, graph) + reads * offer.size;
        // A set that has to be met anyway is worth listing even if it is somewhat longer.
        let handicap =
            |offer: &Offer<'a>| listing_cost(offer) * if offer.source.is_optional() { 2.0 } else { 1.0 };
        let best =
            (0..offers.len()).min_by(|&a, &b| handicap(&offers[a].1).total_cmp(&handicap(&offers[b].1)));
        let (leader, listed) = offers.remove(best.expect("a variable occurs in an atom"));
        offers.retain(|(_, offer)| !offer.source.is_optional());
        offers.sort_by(|a, b| a.1.size.total_cmp(&b.1.size));
        let least = offers.first().map_or(listed.size, |(_, offer)| offer.size.min(listed.size));
        let rows = (reads * least * SELECTIVITY.powi(offers.len().min(2) as i32)).min(MOST_ROWS);

        let is_ready = |other: Slot| other == slot || known.contains(other);
        let is_tested = |atom: &&Atom<'a>| match atom {
            Atom::Member { .. } | Atom::Choice { .. } => false,
            Atom::Pair { .. } if atom.slots().filter(|&other| other == slot).count() == 1 => false,
            _ => atom.slots().all(is_ready),
        };
        let is_due = |filter: &&Formula| filter.slots.contains(slot) && filter.slots.iter().all(is_ready);
        let tests = Tests {
            filters: filters.iter().copied().filter(is_due).collect(),
            atoms: positions.iter().map(|&at| &atoms[at]).filter(is_tested).cloned().collect(),
        };
        let testing = tests.atoms.iter().map(|atom| self.testing_cost(atom, rows)).sum::<f64>()
            + rows * 8.0 * tests.filters.len() as f64;
        let (cost, expected) = (listing_cost(&listed) + testing, listed.size);
        let sources =
            [listed.source].into_iter().chain(offers.into_iter().map(|(_, offer)| offer.source)).collect();
        Step {
            slot,
            sources,
            leader,
            expected,
            tests,
            testing_work: testing / rows.max(1.0),
            reads,
            rows,
            cost,
        }
    }

    fn testing_cost(&self, atom: &Atom<'a>, reads: f64) -> f64 {
        let (Atom::Degree { via, from, weights, .. }, true) = (atom, self.problem.counts) else {
            return reads;
        };
        let (link, share) = typical(via, self.graph);
        let per_read = match (weights, link.relation()) {
            (None, _) => 1.0,
            (_, Some(relation)) if !relation.view.has_closure() => link.mean_row(*from),
            _ => link.mean_row(*from).min(GUESSED_RUNS),
        };
        link.lookup_cost(*from, (reads * share).ceil()) + reads * per_read
    }
}
