//! Printing and exporting.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::folder::{Folder, PATHS};

const TRIPLES: &str = "@prefix : <http://e.org/> . :a :in :b . :b :in :c . :a a :Room .";
const TRIPLE_RULES: &str = ":in[?x, ?z] :- :in[?x, ?y], :in[?y, ?z] . :Place[?x] :- :Room[?x] .";

fn chain(edges: usize) -> Folder {
    let edges: String = (0..edges).map(|node| format!("{node}\t{}\n", node + 1)).collect();
    Folder::with(&[("p.dlog", PATHS), ("edge.tsv", &edges)])
}

#[test]
fn a_closed_pipe_ends_five_billion_facts_quietly_and_keeps_the_report() {
    for extra in ["", "--report report.json"] {
        let folder = chain(100_000);
        let mut command = folder.command(&format!("run p.dlog edge.tsv --print path {extra}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let ended = child.wait_with_output().unwrap();
        let pair: Vec<u32> = first.split('\t').map(|cell| cell.parse().unwrap()).collect();
        assert!(matches!(pair[..], [from, to] if from < to), "{first}");
        assert_eq!((ended.status.code(), String::from_utf8(ended.stderr).unwrap()), (Some(0), String::new()));
        assert!(extra.is_empty() || folder.read("report.json").contains("5000050000"));
    }
}

#[test]
fn sort_gives_byte_order_in_every_mode() {
    let folder = chain(120);
    let mut lines: Vec<_> =
        (0..=120).flat_map(|to| (0..to).map(move |from| format!("{from}\t{to}\n"))).collect();
    lines.sort();
    for settings in ["--threads 1", "--threads 8", "--mode tc-module", "--mode standard"] {
        let printed = folder
            .stdout(&format!("run p.dlog edge.tsv --sort --print path --output path=out.tsv {settings}"));
        assert!(printed == lines.concat() && folder.read("out.tsv") == printed, "{settings}");
    }
}

#[test]
fn sort_orders_the_rows_of_several_predicates_together() {
    let printed = chain(2).stdout("run p.dlog edge.tsv --sort --print path --print edge");
    assert_eq!(printed, "edge\t0\t1\nedge\t1\t2\npath\t0\t1\npath\t0\t2\npath\t1\t2\n");
}

#[test]
fn derived_only_exports_just_the_new_triples() {
    let folder = Folder::with(&[("data.ttl", TRIPLES), ("p.dlog", TRIPLE_RULES)]);
    assert_eq!(folder.stdout("run p.dlog data.ttl --sort --derived-only --output new.nt"), "");
    let expected = "<http://e.org/a> <http://e.org/in> <http://e.org/c> .\n\
                    <http://e.org/a> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://e.org/Place> .\n";
    assert_eq!(folder.read("new.nt"), expected);
}

#[test]
fn an_export_reads_back_as_the_same_triples() {
    let folder = Folder::with(&[("data.ttl", TRIPLES), ("p.dlog", TRIPLE_RULES)]);
    folder.stdout("run p.dlog data.ttl --sort --output all.nt");
    assert_eq!(folder.read("all.nt").lines().count(), 5);
    for name in
        ["out.ttl", "out.nq", "out.trig", "out.rdf", "out.jsonld", "out.nt.gz", "out.ttl.zst", "out.NT.bz2"]
    {
        folder.stdout(&format!("run p.dlog data.ttl --output {name}"));
        folder.stdout(&format!("run {name} --sort --output again.nt"));
        assert_eq!(folder.read("again.nt"), folder.read("all.nt"), "{name}");
    }
}

#[test]
fn a_failed_export_leaves_no_file_and_keeps_an_old_one() {
    let folder = chain(3);
    folder.write("bad.dlog", "edge(");
    // RDF/XML has no name for the second property, so this fails after writing has begun.
    folder.write(
        "odd.nt",
        "<http://e.org/a> <http://e.org/p> \"x\" .\n<http://e.org/a> <http://e.org/1/> \"x\" .\n",
    );
    folder.write("old.rdf", "old");
    folder.write("old.json", "old");
    let before = folder.names();
    for name in ["new", "old"] {
        for (arguments, words) in [
            (format!("bad.dlog --output {name}.rdf"), "bad.dlog:1"),
            (format!("--add bad.dlog --output {name}.rdf"), "bad.dlog:1"),
            (format!("--output path={name}.rdf"), "only triples"),
            (format!("--output pth={name}.rdf"), "unknown predicate"),
            (format!("odd.nt --output {name}.rdf"), "http://e.org/1/"),
            (format!("--output {name}.rdf --output path=missing/out.tsv"), "missing/out.tsv"),
            (format!("--output {name}.rdf --output path=out.xyz"), "out.xyz"),
        ] {
            folder.refuses(&format!("run p.dlog edge.tsv {arguments} --report {name}.json"), 1, &[words]);
            assert_eq!(folder.names(), before, "{arguments}");
            assert_eq!([folder.read("old.rdf"), folder.read("old.json")], ["old", "old"], "{arguments}");
        }
    }
}

#[test]
fn an_export_may_replace_its_own_input() {
    let folder = chain(2);
    folder.stdout("run p.dlog edge.tsv --sort --output path=edge.tsv");
    assert_eq!(folder.read("edge.tsv"), "0\t1\n0\t2\n1\t2\n");
}

#[test]
fn a_literal_subject_is_reasoned_with_but_left_out_of_rdf() {
    let folder = Folder::with(&[(
        "p.dlog",
        "PREFIX : <http://e.org/> :age[:a, 7] . :ageOf[?y, ?x] :- :age[?x, ?y] .",
    )]);
    let finished = folder.run("run p.dlog --count :ageOf --output all.nt");
    assert_eq!((finished.status, finished.stdout.as_str()), (Some(0), ":ageOf\t1\n"));
    assert!(finished.stderr.contains("literal subject"), "{finished:?}");
    assert_eq!(folder.read("all.nt").lines().count(), 1);
}
