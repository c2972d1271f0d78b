//! Turns spargebra's triple patterns and paths into ours.

use spargebra::algebra::PropertyPathExpression;
use spargebra::term::{NamedNodePattern, TriplePattern};

use super::lower::{Lowered, Lowering, refusal};
use super::{Argument, Path, Pattern, Triple, Verb};
use crate::ErrorKind;
use crate::maxima::MAX_QUERY_TRIPLES;

impl Lowering {
    fn triple(&mut self, ends: [Argument; 2], verb: Verb) -> Lowered<Triple> {
        self.triples += 1;
        if self.triples > MAX_QUERY_TRIPLES {
            let message = format!("the query has more than the limit of {MAX_QUERY_TRIPLES} triple patterns");
            return Err(refusal(ErrorKind::Limit, message));
        }
        Ok(Triple { ends, verb })
    }

    pub(super) fn triple_pattern(&mut self, pattern: &TriplePattern) -> Lowered<Triple> {
        let verb = match &pattern.predicate {
            NamedNodePattern::NamedNode(iri) => Verb::Path(Path::Property(self.constant(iri.clone()))),
            NamedNodePattern::Variable(variable) => {
                Verb::Variable { slot: self.slot(variable), excluded: Vec::new() }
            }
        };
        let ends = [self.argument(&pattern.subject), self.argument(&pattern.object)];
        self.triple(ends, verb)
    }

    /// Outside `+`, `*` and `?`, each route between two terms is a solution of its own.
    pub(super) fn path_pattern(
        &mut self,
        path: &PropertyPathExpression,
        [from, to]: [Argument; 2],
    ) -> Lowered<Pattern> {
        let verb = match path {
            PropertyPathExpression::Reverse(inner) => return self.path_pattern(inner, [to, from]),
            PropertyPathExpression::Sequence(first, second) => {
                let middle = Argument::Slot(self.fresh_slot());
                return Ok(Pattern::join([
                    self.path_pattern(first, [from, middle])?,
                    self.path_pattern(second, [middle, to])?,
                ]));
            }
            PropertyPathExpression::Alternative(left, right) => {
                return Ok(Pattern::union(
                    self.path_pattern(left, [from, to])?,
                    self.path_pattern(right, [from, to])?,
                ));
            }
            PropertyPathExpression::NegatedPropertySet(excluded) => {
                Verb::Variable { slot: self.fresh_slot(), excluded: self.constants(excluded) }
            }
            _ => Verb::Path(self.path(path)),
        };
        self.triple([from, to], verb).map(Pattern::triple)
    }

    fn path(&mut self, path: &PropertyPathExpression) -> Path {
        match path {
            PropertyPathExpression::NamedNode(iri) => Path::Property(self.constant(iri.clone())),
            PropertyPathExpression::NegatedPropertySet(excluded) => Path::AnyBut(self.constants(excluded)),
            PropertyPathExpression::Reverse(inner) => Path::Inverse(Box::new(self.path(inner))),
            PropertyPathExpression::Sequence(first, second) => {
                Path::Sequence(Box::new([self.path(first), self.path(second)]))
            }
            PropertyPathExpression::Alternative(left, right) => {
                Path::Alternative(Box::new([self.path(left), self.path(right)]))
            }
            PropertyPathExpression::ZeroOrOne(inner) => Path::ZeroOrOne(Box::new(self.path(inner))),
            PropertyPathExpression::OneOrMore(inner) => self.repetition(inner),
            PropertyPathExpression::ZeroOrMore(inner) => Path::ZeroOrOne(Box::new(self.repetition(inner))),
        }
    }

    fn repetition(&mut self, step: &PropertyPathExpression) -> Path {
        let step = Box::new(self.path(step));
        self.repetitions += 1;
        Path::OneOrMore(step, self.repetitions - 1)
    }
}
