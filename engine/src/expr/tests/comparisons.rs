use crate::expr::Environment;
use crate::ir::Argument::{Constant, Variable};
use crate::ir::Comparison::{self, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use crate::ir::{Condition, Expression};
use crate::terms::vocabulary::XSD;
use crate::terms::{Dictionary, Term};

const COMPARISONS: [Comparison; 6] = [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual];

// The outcomes of `COMPARISONS`: true, false or error.
const LESS: &str = "FTTTFF";
const SAME: &str = "TFFTFT";
const NAN: &str = "FTFFFF";
const EQUAL: &str = "TFEEEE";
const UNEQUAL: &str = "FTEEEE";
const UNKNOWN: &str = "EEEEEE";

/// Reads `kind text`, where the kind is `iri`, `blank`, `@tag` or the name of an XSD type.
fn term(written: &'static str) -> Term<'static> {
    match written.split_once(' ').unwrap() {
        ("iri", iri) => Term::Iri(iri),
        ("blank", label) => Term::Blank(label),
        (tag, text) if tag.starts_with('@') => Term::LangString(text, &tag[1..]),
        (name, lexical) => Term::typed(lexical, format!("{XSD}{name}").leak()),
    }
}

fn letter(outcome: Option<bool>) -> char {
    outcome.map_or('E', |truth| if truth { 'T' } else { 'F' })
}

fn compare(left: Term<'_>, comparison: Comparison, right: Term<'_>) -> char {
    let outcome = comparison.evaluate(left, right, left == right);
    assert_eq!(outcome, comparison.evaluate_on_values(left, right), "a quick path differs: {left} {right}");
    letter(outcome)
}

fn check(cases: &[(&'static str, &'static str, &str)]) {
    for &(left, right, expected) in cases {
        let (left, right) = (term(left), term(right));
        let forwards = COMPARISONS.map(|comparison| compare(left, comparison, right));
        let mirrored = [Equal, NotEqual, Greater, GreaterOrEqual, Less, LessOrEqual];
        assert_eq!(String::from_iter(forwards), expected, "{left} {right}");
        assert_eq!(mirrored.map(|comparison| compare(right, comparison, left)), forwards, "{left} {right}");
    }
}

#[test]
fn numbers_compare_by_value() {
    check(&[
        ("integer 9", "integer 10", LESS),
        ("integer +007", "integer 7", SAME),
        ("integer 7", "decimal 7.0", SAME),
        ("short 7", "double 7e0", SAME),
        ("unsignedByte -0", "decimal .0", SAME),
        ("decimal -1.5", "decimal -1.25", LESS),
        ("decimal 0.09", "decimal 0.1", LESS),
        ("integer -1", "decimal 0.", LESS),
        ("integer 9223372036854775807", "unsignedLong 9223372036854775808", LESS),
        (
            "integer 9999999999999999999999999999999999999998",
            "integer 9999999999999999999999999999999999999999",
            LESS,
        ),
        ("negativeInteger -9999999999999999999999999999999999999999", "byte -128", LESS),
        ("decimal 1", "decimal 1.00000000000000000000000000000000000000001", LESS),
        ("decimal 0.1", "float 0.1", SAME),
        ("decimal 0.1", "double 0.1", SAME),
        ("double 0.1", "float 0.1", LESS),
        ("integer 9007199254740993", "double 9007199254740992", SAME),
        ("double -0", "double 0.", SAME),
        ("double -INF", "integer 0", LESS),
        ("float INF", "double +INF", SAME),
        ("double NaN", "double NaN", NAN),
        ("float NaN", "integer 1", NAN),
    ]);
}

#[test]
fn decimals_agree_with_integer_arithmetic() {
    let mut random = fastrand::Rng::with_seed(1);
    let decimal = format!("{XSD}decimal");
    for _ in 0..5_000 {
        let [(left, left_text), (right, right_text)] = [(); 2].map(|()| {
            let hundredths = random.i32(-30..30) * 10_i32.pow(random.u32(..4));
            let (width, places) = (random.usize(..9), random.usize(2..5));
            (hundredths, format!("{:0width$.places$}", f64::from(hundredths) / 100.0))
        });
        let (left_term, right_term) = (Term::Typed(&left_text, &decimal), Term::Typed(&right_text, &decimal));
        assert_eq!(
            compare(left_term, Less, right_term),
            letter(Some(left < right)),
            "{left_text} {right_text}"
        );
    }
}

#[test]
fn other_kinds() {
    check(&[
        ("iri e:a", "iri e:b", LESS),
        ("iri e:a", "iri e:a", SAME),
        ("string Z", "string a", LESS),
        ("string \u{ffff}", "string \u{10000}", LESS),
        ("string a", "string a", SAME),
        ("boolean false", "boolean 1", LESS),
        ("boolean true", "boolean 1", SAME),
        ("blank a", "blank a", EQUAL),
        ("blank a", "blank b", UNEQUAL),
        ("@en a", "@en a", EQUAL),
        ("@en a", "@fr a", UNEQUAL),
        ("@en a", "string a", UNEQUAL),
        ("iri e:a", "string e:a", UNEQUAL),
        ("integer 1", "string 1", UNEQUAL),
        ("integer 1", "boolean 1", UNEQUAL),
    ]);
}

#[test]
fn times_and_durations() {
    check(&[
        ("dateTime 2020-01-01T12:00:00+01:00", "dateTimeStamp 2020-01-01T11:00:00Z", SAME),
        ("dateTime 2020-01-01T12:00:00", "dateTime 2020-01-01T12:00:00Z", UNKNOWN),
        ("dateTime 2020-01-01T12:00:00", "dateTime 2020-01-03T12:00:00Z", LESS),
        ("date 9999-12-31", "date 10000-01-01", LESS),
        ("date 2020-01-01", "dateTime 2020-01-01T00:00:00", UNEQUAL),
        ("time 09:00:00", "time 09:00:00.5", LESS),
        ("gYear 1999", "gYear 2000", LESS),
        ("yearMonthDuration P1Y", "duration P12M", SAME),
        ("dayTimeDuration PT23H", "duration P1D", LESS),
        ("duration P1M", "duration P30D", UNEQUAL),
    ]);
}

#[test]
fn extreme_times_never_panic() {
    let pieces =
        ["0", "12", "24", "60", "99", "2020", "9223372036854775807", "170141183460469231731", "é", "1.5"];
    let shapes = [
        ("dateTime", "#-01-01T#:00:#Z"),
        ("date", "-#-#-#"),
        ("time", "#:#:#+#:00"),
        ("gYear", "#"),
        ("gMonthDay", "--#-#"),
        ("duration", "P#Y"),
        ("duration", "-P#M#D"),
        ("duration", "PT#H#S"),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for (name, shape) in shapes.into_iter().cycle().take(8_000) {
        let datatype = format!("{XSD}{name}");
        let [left, right] = [(); 2].map(|()| {
            let mut parts = shape.split('#');
            let first = parts.next().unwrap().to_owned();
            parts.fold(first, |text, part| text + random.choice(pieces).unwrap() + part)
        });
        let (left, right) = (Term::Typed(&left, &datatype), Term::Typed(&right, &datatype));
        assert_eq!(compare(left, Less, right), compare(right, Greater, left), "{left} {right}");
    }
}

#[test]
fn an_unknown_value_equals_only_its_own_term() {
    let unknown = [
        "integer 1.0",
        "integer  1",
        "integer ",
        "byte 128",
        "positiveInteger 0",
        "decimal 1e0",
        "decimal .",
        "double inf",
        "double 1e",
        "boolean TRUE",
        "date 2021-02-30",
        "dateTimeStamp 2020-01-01T00:00:00",
        "mystery 1",
    ];
    for literal in unknown {
        check(&[
            (literal, literal, EQUAL),
            (literal, "integer 1", UNKNOWN),
            (literal, "string 1", UNKNOWN),
            (literal, "mystery 2", UNKNOWN),
            (literal, "iri e:a", UNEQUAL),
            (literal, "@en 1", UNEQUAL),
        ]);
    }
}

#[test]
fn effective_boolean_values() {
    for (expected, terms) in [
        ('T', &["boolean 1", "string false", "@en a", "decimal -0.1", "float INF"][..]),
        (
            'F',
            &["boolean false", "string ", "decimal -0.0", "double NaN", "float 0", "integer x", "boolean x"],
        ),
        ('E', &["iri e:a", "blank a", "date 2020-01-01", "date x", "mystery 1"]),
    ] {
        for &written in terms {
            let dictionary = Dictionary::default();
            let id = dictionary.intern(term(written)).unwrap();
            let outcome = Condition::Filter(Expression::Term(Constant(id)))
                .holds(&[], Environment::new(&dictionary))
                .ok();
            assert_eq!(letter(outcome), expected, "{written}");
        }
    }
}

#[test]
fn logic_has_three_values() {
    let dictionary = Dictionary::default();
    let ids = ["boolean true", "boolean false", "iri e:error"]
        .map(|written| dictionary.intern(term(written)).unwrap());
    let table = |expression| -> String {
        let condition = Condition::Filter(expression);
        (0..9)
            .map(|row| {
                letter(condition.holds(&[ids[row / 3], ids[row % 3]], Environment::new(&dictionary)).ok())
            })
            .collect()
    };
    let parts = || vec![Expression::Term(Variable(0)), Expression::Term(Variable(1))];
    assert_eq!(table(Expression::All(parts())), "TFEFFFEFE");
    assert_eq!(table(Expression::Any(parts())), "TTTTFETEE");
    assert_eq!(table(Expression::Not(Box::new(Expression::Any(parts())))), "FFFFTEFEE");
}
