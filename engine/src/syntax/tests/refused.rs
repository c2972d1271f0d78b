use super::normalise;
use crate::error::{Error, ErrorKind};
use crate::limits::{MAX_ARITY, MAX_BODY_LENGTH, MAX_NESTING, MAX_TERM_BYTES, MAX_VARIABLES};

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
];

pub(super) const UNSUPPORTED: &[(&str, &str)] = &[
    ("p(X) :- q(X), §not r(X) .", "negation"),
    ("p(X) :- q(X), §Not [X, a, :C] .", "negation"),
    ("p(X) :- q(X), §NOT (r(X), s(X)) .", "negation"),
    ("p(X) :- q(X), §NOT EXISTS ?y IN (r(X, ?y)) .", "negation"),
    ("p(X) :- q(X), §!r(X) .", "negation"),
    ("p(X) :- q(X), §\\+ r(X) .", "negation"),
    ("p :- §not done .", "negation"),
    ("p :- §not(done) .", "negation"),
    ("p(X) :- q(X), FILTER §NOT EXISTS { X :p 1 } .", "negation"),
    ("§not p(X) :- q(X) .", "negation in a head"),
    ("p(Y) :- q(X), §bind(X AS Y) .", "BIND"),
    ("p(N) :- §AGGREGATE(q(X) BIND COUNT(*) AS N) .", "AGGREGATE"),
    ("p(E) :- q(X), §Skolem(\"a\", X, E) .", "SKOLEM"),
    ("p(E) :- q(X), §rdfox:SKOLEM(X, E) .", "SKOLEM"),
    (":C[X] §:g :- :D[X] .", "a named graph"),
    ("p(X) :- [X, a, :D] §?g .", "a named graph"),
    ("p(X§+1) :- q(X) .", "arithmetic"),
    ("p(X) :- q(X, Y), X §* 2 < Y .", "arithmetic"),
    ("p(X) :- q(X, Y), FILTER((X) §mod 2 = Y) .", "arithmetic"),
    ("p(X) :- q(X, Y), X = §-Y .", "arithmetic"),
    ("p(X) :- q(X), FILTER(X §NOT IN (1, 2)) .", "IN"),
    ("p(X) :- q(X), FILTER(!§BOUND(X)) .", "the function `BOUND`"),
    ("p(X) :- q(X), FILTER §regex(X, \"a\") .", "the function `regex`"),
    ("p(X) :- q(X), §STRLEN(X)<3 .", "the function `STRLEN`"),
    ("p(§f(X)) :- q(X) .", "the function `f`"),
    ("p(X) :- q(X), FILTER(!X §= 1) .", "comparing the outcome of a condition"),
    ("p(§[]) .", "a blank node without a label"),
];

fn error_at_mark(marked: &str) -> Error {
    let error = normalise(&marked.replace('§', "")).expect_err(marked);
    let before = marked.split_once('§').unwrap().0;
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
    check(MAX_TERM_BYTES, |bytes| format!("p('{}').", "a".repeat(bytes)));
}
