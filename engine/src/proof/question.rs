//! Asks the [join](crate::join) for the matches of some atoms and conditions.
//!
//! A search asks the same question about many goals. So each known term becomes a bound variable, and the plan is kept.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;
use std::rc::Rc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::fact::{ANY, value};
use super::meter::Flow;
use super::tables::{Facts, Tables};
use crate::Result;
use crate::ir::{Argument, Body, Condition, Variable};
use crate::join::{Context, Goal, Join, OpenJoin, Problem, Relation, choose_order};
use crate::terms::Id;

/// The work of the join that counts as one unit of the search's.
const JOIN_WORK_PER_UNIT: u64 = 16;

/// A plan is made again, for more runs, each time that its runs have grown by this factor.
const REPLANNING_FACTOR: u64 = 16;

pub(super) struct Atom<'a> {
    pub(super) facts: Rc<Facts<'a>>,
    pub(super) arguments: SmallVec<[Argument; 4]>,
}

/// The atoms must bind, or the conditions compute, each variable that has no value.
pub(super) struct Question<'q, 'a> {
    pub(super) atoms: SmallVec<[Atom<'a>; 2]>,
    pub(super) conditions: SmallVec<[&'q Condition; 2]>,
}

/// What tells the questions that need different plans apart.
type Shape = SmallVec<[usize; 12]>;

#[derive(Default)]
pub(super) struct Plans<'a> {
    by_shape: RefCell<HashMap<Shape, Rc<Prepared<'a>>>>,
    /// Each with the number of times that it was asked for.
    estimates: RefCell<HashMap<Shape, (u64, f64)>>,
}

struct Prepared<'a> {
    join: Join,
    open: OpenJoin<'a>,
    wanted: Vec<Variable>,
    runs: Cell<u64>,
    expiry: u64,
}

impl<'a> Question<'_, 'a> {
    fn shape(&self, bindings: &[Id]) -> Shape {
        let code = |argument: Argument| match (argument, value(argument, bindings)) {
            (Argument::Variable(variable), ANY) => variable as usize,
            _ => usize::MAX,
        };
        let mut shape = Shape::from_slice(&[bindings.len()]);
        for Atom { facts, arguments } in &self.atoms {
            shape.push(Rc::as_ptr(facts).addr());
            shape.extend(arguments.iter().copied().map(code));
        }
        for &condition in &self.conditions {
            shape.push(std::ptr::from_ref(condition).addr());
            shape.extend(condition.variables().map(Argument::Variable).map(code));
        }
        shape
    }

    /// The known terms of the atoms, as variables beyond the rule's, and then the bound variables of the conditions.
    fn known(&self, bindings: &[Id]) -> SmallVec<[(Variable, Id); 8]> {
        let terms =
            self.atoms.iter().flat_map(|atom| &atom.arguments).map(|&argument| value(argument, bindings));
        let of_atoms = (bindings.len() as Variable..).zip(terms.filter(|&term| term != ANY));
        let read = self.conditions.iter().flat_map(|condition| condition.variables());
        of_atoms
            .chain(read.map(|each| (each, bindings[each as usize])).filter(|&(_, term)| term != ANY))
            .collect()
    }

    fn problem(&self, bindings: &[Id]) -> Problem {
        let mut variables = bindings.len();
        let mut generalise = |&argument: &Argument| {
            if value(argument, bindings) == ANY {
                return argument;
            }
            variables += 1;
            Argument::Variable(variables as Variable - 1)
        };
        let atoms = self.atoms.iter().map(|atom| atom.arguments.iter().map(&mut generalise).collect());
        let mut body: Body<Vec<Argument>> = Body::of(atoms.collect());
        body.conditions = self.conditions.iter().copied().cloned().collect();
        let is_unbound = |&each: &Variable| bindings.get(each as usize) == Some(&ANY);
        let mut columns: Vec<Argument> =
            body.variables().filter(is_unbound).map(Argument::Variable).collect();
        columns.sort_unstable();
        columns.dedup();
        let bound = self.known(bindings).iter().map(|&(variable, _)| variable).collect();
        Problem { bound, ..Problem::new(&body, variables, Goal::Rows { columns, counts: false }) }
    }

    fn relations(&self) -> SmallVec<[&dyn Relation; 4]> {
        self.atoms.iter().map(|atom| &atom.facts.view as &dyn Relation).collect()
    }

    fn prepared(&self, bindings: &[Id], tables: &Tables<'a>) -> Result<Rc<Prepared<'a>>> {
        let shape = self.shape(bindings);
        let runs = match tables.plans.by_shape.borrow().get(&shape) {
            Some(kept) if kept.runs.replace(kept.runs.get() + 1) < kept.expiry => return Ok(Rc::clone(kept)),
            expired => expired.map_or(1, |expired| expired.expiry),
        };
        let problem = self.problem(bindings);
        let Goal::Rows { columns, .. } = &problem.goal else { unreachable!("it asks for rows") };
        let wanted = crate::ir::variables(columns).collect();
        let context = Context::beside(tables.store.workers, tables.environment, tables.meter.limits);
        let join = Join::new(problem, &self.relations(), runs, context)?;
        let reader = |atom: usize, access: &_, reads| {
            self.atoms[atom].facts.view.reader(access, reads, context.cutoffs)
        };
        let open = join.open(&self.relations(), context, reader);
        let prepared =
            Rc::new(Prepared { join, open, wanted, runs: Cell::new(runs), expiry: runs * REPLANNING_FACTOR });
        tables.plans.by_shape.borrow_mut().insert(shape, Rc::clone(&prepared));
        Ok(prepared)
    }

    /// An estimate of the work of [`Self::answer`]. The share of its indexes falls each time that it is asked for, so
    /// that a lookup which is wanted again and again gets chosen in the end.
    pub(super) fn cost(&self, bindings: &[Id], tables: &Tables<'a>) -> u64 {
        let mut estimates = tables.plans.estimates.borrow_mut();
        let (asked, cost) = estimates.entry(self.shape(bindings)).or_default();
        *asked += 1;
        if asked.is_power_of_two() {
            *cost = choose_order(&self.problem(bindings), &self.relations(), *asked).cost;
        }
        *cost as u64 / JOIN_WORK_PER_UNIT
    }

    /// Visits `bindings` with each match filled in, and leaves them as they were.
    pub(super) fn answer(
        &self,
        bindings: &mut [Id],
        tables: &Tables<'a>,
        visit: &mut dyn FnMut(&mut [Id]) -> Flow,
    ) -> Flow {
        let prepared = self.prepared(bindings, tables)?;
        let known = self.known(bindings);
        // One thread, so that the matches come in the same order each time.
        let context =
            Context::new(tables.environment, tables.meter.limits, tables.store.workers.cutoffs().unsplit());
        let mut flow = Ok(());
        let work = prepared.join.stream(&prepared.open, &self.relations(), &known, context, &mut |row, _| {
            prepared.wanted.iter().zip(row).for_each(|(&variable, &id)| bindings[variable as usize] = id);
            flow = visit(bindings);
            if flow.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        prepared.wanted.iter().for_each(|&variable| bindings[variable as usize] = ANY);
        tables.meter.spend((work? / JOIN_WORK_PER_UNIT) as usize)?;
        flow
    }
}
