//! Function calls: those on the form of a term and the most common tests here, the rest by spareval.

use std::fmt::Write;
use std::sync::LazyLock;

use oxrdf::{Literal, NamedNode};
use smallvec::SmallVec;
use spareval::QueryEvaluator;
use spargebra::algebra::Function;
use sparopt::algebra::Expression as Foreign;

use super::matcher::{Matcher, replace};
use super::{Arithmetic, Expression, Number, Operand, Solution};
use crate::limits::MAX_TERM_BYTES;
use crate::query::cell::own;
use crate::query::context::Context;
use crate::terms::value::Value;
use crate::terms::vocabulary::{XSD, XSD_STRING};
use crate::{ErrorKind, Term};

const RDF_LANG_STRING: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString";
const CASTS: [&str; 17] = [
    "string",
    "boolean",
    "integer",
    "decimal",
    "float",
    "double",
    "dateTime",
    "date",
    "time",
    "duration",
    "yearMonthDuration",
    "dayTimeDuration",
    "gYear",
    "gYearMonth",
    "gMonth",
    "gMonthDay",
    "gDay",
];

static EVALUATOR: LazyLock<QueryEvaluator> = LazyLock::new(QueryEvaluator::new);

pub(crate) fn is_cast(iri: &str) -> bool {
    iri.strip_prefix(XSD).is_some_and(|name| CASTS.contains(&name))
}

fn foreign(term: Term<'_>) -> Option<Foreign> {
    match own(term) {
        oxrdf::Term::NamedNode(iri) => Some(Foreign::NamedNode(iri)),
        oxrdf::Term::Literal(literal) => Some(Foreign::Literal(literal)),
        oxrdf::Term::BlankNode(_) => None,
    }
}

fn delegate(expression: &Foreign) -> Option<Operand<'static>> {
    EVALUATOR.evaluate_expression(expression, []).map(Operand::Owned)
}

pub(super) fn calculate(operator: Arithmetic, left: Term<'_>, right: Term<'_>) -> Option<Operand<'static>> {
    if let Some((left, right)) = Number::of(left).zip(Number::of(right)) {
        return Some(Operand::Owned(left.apply(operator, right)?.to_term()));
    }
    let (left, right) = (Box::new(foreign(left)?), Box::new(foreign(right)?));
    match operator {
        Arithmetic::Add => delegate(&Foreign::Add(left, right)),
        Arithmetic::Subtract => delegate(&Foreign::Subtract(left, right)),
        Arithmetic::Multiply | Arithmetic::Divide => None,
    }
}

pub(super) fn sign(is_negated: bool, term: Term<'_>) -> Option<Operand<'static>> {
    match Number::of(term) {
        Some(number) => Some(Operand::Owned(if is_negated { number.negated()? } else { number }.to_term())),
        None if is_negated => delegate(&Foreign::UnaryMinus(Box::new(foreign(term)?))),
        None => delegate(&Foreign::UnaryPlus(Box::new(foreign(term)?))),
    }
}

pub(super) fn call<'a, 'c: 'a>(
    function: &Function,
    arguments: &'a [Expression],
    matcher: Option<&Matcher>,
    solution: &'a impl Solution<'c>,
) -> Option<Operand<'a>> {
    if *function == Function::Concat {
        return concatenate(arguments, solution);
    }
    let operands: SmallVec<[Operand<'a>; 4]> =
        arguments.iter().map(|argument| argument.evaluate(solution)).collect::<Option<_>>()?;
    let terms: SmallVec<[Term<'_>; 4]> = operands.iter().map(Operand::term).collect();
    let context = solution.context();
    let truth = match (function, terms.as_slice()) {
        (Function::Str | Function::Lang | Function::Datatype, _) => {
            return match &operands[0] {
                Operand::Borrowed(term) => part_of(function, *term).map(Operand::Borrowed),
                owned => part_of(function, owned.term()).map(|part| Operand::Owned(own(part))),
            };
        }
        (Function::IsIri, [term]) => matches!(term, Term::Iri(_)),
        (Function::IsBlank, [term]) => matches!(term, Term::Blank(_)),
        (Function::IsLiteral, [term]) => term.is_literal(),
        (Function::IsNumeric, &[term]) => matches!(Value::of(term), Value::Number(_)),
        (Function::Contains, &[whole, part]) => {
            compatible(whole, part).map(|(whole, part)| whole.contains(part))?
        }
        (Function::StrStarts, &[whole, part]) => {
            compatible(whole, part).map(|(whole, part)| whole.starts_with(part))?
        }
        (Function::StrEnds, &[whole, part]) => {
            compatible(whole, part).map(|(whole, part)| whole.ends_with(part))?
        }
        (Function::Regex, &[text, Term::String(pattern), ref rest @ ..]) => {
            matcher?.with(pattern, flags(rest)?, |regex| Some(regex.is_match(string(text)?.0)))?
        }
        (Function::Replace, &[text, Term::String(pattern), Term::String(replacement), ref rest @ ..]) => {
            let ((text, language), flags) = (string(text)?, flags(rest)?);
            let is_literal = flags.contains('q');
            let result = matcher?.with(pattern, flags, |regex| {
                replace(regex, text, replacement, is_literal, MAX_TERM_BYTES)
            })?;
            return new_string(result, language, context);
        }
        (Function::Now, []) => return Some(Operand::Borrowed(context.now())),
        (Function::Iri, &[Term::String(iri)]) => {
            let resolved = context.algebra.base.as_ref()?.resolve(iri).ok()?;
            return Some(Operand::Owned(NamedNode::new_unchecked(resolved.into_inner()).into()));
        }
        (Function::StrDt, &[Term::String(lexical), Term::Iri(datatype)]) => {
            return (datatype != RDF_LANG_STRING)
                .then(|| Operand::Owned(own(Term::typed(lexical, datatype))));
        }
        (Function::BNode, []) => {
            return Some(Operand::Owned(context.terms.new_blank(context.terms.next_serial(), "")));
        }
        (Function::BNode, &[Term::String(name)]) => {
            let mut tag = String::from("x");
            name.bytes().for_each(|byte| write!(tag, "{byte:02x}").expect("a String takes any text"));
            return Some(Operand::Owned(context.terms.new_blank(solution.serial(), &tag)));
        }
        _ => {
            let arguments = terms.iter().map(|&term| foreign(term)).collect::<Option<_>>()?;
            return delegate(&Foreign::FunctionCall(function.clone(), arguments)).filter(
                |result| match result.term() {
                    Term::String(text) | Term::LangString(text, _) => fits(text, context),
                    _ => true,
                },
            );
        }
    };
    Some(Operand::boolean(truth))
}

fn part_of<'a>(function: &Function, term: Term<'a>) -> Option<Term<'a>> {
    let (text, language, datatype) = match term {
        Term::Iri(iri) if *function == Function::Str => return Some(Term::String(iri)),
        Term::Iri(_) | Term::Blank(_) => return None,
        Term::String(text) => (text, "", XSD_STRING),
        Term::LangString(text, language) => (text, language, RDF_LANG_STRING),
        Term::Typed(lexical, datatype) => (lexical, "", datatype),
    };
    Some(match function {
        Function::Str => Term::String(text),
        Function::Lang => Term::String(language),
        _ => Term::Iri(datatype),
    })
}

/// The text and the language of a string.
fn string(term: Term<'_>) -> Option<(&str, Option<&str>)> {
    match term {
        Term::String(text) => Some((text, None)),
        Term::LangString(text, language) => Some((text, Some(language))),
        _ => None,
    }
}

fn compatible<'a>(whole: Term<'a>, part: Term<'a>) -> Option<(&'a str, &'a str)> {
    let ((whole, language), (part, part_language)) = (string(whole)?, string(part)?);
    (part_language.is_none() || part_language == language).then_some((whole, part))
}

fn flags<'a>(rest: &[Term<'a>]) -> Option<&'a str> {
    match rest {
        [] => Some(""),
        [Term::String(flags)] => Some(flags),
        _ => None,
    }
}

fn concatenate<'c>(parts: &[Expression], solution: &impl Solution<'c>) -> Option<Operand<'static>> {
    let (mut joined, mut common) = (String::new(), None);
    for (position, part) in parts.iter().enumerate() {
        let part = part.evaluate(solution)?;
        let (text, language) = string(part.term())?;
        joined.push_str(text);
        if position == 0 {
            common = language.map(str::to_owned);
        } else if common.as_deref() != language {
            common = None;
        }
        if joined.len() > MAX_TERM_BYTES {
            break;
        }
    }
    new_string(joined, common.as_deref(), solution.context())
}

fn new_string(text: String, language: Option<&str>, context: &Context<'_>) -> Option<Operand<'static>> {
    fits(&text, context).then(|| match language {
        Some(language) => {
            Operand::Owned(Literal::new_language_tagged_literal_unchecked(text, language).into())
        }
        None => Operand::Owned(Literal::new_simple_literal(text).into()),
    })
}

/// A few doublings would fill the memory, so a string beyond the limit ends the query.
fn fits(text: &str, context: &Context<'_>) -> bool {
    if text.len() > MAX_TERM_BYTES {
        context.watch.fail(
            ErrorKind::Limit,
            format!("a computed string is longer than the limit of {MAX_TERM_BYTES} bytes"),
        );
    }
    text.len() <= MAX_TERM_BYTES
}
