//! Rule bodies and expressions, as every dialect compiles to them. [`crate::expr`] evaluates them.

mod aggregation;
mod argument;
mod body;
mod condition;
mod display;
mod expression;
mod function;
mod matcher;
mod maths;
mod operator;

pub(crate) use self::aggregation::{AggregateFunction, Aggregation, End};
pub(crate) use self::argument::{Argument, Variable};
pub(crate) use self::body::{Body, HasArguments, variables};
pub(crate) use self::condition::Condition;
pub(crate) use self::expression::Expression;
pub(crate) use self::function::{DURATION_TYPES, Function, Impure, is_cast};
pub(crate) use self::matcher::{Matcher, check_pattern};
pub(crate) use self::maths::Maths;
pub(crate) use self::operator::{Arithmetic, Comparison};
