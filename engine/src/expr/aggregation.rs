//! The functions of `AGGREGATE`. No result depends on the order of the matches, or on ids.

use foldhash::HashSet;

use super::evaluate::{Match, defined};
use super::extreme::{Contest, Extreme};
use super::outcome::Outcome;
use super::total::{Bag, Sum};
use super::{Environment, Fault};
use crate::builtin::{Number, Operand, SortKey};
use crate::ir::{AggregateFunction, Aggregation, Arithmetic, Expression};
use crate::terms::{Id, own};

impl AggregateFunction {
    fn contest(self) -> Contest {
        match self {
            Self::Extreme(end) | Self::CountAt(end) => Contest { value: end, choice: end },
            Self::ArgumentAt { choice, value } => Contest { value, choice },
            _ => unreachable!("only these keep an extreme"),
        }
    }

    fn start(self) -> State {
        match self {
            Self::Count => State::Count(0),
            Self::Sum | Self::Average => State::Sum(Box::default()),
            Self::Product => State::Product(Box::default()),
            Self::Extreme(_) | Self::CountAt(_) | Self::ArgumentAt { .. } => State::Extreme(None),
        }
    }
}

/// What an [`Aggregation`] has seen of one group.
#[derive(Debug)]
pub(crate) struct AggregateState(State);

/// There is one for each group, so whatever is large is boxed.
#[derive(Debug)]
enum State {
    Count(u64),
    Sum(Box<Sum>),
    Product(Box<Bag>),
    Extreme(Option<Box<Extreme>>),
    Distinct(Box<Distinct>),
}

/// An aggregation fills only one of the sets. A computed term may get an id at any moment, so it
/// always goes by its text.
#[derive(Debug, Default)]
struct Distinct {
    stored: HashSet<Id>,
    computed: HashSet<oxrdf::Term>,
}

impl Aggregation {
    pub(crate) fn start(&self) -> AggregateState {
        let repeats_matter =
            !matches!(self.function, AggregateFunction::Extreme(_) | AggregateFunction::ArgumentAt { .. });
        let needs_set = self.is_distinct && repeats_matter && !self.only_counts_matches();
        AggregateState(if needs_set { State::Distinct(Box::default()) } else { self.function.start() })
    }

    /// Adds `times` matches that agree on [`Self::variables`]. A fault leaves the tally as it was.
    pub(crate) fn add(
        &self,
        tally: &mut AggregateState,
        bindings: &[Id],
        times: u64,
        environment: Environment<'_>,
    ) -> Result<(), Fault> {
        self.add_match(tally, &Match::of_row(bindings, environment), times)
    }

    pub(super) fn add_match(
        &self,
        tally: &mut AggregateState,
        found: &Match<'_>,
        times: u64,
    ) -> Result<(), Fault> {
        if times == 0 {
            return Ok(());
        }
        if let State::Count(count) = &mut tally.0
            && self.only_counts_matches()
        {
            *count = count.saturating_add(times);
            return Ok(());
        }
        let outcome = found.evaluate(&self.arguments[0])?;
        let value = self.arguments.get(1).map(|value| found.evaluate(value)).transpose()?;
        self.take(&mut tally.0, outcome, value, times, found.environment)
    }

    fn take(
        &self,
        state: &mut State,
        outcome: Outcome<'_>,
        value: Option<Outcome<'_>>,
        times: u64,
        environment: Environment<'_>,
    ) -> Result<(), Fault> {
        match state {
            State::Count(count) => *count = count.saturating_add(times),
            State::Sum(sum) => sum.add(defined(outcome.number(environment))?, times),
            State::Product(factors) => factors.add(defined(outcome.number(environment))?, times),
            State::Extreme(best) => {
                let key = match value.as_ref().unwrap_or(&outcome) {
                    Outcome::Stored(id) => SortKey::of(environment.term(*id)),
                    computed => computed.with_term(environment, |term| SortKey::of(term).into_owned()),
                };
                self.function.contest().enter(best, key, outcome, times, environment);
            }
            State::Distinct(seen) => {
                if matches!(
                    self.function,
                    AggregateFunction::Sum | AggregateFunction::Average | AggregateFunction::Product
                ) {
                    defined(outcome.number(environment))?;
                }
                match (&self.arguments[0], &outcome) {
                    (Expression::Term(_), Outcome::Stored(id)) => seen.stored.insert(*id),
                    _ => seen.computed.insert(outcome.with_term(environment, own)),
                };
            }
        }
        Ok(())
    }

    pub(crate) fn merge(
        &self,
        tally: &mut AggregateState,
        other: AggregateState,
        environment: Environment<'_>,
    ) {
        match (&mut tally.0, other.0) {
            (State::Count(count), State::Count(more)) => *count = count.saturating_add(more),
            (State::Sum(sum), State::Sum(more)) => sum.merge(*more),
            (State::Product(factors), State::Product(more)) => factors.merge(*more),
            (State::Extreme(_), State::Extreme(None)) => {}
            (State::Extreme(best), State::Extreme(Some(rival))) => {
                self.function.contest().merge(best, *rival, environment)
            }
            (State::Distinct(seen), State::Distinct(more)) => {
                seen.stored.extend(more.stored);
                seen.computed.extend(more.computed);
            }
            _ => unreachable!("the tallies are of one aggregation"),
        }
    }

    /// The result. An empty tally has none, except that `COUNT` and `SUM` give 0.
    pub(crate) fn finish(
        &self,
        tally: AggregateState,
        environment: Environment<'_>,
    ) -> Result<Option<Id>, Fault> {
        let number = match tally.0 {
            State::Count(count) => Number::Integer(count.into()),
            State::Sum(sum) if self.function == AggregateFunction::Sum => defined(sum.total())?,
            State::Sum(sum) if sum.count == 0 => return Ok(None),
            State::Sum(sum) => {
                defined(defined(sum.total())?.apply(Arithmetic::Divide, Number::Integer(sum.count.into())))?
            }
            State::Product(factors) if factors.is_empty() => return Ok(None),
            State::Product(factors) => defined(factors.product())?,
            State::Extreme(None) => return Ok(None),
            State::Extreme(Some(best)) if matches!(self.function, AggregateFunction::CountAt(_)) => {
                Number::Integer(best.matches.into())
            }
            State::Extreme(Some(best)) => return best.chosen.intern(environment).map(Some),
            State::Distinct(seen) => {
                let mut state = self.function.start();
                let computed = seen.computed.into_iter().map(|term| Outcome::Other(Operand::Owned(term)));
                for outcome in seen.stored.into_iter().map(Outcome::Stored).chain(computed) {
                    self.take(&mut state, outcome, None, 1, environment)?;
                }
                return self.finish(AggregateState(state), environment);
            }
        };
        Outcome::Number(number).intern(environment).map(Some)
    }
}
