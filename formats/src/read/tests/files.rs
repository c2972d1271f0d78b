use std::fs;
use std::io::Write;
use std::sync::Mutex;

use super::*;
use crate::ErrorKind;

fn compress(extension: &str, text: &str) -> Vec<u8> {
    let mut packed = Vec::new();
    match extension {
        "gz" => flate2::write::GzEncoder::new(&mut packed, Default::default()).write_all(text.as_bytes()),
        "bz2" => bzip2::write::BzEncoder::new(&mut packed, Default::default()).write_all(text.as_bytes()),
        _ => zstd::stream::copy_encode(text.as_bytes(), &mut packed, 0),
    }
    .unwrap();
    packed
}

#[test]
fn archives_are_read_to_their_last_member_and_must_be_whole() {
    let lines = "<urn:s> <urn:p> <urn:o> .\n".repeat(20);
    for extension in ["gz", "bz2", "zst"] {
        let member = compress(extension, &lines);
        let both = member.repeat(2);
        for kind in ["nt", "ttl", "tsv", "dl"] {
            let name = format!("a.{kind}.{extension}");
            let (facts, loaded) = load_file(&name, &both).unwrap();
            assert_eq!(loaded.rule_files.first().map_or(facts.len(), |file| file.text.lines().count()), 40);
            for length in [0, 5, member.len() + 5, both.len() - 1] {
                let error = load_file(&name, &both[..length]).unwrap_err();
                assert!(matches!(error.kind(), ErrorKind::Io(_)), "{error}");
            }
        }
        let error = load_file(&format!("a.nt.{extension}"), &[member, compress(extension, "bad")].concat());
        assert!(place(&error.unwrap_err()).ends_with(":21:1"));
    }
}

#[test]
fn a_folder_is_read_in_sorted_order() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    assert_eq!(load_with(&[Input::path(folder.path())], &OPTIONS).unwrap_err().kind(), ErrorKind::Invalid);
    fs::create_dir(path("b")).unwrap();
    for name in ["c.tsv", "b/inner.facts", "a.TSV", ".hidden.tsv", "notes.md", "rules.dl"] {
        fs::write(path(name), "x").unwrap();
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path(), path("b/up")).unwrap();
    let inputs = [Input::path(folder.path()), Input::table("named", path("c.tsv"))];
    let reports = Mutex::new(Vec::new());
    let progress = |done, total| reports.lock().unwrap().push((done, total));
    let loaded = read(&inputs, &Dictionary::default(), &OPTIONS, &progress).unwrap();
    assert_eq!(
        loaded.tables.iter().map(|table| &table.name).collect::<Vec<_>>(),
        ["a", "inner", "c", "named"]
    );
    assert_eq!((loaded.files, loaded.rule_files[0].file_number), (5, 3));
    assert!(matches!(&loaded.notes[..], [note] if note.contains("notes.md")));
    let reports = reports.into_inner().unwrap();
    assert!(reports.is_sorted() && reports.len() > 1 && reports.ends_with(&[(5, 5)]));

    let error = |input| load_with(&[input], &OPTIONS).unwrap_err().kind();
    assert_eq!(error(Input::path(path("missing.ttl"))), ErrorKind::Io(std::io::ErrorKind::NotFound));
    assert_eq!(error(Input::table("named", path("rules.dl"))), ErrorKind::Invalid);
}
