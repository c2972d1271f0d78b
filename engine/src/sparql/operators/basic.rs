//! Runs a basic graph pattern for a row, with a plan for each set of variables that rows have bound.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;

use super::{Demand, Executor, Sink};
use crate::sparql::algebra::{Basic, Slots};
use crate::sparql::basic::{Plan, Problem};
use crate::sparql::cell::Cell;
use crate::sparql::context::Context;
use crate::sparql::failure::Flow;

/// How many rows will come is not known. So a plan is made again, for more, each time that the rows
/// so far have grown by this factor.
const REPLANNING_FACTOR: u64 = 16;

pub(crate) struct BasicNode<'a> {
    problem: Problem<'a>,
    slots: Slots,
    /// The variables that must be marked as bound, though their terms are not wanted.
    marked: Slots,
    plans: RefCell<HashMap<Slots, Planned<'a>>>,
}

struct Planned<'a> {
    plan: Rc<Plan<'a>>,
    runs: u64,
    expiry: u64,
}

impl<'a> BasicNode<'a> {
    pub(super) fn new(basic: &'a Basic, slots: Slots, demand: &Demand, context: &Context<'a>) -> Self {
        let mut problem = Problem::new(basic, context);
        (problem.wanted, problem.counts) = (demand.wanted.and(&slots), demand.counts);
        let marked = demand.tested.and(&slots).minus(&problem.wanted);
        Self { problem, slots, marked, plans: RefCell::default() }
    }

    fn plan(&self, bound: &Slots, context: &Context<'a>) -> Flow<Rc<Plan<'a>>> {
        let mut plans = self.plans.borrow_mut();
        let runs = match plans.get_mut(bound) {
            Some(planned) if planned.runs < planned.expiry || bound.is_empty() => {
                planned.runs += 1;
                return Ok(Rc::clone(&planned.plan));
            }
            expired => expired.map_or(1, |planned| planned.runs),
        };
        let mut problem = self.problem.clone();
        (problem.wanted, problem.bound, problem.reads) =
            (problem.wanted.minus(bound), bound.clone(), runs as f64);
        let plan = Rc::new(Plan::new(problem, context)?);
        plans.insert(
            bound.clone(),
            Planned { plan: Rc::clone(&plan), runs, expiry: runs * REPLANNING_FACTOR },
        );
        Ok(plan)
    }

    pub(super) fn run(&self, executor: &Executor<'_, 'a>, row: &mut [Cell], sink: &mut Sink<'_>) -> Flow {
        executor.tick()?;
        let (mut bound, mut bindings) = (Slots::default(), vec![0; row.len()]);
        for slot in self.slots.iter() {
            match row[slot] {
                Cell::Unbound => {}
                Cell::Known(id) => {
                    bound.insert(slot);
                    bindings[slot] = id;
                }
                Cell::Computed(_) => return Ok(()),
                Cell::Present => unreachable!("a variable that is joined on is asked for"),
            }
        }
        let (plan, marked) = (self.plan(&bound, executor.context)?, self.marked.minus(&bound));
        marked.iter().for_each(|slot| row[slot] = Cell::Present);
        let flow = plan.run(&bindings, executor.context, &mut |ids, count| {
            executor.tick()?;
            plan.columns.iter().zip(ids).for_each(|(&slot, &id)| row[slot] = Cell::Known(id));
            sink(row, count)
        });
        marked.iter().chain(plan.columns.iter().copied()).for_each(|slot| row[slot] = Cell::Unbound);
        flow
    }
}
