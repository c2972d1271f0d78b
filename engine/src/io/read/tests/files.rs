use std::fs;
use std::io::Write;
use std::sync::Mutex;

use super::*;
use crate::ErrorKind;

fn load_file(name: &str, bytes: &[u8]) -> Result<(Vec<String>, Loaded)> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    load_with(&[Input::path(folder.path().join(name))], &OPTIONS)
}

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

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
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
fn marked_and_declared_encodings_are_decoded() {
    let xml = |encoding| {
        format!(r#"<?xml version="1.0" encoding="{encoding}"?><C xmlns="urn:" xmlns:u="urn:" u:p="é"/>"#)
    };
    for (name, text) in
        [("a.tsv", "abc\té\n"), ("a.nt", "<urn:s> <urn:p> \"é\" ."), ("a.rdf", &xml("UTF-16"))]
    {
        let marked = format!("\u{feff}{text}");
        let (little, big) = (u16::to_le_bytes, u16::to_be_bytes);
        for bytes in [utf16(&marked, little), utf16(&marked, big), utf16(text, little), marked.into_bytes()] {
            assert!(load_file(name, &bytes).unwrap().0.concat().contains(" \"é\""), "{name}");
        }
    }
    let latin: Vec<u8> = xml("ISO-8859-1").chars().map(|character| character as u8).collect();
    assert!(load_file("a.owl", &latin).unwrap().0.concat().contains("\"é\""));
    let rules = load_file("a.dlog", &utf16("\u{feff}p(é) .", u16::to_le_bytes)).unwrap().1.rule_files;
    assert_eq!(rules[0].text, "p(é) .");
}

#[test]
fn invalid_bytes_are_errors_with_their_place() {
    let good = "<urn:s> <urn:p> \"é\" .\n".repeat(3);
    let lone_surrogate =
        [utf16(&format!("\u{feff}{good}<u"), u16::to_le_bytes), vec![0, 0xd8, b'a', 0]].concat();
    for name in ["a.nt", "a.ttl", "a.txt", "a.dl"] {
        for bytes in [&[good.as_bytes(), b"<u\xe9:s> <urn:p> <urn:o> .\n"].concat(), &lone_surrogate] {
            let error = load_file(name, bytes).unwrap_err();
            assert!(error.message().contains("not valid UTF-") && place(&error).ends_with(":4:3"), "{error}");
        }
    }
    assert!(place(&load_file("a.csv", b"a\xe9,b\nc,d").unwrap_err()).ends_with(":1:2"));
    assert!(place(&load_file("a.tsv", b"a\tb\nc\n\xe9\tb").unwrap_err()).ends_with(":2:1"));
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
