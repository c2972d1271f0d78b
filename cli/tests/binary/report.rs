//! `--report`.

use serde_json::{Value, json};

use crate::folder::Folder;

#[test]
fn it_has_every_documented_field_and_counts_no_fact_twice() {
    let rules = "PREFIX : <http://e.org/>
                 :path[?x, ?y] :- edge(?x, ?y) . :path[?x, ?z] :- :path[?x, ?y], :path[?y, ?z] .
                 near(?x, ?y) :- :path[?x, ?y] . near(?x, ?y) :- edge(?x, ?y) . :path[a, c] .";
    let folder =
        Folder::with(&[("p.dlog", rules), ("edge.tsv", "a\tb\nb\tc\na\tb\n"), ("more.dl", "edge(c, d) .")]);
    for (mode, path, near) in [
        ("multi-scheme", "closure", "union"),
        ("tc-module", "plain", "plain"),
        ("standard", "plain", "plain"),
    ] {
        folder.stdout(&format!(
            "run p.dlog edge.tsv --add more.dl --add more.dl --mode {mode} --threads 3 -q --report r.json"
        ));
        let report: Value = serde_json::from_str(&folder.read("r.json")).unwrap();
        let fields = |list: &str, names: &[&str]| -> Value {
            let of = |entry: &Value| names.iter().map(|&name| entry[name].clone()).collect::<Value>();
            report[list].as_array().unwrap().iter().map(of).collect()
        };
        assert_eq!((&report["mode"], &report["threads"]), (&json!(mode), &json!(3)));
        assert_eq!((&report["facts"]["explicit"], &report["facts"]["total"]), (&json!(4), &json!(15)));
        assert_eq!(
            fields("predicates", &["name", "arity", "scheme", "facts"]),
            json!([["<http://e.org/path>", 2, path, 6], ["near", 2, near, 6], ["edge", 2, "plain", 3]])
        );
        assert_eq!(fields("updates", &["added", "removed"]), json!([[7, 0], [0, 0]]));
        assert_eq!(report["queries"], json!([]));

        let number =
            |at: &str| report.pointer(at).and_then(Value::as_f64).unwrap_or_else(|| panic!("no {at}"));
        assert!(
            ["/seconds/load", "/seconds/reason", "/updates/0/seconds"].iter().all(|at| number(at) >= 0.0)
        );
        let tables: f64 = (0..3).map(|position| number(&format!("/predicates/{position}/bytes"))).sum();
        assert!(0.0 < tables && tables < number("/memory/static_bytes"), "{report}");
        if cfg!(target_os = "linux") {
            assert!(number("/memory/peak_bytes") > tables, "{report}");
        }
    }
}

#[test]
fn a_profile_gives_each_rule_its_place_and_its_new_facts() {
    let rules = "two(X, Z) :- edge(X, Y), edge(Y, Z) .\n\nloop(X) :- edge(X, X) .\n";
    let folder = Folder::with(&[("p.dlog", rules), ("edge.tsv", "a\tb\nb\tc\nc\tc\n")]);
    folder.stdout("run p.dlog edge.tsv --profile -q --report r.json");
    let report: Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    let rules = report["rules"].as_array().unwrap();
    assert!(rules.iter().map(|rule| rule["seconds"].as_f64().unwrap()).is_sorted_by(|a, b| a >= b));
    let mut found: Vec<String> =
        rules.iter().map(|rule| format!("{}:{} {}", rule["file"], rule["line"], rule["facts"])).collect();
    found.sort();
    assert_eq!(found, [r#""p.dlog":1 3"#, r#""p.dlog":3 1"#]);
}
