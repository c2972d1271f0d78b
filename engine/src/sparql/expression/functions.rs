//! Function calls: those that depend on the query or its run here, the rest in [`builtin`].

use std::fmt::Write;

use oxrdf::NamedNode;
use smallvec::SmallVec;
use spargebra::algebra::Function;

use super::Solution;
use crate::builtin::{Number, Operand};
use crate::ir::Matcher;
use crate::maxima::MAX_TERM_BYTES;
use crate::sparql::algebra::Expression;
use crate::{ErrorKind, Term, builtin};

pub(super) fn call<'a, 'c: 'a>(
    function: &Function,
    arguments: &'a [Expression],
    matcher: Option<&Matcher>,
    solution: &'a impl Solution<'c>,
) -> Option<Operand<'a>> {
    let operands = arguments.iter().map(|argument| argument.evaluate(solution));
    let result = if *function == Function::Concat {
        builtin::concatenate(operands)
    } else {
        apply(function, &operands.collect::<Option<SmallVec<[_; 4]>>>()?, matcher, solution)
    }?;
    if result.is_too_long() {
        let message = format!("a computed string is longer than the limit of {MAX_TERM_BYTES} bytes");
        solution.context().watch.fail(ErrorKind::Limit, message);
        return None;
    }
    Some(result)
}

fn apply<'a, 'c: 'a>(
    function: &Function,
    operands: &[Operand<'a>],
    matcher: Option<&Matcher>,
    solution: &'a impl Solution<'c>,
) -> Option<Operand<'a>> {
    let context = solution.context();
    match (function, operands.first().map(Operand::term)) {
        (Function::Now, None) => Some(Operand::Borrowed(context.now())),
        (Function::Iri, Some(Term::String(iri))) => {
            let resolved = context.algebra.base.as_ref()?.resolve(iri).ok()?;
            Some(Operand::Owned(NamedNode::new_unchecked(resolved.into_inner()).into()))
        }
        (Function::Rand, None) => Some(Operand::number(Number::Double(rand::random()))),
        (Function::Uuid, None) => Some(Operand::copy(Term::Iri(&format!("urn:uuid:{}", random_uuid())))),
        (Function::StrUuid, None) => Some(Operand::copy(Term::String(&random_uuid()))),
        (Function::BNode, None) => {
            Some(Operand::Owned(context.terms.new_blank(context.terms.next_serial(), "")))
        }
        (Function::BNode, Some(Term::String(name))) => {
            let mut tag = String::from("x");
            name.bytes().for_each(|byte| write!(tag, "{byte:02x}").expect("a String takes any text"));
            Some(Operand::Owned(context.terms.new_blank(solution.serial(), &tag)))
        }
        _ => builtin::call(function, operands, matcher),
    }
}

/// A UUID of version 4.
fn random_uuid() -> String {
    let bits = rand::random::<u128>() & !(0xf << 76 | 0b11 << 62) | 4 << 76 | 0b10 << 62;
    let hex = format!("{bits:032x}");
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}
