//! The functions of `AGGREGATE`. No result depends on the order of the matches, or on ids.

use foldhash::HashSet;

use super::evaluate::{Match, defined};
use super::extreme::{Contest, Extreme};
use super::outcome::Outcome;
use super::total::{Bag, Sum};
use super::{Environment, Fault};
use crate::builtin::{Number, Operand, SortKey};
use crate::ir::{AggregateFunction, Aggregation, Arithmetic, End, Expression};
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
            Self::Sum | Self::Average => State::IntegerSum { total: 0, count: 0 },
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
    /// A sum while all its terms and their total fit 64 bits.
    IntegerSum {
        total: i64,
        count: u64,
    },
    /// `MIN` or `MAX` while all its values do.
    IntegerExtreme(i64),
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

    /// The argument, if [`Self::add_integer`] can take its values.
    pub(super) fn integer_argument(&self) -> Option<&Expression> {
        match self.function {
            AggregateFunction::Sum | AggregateFunction::Average if !self.is_distinct => {
                self.arguments.first()
            }
            AggregateFunction::Extreme(_) => self.arguments.first(),
            _ => None,
        }
    }

    /// Adds `times` matches in which the argument is `integer`, or that are only counted.
    #[inline]
    pub(super) fn add_integer(
        &self,
        state: &mut AggregateState,
        integer: i64,
        times: u64,
        environment: Environment<'_>,
    ) {
        if !self.try_integer(&mut state.0, integer, times) {
            let outcome = Some(Outcome::Number(Number::Integer(integer.into())));
            self.take(state, Offer { outcome, value: None }, times, environment);
        }
    }

    /// Says whether the state could take the matches without being widened.
    #[inline]
    fn try_integer(&self, state: &mut State, integer: i64, times: u64) -> bool {
        match (&mut *state, self.function) {
            (State::Count(count), _) => *count = count.saturating_add(times),
            (State::IntegerSum { total, count }, _) => {
                let added = i64::try_from(times).ok().and_then(|times| integer.checked_mul(times));
                let Some(sum) = added.and_then(|added| total.checked_add(added)) else { return false };
                *total = sum;
                *count = count.saturating_add(times);
            }
            (State::IntegerExtreme(best), AggregateFunction::Extreme(End::Least)) => {
                *best = integer.min(*best)
            }
            (State::IntegerExtreme(best), _) => *best = integer.max(*best),
            (State::Extreme(None), AggregateFunction::Extreme(_)) => *state = State::IntegerExtreme(integer),
            _ => return false,
        }
        true
    }

    /// Puts the state in the form that takes any term.
    fn widen(&self, state: &mut State, environment: Environment<'_>) {
        match *state {
            State::IntegerSum { total, count } => {
                *state = State::Sum(Box::new(Sum::of_integers(total, count)))
            }
            State::IntegerExtreme(best) => {
                *state = State::Extreme(None);
                self.enter(state, Outcome::Number(Number::Integer(best.into())), None, 1, environment);
            }
            _ => {}
        }
    }

    /// What `found` has for this aggregation.
    pub(super) fn offer<'a>(&self, found: &Match<'a>) -> Result<Offer<'a>, Fault> {
        if self.only_counts_matches() {
            return Ok(Offer { outcome: None, value: None });
        }
        let outcome = found.evaluate(&self.arguments[0])?;
        let value = self.arguments.get(1).map(|value| found.evaluate(value)).transpose()?;
        if matches!(
            self.function,
            AggregateFunction::Sum | AggregateFunction::Average | AggregateFunction::Product
        ) {
            defined(outcome.number(found.environment))?;
        }
        Ok(Offer { outcome: Some(outcome), value })
    }

    /// Adds `times` matches that agree on [`Self::variables`]. A fault leaves the state as it was.
    pub(crate) fn add(&self, state: &mut AggregateState, found: &Match<'_>, times: u64) -> Result<(), Fault> {
        self.offer(found).map(|offer| self.take(state, offer, times, found.environment))
    }

    pub(super) fn take(
        &self,
        state: &mut AggregateState,
        offer: Offer<'_>,
        times: u64,
        environment: Environment<'_>,
    ) {
        let integer = offer.outcome.as_ref().map_or(Some(0), |outcome| outcome.integer(environment));
        if times == 0 || integer.is_some_and(|integer| self.try_integer(&mut state.0, integer, times)) {
            return;
        }
        self.widen(&mut state.0, environment);
        self.enter(
            &mut state.0,
            offer.outcome.expect("a count has taken it"),
            offer.value,
            times,
            environment,
        );
    }

    /// The state must be [widened](Self::widen).
    fn enter(
        &self,
        state: &mut State,
        outcome: Outcome<'_>,
        value: Option<Outcome<'_>>,
        times: u64,
        environment: Environment<'_>,
    ) {
        let number = || outcome.number(environment).expect("the offer was checked");
        match state {
            State::Count(count) => *count = count.saturating_add(times),
            State::Sum(sum) => sum.add(number(), times),
            State::Product(factors) => factors.add(number(), times),
            State::Extreme(best) => {
                let key = match value.as_ref().unwrap_or(&outcome) {
                    Outcome::Stored(id) if environment.integer(*id).is_none() => {
                        SortKey::of(environment.term(*id))
                    }
                    computed => computed.with_term(environment, |term| SortKey::of(term).into_owned()),
                };
                self.function.contest().enter(best, key, outcome, times, environment);
            }
            State::Distinct(seen) => {
                match (&self.arguments[0], &outcome) {
                    (Expression::Term(_), Outcome::Stored(id)) => seen.stored.insert(*id),
                    _ => seen.computed.insert(outcome.with_term(environment, own)),
                };
            }
            State::IntegerSum { .. } | State::IntegerExtreme(_) => unreachable!("the state was widened"),
        }
    }

    pub(crate) fn merge(
        &self,
        state: &mut AggregateState,
        mut other: AggregateState,
        environment: Environment<'_>,
    ) {
        match (&mut state.0, &other.0) {
            (State::IntegerSum { total, count }, &State::IntegerSum { total: added, count: more })
                if total.checked_add(added).is_some() =>
            {
                *total += added;
                *count = count.saturating_add(more);
                return;
            }
            (_, &State::IntegerExtreme(rival)) => return self.add_integer(state, rival, 1, environment),
            _ => {}
        }
        self.widen(&mut state.0, environment);
        self.widen(&mut other.0, environment);
        match (&mut state.0, other.0) {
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
            _ => unreachable!("the states are of one aggregation"),
        }
    }

    /// The id of the [result](Self::result).
    pub(crate) fn finish(
        &self,
        state: AggregateState,
        environment: Environment<'_>,
    ) -> Result<Option<Id>, Fault> {
        self.result(state, environment)?.map(|result| result.intern(environment)).transpose()
    }

    /// A state without matches has no result, except that `COUNT` and `SUM` give 0.
    pub(crate) fn result(
        &self,
        mut state: AggregateState,
        environment: Environment<'_>,
    ) -> Result<Option<Outcome<'static>>, Fault> {
        if self.function == AggregateFunction::Average {
            self.widen(&mut state.0, environment);
        }
        let number = match state.0 {
            State::Count(count) => Number::Integer(count.into()),
            State::IntegerSum { total: integer, .. } | State::IntegerExtreme(integer) => {
                Number::Integer(integer.into())
            }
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
            State::Extreme(Some(best)) => return Ok(Some(best.chosen)),
            State::Distinct(seen) => {
                let mut state = AggregateState(self.function.start());
                let computed = seen.computed.into_iter().map(|term| Outcome::Other(Operand::Owned(term)));
                for outcome in seen.stored.into_iter().map(Outcome::Stored).chain(computed) {
                    self.take(&mut state, Offer { outcome: Some(outcome), value: None }, 1, environment);
                }
                return self.result(state, environment);
            }
        };
        Ok(Some(Outcome::Number(number)))
    }
}

/// What one match has for an aggregation: its arguments, unless matches are only counted.
pub(super) struct Offer<'a> {
    outcome: Option<Outcome<'a>>,
    value: Option<Outcome<'a>>,
}
