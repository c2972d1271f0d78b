//! Evaluates expressions, on terms as they were written.

mod functions;

use super::algebra::{Expression, Slot};
use super::cell::borrow;
use super::context::Context;
use crate::Term;
use crate::builtin::{Operand, calculate, sign};
use crate::ir::Comparison;
use crate::terms::value::Value;

/// What an expression is evaluated on.
pub(super) trait Solution<'c> {
    fn context(&self) -> &Context<'c>;

    fn term(&self, slot: Slot) -> Option<Term<'_>>;

    fn is_bound(&self, slot: Slot) -> bool;

    /// Whether the query's `test`th pattern has a match.
    fn exists(&self, test: usize) -> bool;

    /// A number that no other solution has, for `BNODE`.
    fn serial(&self) -> u64;
}

impl Expression {
    /// The effective boolean value, or `None` for an error.
    pub(super) fn truth<'c>(&self, solution: &impl Solution<'c>) -> Option<bool> {
        match self {
            Self::Bound(slot) => Some(solution.is_bound(*slot)),
            Self::Exists(test) => Some(solution.exists(*test)),
            Self::Not(inner) => inner.truth(solution).map(|truth| !truth),
            Self::Or(parts) => any(parts.iter().map(|part| part.truth(solution))),
            Self::And(parts) => {
                any(parts.iter().map(|part| Some(!part.truth(solution)?))).map(|fails| !fails)
            }
            Self::SameTerm(pair) => {
                Some(pair[0].evaluate(solution)?.term() == pair[1].evaluate(solution)?.term())
            }
            Self::Compare(comparison, pair) => comparison
                .evaluate_on_terms(pair[0].evaluate(solution)?.term(), pair[1].evaluate(solution)?.term()),
            Self::In(needle, list) => {
                let needle = needle.evaluate(solution);
                let equals = |other: &Self| {
                    Comparison::Equal
                        .evaluate_on_terms(needle.as_ref()?.term(), other.evaluate(solution)?.term())
                };
                any(list.iter().map(equals))
            }
            _ => Value::of(self.evaluate(solution)?.term()).truth(),
        }
    }

    /// The value, or `None` for an error.
    pub(super) fn evaluate<'a, 'c: 'a>(&'a self, solution: &'a impl Solution<'c>) -> Option<Operand<'a>> {
        match self {
            Self::Constant(term) => Some(Operand::Borrowed(borrow(term))),
            Self::Variable(slot) => solution.term(*slot).map(Operand::Borrowed),
            Self::If(test, branches) => branches[usize::from(!test.truth(solution)?)].evaluate(solution),
            Self::Coalesce(list) => list.iter().find_map(|part| part.evaluate(solution)),
            Self::Calculate(operator, pair) => {
                calculate(*operator, pair[0].evaluate(solution)?.term(), pair[1].evaluate(solution)?.term())
            }
            Self::Signed { is_negated, inner } => sign(*is_negated, inner.evaluate(solution)?.term()),
            Self::Call { function, arguments, matcher } => {
                functions::call(function, arguments, matcher.as_ref(), solution)
            }
            Self::Bound(_)
            | Self::Exists(_)
            | Self::Not(_)
            | Self::Or(_)
            | Self::And(_)
            | Self::SameTerm(_)
            | Self::Compare(..)
            | Self::In(..) => self.truth(solution).map(Operand::boolean),
        }
    }
}

/// One true part settles a disjunction, even if another is an error.
fn any(parts: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut otherwise = Some(false);
    for part in parts {
        match part {
            Some(true) => return Some(true),
            Some(false) => {}
            None => otherwise = None,
        }
    }
    otherwise
}
