//! `GROUP BY` and aggregates. A count asks its pattern for no term that it does not need.

use std::cmp::Ordering;

use foldhash::{HashMap, HashSet};
use oxrdf::Literal;

use super::table::Key;
use super::{Demand, Executor, Node, Sink, compile, merge};
use crate::builtin::{Number, Operand, SortKey};
use crate::ir::Arithmetic;
use crate::maxima::MAX_CONCATENATION_BYTES;
use crate::sparql::algebra::{Aggregate, Fold, Formula, Pattern, Slot, Slots};
use crate::sparql::cell::Cell;
use crate::sparql::context::Context;
use crate::sparql::watch::{Flow, Stop};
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
    Of { fold: &'a Fold, argument: &'a Formula, is_distinct: bool },
}

enum State {
    Count(u64),
    /// The sum, and the number of its terms.
    Sum(Box<(Number, u64)>),
    Best(Cell),
    Text(Option<String>),
    /// An argument was unbound or of the wrong kind, so the result is unbound.
    Failed,
}

impl<'a> Measure<'a> {
    fn new(aggregate: &'a Aggregate, inner: &Pattern, keys: &[Slot]) -> Self {
        let is_unique_with =
            |slots: &[Slot]| inner.is_unique_on(&keys.iter().chain(slots).copied().collect());
        match aggregate {
            Aggregate::DistinctRows(slots) if !is_unique_with(slots) => Self::DistinctRows(slots),
            Aggregate::Rows | Aggregate::DistinctRows(_) => Self::Rows,
            Aggregate::Of { fold, argument, is_distinct } => match (fold, argument.as_variable()) {
                (Fold::Count, Some(slot)) if !is_distinct || is_unique_with(&[slot]) => {
                    Self::RowsBinding(slot)
                }
                (Fold::Least | Fold::Greatest | Fold::Sample, _) => {
                    Self::Of { fold, argument, is_distinct: false }
                }
                _ => Self::Of { fold, argument, is_distinct: *is_distinct },
            },
        }
    }

    fn add_to(&self, mut demand: Demand) -> Demand {
        match self {
            Self::Rows => demand.counts = true,
            Self::RowsBinding(slot) => {
                demand.counts = true;
                demand.tested.insert(*slot);
            }
            Self::DistinctRows(slots) => demand.wanted.extend(slots.iter().copied()),
            Self::Of { fold, argument, is_distinct } => {
                demand.counts |= !is_distinct && !matches!(fold, Fold::Least | Fold::Greatest | Fold::Sample);
                return demand.reading([*argument]);
            }
        }
        demand
    }

    fn start(&self) -> State {
        match self {
            Self::Of { fold: Fold::Sum | Fold::Average, .. } => State::Sum(Box::new((Number::Integer(0), 0))),
            Self::Of { fold: Fold::Least | Fold::Greatest | Fold::Sample, .. } => State::Best(Cell::Unbound),
            Self::Of { fold: Fold::Concatenation(_), .. } => State::Text(None),
            _ => State::Count(0),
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
            Measure::Of { fold, argument, is_distinct } => {
                return executor.each(count, argument.is_volatile, |count| {
                    let value = executor.value(argument, &executor.solution(row));
                    if is_distinct && !self.seen.insert((position, Key::from_elem(value.clone(), 1))) {
                        return Ok(());
                    }
                    self.states[position].add(fold, value, if is_distinct { 1 } else { count }, executor)
                });
            }
        };
        if let State::Count(total) = &mut self.states[position] {
            *total = total.saturating_add(added);
        }
        Ok(())
    }
}

fn overflow(context: &Context<'_>) -> Stop {
    context.watch.fail(ErrorKind::Limit, format!("an aggregate has {} solutions or more", u64::MAX))
}

impl State {
    fn add(&mut self, fold: &Fold, value: Cell, count: u64, executor: &Executor<'_, '_>) -> Flow {
        let Context { terms, watch, .. } = executor.context;
        if let Self::Count(total) = self {
            *total = total.saturating_add(count * u64::from(value.is_bound()));
            return Ok(());
        }
        match (&mut *self, fold, terms.read(&value)) {
            (Self::Best(sample), Fold::Sample, _) if !sample.is_bound() => *sample = value,
            (_, Fold::Sample, _) => {}
            (Self::Best(best), _, Some(term)) => {
                let better = if matches!(fold, Fold::Least) { Ordering::Less } else { Ordering::Greater };
                // Among equal values the spelling decides, so that the order of arrival does not.
                if terms
                    .read(best)
                    .is_none_or(|best| (SortKey::of(term), term).cmp(&(SortKey::of(best), best)) == better)
                {
                    *best = value;
                }
            }
            (Self::Sum(sum), _, Some(term)) => {
                let added = Number::of(term)
                    .and_then(|term| term.apply(Arithmetic::Multiply, Number::Integer(count.into())));
                match added.and_then(|added| sum.0.apply(Arithmetic::Add, added)) {
                    Some(total) => **sum = (total, sum.1.saturating_add(count)),
                    None => *self = Self::Failed,
                }
            }
            (
                Self::Text(joined),
                Fold::Concatenation(separator),
                Some(Term::Iri(text) | Term::String(text) | Term::LangString(text, _) | Term::Typed(text, _)),
            ) => {
                for _ in 0..count {
                    executor.tick()?;
                    let joined = match joined {
                        Some(joined) => {
                            joined.push_str(separator);
                            joined
                        }
                        None => joined.insert(String::new()),
                    };
                    joined.push_str(text);
                    if joined.len() > MAX_CONCATENATION_BYTES {
                        let message = format!(
                            "a GROUP_CONCAT is longer than the limit of {MAX_CONCATENATION_BYTES} bytes"
                        );
                        return Err(watch.fail(ErrorKind::Limit, message));
                    }
                }
            }
            _ => *self = Self::Failed,
        }
        Ok(())
    }

    fn finish(self, measure: &Measure<'_>, context: &Context<'_>) -> Flow<Cell> {
        let term = match self {
            Self::Count(u64::MAX) => return Err(overflow(context)),
            Self::Count(count) => Some(Number::Integer(count.into()).to_term()),
            Self::Sum(sum) => match (*sum, measure) {
                ((_, u64::MAX), _) => return Err(overflow(context)),
                ((sum, count @ 1..), Measure::Of { fold: Fold::Average, .. }) => {
                    sum.apply(Arithmetic::Divide, Number::Integer(count.into())).map(Number::to_term)
                }
                ((sum, _), _) => Some(sum.to_term()),
            },
            Self::Best(best) => return Ok(best),
            Self::Text(joined) => Some(Literal::new_simple_literal(joined.unwrap_or_default()).into()),
            Self::Failed => None,
        };
        Ok(context.terms.cell(term.map(Operand::Owned)))
    }
}
