//! What a rule computes from the terms of a match: `FILTER`, `BIND`, `SKOLEM` and the aggregations.

mod adjust;
mod aggregation;
mod argument;
mod chunk;
mod display;
mod evaluate;
mod expression;
mod extreme;
mod function;
mod outcome;
mod ranks;
#[cfg(test)]
mod tests;
mod total;

pub(crate) use aggregation::{Aggregation, Fold, Tally};
pub(crate) use argument::{Argument, Variable};
#[expect(unused_imports, reason = "the batched join is not in yet")]
pub(crate) use chunk::Chunk;
use evaluate::Match;
pub(crate) use expression::Expression;
pub(crate) use function::Function;
pub(crate) use ranks::Ranks;

use crate::Error;
pub(crate) use crate::builtin::Comparison;
use crate::terms::{Dictionary, Id, Term, skolem};

/// Why an expression has no value.
#[derive(Debug)]
pub(crate) enum Fault {
    /// An expression error, such as a division by zero. It drops the match.
    Undefined,
    /// A term is too long, or there are too many. It stops the run.
    Limit(Error),
}

/// A part of a rule body that reads no facts. `bindings` are always indexed by [`Variable`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Condition {
    Filter(Expression),
    Bind(Expression, Argument),
    /// The terms, and their node.
    Skolem(Vec<Argument>, Argument),
}

impl Condition {
    /// `BIND`, which runs both ways if it is a `SKOLEM` of plain terms.
    pub(crate) fn bind(expression: Expression, target: Argument) -> Self {
        if let Expression::Call(Function::Skolem, parts) = &expression
            && let Some(terms) = parts.iter().map(Expression::as_argument).collect()
        {
            return Self::Skolem(terms, target);
        }
        Self::Bind(expression, target)
    }

    /// Each variable once, in ascending order.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> + use<> {
        let mut variables = Vec::new();
        match self {
            Self::Filter(expression) => expression.collect_variables(&mut variables),
            Self::Bind(expression, target) => {
                expression.collect_variables(&mut variables);
                variables.extend(target.variable());
            }
            Self::Skolem(terms, node) => {
                variables.extend(terms.iter().chain([node]).filter_map(|term| term.variable()))
            }
        }
        ascending(variables)
    }

    pub(crate) fn substitute(&self, replacement: &impl Fn(Variable) -> Argument) -> Self {
        let replace = |argument: &Argument| argument.variable().map_or(*argument, replacement);
        match self {
            Self::Filter(expression) => Self::Filter(expression.substitute(replacement)),
            Self::Bind(expression, target) => Self::Bind(expression.substitute(replacement), replace(target)),
            Self::Skolem(terms, node) => Self::Skolem(terms.iter().map(replace).collect(), replace(node)),
        }
    }

    /// Whether it can compute the unbound `variable` from the bound ones.
    pub(crate) fn can_bind(&self, variable: Variable, is_bound: &impl Fn(Variable) -> bool) -> bool {
        let wanted = Argument::Variable(variable);
        let is_known = |argument: &Argument| *argument != wanted && argument.variable().is_none_or(is_bound);
        match self {
            Self::Filter(_) => false,
            Self::Bind(expression, target) => {
                *target == wanted && expression.all_terms(&mut |term| is_known(&term))
            }
            Self::Skolem(terms, node) if *node == wanted => terms.iter().all(is_known),
            Self::Skolem(terms, node) => is_known(node) && terms.contains(&wanted),
        }
    }

    /// The value of a variable that it [can bind](Self::can_bind), or `None` for a node that is not a
    /// `SKOLEM` of such terms.
    ///
    /// It cannot tell which of a node's other terms are bound, so only [`Self::holds`] compares those.
    pub(crate) fn value(
        &self,
        variable: Variable,
        bindings: &[Id],
        dictionary: &Dictionary,
    ) -> Result<Option<Id>, Fault> {
        let (found, wanted) = (Match { bindings, dictionary }, Argument::Variable(variable));
        match self {
            Self::Filter(_) => unreachable!("a filter binds nothing"),
            Self::Bind(expression, _) => found.evaluate(expression)?.intern(dictionary).map(Some),
            Self::Skolem(terms, node) if *node == wanted => {
                let label = found.skolem_label(terms.iter().map(|&term| Ok(found.stored(term))))?;
                dictionary.intern(Term::Blank(label.as_str())).map(Some).map_err(Fault::Limit)
            }
            Self::Skolem(terms, node) => {
                let Some(parts) = found.skolem_parts(*node, terms.len()) else { return Ok(None) };
                let Some(place) = terms.iter().position(|&term| term == wanted) else { return Ok(None) };
                let fits = terms.iter().zip(&parts).all(|(&term, &part)| match term {
                    Argument::Constant(_) => found.is_part(term, part),
                    Argument::Variable(_) => term != wanted || part == parts[place],
                });
                let id = fits.then(|| parts[place].with_term(|term| dictionary.intern(term))).flatten();
                id.transpose().map_err(Fault::Limit)
            }
        }
    }

    /// The outcome with all variables bound. Nothing is added to the dictionary.
    #[inline]
    pub(crate) fn holds(&self, bindings: &[Id], dictionary: &Dictionary) -> Result<bool, Fault> {
        let found = Match { bindings, dictionary };
        match self {
            Self::Filter(expression) => found.truth(expression),
            Self::Bind(expression, target) => {
                Ok(found.evaluate(expression)?.is_same_term(found.stored(*target), dictionary))
            }
            Self::Skolem(terms, node) => Ok(found
                .skolem_parts(*node, terms.len())
                .is_some_and(|parts| terms.iter().zip(parts).all(|(&term, part)| found.is_part(term, part)))),
        }
    }
}

impl<'a> Match<'a> {
    fn skolem_parts(self, node: Argument, count: usize) -> Option<smallvec::SmallVec<[skolem::Part<'a>; 4]>> {
        let Term::Blank(label) = self.dictionary.term(self.id(node)) else { return None };
        skolem::parts(label).filter(|parts| parts.len() == count)
    }

    fn is_part(self, term: Argument, part: skolem::Part<'_>) -> bool {
        part.with_term(|part| part == self.dictionary.term(self.id(term))) == Some(true)
    }
}

fn ascending(mut variables: Vec<Variable>) -> std::vec::IntoIter<Variable> {
    variables.sort_unstable();
    variables.dedup();
    variables.into_iter()
}
