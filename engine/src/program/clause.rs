//! Rules as they were written, one for each head atom.

use std::sync::Arc;

use super::{Body, Origin, Pattern, Visibility};
use crate::ir::{Aggregation, Argument, Condition, Variable};
use crate::syntax;
use crate::terms::Id;

/// A rule with one head atom, whose predicates may not all be known yet.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub(crate) head: Pattern,
    pub(crate) body: Body<Pattern>,
    pub(crate) aggregates: Vec<Aggregate>,
    pub(crate) origin: Arc<Origin>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Aggregate {
    pub(crate) body: Body<Pattern>,
    /// The variables after `ON`, and then one for each of the `aggregations`.
    pub(crate) columns: Vec<Argument>,
    pub(crate) aggregations: Vec<Aggregation>,
}

impl Body<Pattern> {
    pub(crate) fn substitute(&self, value_of: &impl Fn(Variable) -> Argument) -> Self {
        Self {
            atoms: self.atoms.iter().map(|pattern| pattern.substitute(value_of)).collect(),
            conditions: self.conditions.iter().map(|condition| condition.substitute(value_of)).collect(),
            negations: self.negations.iter().map(|negation| negation.substitute(value_of)).collect(),
        }
    }
}

impl Clause {
    /// One clause for each head atom of `rule`.
    pub(crate) fn split(
        rule: syntax::Rule,
        file: Arc<str>,
        is_built_in: bool,
        rdf_type: Id,
        visibility: &dyn Fn(Id) -> Visibility,
    ) -> Vec<Self> {
        let syntax::Rule {
            head,
            body,
            conditions,
            negations,
            aggregates,
            variable_names,
            line,
            column,
            text,
        } = rule;
        let origin = Arc::new(Origin { file, is_built_in, line, column, text, variable_names });
        let patterns = |atoms: Vec<syntax::Atom>| -> Vec<Pattern> {
            atoms.into_iter().map(|atom| Pattern::new(atom, rdf_type, visibility)).collect()
        };
        let convert = |atoms, conditions: Vec<Condition>, negations: Vec<syntax::Negation>| {
            let negations = negations.into_iter().map(|negation| Body {
                conditions: negation.conditions,
                ..Body::of(patterns(negation.atoms))
            });
            Body { atoms: patterns(atoms), conditions, negations: negations.collect() }
        };
        let body = convert(body, conditions, negations);
        let aggregates = aggregates.into_iter().map(|aggregate| {
            let (aggregations, results): (Vec<_>, Vec<_>) = aggregate.results.into_iter().unzip();
            Aggregate {
                body: convert(aggregate.body, aggregate.conditions, aggregate.negations),
                columns: aggregate.groups.into_iter().chain(results).map(Argument::Variable).collect(),
                aggregations,
            }
        });
        let aggregates: Vec<_> = aggregates.collect();
        let clause = |head| Self {
            head,
            body: body.clone(),
            aggregates: aggregates.clone(),
            origin: Arc::clone(&origin),
        };
        patterns(head).into_iter().map(clause).collect()
    }

    pub(crate) fn is_monotone(&self) -> bool {
        self.body.negations.is_empty() && self.aggregates.is_empty()
    }

    /// Every atom, also those inside negations and aggregates.
    pub(crate) fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        let aggregated = self.aggregates.iter().flat_map(|aggregate| aggregate.body.all_atoms());
        self.body.all_atoms().chain(aggregated).chain([&self.head])
    }
}
