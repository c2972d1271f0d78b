//! Casts to the types of XML Schema, as in `xsd:integer("07")`. They give the canonical form.

use super::temporal::{duration_literal, moment_literal};
use super::{Number, Operand};
use crate::Term;
use crate::ir::DURATION_TYPES;
use crate::terms::value::{Moment, Value, integer_range};
use crate::terms::vocabulary::{XSD, XSD_DECIMAL};

pub(super) fn cast(term: Term<'_>, datatype: &str) -> Option<Operand<'static>> {
    let name = datatype.strip_prefix(XSD)?;
    let term = match term {
        _ if name == "string" => return to_string(term),
        Term::String(text) => Term::Typed(text.trim_matches([' ', '\t', '\r', '\n']), datatype),
        _ => term,
    };
    match Value::of(term) {
        value @ (Value::Boolean(_) | Value::Number(_)) if name == "boolean" => {
            value.truth().map(Operand::boolean)
        }
        Value::Boolean(truth) => to_number(Number::Integer(truth.into()), name),
        Value::Number(_) => to_number(Number::of(term)?, name),
        Value::Moment(moment) => to_moment(moment, name).map(moment_literal),
        Value::Duration(length) if DURATION_TYPES.contains(&name) => duration_literal(length, name),
        _ => None,
    }
}

fn to_string(term: Term<'_>) -> Option<Operand<'static>> {
    let text = match term {
        Term::Iri(text) | Term::String(text) | Term::LangString(text, _) => text,
        Term::Typed(lexical, datatype) => match cast(term, datatype).as_ref().map(Operand::term) {
            Some(Term::Typed(canonical, _)) => return Some(Operand::copy(Term::String(canonical))),
            _ => lexical,
        },
        _ => return None,
    };
    Some(Operand::copy(Term::String(text)))
}

fn to_number(number: Number, name: &str) -> Option<Operand<'static>> {
    Some(Operand::number(match (name, number) {
        ("double", _) => Number::Double(number.to_double()),
        ("float", _) => Number::Float(number.to_double() as f32),
        // By the shortest digits that give the same float, so that `1.1e0` becomes `1.1`.
        ("decimal", Number::Float(number)) => Number::of(Term::Typed(&number.to_string(), XSD_DECIMAL))?,
        ("decimal", Number::Double(number)) => Number::of(Term::Typed(&number.to_string(), XSD_DECIMAL))?,
        ("decimal", _) => Number::Decimal(number.to_units()?),
        _ => {
            let ((least, greatest), whole) = (integer_range(name)?, number.truncated()?);
            return (least..=greatest).contains(&whole).then(|| Operand::typed(whole, name));
        }
    }))
}

fn to_moment(moment: Moment, name: &str) -> Option<Moment> {
    Some(match (name, moment) {
        ("dateTime", Moment::DateTime(_))
        | ("date", Moment::Date(_))
        | ("time", Moment::Time(_))
        | ("gYear", Moment::Year(_))
        | ("gYearMonth", Moment::YearMonth(_))
        | ("gMonth", Moment::Month(_))
        | ("gMonthDay", Moment::MonthDay(_))
        | ("gDay", Moment::Day(_)) => moment,
        ("time", Moment::DateTime(instant)) => Moment::Time(instant.into()),
        (_, Moment::DateTime(instant)) => to_moment(Moment::Date(instant.try_into().ok()?), name)?,
        ("dateTime", Moment::Date(date)) => Moment::DateTime(date.try_into().ok()?),
        ("gYear", Moment::Date(date)) => Moment::Year(date.try_into().ok()?),
        ("gYearMonth", Moment::Date(date)) => Moment::YearMonth(date.into()),
        ("gMonth" | "gMonthDay" | "gDay", Moment::Date(date)) => {
            to_moment(Moment::MonthDay(date.into()), name)?
        }
        ("gYear", Moment::YearMonth(month)) => Moment::Year(month.try_into().ok()?),
        ("gMonth", Moment::YearMonth(month)) => Moment::Month(month.into()),
        ("gMonth", Moment::MonthDay(day)) => Moment::Month(day.into()),
        ("gDay", Moment::MonthDay(day)) => Moment::Day(day.into()),
        _ => return None,
    })
}
