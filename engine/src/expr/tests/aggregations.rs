use super::{rule, show, value};
use crate::expr::Environment;
use crate::expr::Fault;
use crate::ir::{AggregateFunction, Aggregation};
use crate::terms::{Dictionary, Id};

/// Its `X` is variable 0, and its `Y` is variable 1.
fn aggregation(text: &str, dictionary: &Dictionary) -> Aggregation {
    rule(&format!("p :- AGGREGATE(q(X, Y) BIND {text} AS _) ."), dictionary)
        .aggregates
        .remove(0)
        .results
        .remove(0)
        .0
}

/// The result for matches written as `x` or `x|y`. With `random`, they arrive in any order and
/// grouping, on several tallies.
fn result(text: &str, matches: &[&str], mut random: Option<&mut fastrand::Rng>) -> String {
    let (dictionary, mut matches) = (Dictionary::default(), matches.to_vec());
    random.iter_mut().for_each(|random| random.shuffle(&mut matches));
    let aggregation = aggregation(text, &dictionary);
    let mut tallies = [(); 3].map(|()| aggregation.start());
    for repeats in matches.chunk_by(|left, right| left == right) {
        let bindings: Vec<Id> =
            repeats[0].split('|').map(|term| value(term, &dictionary).unwrap().unwrap()).collect();
        let tally = &mut tallies[random.as_mut().map_or(0, |random| random.usize(..3))];
        let added = aggregation.add(
            tally,
            &crate::expr::Match::of_row(&bindings, Environment::new(&dictionary)),
            repeats.len() as u64,
        );
        assert!(matches!(added, Ok(()) | Err(Fault::Undefined)));
    }
    let [mut total, rest @ ..] = tallies;
    rest.into_iter().for_each(|other| aggregation.merge(&mut total, other, Environment::new(&dictionary)));
    show(aggregation.finish(total, Environment::new(&dictionary)), &dictionary)
}

#[test]
fn results() {
    const HUGE: &str = "170141183460469231731687303715884105727";
    for (text, matches, expected) in [
        ("COUNT(*)", "", "0"),
        ("SUM(DISTINCT X)", "", "0"),
        ("AVG(X)", "", "nothing"),
        ("MUL(X)", "", "nothing"),
        ("COUNT_MAX(X)", "", "nothing"),
        ("COUNT(X)", "a a b", "3"),
        ("COUNT(DISTINCT *)", "a|1 a|2", "2"),
        ("COUNT(DISTINCT X)", "7 7 7.0", "2"),
        ("COUNT(DISTINCT IF(X = 1, X, X - 1))", "1 2 3", "2"),
        ("COUNT(1 / X)", "0 1 2", "2"),
        ("SUM(X)", "5 5 a", "10"),
        ("SUM(DISTINCT X)", "5 5 a 1", "6"),
        ("SUM(X)", "0.1 0.2 -1 0.7", "0.0 decimal"),
        ("SUM(X)", "1e100 1e0 -1e100 1", "2 double"),
        ("SUM(X)", "'0.5'^^xsd:float 1", "1.5 float"),
        ("SUM(X)", "1e0/0 -1e0/0", "NaN double"),
        ("SUM(X)", &format!("{HUGE} -{HUGE} 5"), "5"),
        ("SUM(X)", &format!("{HUGE} 5"), "error"),
        ("AVG(X)", "1 2 2 a", "1.666666666666666666 decimal"),
        ("MUL(X)", "2 2 2 -3", "-24"),
        ("MUL(X)", "0.5 0.5 3", "0.75 decimal"),
        ("MUL(X)", &format!("{HUGE} {HUGE} 0"), "0"),
        ("MUL(X)", "POW(2,900) POW(2,900) POW(2,-900) POW(2,-899)", "2 double"),
        ("MIN(X)", "10 09 9.5 a", "09"),
        ("MAX(X)", "10 09 <e:a>", "10"),
        ("MAX(X)", "7 7.0", "7.0 decimal"),
        ("MAX(-X)", "3 2", "-2"),
        ("COUNT_MIN(X)", "7 7 7.0 8", "3"),
        ("COUNT_MAX(DISTINCT X)", "7 8 8", "1"),
        ("MIN_ARGMIN(X, Y)", "b|1 c|1.0 a|2 d|2", "\"b\""),
        ("MAX_ARGMIN(X, Y)", "b|1 c|1.0 a|2 d|2", "\"c\""),
        ("MIN_ARGMAX(X, Y)", "b|1 c|1.0 a|2 d|2", "\"a\""),
        ("MAX_ARGMAX(X, 1 / Y)", "b|1 c|0 a|2", "\"b\""),
    ] {
        let matches: Vec<_> = matches.split_whitespace().collect();
        assert_eq!(result(text, &matches, None), expected, "{text} of {matches:?}");
    }
}

#[test]
fn no_result_depends_on_order_or_ids() {
    let terms = [
        "7",
        "7.0",
        "07",
        "7e0",
        "0.1e0",
        "0.3e0",
        "1e16",
        "-1e16",
        "1e308",
        "0.1",
        "-0.333333333333333333",
        "0",
        "-0e0",
        "'0.1'^^xsd:float",
        "100000000000000000000000000000000000000",
        "-100000000000000000000000000000000000000",
        "a",
        "<e:a>",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for (name, function) in AggregateFunction::NAMED.into_iter().cycle().take(600) {
        let pool = random.choose_multiple(terms, 4);
        let pair = |_| format!("{}|{}", random.choice(&pool).unwrap(), random.choice(&pool[..2]).unwrap());
        let matches: Vec<String> = (0..9).map(pair).collect();
        let matches: Vec<&str> = matches.iter().map(String::as_str).collect();
        let arguments = random.choice(["X", "DISTINCT X", "X + 0", "DISTINCT COALESCE(-X, Y)"]).unwrap();
        let text = format!("{name}({arguments}{})", if function.arity() == 2 { ", Y" } else { "" });
        assert_eq!(
            result(&text, &matches, Some(&mut random)),
            result(&text, &matches, None),
            "{text} of {matches:?}"
        );
    }
}

#[test]
fn a_plain_count_reads_no_variable() {
    let dictionary = Dictionary::default();
    for (text, read) in [
        ("COUNT(*)", &[][..]),
        ("COUNT(DISTINCT *)", &[]),
        ("COUNT(Y)", &[]),
        ("COUNT(DISTINCT Y)", &[1]),
        ("MIN_ARGMIN(Y, X + Y)", &[0, 1]),
    ] {
        assert_eq!(aggregation(text, &dictionary).variables().collect::<Vec<_>>(), read, "{text}");
    }
}
