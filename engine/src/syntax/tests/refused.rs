use super::normalise;
use crate::error::{Error, ErrorKind};
use crate::maxima::{
    MAX_ARITY, MAX_BODY_LENGTH, MAX_HEAD_LENGTH, MAX_NESTING, MAX_TERM_BYTES, MAX_VARIABLES,
};

/// Each text has `§` where the error belongs, and then words from its message or its help.
pub(super) const MISTAKES: &[(&str, &str)] = &[
    ("p(a)§\nq(b) .", "add a `.`"),
    ("p(X) :- q(X)§ % c\n", "add a `.`"),
    (":C[X] :- :D[X]§\n:E[X] :- :D[X] .", "add a `.`"),
    ("<e:C>[X] :- <e:D>(X)§\n<e:E>[X] :- <e:D>[X] .", "add a `.`"),
    ("@prefix x: <e:>§\np(x:a) .", "add a `.`"),
    ("p(X) :- q(X) §r(X) .", "separate atoms"),
    ("p(X) :- q(X), r(X) §:- q(X) .", "one `:-`"),
    ("p(a §b) .", "commas"),
    ("p(a, §) .", "expected a term"),
    ("p(a) :- q(a), §.", "expected an atom"),
    ("[:a, :b§] .", "[subject, predicate, object]"),
    (":a §:b :c .", "`.ttl`"),
    ("edge§[a, b] .", "`name(…)`"),
    (":t§[a, b, c] .", "one or two terms"),
    ("p(a) .\n§.decl edge(x: number)", "Soufflé"),
    ("p(a) . §// note", "comments start with"),
    ("p(X) :- q(X) §/* note */ .", "comments start with"),
    ("p(X) §<- q(X) .", "head :- body"),
    ("§:- p(X) .", "needs a head"),
    ("§?- p(X) .", "--print"),
    ("§@import x .", "only directives"),
    ("p(X) :- q(X) §; r(X) .", "each alternative"),
    ("p(X) :- q(X) §&& r(X) .", "join atoms"),
    ("p(X) :- q(X), X §== 1 .", "write `=`"),
    ("p(X) :- q(X), X §<> 1 .", "write `!=`"),
    ("p(X) :- q(X), X §=< 1 .", "write `<=`"),
    ("p(X) :- q(X), X §\\= 1 .", "write `!=`"),
    ("p(X) :- q(X), 1 < X §< 3 .", "two sides"),
    ("p(X) :- q(X), FILTER §X < 3 .", "FILTER(?x < ?y)"),
    ("p(?x) :- q(?x), ?x §.", "expected a comparison"),
    ("p(X) :- q(X), §X .", "FILTER(X)"),
    ("§false :- p(_) .", "false()"),
    ("p(§\"a) .\np(\"b\") .", "not closed"),
    ("p(§\"\"\"a\") .", "never closed"),
    ("p(§“a”) .", "straight quotes"),
    (r#"p(§"C:\data") ."#, r"`\d`"),
    (r#"p(§"\uD800") ."#, "escape"),
    ("§\u{1b}[32mp(a) .", "control character"),
    (r#"p(§"\u12é4") ."#, "escape"),
    (r#"p("a"^^§b) ."#, "datatype"),
    ("p(§<http://e/a b>) .", "%20"),
    ("p(§<http://e/%zz>) .", "not a valid IRI"),
    (r"p(§<e:\u0020>) .", "not a valid IRI"),
    ("p(§http://e/a) .", "angle brackets"),
    ("§part-of(a, b) .", "cannot contain `-`"),
    ("PREFIX §x <e:>", "@prefix name:"),
    ("§zoo:Cat[a] .", "unknown prefix `zoo:`"),
    ("PREFIX foaf: <e:> p(§faof:a) .", "did you mean `foaf:`"),
    ("p(?x, §?nowhere) :- q(?x) .", "`?nowhere` occurs in the head"),
    ("p(X) :- q(X), §Y = X .", "`Y` occurs in a condition"),
    ("p(§_) :- q(_) .", "`_` cannot stand in the head"),
    ("p :- q(_), §_ < 1 .", "`_` cannot stand in a condition"),
    ("p(§Alice) .", "double quotes"),
    ("[:a, §knows, :b] .", "must be an IRI"),
    ("p(X) :- [X, §_:b, _] .", "must be an IRI"),
    ("p(a) .\rp(b)§\rp(c) .", "add a `.`"),
    ("p(a) .\r\n\r\r\np(§X) .", "cannot hold the variable"),
    (":C[:a] §?g .", "cannot hold the variable"),
    (":C[X] §?g :- :D[X] .", "`?g` occurs in the head"),
    ("p(X) :- q(X), not r(X, §Y) .", "NOT EXISTS Y IN"),
    ("p(X) :- q(X), not r(X, §Y), not s(Y) .", "nothing outside binds it"),
    ("p(§X) :- not r(X) .", "occurs in the head"),
    ("p(§Y) :- q(X), NOT EXISTS Y IN r(X, Y) .", "local to NOT"),
    ("p :- q(X), NOT EXISTS Y IN (r(X), §Y < 1) .", "occurs in a condition"),
    ("p :- q(X), NOT EXISTS Y §(r(X, Y)) .", "expected `IN`"),
    ("p :- q(X), §NOT (X < 1) .", "at least one atom"),
    ("p :- q(X), NOT (r(X) §.", "close every `(`"),
    ("p(§X) :- q(Y), X = Y + 1 .", "BIND(… AS ?v)"),
    ("p(X) :- BIND(§Y + 1 AS X) .", "`Y` occurs in a condition"),
    ("p(§X) :- BIND(Y AS X), BIND(X AS Y) .", "cycle of BINDs"),
    ("p(§X) :- BIND(X + 1 AS X) .", "cycle of BINDs"),
    ("p(§X) :- SKOLEM(X, E) .", "occurs in the head"),
    ("p(X) :- q(Y), BIND(Y + 1§, X) .", "expected `AS`"),
    ("p :- q(Y), BIND(Y + 1 AS §3) .", "expected a variable"),
    ("p(E) :- §SKOLEM(E) .", "one or more terms"),
    ("p :- q(X), X + 1 §.", "expected a comparison"),
    ("p :- q(X), §contains(X, STR(X)) .", "FILTER(…)"),
    ("p :- q(X), §STRLENN(X) < 3 .", "did you mean `STRLEN`"),
    ("p :- q(X), FILTER(§:f(X)) .", "casts"),
    ("p :- q(X), FILTER(§max(X, 1) > 1) .", "MAXFN"),
    ("p :- q(X), FILTER(§COUNT(X) > 1) .", "AGGREGATE("),
    ("p :- q(X), FILTER(§substr(X)) .", "takes 2 to 3 arguments, not 1"),
    ("p :- q(X), FILTER(§xsd:integer(X, X)) .", "takes 1 argument, not 2"),
    ("p :- q(X), FILTER(§BOUND(X + 1)) .", "takes a variable"),
    ("p(X) :- BIND(§now() AS X) .", "another value each time"),
    ("p(X) :- BIND(§BNODE() AS X) .", "SKOLEM"),
    ("p :- q(X), FILTER REGEX(X, §'(') .", "unclosed group"),
    ("p :- q(X), FILTER(REGEX(X, §'a', 'g')) .", "`g` is not one of the flags"),
    ("p(Y) :- q(X), BIND(REPLACE(X, §'a*', 'b') AS Y) .", "the empty string"),
    ("p(§X, N) :- AGGREGATE(q(X) BIND COUNT(*) AS N) .", "local to its AGGREGATE"),
    ("p(N) :- q(§G), AGGREGATE(q(X) ON G BIND COUNT(*) AS N) .", "follows ON"),
    ("p(N) :- q(Y), AGGREGATE(q(X) BIND COUNT(§Y) AS N) .", "is aggregated"),
    ("p(N) :- q(Y), AGGREGATE(q(X), X < §Y BIND COUNT(*) AS N) .", "local to its AGGREGATE"),
    ("p(N) :- AGGREGATE(q(X), not r(§Y) BIND COUNT(*) AS N) .", "occurs in NOT"),
    ("p(N) :- AGGREGATE(q(X) ON §BIND COUNT(*) AS N) .", "leave out `ON`"),
    ("p(N) :- §AGGREGATE(BIND(1 AS X) BIND COUNT(*) AS N) .", "at least one atom"),
    ("p(N) :- AGGREGATE(q(X) BIND §AVGG(X) AS N) .", "did you mean `AVG`"),
    ("p(N) :- AGGREGATE(q(X) BIND §SAMPLE(X) AS N) .", "order of the matches"),
    ("p(N) :- AGGREGATE(q(X) BIND §MIN_ARGMIN(X) AS N) .", "takes 2 arguments"),
    ("p(N) :- AGGREGATE(q(X) BIND SUM(§*) AS N) .", "expected a term"),
    ("p(N) :- AGGREGATE(q(X) §COUNT(*) AS N) .", "`ON` or `BIND`"),
];

pub(super) const UNSUPPORTED: &[(&str, &str)] = &[
    ("p(X) :- q(X), §!r(X) .", "this spelling of negation"),
    ("p(X) :- q(X), §!Contains(X, a) .", "this spelling of negation"),
    ("p(X) :- q(X), §\\+ r(X) .", "this spelling of negation"),
    ("p(X) :- q(X), FILTER §NOT EXISTS { X :p 1 } .", "SPARQL's EXISTS"),
    ("p(X) :- q(X), NOT §EXISTS { X :p 1 } .", "SPARQL's EXISTS"),
    ("§not p(X) :- q(X) .", "negation in a head"),
    ("§SKOLEM(X, E) :- q(X, E) .", "SKOLEM in a head"),
    ("p :- NOT (q, §not r) .", "NOT inside NOT"),
    ("p :- not §not r .", "NOT inside NOT"),
    ("p :- NOT §AGGREGATE(q(X) BIND COUNT(*) AS _) .", "AGGREGATE inside NOT"),
    ("p :- AGGREGATE(§AGGREGATE(q(X) ON X) ON X) .", "AGGREGATE inside AGGREGATE"),
    ("p(§X+1) :- q(X) .", "an expression in an atom"),
    ("p :- q(X), [X, :p, §-X] .", "an expression in an atom"),
    ("p(§f(X)) :- q(X) .", "an expression in an atom"),
    ("p(§[]) .", "a blank node without a label"),
];

fn error_at_mark(marked: &str) -> Error {
    let error = normalise(&marked.replace('§', "")).expect_err(marked);
    let before = marked.split_once('§').unwrap().0;
    let before = before.replace("\r\n", "\n").replace('\r', "\n");
    let (line, column) =
        (before.split('\n').count(), before.split('\n').next_back().unwrap().chars().count() + 1);
    assert_eq!(error.location().unwrap().to_string(), format!("p.dlog:{line}:{column}"), "{error}");
    error
}

#[test]
fn mistakes_are_placed_and_explained() {
    for (marked, words) in MISTAKES {
        let error = error_at_mark(marked);
        assert_ne!(error.kind(), ErrorKind::Unsupported, "{error}");
        assert!(
            error.message().contains(words) || error.help().is_some_and(|help| help.contains(words)),
            "{error}"
        );
    }
}

#[test]
fn unsupported_forms_are_named() {
    for (marked, feature) in UNSUPPORTED {
        let error = error_at_mark(marked);
        assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
        assert_eq!(error.message(), format!("{feature} is not supported"), "{error}");
    }
}

#[test]
fn limits_are_exact() {
    fn list(item: &str, count: usize) -> String {
        vec![item; count].join(",")
    }
    let check = |limit: usize, text: fn(usize) -> String| {
        assert!(normalise(&text(limit)).is_ok(), "{limit}");
        assert_eq!(normalise(&text(limit + 1)).unwrap_err().kind(), ErrorKind::Limit, "{limit}");
    };
    check(MAX_ARITY, |count| format!("p({}).", list("a", count)));
    check(MAX_BODY_LENGTH, |count| format!("p :- {}, 1 < 2 && 2 < 3.", list("q", count - 2)));
    check(MAX_VARIABLES, |count| format!("p :- {}, r({}).", list("q(_,_,_,_)", 100), list("_", count - 400)));
    check(MAX_NESTING, |depth| format!("p :- {}1{}.", "(".repeat(depth), ")".repeat(depth)));
    check(MAX_NESTING, |depth| format!("p :- {}1.", "!".repeat(depth)));
    check(MAX_NESTING, |depth| format!("p :- {}1 < 2.", "- ".repeat(depth)));
    check(MAX_NESTING, |depth| format!("p :- {}1{} < 2.", "ABS(1 + 2 * ".repeat(depth), ")".repeat(depth)));
    check(MAX_NESTING, |depth| format!("p :- {}1{}.", "1 IN (".repeat(depth), ")".repeat(depth)));
    check(MAX_HEAD_LENGTH, |count| format!("{} :- q.", list("p", count)));
    check(MAX_BODY_LENGTH, |count| {
        format!("p :- not q, AGGREGATE(q, NOT ({}) BIND COUNT(*) AS _).", list("q()", count - 3))
    });
    check(MAX_TERM_BYTES, |bytes| format!("p('{}').", "a".repeat(bytes)));
}
