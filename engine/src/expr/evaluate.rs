//! Evaluates an expression on one match. Nothing is added to the dictionary.

use oxiri::Iri;
use smallvec::SmallVec;
use spargebra::algebra::Function as Sparql;

use super::extreme::rank;
use super::outcome::Outcome;
use super::{Chunk, Environment, Fault};
use crate::builtin::{self, Number, Operand};
use crate::ir::{Argument, Arithmetic, Comparison, End, Expression, Function, Impure, Variable};
use crate::maxima::{MAX_TERM_BYTES, descend};
use crate::terms::skolem::Label;
use crate::terms::value::Value;
use crate::terms::vocabulary::XSD_DECIMAL;
use crate::terms::{Id, Term, own};
use crate::{Error, ErrorKind};

type Result<T> = std::result::Result<T, Fault>;

/// Where the values of the variables are.
#[derive(Clone, Copy)]
enum Bindings<'a> {
    /// By variable.
    Row(&'a [Id]),
    Chunk(&'a Chunk, usize),
    /// A row of a chunk, and the value of one more variable.
    Extended {
        chunk: &'a Chunk,
        row: usize,
        variable: Variable,
        id: Id,
    },
    Solution(&'a dyn Solution),
}

/// A row of a query. Its variables may be unbound, and its terms need have no id.
pub(crate) trait Solution {
    fn read(&self, argument: Argument) -> Option<Outcome<'_>>;

    fn is_bound(&self, variable: Variable) -> bool;

    fn call(&self, function: Impure, operands: &[Operand<'_>]) -> Option<Operand<'static>>;
}

pub(crate) struct Match<'a> {
    bindings: Bindings<'a>,
    pub(super) environment: Environment<'a>,
}

impl<'a> Match<'a> {
    #[inline]
    pub(crate) fn of_row(bindings: &'a [Id], environment: Environment<'a>) -> Self {
        Self { bindings: Bindings::Row(bindings), environment }
    }

    pub(crate) fn of_solution(solution: &'a dyn Solution, environment: Environment<'a>) -> Self {
        Self { bindings: Bindings::Solution(solution), environment }
    }

    #[inline]
    pub(super) fn of_chunk(chunk: &'a Chunk, row: usize, environment: Environment<'a>) -> Self {
        Self { bindings: Bindings::Chunk(chunk, row), environment }
    }

    #[inline]
    pub(super) fn of_chunk_with(
        chunk: &'a Chunk,
        row: usize,
        variable: Variable,
        id: Id,
        environment: Environment<'a>,
    ) -> Self {
        Self { bindings: Bindings::Extended { chunk, row, variable, id }, environment }
    }

    #[inline]
    pub(super) fn id(&self, argument: Argument) -> Option<Id> {
        Some(match (self.bindings, argument) {
            (Bindings::Solution(_), _) => return None,
            (Bindings::Row(_), Argument::Constant(id)) => id,
            (Bindings::Row(row), Argument::Variable(variable)) => row[variable as usize],
            (Bindings::Extended { variable, id, .. }, _) if argument == Argument::Variable(variable) => id,
            (Bindings::Chunk(chunk, row) | Bindings::Extended { chunk, row, .. }, _) => {
                chunk.value(argument, row)
            }
        })
    }

    #[inline]
    pub(super) fn read(&self, argument: Argument) -> Result<Outcome<'a>> {
        match self.bindings {
            Bindings::Solution(solution) => defined(solution.read(argument)),
            _ => defined(self.id(argument)).map(Outcome::Stored),
        }
    }

    /// The effective boolean value.
    #[inline]
    pub(crate) fn truth(&self, expression: &Expression) -> Result<bool> {
        if let Expression::Compare(comparison, pair) = expression
            && let [Expression::Term(left), Expression::Term(right)] = **pair
            && let Some((left, right)) = self.id(left).zip(self.id(right))
        {
            return self.compare_stored(left, *comparison, right);
        }
        self.truth_of_compound(expression)
    }

    fn truth_of_compound(&self, expression: &Expression) -> Result<bool> {
        match expression {
            Expression::Compare(comparison, pair) => {
                self.compare(&self.evaluate(&pair[0])?, *comparison, &pair[1])
            }
            Expression::Not(inner) => self.truth(inner).map(|truth| !truth),
            Expression::All(parts) => settle(false, parts.iter().map(|part| self.truth(part))),
            Expression::Any(parts) => settle(true, parts.iter().map(|part| self.truth(part))),
            Expression::In(_, list) if list.is_empty() => Ok(false),
            Expression::In(needle, list) => {
                let needle = self.evaluate(needle)?;
                settle(true, list.iter().map(|other| self.compare(&needle, Comparison::Equal, other)))
            }
            _ => defined(
                self.evaluate(expression)?.with_term(self.environment, |term| Value::of(term).truth()),
            ),
        }
    }

    #[inline]
    fn compare_stored(&self, left: Id, comparison: Comparison, right: Id) -> Result<bool> {
        let environment = self.environment;
        if let Some((left, right)) = environment.integer(left).zip(environment.integer(right)) {
            return Ok(comparison.accepts(left.cmp(&right)));
        }
        let is_same = left == right;
        defined(environment.with_term(left, |left| {
            environment.with_term(right, |right| comparison.evaluate(left, right, is_same))
        }))
    }

    fn compare(&self, left: &Outcome<'_>, comparison: Comparison, right: &Expression) -> Result<bool> {
        let right = self.evaluate(right)?;
        let environment = self.environment;
        if let (Outcome::Stored(left), Outcome::Stored(right)) = (left, &right) {
            return self.compare_stored(*left, comparison, *right);
        }
        match (left.number(environment), right.number(environment)) {
            (Some(Number::Integer(left)), Some(Number::Integer(right))) => {
                Ok(comparison.accepts(left.cmp(&right)))
            }
            _ => defined(left.with_term(environment, |left| {
                right.with_term(environment, |right| comparison.evaluate_on_terms(left, right))
            })),
        }
    }

    #[inline]
    pub(crate) fn evaluate(&self, expression: &Expression) -> Result<Outcome<'a>> {
        match expression {
            Expression::Term(argument) => self.read(*argument),
            _ => descend(|| self.evaluate_compound(expression)),
        }
    }

    fn evaluate_compound(&self, expression: &Expression) -> Result<Outcome<'a>> {
        match expression {
            Expression::Term(argument) => self.read(*argument),
            Expression::Calculate(first, steps) => {
                steps.iter().try_fold(self.evaluate(first)?, |left, (operator, right)| {
                    defined(self.calculate(left, *operator, self.evaluate(right)?))
                })
            }
            Expression::Signed { is_negated, inner } => {
                let inner = self.evaluate(inner)?;
                defined(match inner.number(self.environment) {
                    Some(number) => {
                        if *is_negated { number.negated() } else { Some(number) }.map(Outcome::Number)
                    }
                    None => inner
                        .with_term(self.environment, |term| builtin::sign(*is_negated, term))
                        .map(Outcome::Other),
                })
            }
            Expression::Call(function, arguments) => self.call(function, arguments),
            Expression::Compare(..)
            | Expression::Not(_)
            | Expression::All(_)
            | Expression::Any(_)
            | Expression::In(..) => self.truth(expression).map(boolean),
        }
    }

    fn calculate(&self, left: Outcome<'a>, operator: Arithmetic, right: Outcome<'a>) -> Option<Outcome<'a>> {
        if let Some((left, right)) = left.number(self.environment).zip(right.number(self.environment)) {
            return left.apply(operator, right).map(Outcome::Number);
        }
        let left = left.into_operand(self.environment);
        let right = right.into_operand(self.environment);
        builtin::calculate(operator, left.term(), right.term()).map(Outcome::Other)
    }

    fn operand(&self, expression: &Expression) -> Result<Operand<'a>> {
        Ok(self.evaluate(expression)?.into_operand(self.environment))
    }

    fn call(&self, function: &Function, arguments: &[Expression]) -> Result<Outcome<'a>> {
        let mut outcomes = arguments.iter().map(|argument| self.evaluate(argument));
        let operands =
            || arguments.iter().map(|argument| self.operand(argument)).collect::<Result<SmallVec<[_; 4]>>>();
        let result = match function {
            Function::If => return self.evaluate(&arguments[if self.truth(&arguments[0])? { 1 } else { 2 }]),
            Function::Coalesce => {
                return defined(outcomes.find(|outcome| !matches!(outcome, Err(Fault::Undefined))))?;
            }
            Function::Bound => return Ok(boolean(self.is_bound(&arguments[0]))),
            Function::Impure(function) => {
                let Bindings::Solution(solution) = self.bindings else {
                    unreachable!("a join's conditions are pure")
                };
                solution.call(*function, &operands()?)
            }
            Function::SameTerm => {
                return Ok(boolean(
                    self.evaluate(&arguments[0])?
                        .is_same_term(self.evaluate(&arguments[1])?, self.environment),
                ));
            }
            Function::Least => return self.extreme(End::Least, arguments),
            Function::Greatest => return self.extreme(End::Greatest, arguments),
            Function::Maths(maths) => {
                let mut numbers = [0.0; 2];
                for (number, outcome) in numbers.iter_mut().zip(outcomes) {
                    *number = defined(outcome?.number(self.environment))?.to_double();
                }
                return Ok(Outcome::Number(Number::Double(maths.apply(numbers))));
            }
            Function::Skolem => Some(Operand::copy(Term::Blank(self.skolem_label(outcomes)?.as_str()))),
            Function::Concat => {
                let mut fault = Fault::Undefined;
                let parts =
                    arguments.iter().map(|part| self.operand(part).map_err(|found| fault = found).ok());
                Some(builtin::concatenate(parts).ok_or(fault)?)
            }
            Function::Iri(base) => resolve(base.as_deref(), self.operand(&arguments[0])?),
            Function::Matching(function, matcher) => builtin::call(function, &operands()?, Some(matcher)),
            Function::Sparql(function) => match builtin::on_number(function) {
                Some(apply) => {
                    let number = self.evaluate(&arguments[0])?.number(self.environment);
                    return defined(number.and_then(apply).map(Outcome::Number));
                }
                None => builtin::call(function, &operands()?, None),
            },
        };
        let result = defined(result)?;
        match result.term() {
            _ if result.is_too_long() => Err(too_long()),
            // A cast is spelled as arithmetic is. Only `STRDT` chooses a spelling of its own.
            decimal @ Term::Typed(_, XSD_DECIMAL) if *function != Function::Sparql(Sparql::StrDt) => {
                defined(Number::of(decimal).map(Outcome::Number))
            }
            _ => Ok(Outcome::Other(result)),
        }
    }

    /// A condition of a join runs only once its variables are bound.
    fn is_bound(&self, expression: &Expression) -> bool {
        match (self.bindings, expression) {
            (Bindings::Solution(solution), &Expression::Term(Argument::Variable(variable))) => {
                solution.is_bound(variable)
            }
            _ => true,
        }
    }

    fn extreme(&self, end: End, arguments: &[Expression]) -> Result<Outcome<'a>> {
        arguments[1..].iter().try_fold(self.evaluate(&arguments[0])?, |best, other| {
            let other = self.evaluate(other)?;
            Ok(if rank(&other, &best, self.environment) == end.ordering() { other } else { best })
        })
    }

    pub(super) fn skolem_label(&self, terms: impl Iterator<Item = Result<Outcome<'a>>>) -> Result<Label> {
        let mut label = Label::new();
        for term in terms {
            term?.with_term(self.environment, |term| label.push(term));
            if label.as_str().len() > MAX_TERM_BYTES {
                return Err(too_long());
            }
        }
        Ok(label)
    }
}

#[inline]
pub(super) fn defined<T>(value: Option<T>) -> Result<T> {
    match value {
        Some(value) => Ok(value),
        None => Err(Fault::Undefined),
    }
}

fn boolean(truth: bool) -> Outcome<'static> {
    Outcome::Other(Operand::boolean(truth))
}

/// One `decisive` part settles the whole, even if another is an error.
fn settle(decisive: bool, parts: impl Iterator<Item = Result<bool>>) -> Result<bool> {
    let mut otherwise = Ok(!decisive);
    for part in parts {
        match part {
            Ok(truth) if truth != decisive => {}
            Err(Fault::Undefined) => otherwise = part,
            _ => return part,
        }
    }
    otherwise
}

/// An absolute IRI is kept as written, as it is in the text of a rule.
fn resolve<'a>(base: Option<&Iri<String>>, reference: Operand<'a>) -> Option<Operand<'a>> {
    let iri = match reference.term() {
        Term::Iri(_) => return Some(reference),
        Term::String(text) if Iri::parse(text).is_ok() => own(Term::Iri(text)),
        Term::String(text) => own(Term::Iri(base?.resolve(text).ok()?.as_str())),
        _ => return None,
    };
    Some(Operand::Owned(iri))
}

#[cold]
fn too_long() -> Fault {
    let message = format!("a computed term is longer than the limit of {MAX_TERM_BYTES} bytes");
    Fault::Limit(Error::new(ErrorKind::Limit, message))
}
