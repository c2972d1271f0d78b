//! Moves the parts of a clause that are not a plain join into hidden predicates.

use std::sync::Arc;

use super::pattern::Space;
use super::template::{Definition, Draft};
use super::{Aggregate, Body, Clause, HasArguments, Kind, Name, Origin, Pattern, Program, variables};
use crate::ir::{Argument, Variable};

impl Program {
    /// Declares the predicates of `clauses`, and queues them to be made into rules.
    pub(super) fn enter(&mut self, clauses: &[Clause]) {
        for pattern in clauses.iter().flat_map(Clause::patterns) {
            if let Pattern::Fixed(name, arguments) = pattern {
                self.catalog.declare(*name, arguments.len());
            }
        }
        for clause in clauses.iter().rev() {
            let draft = self.lower(clause);
            self.templates.queue.push(draft);
        }
    }

    /// The hidden predicate that has a row for each group of an aggregate in one of the clauses.
    pub(crate) fn groups_of(&self, aggregate: &Aggregate) -> Name {
        self.groups[aggregate]
    }

    fn lower(&mut self, clause: &Clause) -> Draft {
        let Clause { head, body, aggregates, origin } = clause;
        let mut body = body.clone();
        for aggregate in aggregates {
            let definition = Definition {
                columns: aggregate.columns.clone(),
                body: aggregate.body.map(&mut |pattern| self.fix(pattern, origin)),
                kind: Kind::Groups(aggregate.aggregations.clone()),
            };
            let name = self.define(definition, origin);
            self.groups.insert(aggregate.clone(), name);
            body.atoms.push(Pattern::Fixed(name, aggregate.columns.clone()));
        }
        // Only atoms can choose the head's predicate, so a computed one goes through a table.
        let is_in_atom =
            |variable| body.atoms.iter().any(|atom| variables(atom.arguments()).any(|v| v == variable));
        if !head.open_variables().all(is_in_atom) {
            let columns: Vec<_> = variables(head.arguments()).map(Argument::Variable).collect();
            let name = self.define(Definition { columns: columns.clone(), body, kind: Kind::Each }, origin);
            body = Body::of(vec![Pattern::Fixed(name, columns)]);
        }
        Draft::new(head.clone(), body, Kind::Each, origin)
    }

    /// The hidden predicate with this `definition`, whose rule is queued unless it has been.
    pub(super) fn define(&mut self, definition: Definition, origin: &Arc<Origin>) -> Name {
        let next = self.parts.len() as u32;
        let number = *self.parts.entry(definition.clone()).or_insert(next);
        let name = Name::Part(number);
        if self.templates.defined_parts.insert(number) {
            let Definition { columns, body, kind } = definition;
            self.catalog.declare(name, columns.len());
            self.templates.queue.push(Draft::new(Pattern::Fixed(name, columns), body, kind, origin));
        }
        name
    }

    /// `pattern`, or if it is open, an atom over a hidden copy of all that it could match as written.
    pub(super) fn fix(&mut self, pattern: &Pattern, origin: &Arc<Origin>) -> Pattern {
        let Pattern::Open { space, arguments, written } = pattern else { return pattern.clone() };
        let mut constants = written.clone();
        if let Space::Triples { rdf_type } = *space
            && arguments[1] == Argument::Constant(rdf_type)
        {
            constants[1] = Some(rdf_type);
        }
        let general = constants.iter().enumerate().map(|(column, constant)| {
            constant.map_or(Argument::Variable(column as Variable), Argument::Constant)
        });
        let general: Vec<_> = general.collect();
        let copied = |arguments: &[Argument]| -> Vec<Argument> {
            arguments
                .iter()
                .zip(&constants)
                .filter(|(_, constant)| constant.is_none())
                .map(|pair| *pair.0)
                .collect()
        };
        let variable_names = (1..=general.len()).map(|column| format!("?{column}")).collect();
        let origin = Arc::new(Origin { variable_names, ..Origin::clone(origin) });
        let columns = copied(&general);
        let body =
            Body::of(vec![Pattern::Open { space: *space, arguments: general, written: constants.clone() }]);
        Pattern::Fixed(
            self.define(Definition { columns, body, kind: Kind::Each }, &origin),
            copied(arguments),
        )
    }
}
