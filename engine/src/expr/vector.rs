//! The fast way through an expression: whole columns of 64-bit integers, or of ids.
//!
//! It gives up on a chunk in which one row needs more, such as a decimal, an overflow or an error. The general
//! evaluator then takes that chunk row by row.

use super::{Chunk, Environment, Fault};
use crate::Result;
use crate::ir::{Argument, Arithmetic, Comparison, Expression, Function};
use crate::maxima::descend;
use crate::terms::{Id, Kind, Window};

/// One worker's buffers.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    /// The matches that were dropped because an expression had no value.
    pub(crate) dropped: u64,
    spare_integers: Vec<Vec<i64>>,
    spare_truths: Vec<Vec<bool>>,
}

impl Scratch {
    /// The value, if there is one. A match without one is counted as dropped.
    #[inline]
    pub(super) fn accept<T>(&mut self, outcome: Result<T, Fault>) -> Result<Option<T>> {
        match outcome {
            Ok(value) => return Ok(Some(value)),
            Err(Fault::Undefined) => self.dropped += 1,
            Err(Fault::Limit(error)) => return Err(error),
        }
        Ok(None)
    }

    pub(super) fn recycle_integers(&mut self, mut integers: Vec<i64>) {
        integers.clear();
        self.spare_integers.push(integers);
    }

    pub(super) fn recycle_truths(&mut self, mut truths: Vec<bool>) {
        truths.clear();
        self.spare_truths.push(truths);
    }
}

pub(super) struct Vectors<'a> {
    pub(super) chunk: &'a Chunk,
    pub(super) environment: Environment<'a>,
    pub(super) scratch: &'a mut Scratch,
}

impl Vectors<'_> {
    /// The value in each row, if all are integers.
    pub(super) fn integers(&mut self, expression: &Expression) -> Option<Vec<i64>> {
        match expression {
            Expression::Term(argument) => self.read(*argument),
            Expression::Calculate(first, steps) => descend(|| {
                let mut left = self.integers(first)?;
                for (operator, right) in steps {
                    let right = self.integers(right)?;
                    calculate(&mut left, *operator, &right)?;
                    self.scratch.recycle_integers(right);
                }
                Some(left)
            }),
            Expression::Signed { is_negated, inner } => {
                let mut integers = descend(|| self.integers(inner))?;
                for integer in integers.iter_mut().filter(|_| *is_negated) {
                    *integer = integer.checked_neg()?;
                }
                Some(integers)
            }
            _ => None,
        }
    }

    pub(super) fn read(&mut self, argument: Argument) -> Option<Vec<i64>> {
        let environment = self.environment;
        let first = environment.integer(self.chunk.value(argument, 0))?;
        let mut integers = self.scratch.spare_integers.pop().unwrap_or_default();
        let Argument::Variable(variable) = argument else {
            integers.resize(self.chunk.len, first);
            return Some(integers);
        };
        let ids = self.chunk.column(variable);
        if self.is_inline(argument) {
            integers.extend(ids.iter().map(|&id| Window::value(id)));
            return Some(integers);
        }
        for &id in ids {
            integers.push(environment.integer(id)?);
        }
        Some(integers)
    }

    /// Whether all its ids are inline integers, which are in the order of their values.
    fn is_inline(&self, argument: Argument) -> bool {
        let window = self.environment.dictionary.window();
        match argument {
            Argument::Constant(id) => window.contains(id),
            Argument::Variable(variable) => {
                let ids = self.chunk.column(variable);
                window.is_open() && ids.iter().fold(true, |is_inline, &id| is_inline & window.contains(id))
            }
        }
    }

    /// The effective boolean value in each row.
    pub(super) fn truths(&mut self, expression: &Expression) -> Option<Vec<bool>> {
        match expression {
            Expression::Compare(comparison, pair) => self.compare(*comparison, pair),
            Expression::Call(Function::SameTerm, pair) => Some(
                self.map_ids([pair[0].as_argument()?, pair[1].as_argument()?], |left, right| left == right),
            ),
            Expression::Not(inner) => {
                let mut truths = descend(|| self.truths(inner))?;
                truths.iter_mut().for_each(|truth| *truth = !*truth);
                Some(truths)
            }
            Expression::All(parts) => self.combine(parts, |left, right| left & right),
            Expression::Any(parts) => self.combine(parts, |left, right| left | right),
            _ => None,
        }
    }

    fn combine(&mut self, parts: &[Expression], combine: impl Fn(bool, bool) -> bool) -> Option<Vec<bool>> {
        let (first, rest) = parts.split_first()?;
        let mut truths = descend(|| self.truths(first))?;
        for part in rest {
            let others = descend(|| self.truths(part))?;
            truths.iter_mut().zip(&others).for_each(|(truth, &other)| *truth = combine(*truth, other));
            self.scratch.recycle_truths(others);
        }
        Some(truths)
    }

    fn compare(&mut self, comparison: Comparison, pair: &[Expression; 2]) -> Option<Vec<bool>> {
        let environment = self.environment;
        let terms = pair[0].as_argument().zip(pair[1].as_argument()).map(|(left, right)| [left, right]);
        if let Some(terms) = terms.filter(|&terms| comparison.is_equality() && self.are_canonical(terms)) {
            return Some(
                self.map_ids(terms, |left, right| (left == right) == (comparison == Comparison::Equal)),
            );
        }
        if let Some(terms) = terms.filter(|terms| terms.iter().all(|&term| self.is_inline(term))) {
            let [less, equal, greater] = [-1, 0, 1].map(|side: i8| comparison.accepts(side.cmp(&0)));
            return Some(self.map_ids(terms, |left, right| {
                (less & (left < right)) | (equal & (left == right)) | (greater & (left > right))
            }));
        }
        if let Some(left) = self.integers(&pair[0]) {
            let right = self.integers(&pair[1])?;
            return Some(self.compare_integers(comparison, left, right));
        }
        let ranks = environment.ranks?.table(self.chunk.len, environment.dictionary)?;
        let mut are_ranked = true;
        let truths = self.map_ids(terms?, |left, right| {
            let ordering = ranks.compare(left, right);
            are_ranked &= ordering.is_some();
            ordering.is_some_and(|ordering| comparison.accepts(ordering))
        });
        are_ranked.then_some(truths)
    }

    pub(super) fn compare_integers(
        &mut self,
        comparison: Comparison,
        left: Vec<i64>,
        right: Vec<i64>,
    ) -> Vec<bool> {
        let mut truths = self.scratch.spare_truths.pop().unwrap_or_default();
        let [less, equal, greater] = [-1, 0, 1].map(|side: i8| comparison.accepts(side.cmp(&0)));
        let pairs = left.iter().zip(&right);
        truths.extend(pairs.map(|(left, right)| {
            (less & (left < right)) | (equal & (left == right)) | (greater & (left > right))
        }));
        self.scratch.recycle_integers(left);
        self.scratch.recycle_integers(right);
        truths
    }

    /// Whether the terms are all the only spelling of their value.
    fn are_canonical(&self, terms: [Argument; 2]) -> bool {
        let is_canonical = |&id: &Id| self.environment.kind(id) != Kind::Other;
        self.environment.equality_is_identity()
            || terms.iter().all(|term| match term {
                Argument::Constant(id) => is_canonical(id),
                Argument::Variable(variable) => self.chunk.column(*variable).iter().all(is_canonical),
            })
    }

    fn map_ids(&mut self, [left, right]: [Argument; 2], mut test: impl FnMut(Id, Id) -> bool) -> Vec<bool> {
        let chunk = self.chunk;
        let mut truths = self.scratch.spare_truths.pop().unwrap_or_default();
        match (left, right) {
            (Argument::Variable(left), Argument::Variable(right)) => {
                truths.extend(
                    chunk
                        .column(left)
                        .iter()
                        .zip(chunk.column(right))
                        .map(|(&left, &right)| test(left, right)),
                );
            }
            (Argument::Variable(left), Argument::Constant(right)) => {
                truths.extend(chunk.column(left).iter().map(|&left| test(left, right)));
            }
            (Argument::Constant(left), _) => {
                truths.extend((0..chunk.len).map(|row| test(left, chunk.value(right, row))))
            }
        }
        truths
    }
}

/// None after an overflow or a division by zero, and for `/`, which gives a decimal.
fn calculate(left: &mut [i64], operator: Arithmetic, right: &[i64]) -> Option<()> {
    fn apply(left: &mut [i64], right: &[i64], operation: impl Fn(i64, i64) -> Option<i64>) -> Option<()> {
        left.iter_mut()
            .zip(right)
            .try_for_each(|(left, &right)| operation(*left, right).map(|result| *left = result))
    }
    // `operation` also gives a number that is negative after an overflow. Without a branch, the loop is vectorised.
    fn apply_wrapping(
        left: &mut [i64],
        right: &[i64],
        operation: impl Fn(i64, i64) -> (i64, i64),
    ) -> Option<()> {
        let mut overflows = 0;
        for (left, &right) in left.iter_mut().zip(right) {
            let (result, overflow) = operation(*left, right);
            *left = result;
            overflows |= overflow;
        }
        (overflows >= 0).then_some(())
    }
    match operator {
        Arithmetic::Add => {
            apply_wrapping(left, right, |a, b| (a.wrapping_add(b), (a ^ a.wrapping_add(b)) & !(a ^ b)))
        }
        Arithmetic::Subtract => {
            apply_wrapping(left, right, |a, b| (a.wrapping_sub(b), (a ^ a.wrapping_sub(b)) & (a ^ b)))
        }
        Arithmetic::Multiply => apply(left, right, i64::checked_mul),
        Arithmetic::IntegerDivide => apply(left, right, i64::checked_div),
        Arithmetic::Modulo => apply(left, right, i64::checked_rem),
        Arithmetic::Divide => None,
    }
}
