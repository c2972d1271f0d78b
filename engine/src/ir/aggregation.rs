//! The functions of `AGGREGATE`.

use std::cmp::Ordering;

use self::End::{Greatest, Least};
use super::argument::ascending;
use super::{Argument, Expression, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum End {
    Least,
    Greatest,
}

impl End {
    /// How a better value compares with a worse one.
    pub(crate) fn ordering(self) -> Ordering {
        if self == Self::Least { Ordering::Less } else { Ordering::Greater }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AggregateFunction {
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

impl AggregateFunction {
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
        Self::NAMED.iter().find(|(_, function)| *function == self).expect("each has a name").0
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Aggregation {
    pub(crate) function: AggregateFunction,
    pub(crate) is_distinct: bool,
    /// None for `COUNT(*)`.
    pub(crate) arguments: Vec<Expression>,
}

impl Aggregation {
    /// Matches differ from each other and bind all their variables, so these need not be read.
    pub(crate) fn only_counts_matches(&self) -> bool {
        self.function == AggregateFunction::Count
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
}
