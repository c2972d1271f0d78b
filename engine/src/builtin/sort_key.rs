//! The order of `ORDER BY`, `MIN` and `MAX`. It is total, and agrees with `<` wherever that has an answer.

use std::borrow::Cow;

use oxsdatatypes::{DateTime, Decimal, Double, Time, TimezoneOffset};

use super::Number;
use super::number::units;
use crate::Term;
use crate::terms::value::{Moment, Value};

const SECONDS_IN_A_MEAN_MONTH: i128 = 2_629_746;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SortKey<'a> {
    Unbound,
    Blank(Cow<'a, str>),
    Iri(Cow<'a, str>),
    /// The nearest double, and the exact value to tell apart those that share one.
    Number(i64, i128),
    Boolean(bool),
    /// The kind of date, time or duration, and its place on that kind's line.
    Temporal(u8, i128),
    /// The text and the language.
    String(Cow<'a, str>, Cow<'a, str>),
    /// The datatype and the text.
    Other(Cow<'a, str>, Cow<'a, str>),
}

impl<'a> SortKey<'a> {
    pub(crate) fn of(term: Term<'a>) -> Self {
        match term {
            Term::Blank(label) => Self::Blank(label.into()),
            Term::Iri(iri) => Self::Iri(iri.into()),
            Term::String(text) => Self::String(text.into(), "".into()),
            Term::LangString(text, language) => Self::String(text.into(), language.into()),
            Term::Typed(lexical, datatype) => {
                Self::of_value(term, lexical).unwrap_or_else(|| Self::Other(datatype.into(), lexical.into()))
            }
            _ => unreachable!("there is no other kind of term"),
        }
    }

    fn of_value(term: Term<'_>, lexical: &str) -> Option<Self> {
        Some(match Value::of(term) {
            Value::Boolean(truth) => Self::Boolean(truth),
            Value::Number(_) => Self::of_number(Number::of(term), lexical)?,
            Value::Moment(Moment::DateTime(instant)) => Self::Temporal(0, since_epoch(instant)?),
            Value::Moment(Moment::Date(date)) => Self::Temporal(1, since_epoch(date.try_into().ok()?)?),
            Value::Moment(Moment::Time(time)) => {
                let zoned = if time.timezone_offset().is_some() {
                    time
                } else {
                    time.adjust(Some(TimezoneOffset::UTC))?
                };
                Self::Temporal(2, units(zoned.checked_sub("00:00:00Z".parse::<Time>().ok()?)?.as_seconds()))
            }
            Value::Moment(Moment::Year(year)) => Self::Temporal(3, year.year().into()),
            Value::Moment(Moment::YearMonth(month)) => {
                Self::Temporal(4, i128::from(month.year()) * 12 + i128::from(month.month()))
            }
            Value::Duration(span) => {
                let months = i128::from(span.years()) * 12 + i128::from(span.months());
                let minutes = (i128::from(span.days()) * 24 + i128::from(span.hours())) * 60
                    + i128::from(span.minutes());
                let whole = Number::Integer(months * SECONDS_IN_A_MEAN_MONTH + minutes * 60);
                Self::Temporal(5, whole.to_units()?.checked_add(units(span.seconds()))?)
            }
            _ => return None,
        })
    }

    fn of_number(number: Option<Number>, lexical: &str) -> Option<Self> {
        let nearest: f64 =
            if let Some(Number::Float(float)) = number { float.into() } else { lexical.parse().ok()? };
        let exact = match number {
            // Beyond the range of decimals, only whole numbers are left to tell apart.
            Some(Number::Integer(whole)) if nearest.abs() >= 1e20 => whole,
            _ if nearest.abs() >= 1e20 => nearest as i128,
            _ => number
                .and_then(Number::to_units)
                .or_else(|| Decimal::try_from(Double::from(nearest)).ok().map(units))
                .unwrap_or(0),
        };
        // Adding zero turns -0 into 0. The rest is the order of `f64::total_cmp`.
        let bits = (nearest + 0.0).to_bits() as i64;
        Some(Self::Number(if bits < 0 { bits ^ i64::MAX } else { bits }, exact))
    }

    pub(crate) fn into_owned(self) -> SortKey<'static> {
        let own = |text: Cow<'_, str>| Cow::Owned(text.into_owned());
        match self {
            Self::Unbound => SortKey::Unbound,
            Self::Blank(label) => SortKey::Blank(own(label)),
            Self::Iri(iri) => SortKey::Iri(own(iri)),
            Self::Number(nearest, exact) => SortKey::Number(nearest, exact),
            Self::Boolean(truth) => SortKey::Boolean(truth),
            Self::Temporal(kind, place) => SortKey::Temporal(kind, place),
            Self::String(text, language) => SortKey::String(own(text), own(language)),
            Self::Other(datatype, text) => SortKey::Other(own(datatype), own(text)),
        }
    }
}

/// An instant without a time zone is taken to be in UTC.
fn since_epoch(instant: DateTime) -> Option<i128> {
    let zoned = if instant.timezone_offset().is_some() {
        instant
    } else {
        instant.adjust(Some(TimezoneOffset::UTC))?
    };
    Some(units(zoned.checked_sub("1970-01-01T00:00:00Z".parse::<DateTime>().ok()?)?.as_seconds()))
}
