//! `GROUP BY` and aggregates. A count asks its pattern for no term that it does not need.

use foldhash::{HashMap, HashSet};

use super::solution::RowSolution;
use super::table::Key;
use super::{Demand, Executor, Node, Sink, compile, merge};
use crate::builtin::{Number, Operand};
use crate::expr::{AggregateState, Fault, Outcome};
use crate::ir::{AggregateFunction, Aggregation};
use crate::maxima::MAX_CONCATENATION_BYTES;
use crate::sparql::algebra::{Aggregate, Formula, Pattern, Slot, Slots};
use crate::sparql::cell::Cell;
use crate::sparql::context::Context;
use crate::sparql::failure::{Flow, Stop};
use crate::{ErrorKind, Term};

pub(crate) struct GroupNode<'a> {
    inner: Node<'a>,
    keys: &'a [Slot],
    measures: Vec<Measure<'a>>,
    /// The keys, and then the results of the measures.
    columns: Vec<Slot>,
}

enum Measure<'a> {
    Rows,
    RowsBinding(Slot),
    DistinctRows(&'a [Slot]),
    Of(&'a Aggregation, &'a Formula),
    Sample(&'a Formula),
    Concatenation { argument: &'a Formula, separator: &'a str, is_distinct: bool },
}

enum State {
    Count(u64),
    Of {
        state: AggregateState,
        solutions: u64,
    },
    Sample(Cell),
    Text(Option<String>),
    /// An argument was unbound or of the wrong kind, so the result is unbound. A rule would drop only that match.
    Failed,
}

impl<'a> Measure<'a> {
    fn new(aggregate: &'a Aggregate, inner: &Pattern, keys: &[Slot]) -> Self {
        let is_unique_with =
            |slots: &[Slot]| inner.is_unique_on(&keys.iter().chain(slots).copied().collect());
        match aggregate {
            Aggregate::DistinctRows(slots) if !is_unique_with(slots) => Self::DistinctRows(slots),
            Aggregate::Rows | Aggregate::DistinctRows(_) => Self::Rows,
            Aggregate::Of(aggregation, argument) => match (aggregation.function, argument.as_variable()) {
                (AggregateFunction::Count, Some(slot))
                    if !aggregation.is_distinct || is_unique_with(&[slot]) =>
                {
                    Self::RowsBinding(slot)
                }
                _ => Self::Of(aggregation, argument),
            },
            Aggregate::Sample(argument) => Self::Sample(argument),
            &Aggregate::Concatenation { ref argument, ref separator, is_distinct } => {
                Self::Concatenation { argument, separator, is_distinct }
            }
        }
    }

    fn argument(&self) -> Option<&'a Formula> {
        match *self {
            Self::Rows | Self::RowsBinding(_) | Self::DistinctRows(_) => None,
            Self::Of(_, argument) | Self::Sample(argument) | Self::Concatenation { argument, .. } => {
                Some(argument)
            }
        }
    }

    /// Whether it matters how often a solution occurs.
    fn counts(&self) -> bool {
        match self {
            Self::Rows | Self::RowsBinding(_) => true,
            Self::DistinctRows(_) | Self::Sample(_) => false,
            Self::Of(each, _) => !each.is_distinct && !matches!(each.function, AggregateFunction::Extreme(_)),
            Self::Concatenation { is_distinct, .. } => !is_distinct,
        }
    }

    fn add_to(&self, mut demand: Demand) -> Demand {
        demand.counts |= self.counts();
        match *self {
            Self::RowsBinding(slot) => demand.tested.insert(slot),
            Self::DistinctRows(slots) => demand.wanted.extend(slots.iter().copied()),
            _ => {}
        }
        demand.reading(self.argument())
    }

    fn start(&self) -> State {
        match self {
            Self::Rows | Self::RowsBinding(_) | Self::DistinctRows(_) => State::Count(0),
            Self::Of(aggregation, _) => State::Of { state: aggregation.start(), solutions: 0 },
            Self::Sample(_) => State::Sample(Cell::Unbound),
            Self::Concatenation { .. } => State::Text(None),
        }
    }
}

impl<'a> GroupNode<'a> {
    pub(super) fn new(
        inner: &'a Pattern,
        keys: &'a [Slot],
        aggregates: &'a [(Slot, Aggregate)],
        outer: &Demand,
        bound: &Slots,
        context: &Context<'a>,
    ) -> Flow<Self> {
        let measures: Vec<_> =
            aggregates.iter().map(|(_, aggregate)| Measure::new(aggregate, inner, keys)).collect();
        let demand = Demand {
            wanted: keys.iter().copied().collect(),
            is_repeated: outer.is_repeated,
            ..Demand::default()
        };
        let demand = measures.iter().fold(demand, |demand, measure| measure.add_to(demand));
        let columns = keys.iter().copied().chain(aggregates.iter().map(|&(slot, _)| slot)).collect();
        Ok(Self { inner: compile(inner, demand, bound, context)?, keys, measures, columns })
    }

    pub(super) fn run(&self, executor: &Executor<'_, 'a>, row: &mut [Cell], sink: &mut Sink<'_>) -> Flow {
        let mut groups = Groups::default();
        if self.keys.is_empty() {
            groups.find(&Key::new(), &self.measures);
        }
        let mut key = Key::new();
        self.inner.run(executor, row, &mut |row, count| {
            key.clear();
            key.extend(self.keys.iter().map(|&slot| row[slot].clone()));
            let first = groups.find(&key, &self.measures) * self.measures.len();
            (first..)
                .zip(&self.measures)
                .try_for_each(|(state, measure)| groups.add(state, measure, executor, row, count))
        })?;
        let (mut states, mut cells) = (groups.states.into_iter(), Vec::new());
        for key in groups.keys {
            executor.tick()?;
            cells.clear();
            cells.extend(key);
            for (measure, state) in self.measures.iter().zip(&mut states) {
                cells.push(state.finish(measure, executor.context)?);
            }
            merge(row, &self.columns, &cells, 1, sink)?;
        }
        Ok(())
    }
}

/// In order of arrival, so that the result does not depend on a hash.
#[derive(Default)]
struct Groups {
    keys: Vec<Key>,
    positions: HashMap<Key, usize>,
    /// By group, then by measure.
    states: Vec<State>,
    /// What each state of a distinct measure has had.
    seen: HashSet<(usize, Key)>,
}

impl Groups {
    fn find(&mut self, key: &Key, measures: &[Measure<'_>]) -> usize {
        // The rows of a group often come together.
        if self.keys.last() == Some(key) {
            return self.keys.len() - 1;
        }
        *self.positions.entry(key.clone()).or_insert_with(|| {
            self.keys.push(key.clone());
            self.states.extend(measures.iter().map(Measure::start));
            self.keys.len() - 1
        })
    }

    fn add(
        &mut self,
        position: usize,
        measure: &Measure<'_>,
        executor: &Executor<'_, '_>,
        row: &[Cell],
        count: u64,
    ) -> Flow {
        let added = match *measure {
            Measure::Rows => count,
            Measure::RowsBinding(slot) => count * u64::from(row[slot].is_bound()),
            Measure::DistinctRows(slots) => {
                self.seen.insert((position, slots.iter().map(|&slot| row[slot].clone()).collect())).into()
            }
            Measure::Concatenation { argument, separator, is_distinct } => {
                return executor.each(count, argument.is_volatile, |count| {
                    let value = executor.solution(row).value(argument);
                    if is_distinct && !self.seen.insert((position, Key::from_elem(value.clone(), 1))) {
                        return Ok(());
                    }
                    self.states[position].append(
                        &value,
                        separator,
                        if is_distinct { 1 } else { count },
                        executor,
                    )
                });
            }
            Measure::Of(aggregation, argument) => {
                return executor.each(count, argument.is_volatile, |count| {
                    let times = if measure.counts() { count } else { 1 };
                    self.states[position].add(aggregation, &executor.solution(row), times);
                    Ok(())
                });
            }
            Measure::Sample(argument) => {
                if let State::Sample(sample @ Cell::Unbound) = &mut self.states[position] {
                    *sample = executor.solution(row).value(argument);
                }
                return Ok(());
            }
        };
        if let State::Count(total) = &mut self.states[position] {
            *total = total.saturating_add(added);
        }
        Ok(())
    }
}

fn overflow(context: &Context<'_>) -> Stop {
    context.status.fail(ErrorKind::Limit, format!("an aggregate has {} solutions or more", u64::MAX))
}

impl State {
    fn add(&mut self, aggregation: &Aggregation, solution: &RowSolution<'_, '_, '_>, times: u64) {
        let Self::Of { state, solutions } = self else { return };
        if solution.accept(aggregation.add(state, &solution.as_match(), times)).is_some() {
            *solutions = solutions.saturating_add(times);
        } else if aggregation.function != AggregateFunction::Count {
            *self = Self::Failed;
        }
    }

    fn append(&mut self, value: &Cell, separator: &str, times: u64, executor: &Executor<'_, '_>) -> Flow {
        let Context { terms, status, .. } = executor.context;
        let (
            Self::Text(joined),
            Some(Term::Iri(text) | Term::String(text) | Term::LangString(text, _) | Term::Typed(text, _)),
        ) = (&mut *self, terms.read(value))
        else {
            *self = Self::Failed;
            return Ok(());
        };
        for _ in 0..times {
            executor.tick()?;
            joined.iter_mut().for_each(|joined| joined.push_str(separator));
            let joined = joined.get_or_insert_default();
            joined.push_str(text);
            if joined.len() > MAX_CONCATENATION_BYTES {
                let message =
                    format!("a GROUP_CONCAT is longer than the limit of {MAX_CONCATENATION_BYTES} bytes");
                return Err(status.fail(ErrorKind::Limit, message));
            }
        }
        Ok(())
    }

    fn finish(self, measure: &Measure<'_>, context: &Context<'_>) -> Flow<Cell> {
        let integer = |count: u64| Some(Outcome::Number(Number::Integer(count.into())));
        let result = match (self, measure) {
            (Self::Count(u64::MAX) | Self::Of { solutions: u64::MAX, .. }, _) => {
                return Err(overflow(context));
            }
            (Self::Count(count), _) => integer(count),
            (Self::Of { solutions: 0, .. }, Measure::Of(each, _))
                if each.function == AggregateFunction::Average =>
            {
                integer(0)
            }
            (Self::Of { state, .. }, Measure::Of(each, _)) => {
                match each.result(state, context.terms.environment()) {
                    Ok(result) => result,
                    Err(Fault::Undefined) => None,
                    Err(Fault::Limit(error)) => return Err(context.status.fail_with(error)),
                }
            }
            (Self::Sample(sample), _) => return Ok(sample),
            (Self::Text(joined), _) => {
                Some(Outcome::Other(Operand::copy(Term::String(&joined.unwrap_or_default()))))
            }
            (Self::Of { .. } | Self::Failed, _) => None,
        };
        Ok(context.terms.cell(result))
    }
}
