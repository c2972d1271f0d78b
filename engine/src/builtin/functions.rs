//! The operators and functions of SPARQL whose value follows from their arguments alone.

use oxrdf::Literal;
use smallvec::SmallVec;
use spargebra::algebra::Function;

use super::cast::cast;
use super::strings::{self, compatible, string};
use super::{Number, Operand, temporal};
use crate::Term;
use crate::ir::{Arithmetic, Matcher};
use crate::terms::value::Value;
use crate::terms::vocabulary::XSD_STRING;

const RDF_LANG_STRING: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString";

pub(crate) fn calculate(operator: Arithmetic, left: Term<'_>, right: Term<'_>) -> Option<Operand<'static>> {
    match (Number::of(left).zip(Number::of(right)), operator) {
        (Some((left, right)), _) => left.apply(operator, right).map(Operand::number),
        (None, Arithmetic::Add) => temporal::add(left, right),
        (None, Arithmetic::Subtract) => temporal::subtract(left, right),
        (None, _) => None,
    }
}

pub(crate) fn sign(is_negated: bool, term: Term<'_>) -> Option<Operand<'static>> {
    match Number::of(term) {
        Some(number) => Some(Operand::number(if is_negated { number.negated()? } else { number })),
        None => temporal::sign(is_negated, term),
    }
}

/// The function, if it takes one number and gives another.
pub(crate) fn on_number(function: &Function) -> Option<fn(Number) -> Option<Number>> {
    Some(match function {
        Function::Abs => Number::magnitude,
        Function::Floor => Number::floor,
        Function::Ceil => |number| number.negated()?.floor()?.negated(),
        Function::Round => Number::rounded,
        _ => return None,
    })
}

/// The result, or `None` for an error. See [`Operand::is_too_long`].
pub(crate) fn call<'a>(
    function: &Function,
    operands: &[Operand<'a>],
    matcher: Option<&Matcher>,
) -> Option<Operand<'a>> {
    let terms: SmallVec<[Term<'_>; 4]> = operands.iter().map(Operand::term).collect();
    let first = operands.first()?;
    let integer =
        |term| if let Some(Number::Integer(number)) = Number::of(term) { Some(number) } else { None };
    match (function, terms.as_slice()) {
        (Function::Str | Function::Lang | Function::Datatype, _) => {
            first.part(|term| part_of(function, term))
        }
        (Function::Iri, [Term::Iri(_)]) => first.part(|term| Some(term)),
        (Function::StrDt, &[Term::String(lexical), Term::Iri(datatype)]) => {
            (datatype != RDF_LANG_STRING).then(|| Operand::copy(Term::typed(lexical, datatype)))
        }
        (Function::StrLang, &[Term::String(text), Term::String(tag)]) => {
            Some(Operand::Owned(Literal::new_language_tagged_literal(text, tag).ok()?.into()))
        }
        (Function::StrLen, &[text]) => {
            Some(Operand::number(Number::Integer(string(text)?.0.chars().count() as i128)))
        }
        (Function::SubStr, &[_, start, ref length @ ..]) => {
            let length = if let [length] = *length { Some(integer(length)?) } else { None };
            first.part(|text| strings::substring(text, integer(start)?, length))
        }
        (Function::StrBefore | Function::StrAfter, &[_, mark]) => {
            first.part(|whole| strings::side(whole, mark, *function == Function::StrBefore))
        }
        (Function::UCase, &[text]) => strings::change_case(text, str::to_uppercase),
        (Function::LCase, &[text]) => strings::change_case(text, str::to_lowercase),
        (Function::EncodeForUri, &[text]) => Some(strings::encode_for_uri(string(text)?.0)),
        (Function::Replace, terms) => strings::rewrite(terms, matcher?),
        (Function::Md5, [Term::String(text)]) => Some(strings::hash::<md5::Md5>(text)),
        (Function::Sha1, [Term::String(text)]) => Some(strings::hash::<sha1::Sha1>(text)),
        (Function::Sha256, [Term::String(text)]) => Some(strings::hash::<sha2::Sha256>(text)),
        (Function::Sha384, [Term::String(text)]) => Some(strings::hash::<sha2::Sha384>(text)),
        (Function::Sha512, [Term::String(text)]) => Some(strings::hash::<sha2::Sha512>(text)),
        (Function::Abs | Function::Floor | Function::Ceil | Function::Round, &[number]) => {
            on_number(function)?(Number::of(number)?).map(Operand::number)
        }
        (
            Function::Year
            | Function::Month
            | Function::Day
            | Function::Hours
            | Function::Minutes
            | Function::Seconds,
            &[moment],
        ) => temporal::field(function, moment).map(Operand::number),
        (Function::Timezone, &[moment]) => temporal::zone_as_duration(moment),
        (Function::Tz, &[moment]) => temporal::zone_as_text(moment),
        (Function::Adjust, &[moment, zone]) => temporal::adjust(moment, zone),
        (Function::Custom(datatype), &[term]) => cast(term, datatype.as_str()),
        (_, terms) => test(function, terms, matcher).map(Operand::boolean),
    }
}

fn test(function: &Function, terms: &[Term<'_>], matcher: Option<&Matcher>) -> Option<bool> {
    Some(match (function, terms) {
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
        (Function::LangMatches, [Term::String(tag), Term::String(range)]) => {
            strings::language_matches(tag, range)
        }
        (Function::Regex, _) => strings::search(terms, matcher?)?,
        _ => return None,
    })
}

fn part_of<'a>(function: &Function, term: Term<'a>) -> Option<Term<'a>> {
    let (text, language, datatype) = match term {
        Term::Iri(iri) if *function == Function::Str => return Some(Term::String(iri)),
        Term::String(text) => (text, "", XSD_STRING),
        Term::LangString(text, language) => (text, language, RDF_LANG_STRING),
        Term::Typed(lexical, datatype) => (lexical, "", datatype),
        _ => return None,
    };
    Some(match function {
        Function::Str => Term::String(text),
        Function::Lang => Term::String(language),
        _ => Term::Iri(datatype),
    })
}
