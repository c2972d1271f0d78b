use super::{rows, try_written, turtle_store};
use crate::ErrorKind::{Invalid, Limit, Syntax, UnknownName, Unsupported};
use crate::maxima::{MAX_QUERY_BYTES, MAX_QUERY_NESTING};
use crate::{Format, Input, QueryOptions};

#[test]
fn an_error_gives_its_cause_and_its_place() {
    // `§` marks the place.
    let cases = [
        ("§", Syntax, "empty"),
        ("§SELEC * {}", Syntax, "unexpected `SELEC`"),
        ("SELECT ?x {\n  ?x :p 'é' \n  §?x :q ?z }", Syntax, "unexpected `?x`"),
        ("SELECT ?x { ?x :p §} LIMIT 1 OFFSET 2", Syntax, "unexpected `}`"),
        ("SELECT §COUNT(*) { ?x :p ?y }", Syntax, "unexpected `COUNT`"),
        ("SELECT * { FILTER(§LENGTH(?x) > 1) ?x :p ?y }", Syntax, "unexpected `LENGTH`"),
        ("SELECT * {} §LIMIT", Syntax, "ends unexpectedly"),
        ("SELECT * §{ ?x :p ?y", Syntax, "never closed"),
        ("SELECT * { FILTER(?x §}", Syntax, "does not close the `(` at 1:18"),
        ("SELECT * { ?x :p §'open }", Syntax, "not closed"),
        ("SELECT * { ?x :p 'a§\\q' }", Syntax, "invalid escape"),
        ("SELECT * { ?x §<http://[> ?y }", Syntax, "not a valid IRI"),
        ("SELECT * { _:b :p 1 OPTIONAL { §_:b :p 2 } }", Syntax, "blank node"),
        (
            "SELECT * { ?x §skso:broader ?y }",
            UnknownName,
            "did you mean `skos:`? If not, declare it with `PREFIX",
        ),
        (
            "SELECT ?y (COUNT(*) AS ?n) { ?x :p ?y } GROUP BY §?x",
            Invalid,
            "neither grouped by nor aggregated",
        ),
        ("SELECT * { ?x :p ?y BIND(1 AS ?y) §} LIMIT 100", Invalid, "already bound"),
        ("§SELECT (SUM(COUNT(*)) AS ?n) {}", Invalid, "another aggregate"),
        ("§SELECT ?x { ?x :p ?y } GROUP BY (STR(?y) AS ?x)", Invalid, "?x is assigned"),
        ("SELECT * { FILTER(§:f(?x)) }", Unsupported, "unknown function <http://e.org/f>"),
        ("SELECT * { FILTER(§xsd:integer(1, 2)) }", Invalid, "one argument"),
        (
            "SELECT * { §service silent <http://example.invalid/> {} }",
            Unsupported,
            "never opens a connection",
        ),
        ("§INSERT DATA { :a :p 1 }", Unsupported, "Update"),
        ("§ASK { SERVICESILENT <http://example.invalid/> {} }", Unsupported, "SERVICE"),
    ];
    let store = turtle_store("");
    let wrong = cases.iter().filter_map(|&(marked, kind, words)| {
        let before = marked.split('§').next().unwrap();
        let place = format!(
            "q:{}:{}",
            before.split('\n').count(),
            before.rsplit('\n').next().unwrap().chars().count() + 1
        );
        let error = store.parse_query("q", &marked.replace('§', "")).unwrap_err();
        let is_right = error.kind() == kind
            && error.location().unwrap().to_string() == place
            && error.to_string().contains(words);
        (!is_right).then(|| format!("{marked}\n{:?} {error}\n", error.kind()))
    });
    assert_eq!(wrong.collect::<String>(), "");
}

#[test]
fn a_prefix_that_inputs_disagree_on_must_be_declared() {
    let mut store = turtle_store(":a :p 1 .");
    store.add(&[Input::text(Format::Turtle, "other", "@prefix : <http://other.org/> .")]).unwrap();
    assert!(store.parse_query("q", "ASK { :a :p 1 }").unwrap_err().message().contains("ambiguous"));
    assert_eq!(rows(&store, "PREFIX : <http://e.org/> SELECT ?o { :a :p ?o }"), "1");
}

fn on_a_small_stack(work: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(256 << 10).spawn_scoped(scope, work).unwrap().join().unwrap()
    });
}

#[test]
fn a_query_beyond_a_limit_is_refused_before_it_is_parsed() {
    let (store, many) = (turtle_store(""), 30_000);
    let queries = [
        format!("ASK {}{}", "{".repeat(many), "}".repeat(many)),
        format!("ASK {{ ?s :p {}1{} }}", "[ :p ".repeat(many), "]".repeat(many)),
        format!("ASK {{ FILTER(1{}) }}", "+1".repeat(many)),
        format!("ASK {{ FILTER({}true) }}", "!".repeat(many)),
        format!("ASK {{ {} }}", "<<".repeat(many)),
        format!("ASK {{ ?s :p{} ?o }}", "/:p".repeat(2000)),
        format!("ASK {{ FILTER({}true{}) }}", "!(".repeat(60), ")".repeat(60)),
        format!("ASK {{ FILTER({}'a'{}) }}", "SUBSTR(".repeat(60), ", 1)".repeat(60)),
        format!("SELECT {} {{}}", (0..many).map(|number| format!("?v{number} ")).collect::<String>()),
        format!("ASK {{}} #{}", "x".repeat(MAX_QUERY_BYTES)),
    ];
    on_a_small_stack(|| {
        for query in &queries {
            assert_eq!(store.parse_query("q", query).unwrap_err().kind(), Limit, "{}", &query[..40]);
        }
        // To a lexer this is an IRI, and to the parser it would be a comparison.
        let disguised = format!("ASK {{ FILTER(1<{}1{}>0) }}", "(".repeat(10_000), ")".repeat(10_000));
        assert_eq!(store.parse_query("q", &disguised).unwrap_err().kind(), Syntax);
    });
}

#[test]
fn a_query_within_the_limits_runs_on_a_small_stack() {
    let (store, deep) = (turtle_store(":a :p :a ."), MAX_QUERY_NESTING - 2);
    let list: String = (0..20_000).map(|number| format!("(:v{number} -{number}) ")).collect();
    let patterns = [
        format!("{}?s :p ?o{}", "{ SELECT DISTINCT ?s { ".repeat(deep / 2), " } }".repeat(deep / 2)),
        format!("?s :p ?o FILTER({}1{})", "ABS(".repeat(deep), ")".repeat(deep)),
        format!("?s :p ?o FILTER(?o != 1{})", "+1".repeat(9900)),
        format!("?s (:p{})+ ?o", "/:p".repeat(3000)),
        format!("?s :p{} ?o", "/:p".repeat(200)),
        format!("?s :p ?o {}", "OPTIONAL { ?s :p ?o } ".repeat(1000)),
        format!("?s :p ?o {}", "OPTIONAL {} ".repeat(4900)),
        format!("?s :p ?o {}", "{ BIND(1 AS ?k) } ".repeat(300)),
        format!("?s :p ?o VALUES (?o ?k) {{ {list} (:a 1) }}"),
    ];
    on_a_small_stack(|| {
        for pattern in &patterns {
            assert_eq!(rows(&store, &format!("SELECT ?s {{ {pattern} }}")), ":a", "{}", &pattern[..40]);
        }
    });
}

#[test]
fn a_result_beyond_a_limit_is_an_error_and_not_a_wrong_answer() {
    let store = turtle_store(&(0..100).map(|number| format!(":a :p {number} .")).collect::<String>());
    let doublings: String =
        (0..40).map(|step| format!("BIND(CONCAT(?s{step}, ?s{step}) AS ?s{}) ", step + 1)).collect();
    let product: String = (0..10).map(|factor| format!(":a :p ?o{factor} . ")).collect();
    for query in [
        format!("SELECT ?s40 {{ BIND('x' AS ?s0) {doublings} }}"),
        format!("SELECT (COUNT(*) AS ?n) {{ {product} }}"),
    ] {
        assert_eq!(try_written(&store, &query, &QueryOptions::default()).unwrap_err().kind(), Limit);
    }
}

#[test]
fn a_damaged_query_is_answered_or_refused_with_a_place() {
    let store = turtle_store(":a :p :b, 1, 'é' .");
    let sample = "PREFIX e: <http://e.org/> SELECT DISTINCT ?s (SUM(?o + 1.5e0) AS ?n) { ?s e:p/^:p*|!(a) [ :p ( 1 _:b ) ], ?o . \
                  OPTIONAL { ?o :p \"\"\"é\\n\"\"\"@en } VALUES (?k) { (UNDEF) (<x>) } FILTER(!REGEX(STR(?o), 'a') || ?o <= -2) } \
                  GROUP BY ?s HAVING (COUNT(*) > 0) ORDER BY DESC(?n) LIMIT 3 # end";
    let (characters, mut random) = (sample.chars().collect::<Vec<_>>(), fastrand::Rng::with_seed(1));
    let mut answered = 0;
    for _ in 0..600 {
        let mut damaged = characters.clone();
        for _ in 0..random.usize(1..3) {
            let at = random.usize(..damaged.len());
            if random.bool() {
                damaged[at] = characters[random.usize(..characters.len())]
            } else {
                _ = damaged.remove(at)
            }
        }
        match try_written(&store, &String::from_iter(damaged), &QueryOptions::default()) {
            Ok(_) => answered += 1,
            Err(error) => assert!(error.location().is_some(), "{error}"),
        }
    }
    assert!((30..570).contains(&answered), "{answered}");
}
