//! Runs each file of `tests/cases` in every mode, on several numbers of threads.
//!
//! A case is a description, then sections, which take effect in order:
//!
//! | Title | Its lines are |
//! |---|---|
//! | `-- NAME --` | A file. |
//! | `-- $ ARGUMENTS --` | What the command must print, in any order. |
//! | `-- ! ARGUMENTS --` | Words that the command must say, as it exits with 1. |
//!
//! A description with the words "Default mode only" keeps the case to that mode.

use std::fs;
use std::path::Path;

use crate::folder::Folder;

fn sections(text: &str) -> Vec<(&str, Vec<&str>)> {
    let mut sections = Vec::<(&str, Vec<&str>)>::new();
    for line in text.lines() {
        match line.strip_prefix("-- ").and_then(|rest| rest.strip_suffix(" --")) {
            Some(title) => sections.push((title, Vec::new())),
            None => sections.last_mut().into_iter().for_each(|(_, lines)| lines.push(line)),
        }
    }
    sections
}

fn run_case(text: &str, settings: &str) {
    let (folder, mut commands) = (Folder::with(&[]), 0);
    for (title, mut lines) in sections(text) {
        if let Some(arguments) = title.strip_prefix("$ ") {
            let stdout = folder.stdout(&format!("{arguments} {settings}"));
            let mut printed: Vec<_> = stdout.lines().collect();
            printed.sort_unstable();
            lines.sort_unstable();
            assert_eq!(printed, lines, "{arguments} {settings}");
        } else if let Some(arguments) = title.strip_prefix("! ") {
            folder.refuses(&format!("{arguments} {settings}"), 1, &lines);
        } else {
            folder.write(title, &lines.iter().flat_map(|line| [line, "\n"]).collect::<String>());
            continue;
        }
        commands += 1;
    }
    assert!(commands > 0, "the case has no command");
}

fn run_cases(mode: &str) {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "case"));
    paths.sort();
    assert!(!paths.is_empty());
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        if mode == "multi-scheme" || !text.contains("Default mode only") {
            // Shown on failure, where the last one names the case.
            println!("{}", path.display());
            for threads in [1, 2, 8] {
                run_case(&text, &format!("--mode {mode} --threads {threads}"));
            }
        }
    }
}

#[test]
fn multi_scheme() {
    run_cases("multi-scheme");
}

#[test]
fn tc_module() {
    run_cases("tc-module");
}

#[test]
fn standard() {
    run_cases("standard");
}
