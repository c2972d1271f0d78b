//! The functions of `AGGREGATE`. No result depends on the order of the matches, or on ids.

use foldhash::HashSet;

use super::evaluate::{Match, defined};
use super::extreme::End::{self, Greatest, Least};
use super::extreme::{Contest, Extreme};
use super::outcome::Outcome;
use super::total::{Bag, Sum};
use super::{Argument, Expression, Fault, Variable, ascending};
use crate::builtin::{Arithmetic, Number, Operand, SortKey};
use crate::terms::{Dictionary, Id, own};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fold {
    Count,
    Sum,
    Average,
    Product,
    Extreme(End),
    /// How many matches have the least or greatest value.
    CountAt(End),
    /// The `choice` among the first arguments of the matches whose second is at the end `value`.
    ArgumentAt {
        choice: End,
        value: End,
    },
}

impl Fold {
    pub(crate) const NAMED: [(&str, Self); 12] = [
        ("COUNT", Self::Count),
        ("SUM", Self::Sum),
        ("AVG", Self::Average),
        ("MUL", Self::Product),
        ("MIN", Self::Extreme(Least)),
        ("MAX", Self::Extreme(Greatest)),
        ("COUNT_MIN", Self::CountAt(Least)),
        ("COUNT_MAX", Self::CountAt(Greatest)),
        ("MIN_ARGMIN", Self::ArgumentAt { choice: Least, value: Least }),
        ("MIN_ARGMAX", Self::ArgumentAt { choice: Least, value: Greatest }),
        ("MAX_ARGMIN", Self::ArgumentAt { choice: Greatest, value: Least }),
        ("MAX_ARGMAX", Self::ArgumentAt { choice: Greatest, value: Greatest }),
    ];

    pub(crate) fn arity(self) -> usize {
        if matches!(self, Self::ArgumentAt { .. }) { 2 } else { 1 }
    }

    pub(super) fn name(self) -> &'static str {
        Self::NAMED.iter().find(|(_, fold)| *fold == self).expect("each has a name").0
    }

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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Aggregation {
    pub(crate) fold: Fold,
    pub(crate) is_distinct: bool,
    /// None for `COUNT(*)`.
    pub(crate) arguments: Vec<Expression>,
}

/// What an [`Aggregation`] has seen of one group.
#[derive(Debug)]
pub(crate) struct Tally(State);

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
    /// Matches differ from each other and bind all their variables, so these need not be read.
    fn only_counts_matches(&self) -> bool {
        self.fold == Fold::Count
            && self
                .arguments
                .first()
                .is_none_or(|argument| !self.is_distinct && argument.as_argument().is_some())
    }

    /// The variables whose values it reads: each once, in ascending order.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> + use<> {
        let mut variables = Vec::new();
        if !self.only_counts_matches() {
            self.arguments.iter().for_each(|argument| argument.collect_variables(&mut variables));
        }
        ascending(variables)
    }

    pub(crate) fn substitute(&self, replacement: &impl Fn(Variable) -> Argument) -> Self {
        Self {
            arguments: self.arguments.iter().map(|argument| argument.substitute(replacement)).collect(),
            ..*self
        }
    }

    pub(crate) fn start(&self) -> Tally {
        let repeats_matter = !matches!(self.fold, Fold::Extreme(_) | Fold::ArgumentAt { .. });
        let needs_set = self.is_distinct && repeats_matter && !self.only_counts_matches();
        Tally(if needs_set { State::Distinct(Box::default()) } else { self.fold.start() })
    }

    /// Adds `times` matches that agree on [`Self::variables`]. A fault leaves the tally as it was.
    pub(crate) fn add(
        &self,
        tally: &mut Tally,
        bindings: &[Id],
        times: u64,
        dictionary: &Dictionary,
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
        let found = Match { bindings, dictionary };
        let outcome = found.evaluate(&self.arguments[0])?;
        let value = self.arguments.get(1).map(|value| found.evaluate(value)).transpose()?;
        self.take(&mut tally.0, outcome, value, times, dictionary)
    }

    fn take(
        &self,
        state: &mut State,
        outcome: Outcome<'_>,
        value: Option<Outcome<'_>>,
        times: u64,
        dictionary: &Dictionary,
    ) -> Result<(), Fault> {
        match state {
            State::Count(count) => *count = count.saturating_add(times),
            State::Sum(sum) => sum.add(defined(outcome.number(dictionary))?, times),
            State::Product(factors) => factors.add(defined(outcome.number(dictionary))?, times),
            State::Extreme(best) => {
                let key = match value.as_ref().unwrap_or(&outcome) {
                    Outcome::Stored(id) => SortKey::of(dictionary.term(*id)),
                    computed => computed.with_term(dictionary, |term| SortKey::of(term).into_owned()),
                };
                self.fold.contest().enter(best, key, outcome, times, dictionary);
            }
            State::Distinct(seen) => {
                if matches!(self.fold, Fold::Sum | Fold::Average | Fold::Product) {
                    defined(outcome.number(dictionary))?;
                }
                match (&self.arguments[0], &outcome) {
                    (Expression::Term(_), Outcome::Stored(id)) => seen.stored.insert(*id),
                    _ => seen.computed.insert(outcome.with_term(dictionary, own)),
                };
            }
        }
        Ok(())
    }

    pub(crate) fn merge(&self, tally: &mut Tally, other: Tally, dictionary: &Dictionary) {
        match (&mut tally.0, other.0) {
            (State::Count(count), State::Count(more)) => *count = count.saturating_add(more),
            (State::Sum(sum), State::Sum(more)) => sum.merge(*more),
            (State::Product(factors), State::Product(more)) => factors.merge(*more),
            (State::Extreme(_), State::Extreme(None)) => {}
            (State::Extreme(best), State::Extreme(Some(rival))) => {
                self.fold.contest().merge(best, *rival, dictionary)
            }
            (State::Distinct(seen), State::Distinct(more)) => {
                seen.stored.extend(more.stored);
                seen.computed.extend(more.computed);
            }
            _ => unreachable!("the tallies are of one aggregation"),
        }
    }

    /// The result. An empty tally has none, except that `COUNT` and `SUM` give 0.
    pub(crate) fn finish(&self, tally: Tally, dictionary: &Dictionary) -> Result<Option<Id>, Fault> {
        let number = match tally.0 {
            State::Count(count) => Number::Integer(count.into()),
            State::Sum(sum) if self.fold == Fold::Sum => defined(sum.total())?,
            State::Sum(sum) if sum.count == 0 => return Ok(None),
            State::Sum(sum) => {
                defined(defined(sum.total())?.apply(Arithmetic::Divide, Number::Integer(sum.count.into())))?
            }
            State::Product(factors) if factors.is_empty() => return Ok(None),
            State::Product(factors) => defined(factors.product())?,
            State::Extreme(None) => return Ok(None),
            State::Extreme(Some(best)) if matches!(self.fold, Fold::CountAt(_)) => {
                Number::Integer(best.matches.into())
            }
            State::Extreme(Some(best)) => return best.chosen.intern(dictionary).map(Some),
            State::Distinct(seen) => {
                let mut state = self.fold.start();
                let computed = seen.computed.into_iter().map(|term| Outcome::Other(Operand::Owned(term)));
                for outcome in seen.stored.into_iter().map(Outcome::Stored).chain(computed) {
                    self.take(&mut state, outcome, None, 1, dictionary)?;
                }
                return self.finish(Tally(state), dictionary);
            }
        };
        Outcome::Number(number).intern(dictionary).map(Some)
    }
}
