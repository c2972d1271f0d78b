//! Applies a condition to a whole set of values of one variable.

use std::ops::Range;

use foldlog_schemes::{ID_LIMIT, INLINE_START, Values};

use super::evaluate::Match;
use super::outcome::Outcome;
use super::{Chunk, Environment, Scratch};
use crate::Result;
use crate::builtin::Number;
use crate::ir::{Argument, Comparison, Condition, Expression, Variable};
use crate::terms::{Id, Kind, Window};

/// `condition` as `variable`, an operator, and an expression of the other variables.
pub(crate) fn comparison_on(condition: &Condition, variable: Variable) -> Option<(Comparison, &Expression)> {
    let Condition::Filter(Expression::Compare(comparison, pair)) = condition else { return None };
    let tested = Argument::Variable(variable);
    let (comparison, other) = match &**pair {
        [left, right] if left.as_argument() == Some(tested) => (*comparison, right),
        [left, right] if right.as_argument() == Some(tested) => (comparison.mirrored(), left),
        _ => return None,
    };
    other.all_terms(&mut |term| term != tested).then_some((comparison, other))
}

/// What a variable is compared with, in one row.
#[derive(Clone, Copy)]
struct Pivot {
    id: Option<Id>,
    integer: Option<i64>,
}

impl Pivot {
    #[inline]
    fn of(expression: &Expression, chunk: &Chunk, row: usize, environment: Environment<'_>) -> Self {
        let stored = |id| Self { id: Some(id), integer: environment.integer(id) };
        if let Expression::Term(argument) = *expression {
            return stored(chunk.value(argument, row));
        }
        match Match::of_chunk(chunk, row, environment).evaluate(expression) {
            Ok(Outcome::Stored(id)) => stored(id),
            Ok(Outcome::Number(Number::Integer(integer))) => {
                Self { id: None, integer: integer.try_into().ok() }
            }
            _ => Self { id: None, integer: None },
        }
    }

    /// Its id, if no other term is equal to it and no comparison for equality with it is an error.
    #[inline]
    fn sole_spelling(self, environment: Environment<'_>) -> Option<Id> {
        self.id.filter(|&id| {
            environment.equality_is_identity() || matches!(environment.kind(id), Kind::Iri | Kind::Blank)
        })
    }
}

/// The inline ids that stand in `comparison` to `integer`. None for `!=`.
#[inline]
fn inline_range(comparison: Comparison, integer: i64) -> Option<Range<Id>> {
    let at = Window::ceiling(integer);
    let after = Window::ceiling(integer.saturating_add(1));
    Some(match comparison {
        Comparison::Equal => at..after,
        Comparison::NotEqual => return None,
        Comparison::Less => INLINE_START..at,
        Comparison::LessOrEqual => INLINE_START..after,
        Comparison::Greater => after..ID_LIMIT,
        Comparison::GreaterOrEqual => at..ID_LIMIT,
    })
}

/// Two ascending ranges of ids, outside which no value of a variable passes its comparisons.
pub(crate) struct Bounds(pub(crate) [Range<Id>; 2]);

impl Bounds {
    /// None if `conditions` rule out no id in `row`.
    pub(crate) fn of(
        conditions: &[Condition],
        variable: Variable,
        chunk: &Chunk,
        row: usize,
        environment: Environment<'_>,
    ) -> Option<Self> {
        let mut inline: Option<Range<Id>> = None;
        for (comparison, other) in
            conditions.iter().filter_map(|condition| comparison_on(condition, variable))
        {
            let pivot = Pivot::of(other, chunk, row, environment);
            if let Some(id) = pivot.sole_spelling(environment).filter(|_| comparison == Comparison::Equal) {
                return Some(Self([id..id + 1, 0..0]));
            }
            let integer = pivot.integer.filter(|_| environment.dictionary.window().is_open());
            if let Some(range) = integer.and_then(|integer| inline_range(comparison, integer)) {
                inline = Some(
                    inline.map_or(range.clone(), |own| own.start.max(range.start)..own.end.min(range.end)),
                );
            }
        }
        inline.map(|inline| Self([0..INLINE_START, inline]))
    }
}

/// Keeps the `values` of `variable` for which `condition` holds in `row`.
///
/// It returns the number of those that took the general evaluator.
pub(crate) fn restrict(
    condition: &Condition,
    variable: Variable,
    (chunk, row): (&Chunk, usize),
    values: &mut Values,
    environment: Environment<'_>,
    scratch: &mut Scratch,
) -> Result<u64> {
    let mut failure = Ok(());
    let mut evaluated = 0;
    let mut holds = |id| {
        evaluated += 1;
        let outcome = Match::of_chunk_with(chunk, row, variable, id, environment).satisfies(condition);
        scratch.accept(outcome).map_err(|error| failure = Err(error)) == Ok(Some(true))
    };
    let Some((comparison, other)) = comparison_on(condition, variable) else {
        values.retain(holds);
        return failure.map(|()| evaluated);
    };
    let pivot = Pivot::of(other, chunk, row, environment);
    let are_inline = environment.dictionary.window().is_open() && values.bounds().start >= INLINE_START;
    let ranks = || environment.ranks?.table(values.len(), environment.dictionary);
    match (comparison, pivot.sole_spelling(environment), pivot.integer) {
        (Comparison::NotEqual, Some(id), _) => values.discard(id),
        (Comparison::Equal, Some(id), _) => values.keep_range(id..id + 1),
        (.., Some(integer)) if are_inline => match inline_range(comparison, integer) {
            Some(range) => values.keep_range(range),
            None => environment.dictionary.inline_id(integer).into_iter().for_each(|id| values.discard(id)),
        },
        (.., Some(integer)) => {
            values.retain(|id| {
                environment.integer(id).map_or_else(|| holds(id), |own| comparison.accepts(own.cmp(&integer)))
            });
        }
        _ => match pivot.id.zip(ranks()) {
            Some((pivot, ranks)) => {
                let accepts = [-1, 0, 1].map(|side: i8| comparison.accepts(side.cmp(&0)));
                let accepts = |ordering: std::cmp::Ordering| accepts[(ordering as i8 + 1) as usize];
                values.retain(|id| ranks.compare(id, pivot).map_or_else(|| holds(id), accepts));
            }
            None => values.retain(holds),
        },
    }
    failure.map(|()| evaluated)
}
