//! `--query` and `--format`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::folder::Folder;

const RULES: &str = "@prefix : <http://e.org/> .
    :after[?x, ?y] :- :next[?x, ?y] .
    :after[?x, ?z] :- :after[?x, ?y], :after[?y, ?z] .";

fn chain(edges: usize) -> Folder {
    let triples: String = (0..edges).map(|node| format!(":n{node} :next :n{} .\n", node + 1)).collect();
    Folder::with(&[("p.dlog", RULES), ("data.ttl", &format!("@prefix : <http://e.org/> .\n{triples}"))])
}

#[test]
fn queries_are_answered_in_turn_and_reported() {
    let folder = chain(3);
    folder.write("ask.rq", "# Is it reached?\nASK { :n0 :after :n3 }\n");
    let printed = folder.stdout(
        "run p.dlog data.ttl --query 'SELECT * { ?x :after ?y . ?y :after :n3 } ORDER BY ?x ?y LIMIT 2' \
         --query ask.rq --report report.json",
    );
    assert_eq!(
        printed,
        "?x\t?y\n<http://e.org/n0>\t<http://e.org/n1>\n<http://e.org/n0>\t<http://e.org/n2>\ntrue\n"
    );
    let report: serde_json::Value = serde_json::from_str(&folder.read("report.json")).unwrap();
    let queries = report["queries"].as_array().unwrap();
    assert!(queries.len() == 2 && queries[0]["rows"] == 2 && queries[1]["name"] == "ask.rq", "{queries:?}");
    assert!(queries.iter().all(|query| query["seconds"].is_f64()));
}

#[test]
fn each_format_has_its_name() {
    let folder = chain(1);
    let run = |form, format| {
        folder.stdout(&format!(
            "run p.dlog data.ttl --query '{form} WHERE {{ ?x :after ?y }}' --format {format}"
        ))
    };
    assert_eq!(run("SELECT ?x", "csv"), "x\r\nhttp://e.org/n0\r\n");
    assert_eq!(run("SELECT *", "table"), "x    y\n---  ---\n:n0  :n1\n");
    assert!(run("SELECT ?x", "json").contains(r#"{"x":{"type":"uri","value":"http://e.org/n0"}}"#));
    assert!(run("SELECT ?x", "xml").contains("<uri>http://e.org/n0</uri>"));
    assert_eq!(run("CONSTRUCT", "nt"), "<http://e.org/n0> <http://e.org/after> <http://e.org/n1> .\n");
    assert!(run("CONSTRUCT", "ttl").contains(":n0 :after :n1"));
}

#[test]
fn a_bad_query_is_refused_before_any_input_is_read() {
    let folder = Folder::with(&[("bad.rq", "SELECT ?x {\n  ?x ex:p\n}")]);
    folder.refuses("run absent.ttl --query bad.rq", 1, &["unexpected `}`", "bad.rq:3:1"]);
    folder.refuses("run absent.ttl --query absent.rq", 1, &["cannot read the query absent.rq"]);
    folder.refuses(
        "run absent.ttl --query 'ASK { SERVICE ?s {} }'",
        1,
        &["never opens a connection", "query 1:1:7"],
    );
    folder.refuses("run absent.ttl --query 'ASK {}' --format ttl", 1, &["only the results of CONSTRUCT"]);
    folder.refuses("run absent.ttl --format json", 2, &["--query"]);
}

#[test]
fn a_prefix_may_come_from_a_later_step() {
    let folder = chain(1);
    folder.write("more.ttl", "@prefix ex: <http://e.org/> . ex:n1 ex:next ex:n2 .");
    let run = "run p.dlog data.ttl --count :next --query 'ASK { ex:n0 :after ex:n2 }'";
    folder.refuses(run, 1, &["unknown prefix `ex:`", "PREFIX ex: <IRI>"]);
    assert_eq!(folder.stdout(&format!("{run} --add more.ttl")), ":next\t2\ntrue\n");
}

#[test]
fn a_closed_pipe_ends_a_huge_answer_quietly() {
    let folder = chain(30_000);
    let mut command = folder.command("run p.dlog data.ttl --query 'SELECT * { ?x :after ?y }'");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "?x\t?y");
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), String::from_utf8(ended.stderr).unwrap()), (Some(0), String::new()));
}
