//! Turns spargebra's expressions and aggregates into ours.

use std::sync::Arc;

use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression as Parsed, Function, GraphPattern,
};

use super::lower::{Lowered, Lowering, Refusal};
use super::{Aggregate, Expression, Fold, Formula, Slots};
use crate::ir::{Arithmetic, Comparison, Matcher, is_cast};
use crate::maxima::MAX_QUERY_REGEXES;
use crate::{Error, ErrorKind};

/// What an expression reads.
#[derive(Default)]
struct Reads {
    slots: Slots,
    values: Slots,
    is_volatile: bool,
    has_pattern: bool,
}

fn refuse_function(name: &str, error: Error) -> Refusal {
    Refusal { error, function: Some(name.to_owned()) }
}

impl Lowering {
    pub(super) fn formula(&mut self, parsed: &Parsed) -> Lowered<Formula> {
        let mut reads = Reads::default();
        let expression = Arc::new(self.expression(parsed, &mut reads)?);
        let Reads { slots, values, is_volatile, has_pattern } = reads;
        Ok(Formula { expression, slots, values, is_volatile, has_pattern })
    }

    /// The parts of a conjunction, so that each can run as soon as its own variables are bound.
    pub(super) fn conditions(&mut self, parsed: &Parsed) -> Lowered<Vec<Formula>> {
        let (mut pending, mut conditions) = (vec![parsed], Vec::new());
        while let Some(part) = pending.pop() {
            match part {
                Parsed::And(left, right) => pending.extend([&**right, &**left]),
                _ => conditions.push(self.formula(part)?),
            }
        }
        Ok(conditions)
    }

    pub(super) fn aggregate(
        &mut self,
        parsed: &AggregateExpression,
        over: &GraphPattern,
    ) -> Lowered<Aggregate> {
        let (name, argument, is_distinct) = match parsed {
            AggregateExpression::CountSolutions { distinct: false } => return Ok(Aggregate::Rows),
            AggregateExpression::CountSolutions { distinct: true } => {
                let mut slots = Slots::default();
                over.on_in_scope_variable(|variable| slots.insert(self.slot(variable)));
                return Ok(Aggregate::DistinctRows(slots.iter().collect()));
            }
            AggregateExpression::FunctionCall { name, expr, distinct } => (name, expr, *distinct),
        };
        let fold = match name {
            AggregateFunction::Count => Fold::Count,
            AggregateFunction::Sum => Fold::Sum,
            AggregateFunction::Avg => Fold::Average,
            AggregateFunction::Min => Fold::Least,
            AggregateFunction::Max => Fold::Greatest,
            AggregateFunction::Sample => Fold::Sample,
            AggregateFunction::GroupConcat { separator } => {
                Fold::Concatenation(separator.as_deref().unwrap_or(" ").to_owned())
            }
            AggregateFunction::Custom(name) => return Err(unknown_function(name.as_str())),
        };
        Ok(Aggregate::Of { fold, argument: self.formula(argument)?, is_distinct })
    }

    fn list(&mut self, parsed: &[Parsed], reads: &mut Reads) -> Lowered<Vec<Expression>> {
        parsed.iter().map(|part| self.expression(part, reads)).collect()
    }

    fn pair(&mut self, left: &Parsed, right: &Parsed, reads: &mut Reads) -> Lowered<Box<[Expression; 2]>> {
        Ok(Box::new([self.expression(left, reads)?, self.expression(right, reads)?]))
    }

    fn expression(&mut self, parsed: &Parsed, reads: &mut Reads) -> Lowered<Expression> {
        Ok(match parsed {
            Parsed::NamedNode(iri) => Expression::Constant(iri.clone().into()),
            Parsed::Literal(literal) => Expression::Constant(literal.clone().into()),
            Parsed::Variable(variable) => {
                let slot = self.slot(variable);
                reads.slots.insert(slot);
                reads.values.insert(slot);
                Expression::Variable(slot)
            }
            Parsed::Bound(variable) => {
                reads.slots.insert(self.slot(variable));
                Expression::Bound(self.slot(variable))
            }
            Parsed::Exists(pattern) => {
                let pattern = self.pattern(pattern)?;
                reads.slots = reads.slots.or(&pattern.mentioned);
                reads.values = reads.values.or(&pattern.mentioned);
                reads.has_pattern = true;
                self.tests.push(pattern);
                Expression::Exists(self.tests.len() - 1)
            }
            Parsed::Or(left, right) => Expression::Or(self.pair(left, right, reads)?),
            Parsed::And(left, right) => Expression::And(self.pair(left, right, reads)?),
            Parsed::SameTerm(left, right) => Expression::SameTerm(self.pair(left, right, reads)?),
            Parsed::Equal(left, right) => {
                Expression::Compare(Comparison::Equal, self.pair(left, right, reads)?)
            }
            Parsed::Less(left, right) | Parsed::Greater(right, left) => {
                Expression::Compare(Comparison::Less, self.pair(left, right, reads)?)
            }
            Parsed::LessOrEqual(left, right) | Parsed::GreaterOrEqual(right, left) => {
                Expression::Compare(Comparison::LessOrEqual, self.pair(left, right, reads)?)
            }
            Parsed::Add(left, right) => {
                Expression::Calculate(Arithmetic::Add, self.pair(left, right, reads)?)
            }
            Parsed::Subtract(left, right) => {
                Expression::Calculate(Arithmetic::Subtract, self.pair(left, right, reads)?)
            }
            Parsed::Multiply(left, right) => {
                Expression::Calculate(Arithmetic::Multiply, self.pair(left, right, reads)?)
            }
            Parsed::Divide(left, right) => {
                Expression::Calculate(Arithmetic::Divide, self.pair(left, right, reads)?)
            }
            Parsed::UnaryPlus(inner) | Parsed::UnaryMinus(inner) => {
                let inner = Box::new(self.expression(inner, reads)?);
                Expression::Signed { is_negated: matches!(parsed, Parsed::UnaryMinus(_)), inner }
            }
            Parsed::Not(inner) => Expression::Not(Box::new(self.expression(inner, reads)?)),
            Parsed::In(needle, list) => {
                Expression::In(Box::new(self.expression(needle, reads)?), self.list(list, reads)?)
            }
            Parsed::If(test, then, otherwise) => {
                Expression::If(Box::new(self.expression(test, reads)?), self.pair(then, otherwise, reads)?)
            }
            Parsed::Coalesce(list) => Expression::Coalesce(self.list(list, reads)?),
            Parsed::FunctionCall(function, arguments) => {
                reads.is_volatile |=
                    matches!(function, Function::Rand | Function::Uuid | Function::StrUuid | Function::BNode);
                let arguments = self.list(arguments, reads)?;
                self.call(function, arguments)?
            }
        })
    }

    fn call(&mut self, function: &Function, arguments: Vec<Expression>) -> Lowered<Expression> {
        let mut matcher = None;
        match function {
            Function::Custom(name) if !is_cast(name.as_str()) => return Err(unknown_function(name.as_str())),
            Function::Custom(name) if arguments.len() != 1 => {
                let message = format!("the cast to {name} takes one argument, not {}", arguments.len());
                return Err(refuse_function(name.as_str(), Error::new(ErrorKind::Invalid, message)));
            }
            Function::Regex | Function::Replace => {
                self.regexes += 1;
                if self.regexes > MAX_QUERY_REGEXES {
                    let message = format!(
                        "the query has more than the limit of {MAX_QUERY_REGEXES} regular expressions"
                    );
                    return Err(refuse_function(
                        &function.to_string(),
                        Error::new(ErrorKind::Limit, message),
                    ));
                }
                matcher = Some(Matcher::default());
            }
            _ => {}
        }
        Ok(Expression::Call { function: function.clone(), arguments, matcher })
    }
}

fn unknown_function(name: &str) -> Refusal {
    let error = Error::new(ErrorKind::Unsupported, format!("unknown function <{name}>"));
    refuse_function(
        name,
        error.with_help("the functions are those of SPARQL 1.1, and casts such as `xsd:integer(…)`"),
    )
}
