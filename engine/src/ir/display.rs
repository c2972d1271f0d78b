//! Conditions and aggregations as they could be written in a rule.

use super::{Aggregation, Argument, Arithmetic, Condition, Expression};

type Namer<'a> = &'a dyn Fn(Argument) -> String;

impl Condition {
    pub(crate) fn display(&self, name: &impl Fn(Argument) -> String) -> String {
        match self {
            Self::Filter(comparison @ Expression::Compare(_, pair)) if pair[0].as_argument().is_some() => {
                comparison.display(name)
            }
            Self::Filter(expression) => format!("FILTER({})", expression.display(name)),
            Self::Bind(expression, target) => {
                format!("BIND({} AS {})", expression.display(name), name(*target))
            }
            Self::Skolem(terms, node) => {
                let terms: Vec<_> = terms.iter().chain([node]).map(|&term| name(term)).collect();
                format!("SKOLEM({})", terms.join(", "))
            }
        }
    }
}

impl Aggregation {
    pub(crate) fn display(&self, name: &impl Fn(Argument) -> String) -> String {
        let arguments = if self.arguments.is_empty() { "*".to_owned() } else { list(&self.arguments, name) };
        format!("{}({}{arguments})", self.function.name(), if self.is_distinct { "DISTINCT " } else { "" })
    }
}

impl Expression {
    fn display(&self, name: Namer<'_>) -> String {
        let join = |parts: &[Self], operator: &str| {
            parts.iter().map(|part| part.operand(name)).collect::<Vec<_>>().join(operator)
        };
        let join_tests = |parts: &[Self], operator| {
            let parts = parts.iter().map(|part| match part {
                Self::All(_) | Self::Any(_) => part.operand(name),
                _ => part.display(name),
            });
            parts.collect::<Vec<_>>().join(operator)
        };
        match self {
            Self::Term(argument) => name(*argument),
            Self::Compare(comparison, pair) => join(&pair[..], &format!(" {} ", comparison.symbol())),
            Self::Not(inner) => format!("!{}", inner.operand(name)),
            Self::All(parts) => join_tests(parts, " && "),
            Self::Any(parts) => join_tests(parts, " || "),
            Self::In(needle, options) => format!("{} IN ({})", needle.operand(name), list(options, name)),
            Self::Calculate(first, steps) => {
                steps.iter().fold(first.operand(name), |text, (operator, part)| {
                    text + symbol(*operator) + &part.operand(name)
                })
            }
            // Without the parentheses, the sign would become a part of a number.
            Self::Signed { is_negated, inner } => {
                format!("{}({})", if *is_negated { '-' } else { '+' }, inner.display(name))
            }
            Self::Call(function, arguments) => format!("{}({})", function.name(), list(arguments, name)),
        }
    }

    fn operand(&self, name: Namer<'_>) -> String {
        match self {
            Self::Term(_) | Self::Not(_) | Self::Signed { .. } | Self::Call(..) => self.display(name),
            _ => format!("({})", self.display(name)),
        }
    }
}

fn list(parts: &[Expression], name: Namer<'_>) -> String {
    parts.iter().map(|part| part.display(name)).collect::<Vec<_>>().join(", ")
}

fn symbol(operator: Arithmetic) -> &'static str {
    match operator {
        Arithmetic::Add => " + ",
        Arithmetic::Subtract => " - ",
        Arithmetic::Multiply => " * ",
        Arithmetic::Divide => " / ",
        Arithmetic::IntegerDivide => " idiv ",
        Arithmetic::Modulo => " mod ",
    }
}
