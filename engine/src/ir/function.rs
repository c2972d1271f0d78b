//! The functions that a rule may call, by name.

use std::ops::RangeInclusive;
use std::sync::Arc;

use oxiri::Iri;
use oxrdf::NamedNode;
use spargebra::algebra::Function as Sparql;

use super::{Matcher, Maths};
use crate::maxima::MAX_ARITY;
use crate::terms::value::integer_range;
use crate::terms::vocabulary::XSD;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    If,
    Coalesce,
    Bound,
    SameTerm,
    Concat,
    Skolem,
    Least,
    Greatest,
    /// With the base of the file, which the parser fills in.
    Iri(Option<Arc<Iri<String>>>),
    Maths(Maths),
    /// `REGEX` or `REPLACE`.
    Matching(Sparql, Matcher),
    Sparql(Sparql),
    /// Only a query has these.
    Impure(Impure),
}

/// A function whose value does not follow from its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Impure {
    /// By its position among the query's tests.
    Exists(usize),
    Random,
    Uuid,
    UuidString,
    BlankNode,
}

type Arity = RangeInclusive<usize>;

const ANY: usize = usize::MAX;

const NAMED: &[(&str, Arity, Function)] = &[
    ("IF", 3..=3, Function::If),
    ("COALESCE", 0..=ANY, Function::Coalesce),
    ("BOUND", 1..=1, Function::Bound),
    ("sameTerm", 2..=2, Function::SameTerm),
    ("CONCAT", 0..=ANY, Function::Concat),
    ("SKOLEM", 1..=MAX_ARITY, Function::Skolem),
    ("MINFN", 1..=ANY, Function::Least),
    ("MAXFN", 1..=ANY, Function::Greatest),
    ("IRI", 1..=1, Function::Iri(None)),
    ("URI", 1..=1, Function::Iri(None)),
];

const SPARQL: &[(&str, Arity, Sparql)] = &[
    ("STR", 1..=1, Sparql::Str),
    ("LANG", 1..=1, Sparql::Lang),
    ("DATATYPE", 1..=1, Sparql::Datatype),
    ("isIRI", 1..=1, Sparql::IsIri),
    ("isURI", 1..=1, Sparql::IsIri),
    ("isBlank", 1..=1, Sparql::IsBlank),
    ("isLiteral", 1..=1, Sparql::IsLiteral),
    ("isNumeric", 1..=1, Sparql::IsNumeric),
    ("STRDT", 2..=2, Sparql::StrDt),
    ("STRLANG", 2..=2, Sparql::StrLang),
    ("langMatches", 2..=2, Sparql::LangMatches),
    ("STRLEN", 1..=1, Sparql::StrLen),
    ("SUBSTR", 2..=3, Sparql::SubStr),
    ("UCASE", 1..=1, Sparql::UCase),
    ("LCASE", 1..=1, Sparql::LCase),
    ("STRSTARTS", 2..=2, Sparql::StrStarts),
    ("STRENDS", 2..=2, Sparql::StrEnds),
    ("CONTAINS", 2..=2, Sparql::Contains),
    ("STRBEFORE", 2..=2, Sparql::StrBefore),
    ("STRAFTER", 2..=2, Sparql::StrAfter),
    ("ENCODE_FOR_URI", 1..=1, Sparql::EncodeForUri),
    ("REGEX", 2..=3, Sparql::Regex),
    ("REPLACE", 3..=4, Sparql::Replace),
    ("ABS", 1..=1, Sparql::Abs),
    ("ROUND", 1..=1, Sparql::Round),
    ("CEIL", 1..=1, Sparql::Ceil),
    ("FLOOR", 1..=1, Sparql::Floor),
    ("YEAR", 1..=1, Sparql::Year),
    ("MONTH", 1..=1, Sparql::Month),
    ("DAY", 1..=1, Sparql::Day),
    ("HOURS", 1..=1, Sparql::Hours),
    ("MINUTES", 1..=1, Sparql::Minutes),
    ("SECONDS", 1..=1, Sparql::Seconds),
    ("TIMEZONE", 1..=1, Sparql::Timezone),
    ("TZ", 1..=1, Sparql::Tz),
    ("MD5", 1..=1, Sparql::Md5),
    ("SHA1", 1..=1, Sparql::Sha1),
    ("SHA256", 1..=1, Sparql::Sha256),
    ("SHA384", 1..=1, Sparql::Sha384),
    ("SHA512", 1..=1, Sparql::Sha512),
];

const NUMBER_TYPES: [&str; 3] = ["decimal", "float", "double"];
const MOMENT_TYPES: [&str; 8] =
    ["dateTime", "date", "time", "gYear", "gYearMonth", "gMonth", "gMonthDay", "gDay"];
pub(crate) const DURATION_TYPES: [&str; 3] = ["duration", "yearMonthDuration", "dayTimeDuration"];

pub(crate) fn is_cast(datatype: &str) -> bool {
    datatype.strip_prefix(XSD).is_some_and(|name| {
        let mut listed =
            NUMBER_TYPES.iter().chain(&MOMENT_TYPES).chain(&DURATION_TYPES).chain(&["string", "boolean"]);
        integer_range(name).is_some() || listed.any(|known| *known == name)
    })
}

impl Function {
    /// The function that `word` names in any case, and how many arguments it takes.
    pub(crate) fn named(word: &str) -> Option<(Self, Arity)> {
        let is_it = |name: &str| name.eq_ignore_ascii_case(word);
        if let Some((_, arity, function)) = SPARQL.iter().find(|(name, ..)| is_it(name)) {
            let function = match function {
                Sparql::Regex | Sparql::Replace => Self::Matching(function.clone(), Matcher::default()),
                _ => Self::Sparql(function.clone()),
            };
            return Some((function, arity.clone()));
        }
        if let Some(maths) = Maths::all().find(|maths| is_it(maths.name())) {
            return Some((Self::Maths(maths), maths.arity()..=maths.arity()));
        }
        NAMED
            .iter()
            .find(|(name, ..)| is_it(name))
            .map(|(_, arity, function)| (function.clone(), arity.clone()))
    }

    pub(crate) fn cast(datatype: &str) -> Option<(Self, Arity)> {
        is_cast(datatype).then(|| (Self::Sparql(Sparql::Custom(NamedNode::new_unchecked(datatype))), 1..=1))
    }

    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        let listed = NAMED.iter().map(|entry| entry.0).chain(SPARQL.iter().map(|entry| entry.0));
        listed.chain(Maths::all().map(Maths::name))
    }

    pub(super) fn name(&self) -> String {
        let name = match self {
            Self::Sparql(Sparql::Custom(datatype)) => return datatype.to_string(),
            Self::Sparql(function) | Self::Matching(function, _) => {
                SPARQL.iter().find(|entry| entry.2 == *function).map(|entry| entry.0)
            }
            Self::Maths(maths) => Some(maths.name()),
            Self::Iri(_) => Some("IRI"),
            _ => NAMED.iter().find(|entry| entry.2 == *self).map(|entry| entry.0),
        };
        name.expect("a function comes from the lists").to_owned()
    }
}
