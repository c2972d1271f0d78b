//! `--save` replaces a store whole or not at all.

use std::process::Command;

use crate::folder::{Folder, PATHS};

fn folder_with_a_store() -> Folder {
    let chain: String = (0..60_000).map(|node| format!("{node}\t{}\n", node + 1)).collect();
    let folder = Folder::with(&[("paths.dlog", PATHS), ("edge.tsv", "a\tb\n"), ("chain.tsv", &chain)]);
    folder.stdout("run paths.dlog edge.tsv --save kb.fold");
    folder
}

const GROW: &str = "run kb.fold --add edge=chain.tsv --save kb.fold --quiet";
const OLD: &str = "path\t1\n";
const NEW: &str = "path\t1800030001\n";

#[test]
fn a_save_that_is_killed_leaves_the_old_store_or_the_new() {
    let folder = folder_with_a_store();
    let is_writing = || folder.names().iter().any(|name| name.ends_with(".tmp") && folder.size(name) > 0);
    let mut process = folder.command(GROW).spawn().unwrap();
    while process.try_wait().unwrap().is_none() && !is_writing() {}
    process.kill().unwrap();
    process.wait().unwrap();
    assert!([OLD, NEW].contains(&folder.stdout("run kb.fold --count path").as_str()));
    folder.stdout(GROW);
    assert_eq!(folder.stdout("run kb.fold --count path"), NEW);
}

/// A limit on the size of files fails a write as a full disk does.
#[cfg(unix)]
#[test]
fn a_save_that_runs_out_of_room_keeps_the_old_store() {
    let folder = folder_with_a_store();
    let grow = folder.command(GROW);
    let mut limited = Command::new("sh");
    limited
        .args(["-c", "trap '' XFSZ; ulimit -f 100; exec \"$@\"", "sh"])
        .arg(grow.get_program())
        .args(grow.get_args());
    let output = limited.current_dir(grow.get_current_dir().unwrap()).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write kb.fold"));
    assert_eq!(folder.stdout("run kb.fold --count path"), OLD);
    assert_eq!(folder.names(), ["chain.tsv", "edge.tsv", "kb.fold", "paths.dlog"]);
}

#[test]
fn a_store_that_cannot_be_written_is_refused_before_the_inputs_are_read() {
    let folder = Folder::with(&[]);
    folder.refuses("run absent.dlog --save kb.nt", 2, &[".fold"]);
    folder.refuses("run absent.dlog --save nowhere/kb.fold", 1, &["cannot write nowhere/kb.fold"]);
}
