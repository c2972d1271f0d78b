//! Turns spargebra's tree into ours.

use std::sync::Arc;

use foldhash::HashMap;
use oxiri::Iri;
use oxrdf::{BlankNode, NamedNode, Variable};
use spargebra::Query;
use spargebra::algebra::{Expression, GraphPattern, OrderExpression};
use spargebra::term::{GroundTerm, TermPattern, TriplePattern};

use super::{Algebra, Argument, Basic, Constant, Dataset, Form, Modifiers, Pattern, Slot, TemplateTerm};
use crate::{Error, ErrorKind};

/// Why a query that parses cannot be run.
pub(crate) struct Refusal {
    pub(crate) error: Error,
    /// The name of the function at fault.
    pub(crate) function: Option<String>,
}

pub(super) type Lowered<T> = Result<T, Refusal>;

pub(super) fn refusal(kind: ErrorKind, message: impl Into<String>) -> Refusal {
    Refusal { error: Error::new(kind, message), function: None }
}

#[derive(Default)]
pub(super) struct Lowering {
    /// The slots of the current scope, by `?name` or `_:label`.
    scope: HashMap<String, Slot>,
    width: usize,
    constants: HashMap<oxrdf::Term, Constant>,
    pub(super) tests: Vec<Pattern>,
    pub(super) triples: usize,
    pub(super) repetitions: usize,
    /// The regular expressions that have been compiled.
    pub(super) regexes: usize,
    pub(super) base: Option<Arc<Iri<String>>>,
    pub(super) reads_clock: bool,
}

impl Algebra {
    /// `typed` are the names of the variables in the text, as against those that the parser made up.
    pub(crate) fn lower(query: &Query, typed: &[&str]) -> Lowered<Self> {
        let (Query::Select { pattern, base_iri, dataset }
        | Query::Ask { pattern, base_iri, dataset }
        | Query::Construct { pattern, base_iri, dataset, .. }
        | Query::Describe { pattern, base_iri, dataset }) = query;
        let iris = |graphs: &[NamedNode]| graphs.iter().map(|graph| graph.as_str().to_owned()).collect();
        let dataset = dataset.as_ref().map(|dataset| Dataset {
            default: iris(&dataset.default),
            named: iris(dataset.named.as_deref().unwrap_or_default()),
        });
        let mut lowering = Lowering { base: base_iri.clone().map(Arc::new), ..Lowering::default() };
        let lowered = lowering.pattern(pattern)?;
        let mut columns = Vec::new();
        pattern.on_in_scope_variable(|variable| {
            columns.push((variable.as_str().to_owned(), lowering.slot(variable)))
        });
        let form = match query {
            Query::Select { .. } => Form::Select(columns),
            Query::Ask { .. } => Form::Ask,
            Query::Construct { template, .. } => Form::Construct(lowering.template(template)),
            Query::Describe { .. } => {
                let slots = columns.into_iter().map(|(_, slot)| slot).collect();
                Form::Describe { named: lowering.constants(&described_iris(pattern, typed)), slots }
            }
        };
        let Lowering { width, constants, tests, repetitions, reads_clock, .. } = lowering;
        let mut constants: Vec<_> = constants.into_iter().collect();
        constants.sort_unstable_by_key(|&(_, position)| position);
        let constants = constants.into_iter().map(|(term, _)| term).collect();
        Ok(Self { form, pattern: lowered, tests, constants, width, repetitions, reads_clock, dataset })
    }
}

/// The IRIs after `DESCRIBE`. The parser binds them in each solution, so with none they would be lost.
fn described_iris(mut pattern: &GraphPattern, typed: &[&str]) -> Vec<NamedNode> {
    let mut iris = Vec::new();
    loop {
        pattern = match pattern {
            GraphPattern::Slice { inner, .. }
            | GraphPattern::Project { inner, .. }
            | GraphPattern::OrderBy { inner, .. } => inner,
            GraphPattern::Extend { inner, variable, expression: Expression::NamedNode(iri) }
                if !typed.contains(&variable.as_str()) =>
            {
                iris.push(iri.clone());
                inner
            }
            _ => return iris,
        }
    }
}

impl Lowering {
    pub(super) fn fresh_slot(&mut self) -> Slot {
        self.width += 1;
        self.width - 1
    }

    fn named_slot(&mut self, name: String) -> Slot {
        let slot = self.scope.get(&name).copied().unwrap_or_else(|| self.fresh_slot());
        self.scope.insert(name, slot);
        slot
    }

    pub(super) fn slot(&mut self, variable: &Variable) -> Slot {
        self.named_slot(variable.to_string())
    }

    pub(super) fn constant(&mut self, term: impl Into<oxrdf::Term>) -> Constant {
        let next = self.constants.len();
        *self.constants.entry(term.into()).or_insert(next)
    }

    pub(super) fn constants(&mut self, iris: &[NamedNode]) -> Vec<Constant> {
        iris.iter().map(|iri| self.constant(iri.clone())).collect()
    }

    pub(super) fn argument(&mut self, term: &TermPattern) -> Argument {
        match term {
            TermPattern::NamedNode(iri) => Argument::Constant(self.constant(iri.clone())),
            TermPattern::Literal(literal) => Argument::Constant(self.constant(literal.clone())),
            TermPattern::BlankNode(node) => Argument::Slot(self.named_slot(node.to_string())),
            TermPattern::Variable(variable) => Argument::Slot(self.slot(variable)),
        }
    }

    /// Runs `lower` in a scope that shares only `shared` with the current one, and gives it their slots.
    fn in_scope<T>(&mut self, shared: &[Variable], lower: impl FnOnce(&mut Self, Vec<Slot>) -> T) -> T {
        let slots: Vec<Slot> = shared.iter().map(|variable| self.slot(variable)).collect();
        let inner = shared.iter().map(Variable::to_string).zip(slots.iter().copied()).collect();
        let outer = std::mem::replace(&mut self.scope, inner);
        let lowered = lower(self, slots);
        self.scope = outer;
        lowered
    }

    pub(super) fn pattern(&mut self, pattern: &GraphPattern) -> Lowered<Pattern> {
        Ok(match pattern {
            GraphPattern::Bgp { patterns } => {
                let triples =
                    patterns.iter().map(|triple| self.triple_pattern(triple)).collect::<Lowered<_>>()?;
                Pattern::basic(Basic { triples, filters: Vec::new() })
            }
            GraphPattern::Path { subject, path, object } => {
                let ends = [self.argument(subject), self.argument(object)];
                self.path_pattern(path, ends)?
            }
            GraphPattern::Join { .. } => {
                let (mut pending, mut parts) = (vec![pattern], Vec::new());
                while let Some(part) = pending.pop() {
                    match part {
                        GraphPattern::Join { left, right } => pending.extend([&**right, &**left]),
                        _ => parts.push(self.pattern(part)?),
                    }
                }
                Pattern::join(parts)
            }
            GraphPattern::Union { left, right } => Pattern::union(self.pattern(left)?, self.pattern(right)?),
            GraphPattern::Minus { left, right } => Pattern::minus(self.pattern(left)?, self.pattern(right)?),
            GraphPattern::LeftJoin { left, right, expression } => {
                let (left, right) = (self.pattern(left)?, self.pattern(right)?);
                let conditions =
                    expression.as_ref().map(|expression| self.conditions(expression)).transpose()?;
                Pattern::optional(left, right, conditions.unwrap_or_default())
            }
            GraphPattern::Filter { expr, inner } => {
                let inner = self.pattern(inner)?;
                self.conditions(expr)?.into_iter().fold(inner, Pattern::filter)
            }
            GraphPattern::Extend { inner, variable, expression } => {
                let (inner, slot) = (self.pattern(inner)?, self.slot(variable));
                if inner.possible.contains(slot) {
                    return Err(refusal(
                        ErrorKind::Invalid,
                        format!("{variable} is assigned, but is already bound"),
                    ));
                }
                inner.bind(slot, self.formula(expression)?)
            }
            GraphPattern::Values { variables, bindings } => self.values(variables, bindings),
            GraphPattern::Group { inner, variables, aggregates } => {
                let results: Vec<Slot> = aggregates.iter().map(|(variable, _)| self.slot(variable)).collect();
                self.in_scope(variables, |this, keys| {
                    let lowered = this.pattern(inner)?;
                    let folds = aggregates.iter().map(|(_, aggregate)| this.aggregate(aggregate, inner));
                    let folds = folds.collect::<Lowered<Vec<_>>>()?;
                    if aggregates.iter().any(|(result, _)| this.scope.contains_key(&result.to_string())) {
                        return Err(refusal(
                            ErrorKind::Invalid,
                            "an aggregate stands inside a pattern or another aggregate",
                        ));
                    }
                    Ok(lowered.group(keys, results.into_iter().zip(folds).collect()))
                })?
            }
            GraphPattern::Slice { .. }
            | GraphPattern::Distinct { .. }
            | GraphPattern::Reduced { .. }
            | GraphPattern::Project { .. } => self.select(pattern)?,
            GraphPattern::Graph { name, inner } => {
                let name = self.argument(&name.clone().into());
                self.pattern(inner)?.in_graph(name)
            }
            _ => return Err(refusal(ErrorKind::Unsupported, "SERVICE is refused")),
        })
    }

    fn values(&mut self, variables: &[Variable], rows: &[Vec<Option<GroundTerm>>]) -> Pattern {
        let columns = variables.iter().map(|variable| self.slot(variable)).collect();
        let mut cell = |term: &Option<GroundTerm>| term.clone().map(|term| self.constant(term));
        Pattern::values(columns, rows.iter().map(|row| row.iter().map(&mut cell).collect()).collect())
    }

    /// The parser nests a selection as slice, distinct, projection and order, from the outside in.
    fn select(&mut self, mut pattern: &GraphPattern) -> Lowered<Pattern> {
        let (mut offset, mut limit, mut is_distinct) = (0, None, false);
        if let GraphPattern::Slice { inner, start, length } = pattern {
            (pattern, offset, limit) = (inner, *start as u64, length.map(|length| length as u64));
        }
        if let GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } = pattern {
            (is_distinct, pattern) = (matches!(pattern, GraphPattern::Distinct { .. }), inner);
        }
        let GraphPattern::Project { inner, variables } = pattern else {
            return Err(refusal(ErrorKind::Unsupported, "a selection without a projection is not supported"));
        };
        let (inner, keys) = match &**inner {
            GraphPattern::OrderBy { inner, expression } => (&**inner, expression.as_slice()),
            inner => (inner, [].as_slice()),
        };
        self.in_scope(variables, |this, projection| {
            let inner = this.pattern(inner)?;
            let order = keys.iter().map(|key| match key {
                OrderExpression::Asc(key) => Ok((this.formula(key)?, false)),
                OrderExpression::Desc(key) => Ok((this.formula(key)?, true)),
            });
            let (order, projection) = (order.collect::<Lowered<_>>()?, projection.into_iter().collect());
            Ok(inner.select(Modifiers { projection, order, is_distinct, offset, limit }))
        })
    }

    fn template(&mut self, template: &[TriplePattern]) -> Vec<[TemplateTerm; 3]> {
        let mut fresh = HashMap::<BlankNode, usize>::default();
        let mut lower = |term: TermPattern| match term {
            TermPattern::BlankNode(node) => {
                let next = fresh.len();
                TemplateTerm::Fresh(*fresh.entry(node).or_insert(next))
            }
            _ => TemplateTerm::Given(self.argument(&term)),
        };
        let triples = template.iter().cloned();
        triples
            .map(|triple| [triple.subject, triple.predicate.into(), triple.object].map(&mut lower))
            .collect()
    }
}
