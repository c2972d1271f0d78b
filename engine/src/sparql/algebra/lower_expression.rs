//! Turns spargebra's expressions and aggregates into ours.

use std::sync::Arc;

use spargebra::algebra::{
    AggregateExpression, AggregateFunction as ParsedAggregate, Expression as Parsed, Function as Sparql,
    GraphPattern,
};

use super::lower::{Lowered, Lowering, Refusal};
use super::{Aggregate, Formula, NOW, Slot, Slots};
use crate::ir::{
    AggregateFunction, Aggregation, Argument, Arithmetic, Comparison, End, Expression, Function, Impure,
    Matcher, Variable, is_cast,
};
use crate::maxima::MAX_QUERY_REGEXES;
use crate::terms::Id;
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
        let function = match name {
            ParsedAggregate::Count => AggregateFunction::Count,
            ParsedAggregate::Sum => AggregateFunction::Sum,
            ParsedAggregate::Avg => AggregateFunction::Average,
            ParsedAggregate::Min => AggregateFunction::Extreme(End::Least),
            ParsedAggregate::Max => AggregateFunction::Extreme(End::Greatest),
            ParsedAggregate::Sample => return self.formula(argument).map(Aggregate::Sample),
            ParsedAggregate::GroupConcat { separator } => {
                let separator = separator.as_deref().unwrap_or(" ").to_owned();
                return Ok(Aggregate::Concatenation {
                    argument: self.formula(argument)?,
                    separator,
                    is_distinct,
                });
            }
            ParsedAggregate::Custom(name) => return Err(unknown_function(name.as_str())),
        };
        let argument = self.formula(argument)?;
        let arguments = vec![Expression::clone(&argument.expression)];
        Ok(Aggregate::Of(Aggregation { function, is_distinct, arguments }, argument))
    }

    fn list(&mut self, parsed: &[Parsed], reads: &mut Reads) -> Lowered<Vec<Expression>> {
        parsed.iter().map(|part| self.expression(part, reads)).collect()
    }

    fn pair(&mut self, left: &Parsed, right: &Parsed, reads: &mut Reads) -> Lowered<Box<[Expression; 2]>> {
        Ok(Box::new([self.expression(left, reads)?, self.expression(right, reads)?]))
    }

    fn term(&mut self, term: impl Into<oxrdf::Term>) -> Expression {
        Expression::Term(Argument::Constant(self.constant(term) as Id))
    }

    /// A run of operators becomes one node, so that the depth stays that of the brackets.
    fn expression(&mut self, parsed: &Parsed, reads: &mut Reads) -> Lowered<Expression> {
        Ok(match parsed {
            Parsed::NamedNode(iri) => self.term(iri.clone()),
            Parsed::Literal(literal) => self.term(literal.clone()),
            Parsed::Variable(name) => {
                let slot = self.slot(name);
                reads.slots.insert(slot);
                reads.values.insert(slot);
                variable(slot)
            }
            Parsed::Bound(name) => {
                reads.slots.insert(self.slot(name));
                Expression::Call(Function::Bound, vec![variable(self.slot(name))])
            }
            Parsed::Exists(pattern) => {
                let pattern = self.pattern(pattern)?;
                reads.slots = reads.slots.or(&pattern.mentioned);
                reads.values = reads.values.or(&pattern.mentioned);
                reads.has_pattern = true;
                self.tests.push(pattern);
                Expression::Call(Function::Impure(Impure::Exists(self.tests.len() - 1)), Vec::new())
            }
            Parsed::Or(left, right) => {
                Expression::Any(flatten(*self.pair(left, right, reads)?, |part| match part {
                    Expression::Any(parts) => parts,
                    _ => vec![part],
                }))
            }
            Parsed::And(left, right) => {
                Expression::All(flatten(*self.pair(left, right, reads)?, |part| match part {
                    Expression::All(parts) => parts,
                    _ => vec![part],
                }))
            }
            Parsed::SameTerm(left, right) => {
                Expression::Call(Function::SameTerm, Vec::from(*self.pair(left, right, reads)?))
            }
            Parsed::Equal(left, right) => {
                Expression::Compare(Comparison::Equal, self.pair(left, right, reads)?)
            }
            Parsed::Less(left, right) | Parsed::Greater(right, left) => {
                Expression::Compare(Comparison::Less, self.pair(left, right, reads)?)
            }
            Parsed::LessOrEqual(left, right) | Parsed::GreaterOrEqual(right, left) => {
                Expression::Compare(Comparison::LessOrEqual, self.pair(left, right, reads)?)
            }
            Parsed::Add(left, right) => calculate(Arithmetic::Add, *self.pair(left, right, reads)?),
            Parsed::Subtract(left, right) => calculate(Arithmetic::Subtract, *self.pair(left, right, reads)?),
            Parsed::Multiply(left, right) => calculate(Arithmetic::Multiply, *self.pair(left, right, reads)?),
            Parsed::Divide(left, right) => calculate(Arithmetic::Divide, *self.pair(left, right, reads)?),
            Parsed::UnaryPlus(inner) | Parsed::UnaryMinus(inner) => {
                let inner = Box::new(self.expression(inner, reads)?);
                Expression::Signed { is_negated: matches!(parsed, Parsed::UnaryMinus(_)), inner }
            }
            Parsed::Not(inner) => match self.expression(inner, reads)? {
                Expression::Compare(Comparison::Equal, pair) => {
                    Expression::Compare(Comparison::NotEqual, pair)
                }
                inner => Expression::Not(Box::new(inner)),
            },
            Parsed::In(needle, list) => {
                Expression::In(Box::new(self.expression(needle, reads)?), self.list(list, reads)?)
            }
            Parsed::If(test, then, otherwise) => {
                let parts = [test, then, otherwise].into_iter().map(|part| self.expression(part, reads));
                Expression::Call(Function::If, parts.collect::<Lowered<_>>()?)
            }
            Parsed::Coalesce(list) => Expression::Call(Function::Coalesce, self.list(list, reads)?),
            Parsed::FunctionCall(Sparql::Now, _) => {
                self.reads_clock = true;
                Expression::Term(Argument::Constant(NOW))
            }
            Parsed::FunctionCall(function, arguments) => {
                let arguments = self.list(arguments, reads)?;
                let function = self.function(function, arguments.len())?;
                reads.is_volatile |= matches!(function, Function::Impure(_));
                Expression::Call(function, arguments)
            }
        })
    }

    fn function(&mut self, function: &Sparql, arguments: usize) -> Lowered<Function> {
        Ok(match function {
            Sparql::Custom(name) if !is_cast(name.as_str()) => return Err(unknown_function(name.as_str())),
            Sparql::Custom(name) if arguments != 1 => {
                let message = format!("the cast to {name} takes one argument, not {arguments}");
                return Err(refuse_function(name.as_str(), Error::new(ErrorKind::Invalid, message)));
            }
            Sparql::Regex | Sparql::Replace => {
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
                Function::Matching(function.clone(), Matcher::default())
            }
            Sparql::Concat => Function::Concat,
            Sparql::Iri => Function::Iri(self.base.clone()),
            Sparql::Rand => Function::Impure(Impure::Random),
            Sparql::Uuid => Function::Impure(Impure::Uuid),
            Sparql::StrUuid => Function::Impure(Impure::UuidString),
            Sparql::BNode => Function::Impure(Impure::BlankNode),
            _ => Function::Sparql(function.clone()),
        })
    }
}

fn variable(slot: Slot) -> Expression {
    Expression::Term(Argument::Variable(slot as Variable))
}

fn flatten(
    [left, right]: [Expression; 2],
    parts_of: impl Fn(Expression) -> Vec<Expression>,
) -> Vec<Expression> {
    let mut parts = parts_of(left);
    parts.extend(parts_of(right));
    parts
}

fn calculate(operator: Arithmetic, [left, right]: [Expression; 2]) -> Expression {
    match left {
        Expression::Calculate(first, mut steps) => {
            steps.push((operator, right));
            Expression::Calculate(first, steps)
        }
        _ => Expression::Calculate(Box::new(left), vec![(operator, right)]),
    }
}

fn unknown_function(name: &str) -> Refusal {
    let error = Error::new(ErrorKind::Unsupported, format!("unknown function <{name}>"));
    refuse_function(
        name,
        error.with_help("the functions are those of SPARQL 1.1, and casts such as `xsd:integer(…)`"),
    )
}
