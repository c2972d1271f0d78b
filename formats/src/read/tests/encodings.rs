use encoding_rs::{GBK, MACINTOSH, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use super::*;

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// A file of each kind that holds `value`, after `padding` lines of ASCII.
fn samples(value: &str, padding: usize) -> [(&'static str, String); 7] {
    let triples = "<urn:s> <urn:p> \"a\" .\n".repeat(padding) + &format!("<urn:s> <urn:p> \"{value}\" .\n");
    let lines = "                    \n".repeat(padding);
    [
        ("a.tsv", "a\tb\n".repeat(padding * 5 + 1) + &format!("c\t{value}\n")),
        ("a.csv", format!("x,y\n{}c,{value}\n", "a,b\n".repeat(padding * 5))),
        ("a.nt", triples.clone()),
        ("a.ttl", triples),
        ("a.dlog", format!("{lines}p(\"{value}\") .\n")),
        ("a.rdf", format!("<C xmlns='urn:' xmlns:u='urn:'\n{lines}u:p='{value}'/>\n")),
        ("a.jsonld", format!("{{\n{lines}\"urn:p\": \"{value}\"}}\n")),
    ]
}

fn content((facts, mut loaded): (Vec<String>, Loaded)) -> Vec<String> {
    loaded.rule_files.pop().map_or(facts, |file| vec![file.text])
}

fn named(encoding: &str) -> Dialect {
    Dialect { encoding: Some(encoding.parse().unwrap()), ..Dialect::default() }
}

#[test]
fn every_kind_of_file_reads_the_same_however_it_is_saved() {
    for (name, text) in samples("Müller’s café\u{a0}»", 2) {
        let clean = content(load_file(name, text.as_bytes()).unwrap());
        assert!(clean.concat().contains("Müller’s"));
        let (marked, little, big) = (format!("\u{feff}{text}"), u16::to_le_bytes, u16::to_be_bytes);
        for bytes in [
            utf16(&marked, little),
            utf16(&marked, big),
            utf16(&text, little),
            utf16(&text, big),
            marked.into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            WINDOWS_1252.encode(&text).0.into(),
        ] {
            assert_eq!(content(load_file(name, &bytes).unwrap()), clean, "{name}");
        }
    }
}

#[test]
fn windows_1252_gets_a_note_even_if_it_shows_late() {
    for (name, text) in samples("été", 4000) {
        let (facts, loaded) = load_file(name, &WINDOWS_1252.encode(&text).0).unwrap();
        assert!(loaded.notes[0].contains("Windows-1252 (with é)"), "{name}");
        assert!(content((facts, loaded)).concat().contains("\"été\""), "{name}");
    }
}

#[test]
fn other_code_pages_are_refused_until_they_are_named() {
    for (encoding, value) in [
        (WINDOWS_1251, "Москва"),
        (GBK, "北京"),
        (SHIFT_JIS, "東京タワー"),
        (WINDOWS_1250, "Wrocław"),
        (MACINTOSH, "café"),
    ] {
        for (name, text) in samples(value, 1) {
            let bytes = encoding.encode(&text).0;
            assert!(load_file(name, &bytes).unwrap_err().help().unwrap().contains("--encoding"), "{value}");
            for bytes in [&bytes, text.as_bytes()] {
                let read = content(load_file_with(name, bytes, named(encoding.name())).unwrap());
                assert!(read.concat().contains(value), "{name}: {read:?}");
            }
        }
    }
}

#[test]
fn utf16_in_other_scripts_needs_no_mark() {
    for text in
        ["Москва\tРоссия\nПариж\tФранция\n", "上海市浦东新区\t中华人民共和国\n東京都千代田区\t日本国\n"]
    {
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(
                load_file("a.tsv", &utf16(text, to_bytes)).unwrap().0,
                load(Format::Tsv, text).unwrap()
            );
        }
    }
    assert_eq!(load_file("a.tsv", b"a\0\tb\nc\0\td\n").unwrap().0.len(), 2);
}

#[test]
fn a_mix_of_utf8_and_other_bytes_is_an_error_with_its_place() {
    let line = |value: &[u8]| [b"<urn:s> <urn:p> \"", value, b"\" .\n"].concat();
    let (utf8, western) = (line("é".as_bytes()), line(b"\xe9"));
    for name in ["a.nt", "a.ttl", "a.txt", "a.dl"] {
        for (first, last) in [(&utf8, &western), (&western, &utf8)] {
            let bytes = [first.repeat(3), last.clone()].concat();
            let error = load_file(name, &bytes).unwrap_err();
            assert!(
                place(&error).ends_with(":4:18") && error.help().unwrap().contains("--encoding"),
                "{error}"
            );
            assert!(content(load_file_with(name, &bytes, named("cp1252")).unwrap()).concat().contains("Ã©"));
        }
        let lone_surrogate = [utf16("\u{feff}\n<u", u16::to_le_bytes), vec![0, 0xd8, b'a', 0]].concat();
        assert!(place(&load_file(name, &lone_surrogate).unwrap_err()).ends_with(":2:3"));
        assert!(place(&load_file_with(name, &western, named("utf-8")).unwrap_err()).ends_with(":1:18"));
    }
    assert!(load_file_with("a.nt", &western, Dialect { is_strict: true, ..Dialect::default() }).is_err());
    assert!(place(&load_file("a.tsv", b"\xc3\xa9\tb\nc\n\xe9\tb").unwrap_err()).ends_with(":2:1"));
}

#[test]
fn xml_is_read_in_its_declared_encoding_unless_it_was_saved_again() {
    let xml = |label: &str| format!("<?xml version='1.0' encoding='{label}'?><C xmlns='urn:'><p>ж</p></C>");
    for bytes in [
        WINDOWS_1251.encode(&xml("windows-1251")).0.into(),
        xml("ISO-8859-1").into(),
        xml("UTF-16").into(),
        utf16(&xml("UTF-8"), u16::to_le_bytes),
    ] {
        assert!(load_file("a.owl", &bytes).unwrap().0.concat().contains("\"ж\""));
    }
}

#[test]
fn a_line_break_in_a_string_is_a_line_feed_on_every_system() {
    for (format, text) in [
        (Format::Csv, "x,y\nc,\"a\nb\"\n"),
        (Format::Tsv, "\"a\nb\"\tc\n"),
        (Format::Turtle, "<urn:s> <urn:p> '''a\nb''' .\n"),
        (Format::RdfXml, "<C xmlns='urn:'><p>a\nb</p></C>\n"),
    ] {
        for line_end in ["\r\n", "\r"] {
            assert!(load(format, &text.replace('\n', line_end)).unwrap().concat().contains(r#""a\nb""#));
        }
    }
    assert!(load(Format::Turtle, "\n<urn:s> <urn:p> '''a\r\nb''' .").unwrap()[0].contains(r"a\r\nb"));
}

#[test]
fn files_that_were_joined_may_have_marks_inside() {
    assert_eq!(load(Format::NTriples, &"\u{feff}<urn:s> <urn:p> <urn:o> .\n".repeat(2)).unwrap().len(), 2);
}

#[test]
fn binary_files_are_named_for_what_they_are() {
    for (bytes, what) in
        [(&b"PK\x03\x04a"[..], "workbook"), (b"\x1f\x8b\x08", "gzip"), (b"\xff\xfe\0\0a\0\0\0", "UTF-32")]
    {
        assert!(load_file("a.csv", bytes).unwrap_err().message().contains(what));
    }
}

#[test]
fn queries_are_decoded_as_inputs_are() {
    let decode = |bytes: &[u8]| decode_text("q.rq", bytes, DETECT).unwrap();
    assert_eq!(decode(&utf16("\u{feff}ASK {}\r\n# é", u16::to_le_bytes)), ("ASK {}\n# é".to_owned(), None));
    assert!(matches!(decode(b"# \xe9"), (text, Some(note)) if text == "# é" && note.starts_with("q.rq: ")));
}
