//! Evaluates a condition on one match.

use smallvec::SmallVec;

use super::evaluate::Match;
use super::{Environment, Fault};
use crate::ir::{Argument, Condition, Variable};
use crate::terms::{Id, Term, skolem};

impl Condition {
    /// The value of a variable that it [can bind](Self::can_bind), or `None` for a node that is not a
    /// `SKOLEM` of such terms. `bindings` are by variable.
    ///
    /// It cannot tell which of a node's other terms are bound, so only [`Self::holds`] compares those.
    pub(crate) fn value(
        &self,
        variable: Variable,
        bindings: &[Id],
        environment: Environment<'_>,
    ) -> Result<Option<Id>, Fault> {
        Match::of_row(bindings, environment).solve(self, variable)
    }

    /// The outcome with all variables bound. Nothing is added to the dictionary.
    #[inline]
    pub(crate) fn holds(&self, bindings: &[Id], environment: Environment<'_>) -> Result<bool, Fault> {
        Match::of_row(bindings, environment).satisfies(self)
    }
}

impl<'a> Match<'a> {
    /// See [`Condition::value`].
    pub(super) fn solve(&self, condition: &Condition, variable: Variable) -> Result<Option<Id>, Fault> {
        let wanted = Argument::Variable(variable);
        let environment = self.environment;
        match condition {
            Condition::Filter(_) => unreachable!("a filter binds nothing"),
            Condition::Bind(expression, _) => self.evaluate(expression)?.intern(environment).map(Some),
            Condition::Skolem(terms, node) if *node == wanted => {
                let label = self.skolem_label(terms.iter().map(|&term| self.read(term)))?;
                environment.intern(Term::Blank(label.as_str())).map(Some).map_err(Fault::Limit)
            }
            Condition::Skolem(terms, node) => {
                let Some(parts) = self.skolem_parts(*node, terms.len()) else { return Ok(None) };
                let Some(place) = terms.iter().position(|&term| term == wanted) else { return Ok(None) };
                let fits = terms.iter().zip(&parts).all(|(&term, &part)| match term {
                    Argument::Constant(_) => self.is_part(term, part),
                    Argument::Variable(_) => term != wanted || part == parts[place],
                });
                let id = fits.then(|| parts[place].with_term(|term| environment.intern(term))).flatten();
                id.transpose().map_err(Fault::Limit)
            }
        }
    }

    #[inline]
    pub(super) fn satisfies(&self, condition: &Condition) -> Result<bool, Fault> {
        match condition {
            Condition::Filter(expression) => self.truth(expression),
            Condition::Bind(expression, target) => {
                Ok(self.evaluate(expression)?.is_same_term(self.read(*target)?, self.environment))
            }
            Condition::Skolem(terms, node) => Ok(self
                .skolem_parts(*node, terms.len())
                .is_some_and(|parts| terms.iter().zip(parts).all(|(&term, part)| self.is_part(term, part)))),
        }
    }

    fn skolem_parts(&self, node: Argument, count: usize) -> Option<SmallVec<[skolem::Part<'a>; 4]>> {
        let Term::Blank(label) = self.environment.term(self.id(node)?) else { return None };
        skolem::parts(label).filter(|parts| parts.len() == count)
    }

    fn is_part(&self, term: Argument, part: skolem::Part<'_>) -> bool {
        self.id(term).and_then(|id| part.with_term(|part| part == self.environment.term(id))) == Some(true)
    }
}
