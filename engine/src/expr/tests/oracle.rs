//! Each function and operator against spareval, on every combination of some terms.

use spareval::QueryEvaluator;
use spargebra::SparqlParser;
use spargebra::algebra::GraphPattern;

use super::{rule, value};
use crate::expr::Environment;
use crate::terms::vocabulary::{XSD, XSD_DECIMAL};
use crate::terms::{Dictionary, Id, Term, borrow, own};

/// In canonical form, since spareval keeps no other.
const TERMS: &str = "<e:a> '' 'a' 'b' 'abcß' 'é/b~' 'b'@en 'abc'@en 'abc'@fr 'en' 'EN-gb' '*' '12' '1.5' 'true' '2020-02-29' \
    true false 0 2 -3 1.5 -2.75 '2.5'^^xsd:double '-1.25'^^xsd:float 'INF'^^xsd:double 'x'^^<e:t> \
    '2020-01-31T10:20:30.5+02:00'^^xsd:dateTime '1999-12-31T23:00:00'^^xsd:dateTime '2020-03-31'^^xsd:date \
    '2019-01-01Z'^^xsd:date '10:20:30'^^xsd:time '2020'^^xsd:gYear '2020-05Z'^^xsd:gYearMonth '--05-06'^^xsd:gMonthDay \
    '--05'^^xsd:gMonth '---06'^^xsd:gDay 'P1M'^^xsd:yearMonthDuration '-PT5H'^^xsd:dayTimeDuration 'P1Y2D'^^xsd:duration";

const UNARY: &str = "STR LANG DATATYPE isIRI isBlank isLiteral isNumeric STRLEN UCASE LCASE ENCODE_FOR_URI ABS ROUND CEIL \
    FLOOR YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 SHA512 - + xsd:string xsd:boolean \
    xsd:integer xsd:decimal xsd:float xsd:double xsd:dateTime xsd:date xsd:time xsd:gYear xsd:gYearMonth xsd:gMonth \
    xsd:gMonthDay xsd:gDay xsd:duration xsd:yearMonthDuration xsd:dayTimeDuration";

const BINARY: &str =
    "STRSTARTS STRENDS CONTAINS STRBEFORE STRAFTER CONCAT STRLANG langMatches sameTerm COALESCE REGEX";

fn reference(expression: &str) -> sparopt::algebra::Expression {
    let query = format!("PREFIX xsd: <{XSD}> SELECT * {{ BIND({expression} AS ?v) }}");
    let spargebra::Query::Select { pattern: GraphPattern::Project { inner, .. }, .. } =
        SparqlParser::new().parse_query(&query).unwrap()
    else {
        panic!("{query}");
    };
    let sparopt::algebra::GraphPattern::Extend { expression, .. } = (&*inner).into() else {
        panic!("{query}")
    };
    expression
}

/// Rules write a whole decimal as `3.0`, and spareval as `3`.
fn with_point(term: oxrdf::Term) -> oxrdf::Term {
    match borrow(&term) {
        Term::Typed(digits, XSD_DECIMAL) if !digits.contains('.') => {
            own(Term::Typed(&format!("{digits}.0"), XSD_DECIMAL))
        }
        _ => term,
    }
}

#[test]
fn functions_agree_with_spareval() {
    let (dictionary, evaluator) = (Dictionary::default(), QueryEvaluator::new());
    let terms: Vec<Id> =
        TERMS.split_whitespace().map(|term| value(term, &dictionary).unwrap().unwrap()).collect();
    let unary = UNARY.split_whitespace().map(|name| format!("{name}(?x)"));
    let binary = BINARY.split_whitespace().map(|name| format!("{name}(?x, ?y)"));
    let others = [
        "?x + ?y",
        "?x - ?y",
        "SUBSTR(?x, 2)",
        "SUBSTR(?x, 1, 2)",
        "STRDT(?x, <e:t>)",
        "REPLACE(?x, 'B', 'x', 'i')",
    ];
    let names = ["x", "y"].map(oxrdf::Variable::new_unchecked);
    let mut differences = Vec::new();
    for expression in unary.chain(binary).chain(others.map(str::to_owned)) {
        let ours = rule(&format!("p(?v) :- q(?x, ?y), BIND({expression} AS ?v) ."), &dictionary)
            .conditions
            .remove(0);
        let (theirs, mut defined) = (reference(&expression), 0);
        let seconds = if expression.contains("?y") { &terms[..] } else { &terms[..1] };
        for (&x, &y) in terms.iter().flat_map(|x| seconds.iter().map(move |y| (x, y))) {
            let found = ours
                .value(0, &[0, x, y], Environment::new(&dictionary))
                .ok()
                .flatten()
                .map(|id| own(dictionary.term(id)));
            let [x, y] = [x, y].map(|id| own(dictionary.term(id)));
            let expected = evaluator.evaluate_expression(&theirs, names.iter().zip([x.clone(), y.clone()]));
            let expected = expected.map(with_point);
            defined += usize::from(found.is_some());
            if found != expected {
                let [found, expected] = [found, expected].map(|term| term.map(|term| term.to_string()));
                differences
                    .push(format!("{expression} on {x} {y}: {found:?}, not {expected:?}").replace(XSD, ""));
            }
        }
        assert!(defined > 0, "{expression}");
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

/// spareval has narrower ranges, so here there is nothing to compare with.
#[test]
fn extreme_terms_give_a_value_or_an_error() {
    const EXTREMES: &str = "170141183460469231731687303715884105727 -170141183460469231731687303715884105728 -1 0 \
        170141183460469231731.687303715884105727 -170141183460469231731.687303715884105728 1e308 'NaN'^^xsd:double \
        '5391559471918-12-31T23:59:59-14:00'^^xsd:dateTime '-5391559471918-01-01T00:00:00+14:00'^^xsd:dateTime \
        '5391559471918-12-31'^^xsd:date '-5391559471918'^^xsd:gYear '24:00:00'^^xsd:time '--02-29'^^xsd:gMonthDay \
        'P9223372036854775807M'^^xsd:yearMonthDuration '-P9223372036854775807M'^^xsd:duration \
        'PT170141183460469231731S'^^xsd:dayTimeDuration '-PT170141183460469231731S'^^xsd:duration 'é'";
    let dictionary = Dictionary::default();
    let terms: Vec<Id> =
        EXTREMES.split_whitespace().map(|term| value(term, &dictionary).unwrap().unwrap()).collect();
    let unary = UNARY.split_whitespace().map(|name| format!("{name}(?x)"));
    let binary = ["+", "-", "*", "/", "idiv", "mod", "<"].map(|operator| format!("?x {operator} ?y"));
    let others = ["SUBSTR('é', ?x, ?y)", "MAXFN(?x, ?y)", "xsd:string(?x + ?y)"].map(str::to_owned);
    for expression in unary.chain(binary).chain(others) {
        let condition = rule(&format!("p(?v) :- q(?x, ?y), BIND({expression} AS ?v) ."), &dictionary)
            .conditions
            .remove(0);
        for (&x, &y) in terms.iter().flat_map(|x| terms.iter().map(move |y| (x, y))) {
            if let Ok(Some(found)) = condition.value(0, &[0, x, y], Environment::new(&dictionary)) {
                assert!(
                    condition.holds(&[found, x, y], Environment::new(&dictionary)).unwrap(),
                    "{expression}"
                );
            }
        }
    }
}
