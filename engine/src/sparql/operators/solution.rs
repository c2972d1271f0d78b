//! A row as expressions see it, with the functions that depend on the query or its run.

use std::cell::OnceCell;
use std::fmt::Write;

use super::{Demand, Executor, compile};
use crate::Term;
use crate::builtin::{Number, Operand};
use crate::expr::{Fault, Match, Outcome, Solution};
use crate::ir::{Argument, Impure, Variable};
use crate::sparql::algebra::{Formula, Slot, Slots};
use crate::sparql::cell::Cell;
use crate::terms::borrow;

pub(super) struct RowSolution<'s, 'c, 'a> {
    pub(super) executor: &'s Executor<'c, 'a>,
    pub(super) row: &'s [Cell],
    /// A number that no other solution has, for `BNODE`.
    pub(super) serial: OnceCell<u64>,
}

impl RowSolution<'_, '_, '_> {
    pub(super) fn as_match(&self) -> Match<'_> {
        Match::of_solution(self, self.executor.context.terms.environment())
    }

    /// `None` for an error. One that is a limit fails the query.
    #[inline]
    pub(super) fn accept<T>(&self, outcome: Result<T, Fault>) -> Option<T> {
        match outcome {
            Ok(value) => return Some(value),
            Err(Fault::Undefined) => {}
            Err(Fault::Limit(error)) => _ = self.executor.context.status.fail_with(error),
        }
        None
    }

    pub(super) fn satisfies(&self, formula: &Formula) -> bool {
        self.accept(self.as_match().truth(&formula.expression)) == Some(true)
    }

    pub(super) fn evaluate(&self, formula: &Formula) -> Option<Outcome<'_>> {
        self.accept(self.as_match().evaluate(&formula.expression))
    }

    pub(super) fn value(&self, formula: &Formula) -> Cell {
        match formula.as_variable() {
            Some(slot) => self.row[slot].clone(),
            None => self.executor.context.terms.cell(self.evaluate(formula)),
        }
    }

    /// Whether the query's `test`th pattern has a match.
    fn exists(&self, test: usize) -> bool {
        let Executor { context, tests, fixed, .. } = self.executor;
        let pattern = &context.algebra.tests[test];
        let bound: Slots = pattern.mentioned.iter().filter(|&slot| self.row[slot].is_bound()).collect();
        let demand = Demand { is_repeated: true, ..Demand::default() };
        let Ok(node) = tests[test].get_or_init(|| compile(pattern, demand, &bound, context)) else {
            return false;
        };
        let outer = fixed.replace(bound);
        let has_match = node.has_match(self.executor, &mut self.row.to_vec());
        fixed.replace(outer);
        has_match
    }
}

impl Solution for RowSolution<'_, '_, '_> {
    fn read(&self, argument: Argument) -> Option<Outcome<'_>> {
        let slot = match argument {
            Argument::Constant(constant) => {
                return Some(Outcome::Stored(self.executor.context.terms.operand(constant)));
            }
            Argument::Variable(slot) => slot as Slot,
        };
        match &self.row[slot] {
            Cell::Known(id) => Some(Outcome::Stored(*id)),
            Cell::Computed(term) => Some(Outcome::Other(Operand::Borrowed(borrow(term)))),
            Cell::Unbound => None,
            Cell::Present => unreachable!("a variable that is read is asked for"),
        }
    }

    fn is_bound(&self, variable: Variable) -> bool {
        self.row[variable as Slot].is_bound()
    }

    fn call(&self, function: Impure, operands: &[Operand<'_>]) -> Option<Operand<'static>> {
        let terms = self.executor.context.terms;
        Some(match (function, operands.first().map(Operand::term)) {
            (Impure::Exists(test), _) => Operand::boolean(self.exists(test)),
            (Impure::Random, _) => Operand::number(Number::Double(rand::random())),
            (Impure::Uuid, _) => Operand::copy(Term::Iri(&format!("urn:uuid:{}", random_uuid()))),
            (Impure::UuidString, _) => Operand::copy(Term::String(&random_uuid())),
            (Impure::BlankNode, None) => Operand::Owned(terms.new_blank(terms.next_serial(), "")),
            (Impure::BlankNode, Some(Term::String(name))) => {
                let mut tag = String::from("x");
                name.bytes().for_each(|byte| write!(tag, "{byte:02x}").expect("a String takes any text"));
                Operand::Owned(terms.new_blank(*self.serial.get_or_init(|| terms.next_serial()), &tag))
            }
            (Impure::BlankNode, Some(_)) => return None,
        })
    }
}

/// A UUID of version 4.
fn random_uuid() -> String {
    let bits = rand::random::<u128>() & !(0xf << 76 | 0b11 << 62) | 4 << 76 | 0b10 << 62;
    let hex = format!("{bits:032x}");
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}
