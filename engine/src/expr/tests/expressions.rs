use std::collections::HashSet;

use super::{rule, show, value};
use crate::expr::Environment;
use crate::ir::Argument;
use crate::maxima::{MAX_NESTING, MAX_TERM_BYTES};
use crate::terms::{Dictionary, Term};

fn check(cases: &[(&str, &str)]) {
    let dictionary = Dictionary::default();
    for (expression, expected) in cases {
        assert_eq!(show(value(expression, &dictionary), &dictionary), *expected, "{expression}");
    }
}

#[test]
fn arithmetic() {
    check(&[
        ("10 - 3 - 2 * 2", "3"),
        ("2 -1*3", "-1"),
        ("24 / 4 / 2", "3.0 decimal"),
        ("0 / 1.5", "0.0 decimal"),
        ("(1 / 3) * 0.5", "0.166666666666666666 decimal"),
        ("1 / 0", "error"),
        ("1e0 / 0", "INF double"),
        ("9223372036854775807 + 1", "9223372036854775808"),
        ("170141183460469231731687303715884105727 + 1", "error"),
        ("-170141183460469231731687303715884105728 idiv -1", "error"),
        ("-7 idiv 2", "-3"),
        ("-7 mod 2", "-1"),
        ("7.5 idiv 2", "3"),
        ("7.5 mod 2", "1.5 decimal"),
        ("7.5e0 idiv -2", "-3"),
        ("7.5e0 mod 2", "1.5 double"),
        ("1 mod 0", "error"),
        ("1e0 idiv 0", "error"),
        ("ROUND(-2.5)", "-2.0 decimal"),
        ("ROUND(-2.5e0)", "-2 double"),
        ("ROUND(0.49999999999999994e0)", "0 double"),
        ("'1' + 1", "error"),
    ]);
}

#[test]
fn maths() {
    check(&[
        ("POW(2, 10)", "1024 double"),
        ("SQRT(2.25)", "1.5 double"),
        ("SQRT(-1)", "NaN double"),
        ("LOG(EXP(2))", "2 double"),
        ("LOG10(1000) + LOG2(8) + CBRT(27) + EXP2(3) + EXP10(2) + GAMMA(5)", "141 double"),
        ("ATAN2(1, 0) * 2 = PI()", "true"),
        ("COS(a)", "error"),
        ("MAXFN(1, 07, 3.5)", "07"),
        ("MINFN(b, a)", "\"a\""),
    ]);
}

#[test]
fn terms_pass_through_as_written() {
    check(&[
        ("STRDT('3', xsd:decimal)", "3 decimal"),
        ("sameTerm(xsd:decimal(3), 3.0) && sameTerm(1.50 + 1.5, 3.0)", "true"),
        ("STR(007)", "\"007\""),
        ("DATATYPE('1'^^xsd:int) = xsd:int", "true"),
        ("IF(1 < 2, 007, 1 / 0)", "007"),
        ("IF(1 / 0, 1, 2)", "error"),
        ("COALESCE(1 / 0, 1.50, 2)", "1.50 decimal"),
        ("COALESCE()", "error"),
        ("sameTerm(3 + 4, 7) && !sameTerm(7, 07) && 3 + 4 = 07", "true"),
        ("2 IN (1 / 0, 2.0)", "true"),
        ("2 NOT IN (1 / 0, 3)", "error"),
        ("1 / 0 NOT IN ()", "true"),
        ("IRI('a')", "<http://foldlog.invalid/a>"),
        ("IRI('http://e/a/../b') = <http://e/a/../b>", "true"),
        ("IRI('a b')", "error"),
        ("IRI(STR(<e:a>)) < <e:b>", "true"),
    ]);
}

/// Cases that the reference of the `oracle` tests gets wrong, or does not have.
#[test]
fn strings_and_casts_follow_xpath() {
    check(&[
        ("SUBSTR('héllo', 0, 3)", "\"hé\""),
        ("SUBSTR('héllo', 2, -1)", "\"\""),
        ("SUBSTR('héllo', 99999999999999999999999)", "\"\""),
        ("REPLACE('abc'@en, '(b)', '[$1x]')", "\"a[bx]c\"@en"),
        ("REGEX('a', CONCAT('('))", "error"),
        ("xsd:integer(' 07 ')", "7"),
        ("xsd:byte(127.9)", "127 byte"),
        ("xsd:byte(128)", "error"),
        ("xsd:decimal(1.1e0)", "1.1 decimal"),
        ("xsd:decimal(1e0 / 0)", "error"),
    ]);
}

#[test]
fn only_the_result_is_interned() {
    let dictionary = Dictionary::default();
    let conditions =
        rule("p(V) :- BIND(STRLEN(CONCAT(STR(20 + 1), a)) AS V), BIND(20 + 20 AS V) .", &dictionary)
            .conditions;
    let before = dictionary.len();
    let three = conditions[0].value(0, &[0], Environment::new(&dictionary)).unwrap().unwrap();
    assert!(conditions[0].holds(&[three], Environment::new(&dictionary)).unwrap());
    assert!(!conditions[1].holds(&[three], Environment::new(&dictionary)).unwrap());
    assert_eq!(dictionary.len(), before + 1);
}

#[test]
fn patterns_may_come_from_the_data() {
    let dictionary = Dictionary::default();
    let condition = &rule("p :- q(P), FILTER(REGEX('a77', P)) .", &dictionary).conditions[0];
    let matches = |number: &u32| {
        let pattern = dictionary.intern(Term::String(&format!("^a{number}$"))).unwrap();
        condition.holds(&[pattern], Environment::new(&dictionary)).unwrap()
    };
    assert_eq!((0..100).chain(70..80).filter(matches).collect::<Vec<_>>(), [77, 77]);
}

#[test]
fn long_terms_are_a_limit_that_nothing_catches() {
    let dictionary = Dictionary::default();
    let half = dictionary.intern(Term::String(&" ".repeat(MAX_TERM_BYTES / 2 + 1))).unwrap();
    for expression in [
        "CONCAT(X, X)",
        "COALESCE(CONCAT(X, X), 1)",
        "STRLEN(CONCAT(a, CONCAT(X, X))) > 0 || true",
        "REPLACE('aaaa', a, X, q)",
        "SKOLEM(X)",
    ] {
        let condition = &rule(&format!("p(V) :- q(X), BIND({expression} AS V) ."), &dictionary).conditions[0];
        assert_eq!(
            show(condition.value(0, &[0, half], Environment::new(&dictionary)), &dictionary),
            "limit",
            "{expression}"
        );
    }
}

#[test]
fn long_and_deep_expressions_need_little_stack() {
    let dictionary = Dictionary::default();
    let long = format!("0{}", "+1*1".repeat(50_000));
    let deep = format!(
        "{}0{}",
        "IF(false || true && 1 < 2 + 1 * ".repeat(MAX_NESTING),
        ", 7, 7)".repeat(MAX_NESTING)
    );
    for (expression, expected) in [(long, "50000"), (deep, "7")] {
        let condition = rule(&format!("p(V) :- BIND({expression} AS V) ."), &dictionary).conditions.remove(0);
        assert_eq!(show(condition.value(0, &[0], Environment::new(&dictionary)), &dictionary), expected);
        assert!(condition.display(&|_| "1".to_owned()).starts_with("BIND("));
        assert_eq!(HashSet::from([condition.substitute(&Argument::Variable), condition.clone()]).len(), 1);
    }
}

#[test]
fn variables_are_listed_and_replaced_at_any_depth() {
    let dictionary = Dictionary::default();
    let condition =
        &rule("p(A) :- q(B, C, D), BIND(D IN (-B, STR(D)) || !B AS A) .", &dictionary).conditions[0];
    assert_eq!(condition.variables().collect::<Vec<_>>(), [0, 1, 3]);
    assert!(condition.can_bind(0, &|variable| variable % 2 == 1));
    assert!(!condition.can_bind(0, &|variable| variable == 1) && !condition.can_bind(1, &|_| true));
    let replaced = condition.substitute(&|variable| Argument::Constant(variable + 10));
    assert_eq!(replaced.variables().count(), 0);
    let name = |argument| if let Argument::Constant(id) = argument { id.to_string() } else { "?".to_owned() };
    assert_eq!(replaced.display(&name), "BIND(13 IN (-(11), STR(13)) || !11 AS 10)");
}
