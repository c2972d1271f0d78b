//! What a term means to an operator, by SPARQL 1.1 and XML Schema. Nothing here allocates.

use std::cmp::Ordering;

use oxsdatatypes::{
    Date, DateTime, DayTimeDuration, Duration, GDay, GMonth, GMonthDay, GYear, GYearMonth, Time,
    YearMonthDuration,
};

use super::Term;
use super::vocabulary::XSD;

#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    Iri(&'a str),
    Blank(&'a str),
    String(&'a str),
    LangString(&'a str, &'a str),
    Boolean(bool),
    Number(Number<'a>),
    Moment(Moment),
    Duration(Duration),
    /// A boolean or a number whose text does not fit its datatype. It counts as false.
    Malformed(Term<'a>),
    /// Any other literal whose value is not known.
    Opaque(Term<'a>),
}

/// How one value stands to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Ordered(Ordering),
    /// Two numbers, of which one is NaN: they differ, and ordering them is false but no error.
    NotANumber,
    /// The same, and of a kind that has no order.
    Equal,
    /// Different, with no order between them.
    Unequal,
    Unknown,
}

impl<'a> Value<'a> {
    pub fn of(term: Term<'a>) -> Self {
        match term {
            Term::Iri(iri) => Self::Iri(iri),
            Term::Blank(label) => Self::Blank(label),
            Term::String(text) => Self::String(text),
            Term::LangString(text, language) => Self::LangString(text, language),
            Term::Typed(lexical, datatype) => {
                let name = datatype.strip_prefix(XSD).unwrap_or_default();
                let number = match name {
                    "boolean" => match lexical {
                        "true" | "1" => return Self::Boolean(true),
                        "false" | "0" => return Self::Boolean(false),
                        _ => None,
                    },
                    "decimal" => Exact::parse(lexical).map(Number::Exact),
                    "float" => parse_floating(lexical).map(Number::Float),
                    "double" => parse_floating(lexical).map(Number::Double),
                    _ => match integer_range(name) {
                        Some(range) => Exact::parse_integer(lexical, range).map(Number::Exact),
                        None => return Self::temporal(lexical, name).unwrap_or(Self::Opaque(term)),
                    },
                };
                number.map_or(Self::Malformed(term), Self::Number)
            }
        }
    }

    fn temporal(lexical: &str, name: &str) -> Option<Self> {
        Some(match name {
            "duration" => Self::Duration(lexical.parse().ok()?),
            "yearMonthDuration" => Self::Duration(lexical.parse::<YearMonthDuration>().ok()?.into()),
            "dayTimeDuration" => Self::Duration(lexical.parse::<DayTimeDuration>().ok()?.into()),
            _ => Self::Moment(Moment::parse(lexical, name)?),
        })
    }

    /// The effective boolean value, if there is one.
    pub fn truth(self) -> Option<bool> {
        match self {
            Self::Boolean(truth) => Some(truth),
            Self::String(text) | Self::LangString(text, _) => Some(!text.is_empty()),
            Self::Number(Number::Exact(number)) => Some(!number.is_zero()),
            Self::Number(number) => number.to_double().map(|number| number != 0.0 && !number.is_nan()),
            Self::Malformed(_) => Some(false),
            _ => None,
        }
    }

    pub fn relate(self, other: Self) -> Relation {
        let equal_if = |equal| if equal { Relation::Equal } else { Relation::Unequal };
        match (self, other) {
            (Self::Iri(left), Self::Iri(right)) | (Self::String(left), Self::String(right)) => {
                Relation::Ordered(left.cmp(right))
            }
            (Self::Boolean(left), Self::Boolean(right)) => Relation::Ordered(left.cmp(&right)),
            (Self::Number(left), Self::Number(right)) => {
                left.compare(right).map_or(Relation::NotANumber, Relation::Ordered)
            }
            (Self::Moment(left), Self::Moment(right)) => left.relate(right),
            (Self::Duration(left), Self::Duration(right)) => relate_durations(left, right),
            (Self::Blank(left), Self::Blank(right)) => equal_if(left == right),
            (Self::LangString(left, left_tag), Self::LangString(right, right_tag)) => {
                equal_if((left, left_tag) == (right, right_tag))
            }
            (Self::Malformed(left), Self::Malformed(right)) | (Self::Opaque(left), Self::Opaque(right))
                if left == right =>
            {
                Relation::Equal
            }
            // No datatype has these among its values, but an unknown one may have any of the rest.
            (Self::Iri(_) | Self::Blank(_) | Self::LangString(..), _)
            | (_, Self::Iri(_) | Self::Blank(_) | Self::LangString(..)) => Relation::Unequal,
            (Self::Malformed(_) | Self::Opaque(_), _) | (_, Self::Malformed(_) | Self::Opaque(_)) => {
                Relation::Unknown
            }
            _ => Relation::Unequal,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Number<'a> {
    Exact(Exact<'a>),
    Float(f32),
    Double(f64),
}

impl Number<'_> {
    /// Promotes the narrower side: from exact to float to double.
    fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Exact(left), Self::Exact(right)) => Some(left.compare(right)),
            (Self::Exact(left), Self::Float(right)) => left.lexical.parse::<f32>().ok()?.partial_cmp(&right),
            (Self::Float(_), Self::Exact(_)) => other.compare(self).map(Ordering::reverse),
            _ => self.to_double()?.partial_cmp(&other.to_double()?),
        }
    }

    fn to_double(self) -> Option<f64> {
        match self {
            Self::Exact(number) => number.lexical.parse().ok(),
            Self::Float(number) => Some(number.into()),
            Self::Double(number) => Some(number),
        }
    }
}

fn parse_floating<T: std::str::FromStr>(lexical: &str) -> Option<T> {
    // Rust also reads `inf`, `Infinity` and `nan`, which XML Schema does not.
    let is_special = matches!(lexical, "INF" | "+INF" | "-INF" | "NaN");
    let is_numeral = lexical.ends_with(|last: char| last.is_ascii_digit() || last == '.');
    (is_special || is_numeral).then(|| lexical.parse().ok())?
}

/// An integer or a decimal. It stays in its digits, so that any size compares exactly.
#[derive(Clone, Copy, Debug)]
pub struct Exact<'a> {
    lexical: &'a str,
    /// The digits before the point, without leading zeros.
    whole: &'a str,
    /// The digits after the point, without trailing zeros.
    fraction: &'a str,
}

impl<'a> Exact<'a> {
    fn parse(lexical: &'a str) -> Option<Self> {
        let unsigned = lexical.strip_prefix(['+', '-']).unwrap_or(lexical);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let has_digits = !(whole.is_empty() && fraction.is_empty());
        (has_digits && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())).then(|| {
            Self { lexical, whole: whole.trim_start_matches('0'), fraction: fraction.trim_end_matches('0') }
        })
    }

    fn parse_integer(lexical: &'a str, (least, greatest): (i128, i128)) -> Option<Self> {
        let number = Self::parse(lexical).filter(|_| !lexical.contains('.'))?;
        let clamped = lexical.parse().unwrap_or(if number.is_negative() { i128::MIN } else { i128::MAX });
        (least..=greatest).contains(&clamped).then_some(number)
    }

    fn is_zero(self) -> bool {
        self.whole.is_empty() && self.fraction.is_empty()
    }

    fn is_negative(self) -> bool {
        self.lexical.starts_with('-') && !self.is_zero()
    }

    fn compare(self, other: Self) -> Ordering {
        let magnitude = |number: Self| (number.whole.len(), number.whole, number.fraction);
        match (self.is_negative(), other.is_negative()) {
            (false, false) => magnitude(self).cmp(&magnitude(other)),
            (true, true) => magnitude(other).cmp(&magnitude(self)),
            (true, false) => Ordering::Less,
            (false, true) => Ordering::Greater,
        }
    }
}

/// The bounds of the XSD integer type with this name. The ends of `i128` stand for no bound.
pub fn integer_range(name: &str) -> Option<(i128, i128)> {
    Some(match name {
        "integer" => (i128::MIN, i128::MAX),
        "long" => (i64::MIN.into(), i64::MAX.into()),
        "int" => (i32::MIN.into(), i32::MAX.into()),
        "short" => (i16::MIN.into(), i16::MAX.into()),
        "byte" => (i8::MIN.into(), i8::MAX.into()),
        "unsignedLong" => (0, u64::MAX.into()),
        "unsignedInt" => (0, u32::MAX.into()),
        "unsignedShort" => (0, u16::MAX.into()),
        "unsignedByte" => (0, u8::MAX.into()),
        "nonNegativeInteger" => (0, i128::MAX),
        "positiveInteger" => (1, i128::MAX),
        "nonPositiveInteger" => (i128::MIN, 0),
        "negativeInteger" => (i128::MIN, -1),
        _ => return None,
    })
}

/// A date, a time, or a part of a date. Each variant is a kind of its own.
#[derive(Clone, Copy, Debug)]
pub enum Moment {
    DateTime(DateTime),
    Date(Date),
    Time(Time),
    Year(GYear),
    YearMonth(GYearMonth),
    Month(GMonth),
    MonthDay(GMonthDay),
    Day(GDay),
}

impl Moment {
    fn parse(lexical: &str, name: &str) -> Option<Self> {
        Some(match name {
            "dateTime" => Self::DateTime(lexical.parse().ok()?),
            "dateTimeStamp" => Self::DateTime(
                lexical.parse().ok().filter(|time: &DateTime| time.timezone_offset().is_some())?,
            ),
            "date" => Self::Date(lexical.parse().ok()?),
            "time" => Self::Time(lexical.parse().ok()?),
            "gYear" => Self::Year(lexical.parse().ok()?),
            "gYearMonth" => Self::YearMonth(lexical.parse().ok()?),
            "gMonth" => Self::Month(lexical.parse().ok()?),
            "gMonthDay" => Self::MonthDay(lexical.parse().ok()?),
            "gDay" => Self::Day(lexical.parse().ok()?),
            _ => return None,
        })
    }

    fn relate(self, other: Self) -> Relation {
        let ordering = match (self, other) {
            (Self::DateTime(left), Self::DateTime(right)) => left.partial_cmp(&right),
            (Self::Date(left), Self::Date(right)) => left.partial_cmp(&right),
            (Self::Time(left), Self::Time(right)) => left.partial_cmp(&right),
            (Self::Year(left), Self::Year(right)) => left.partial_cmp(&right),
            (Self::YearMonth(left), Self::YearMonth(right)) => left.partial_cmp(&right),
            (Self::Month(left), Self::Month(right)) => left.partial_cmp(&right),
            (Self::MonthDay(left), Self::MonthDay(right)) => left.partial_cmp(&right),
            (Self::Day(left), Self::Day(right)) => left.partial_cmp(&right),
            _ => return Relation::Unequal,
        };
        // There is no order if only one side has a time zone, and they are within 14 hours.
        ordering.map_or(Relation::Unknown, Relation::Ordered)
    }
}

/// A month has no fixed length, so `P1M` and `P30D` are unequal and have no order.
fn relate_durations(left: Duration, right: Duration) -> Relation {
    match left.partial_cmp(&right) {
        _ if left == right => Relation::Ordered(Ordering::Equal),
        None | Some(Ordering::Equal) => Relation::Unequal,
        Some(ordering) => Relation::Ordered(ordering),
    }
}
