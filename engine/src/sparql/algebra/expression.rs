//! The tree of an expression.

use std::sync::Arc;

use spargebra::algebra::Function;

use super::{Slot, Slots};
use crate::ir::{Arithmetic, Comparison, Matcher};
use crate::terms::{Term, borrow};

/// An expression, and what it depends on.
#[derive(Clone)]
pub(crate) struct Formula {
    pub(crate) expression: Arc<Expression>,
    pub(crate) slots: Slots,
    /// Those of `slots` that are read by more than `BOUND`.
    pub(crate) values: Slots,
    /// Whether two evaluations on one solution may differ.
    pub(crate) is_volatile: bool,
    /// Whether it has an `EXISTS`.
    pub(crate) has_pattern: bool,
}

impl Formula {
    /// Whether its value follows from the terms of its variables alone.
    pub(crate) fn is_pure(&self) -> bool {
        !self.is_volatile && !self.has_pattern
    }

    pub(crate) fn as_variable(&self) -> Option<Slot> {
        if let Expression::Variable(slot) = *self.expression { Some(slot) } else { None }
    }
}

pub(crate) enum Expression {
    Constant(oxrdf::Term),
    Variable(Slot),
    Bound(Slot),
    /// By its position among the query's tests.
    Exists(usize),
    Or(Box<[Expression; 2]>),
    And(Box<[Expression; 2]>),
    Not(Box<Expression>),
    SameTerm(Box<[Expression; 2]>),
    Compare(Comparison, Box<[Expression; 2]>),
    In(Box<Expression>, Vec<Expression>),
    Calculate(Arithmetic, Box<[Expression; 2]>),
    Signed {
        is_negated: bool,
        inner: Box<Expression>,
    },
    If(Box<Expression>, Box<[Expression; 2]>),
    Coalesce(Vec<Expression>),
    Call {
        function: Function,
        arguments: Vec<Expression>,
        matcher: Option<Matcher>,
    },
}

impl Expression {
    /// A variable and some terms, if the expression is true just where the variable is one of them.
    pub(crate) fn as_choice(&self) -> Option<(Slot, Vec<Term<'_>>)> {
        // Other literals are equal to some that are written differently.
        fn sole_spelling(expression: &Expression) -> Option<Term<'_>> {
            let Expression::Constant(term) = expression else { return None };
            Some(borrow(term)).filter(|term| !matches!(term, Term::Typed(..)))
        }
        match self {
            Self::SameTerm(pair) | Self::Compare(Comparison::Equal, pair) => match &**pair {
                [Self::Variable(slot), other] | [other, Self::Variable(slot)] => {
                    Some((*slot, vec![sole_spelling(other)?]))
                }
                _ => None,
            },
            Self::In(needle, list) => match **needle {
                Self::Variable(slot) => Some((slot, list.iter().map(sole_spelling).collect::<Option<_>>()?)),
                _ => None,
            },
            Self::Or(pair) => {
                let ((slot, mut terms), (other, more)) = (pair[0].as_choice()?, pair[1].as_choice()?);
                terms.extend(more);
                (slot == other).then_some((slot, terms))
            }
            _ => None,
        }
    }
}
