//! Tables as spreadsheets save them.

use super::*;
use crate::ErrorKind;

/// The rows, and the warnings.
fn read_table(format: Format, dialect: Dialect, text: &str) -> Result<(String, String)> {
    let (facts, loaded) = load_with(&[Input::text(format, "in", text)], &ReadOptions { dialect, ..OPTIONS })?;
    let rows = facts.join("/").replace('"', "").replace("^^<integer>", "i").replace("^^<decimal>", "d");
    Ok((rows, loaded.warnings.join("\n")))
}

#[track_caller]
fn assert_reads(format: Format, dialect: Dialect, text: &str, rows: &str, warning: Option<&str>) {
    let (found, warnings) = read_table(format, dialect, text).unwrap();
    assert_eq!(found, rows);
    assert!(warning.map_or(warnings.is_empty(), |part| warnings.contains(part)), "{warnings}");
}

#[test]
fn a_tsv_without_tabs_is_split_unless_it_holds_prose_or_terms() {
    let separated_by = |separator| Dialect { separator: Some(separator), ..DETECT };
    assert_reads(Format::Tsv, DETECT, "a,b\nc,d", "a b/c d", Some("--separator tab"));
    assert_reads(Format::Tsv, DETECT, "a;b\nc;d", "a b/c d", Some("--separator tab"));
    assert_reads(Format::Tsv, separated_by(Separator::Tab), "a,b\nc,d", "a,b/c,d", None);
    assert_reads(Format::Tsv, DETECT, "a, b\nc, d", "a, b/c, d", Some("--separator comma"));
    assert_reads(Format::Tsv, separated_by(Separator::Comma), "a, b\nc, d", "a b/c d", None);
    assert_reads(Format::Tsv, DETECT, "<urn:a,b>\n<urn:c,d>", "<urn:a,b>/<urn:c,d>", None);
    assert_reads(Format::Tsv, DETECT, "a,b\nc", "a,b/c", None);
    assert_reads(Format::Tsv, separated_by(Separator::Comma), "sep=;;\na;b,c", "a b,c", None);
}

#[test]
fn stray_separators_at_the_end_of_rows_add_no_column() {
    for text in ["a\tb\t\nc\td\t\n", "a\tb\t\t\nc\td\n", "a\tb\nc\td\t \t\n"] {
        assert_reads(Format::Tsv, DETECT, text, "a b/c d", None);
    }
    assert_reads(Format::Csv, DETECT, "x,y,,\na,b\nc,d,\n", "a b/c d", None);
    assert_reads(Format::Csv, DETECT, "x,y\na,\nc,\n", "a /c ", None);
    assert_reads(Format::Tsv, DETECT, "a\t\"\"\n", "a ", None);
    let late_value = "a\t\n".repeat(200) + "b\tc\n";
    assert!(read_table(Format::Tsv, DETECT, &late_value).unwrap().0.ends_with("a /b c"));
}

#[test]
fn an_empty_row_is_skipped_even_if_its_cells_are_quoted() {
    let text = "\"Parts\",\"\"\n\"\",\"\"\nx,y\na,b\n\"\",\"\"\nc,d\n\"\"\n";
    assert_reads(Format::Csv, DETECT, text, "a b/c d", None);
    assert_reads(Format::Csv, Dialect { skip_last_rows: 1, ..DETECT }, text, "a b", None);
}

#[test]
fn any_narrower_rows_that_stand_apart_above_a_header_are_titles() {
    for top in ["Parts, 2024\n\n", "2024\n\n", "Parts\n\nBy,Ann\nPages,2\n\n", "By,Ann,\nOn,Monday,\n,,\n"] {
        assert_reads(
            Format::Csv,
            DETECT,
            &format!("{top}x,y,z\na,b,1"),
            "a b 1i",
            top.contains(',').then_some("as a title"),
        );
    }
    assert_reads(Format::Csv, DETECT, "x,y,\na,b,\n\nc,d,1\ne,f,g", "a b /c d 1i/e f g", None);
    assert_reads(Format::Csv, DETECT, "1,2,\n\nc,d,e\nf,g,h", "1i 2i /c d e/f g h", None);
    for text in
        ["1,2\n\n3,4,5\n6,7,8", "x,y\n\n3,4,5\n6,7,8", "1\n\n3,4", "x,y\na,b\n\nc,d,e", "x,y\n\nc,d,e\nf,g"]
    {
        assert_eq!(read_table(Format::Csv, DETECT, text).unwrap_err().kind(), ErrorKind::Syntax);
    }
}

#[test]
fn one_column_that_spaces_would_split_gets_a_warning() {
    let flag = Some("--separator space");
    assert_reads(Format::Tsv, DETECT, "1 2\n3 4", "1 2/3 4", flag);
    assert_reads(Format::Txt, DETECT, "a b\nc d\ne f g", "a b/c d/e f g", flag);
    assert_reads(Format::Tsv, DETECT, "New York\nSan Jose", "New York/San Jose", None);
    assert_reads(Format::Txt, DETECT, "Oslo\nRome\nSan Jose", "Oslo/Rome/San Jose", None);
}

#[test]
fn between_semicolons_a_comma_is_a_decimal_mark() {
    let text = "x;y\na;1,5\nb;-1.234,50\nc;1.200\nd;1\u{a0}200\ne;1,200\nf;192.168.100.200\ng;1,2,3";
    let rows = "a 1.5d/b -1234.50d/c 1200i/d 1200i/e 1.200d/f 192.168.100.200/g 1,2,3";
    assert_reads(Format::Csv, DETECT, text, rows, None);
    assert_reads(Format::Csv, DETECT, "a;1,5\nb;2,5", "a 1.5d/b 2.5d", None);
    assert_reads(Format::Csv, DETECT, "x;y\na;1.5\nb;1.200", "a 1.5d/b 1.200d", None);
    let late = "a;1\n".repeat(200) + "b;2,5\n";
    assert!(read_table(Format::Csv, DETECT, &late).unwrap().0.ends_with("b 2.5d"));
}

#[test]
fn an_ambiguous_number_names_the_flag_that_settles_it() {
    let mark = |is_comma| Dialect { decimal_comma: Some(is_comma), ..DETECT };
    let error = read_table(Format::Csv, DETECT, "x;y\na;1,200").unwrap_err();
    assert_eq!((error.message(), &*place(&error)), ("1,200 could mean 1.200 or 1200", "in:2:3"));
    assert_reads(Format::Csv, mark(true), "x;y\na;1,200", "a 1.200d", None);
    assert_reads(Format::Csv, mark(false), "x;y\na;1,200", "a 1200i", None);
    assert_reads(Format::Csv, DETECT, "x;y\na;1.200", "a 1.200d", Some("--decimal-mark"));
    assert_reads(Format::Tsv, DETECT, "a\t1,5", "a 1,5", Some("--decimal-mark comma"));
    assert_reads(Format::Tsv, DETECT, "a\t1,234.5", "a 1,234.5", Some("--decimal-mark point"));
    assert_reads(Format::Tsv, mark(false), "a\t1,234.5", "a 1234.5d", None);
}

#[test]
fn cells_that_are_not_what_they_seem_get_a_note() {
    let is_noted = |cell: &str| {
        let input = Input::text(Format::Tsv, "in", format!("a\t1\nb\t2\nc\t3\nd\t{cell}"));
        load_with(&[input], &OPTIONS).unwrap().1.notes.concat().contains(cell)
    };
    assert!(["3E+00", "#DIV/0!", "5 kg", "１２", "a\u{a0}b"].into_iter().all(is_noted));
    assert!(!is_noted("1.5"));
}

#[test]
fn units_and_further_headers_get_a_warning_with_the_flags_that_skip_them() {
    let flags = Some("--skip-rows 2 --no-header");
    let skipping = Dialect { skip_rows: 2, header: Some(false), ..DETECT };
    for (text, labels, rows) in [
        ("id,mass\n,kg\na,1\nb,2", " kg", "a 1i/b 2i"),
        ("id,kind\n(code),(text)\na,c\nb,d", "(code) (text)", "a c/b d"),
        ("id,mass\n,-\na,1\nb,2", " -", "a 1i/b 2i"),
        ("Edges,\nfrom,to\na,b", "from to", "a b"),
        ("part,,place\nid,name,town\na,b,c", "id name town", "a b c"),
    ] {
        assert_reads(Format::Csv, DETECT, text, &format!("{labels}/{rows}"), flags);
        assert_reads(Format::Csv, skipping, text, rows, None);
    }
    assert_reads(Format::Tsv, DETECT, "id\tmass\na\t1\nb\t2", "id mass/a 1i/b 2i", Some("; --header"));
    assert_reads(Format::Tsv, DETECT, "c\tNA\na\t1\nb\t2", "c NA/a 1i/b 2i", None);
}

#[test]
fn a_total_gets_a_warning_and_can_be_skipped() {
    let text = "id,mass\na,1\nb,2\nTotal:,3\n";
    assert_reads(Format::Csv, DETECT, text, "a 1i/b 2i/Total: 3i", Some("--skip-last-rows 1"));
    let footer = format!("{text}\n\"Source:\nscales\"\n,\n");
    for (skip_last_rows, rows) in [(2, "a 1i/b 2i"), (3, "a 1i"), (4, ""), (usize::MAX, "")] {
        assert_reads(Format::Csv, Dialect { skip_last_rows, ..DETECT }, &footer, rows, None);
    }
}

#[test]
fn skipped_lines_may_hold_anything_and_keep_their_numbers() {
    let text = "\"Parts; 2024\r\nby,me,today\r\nid,mass\r\na,1\r\n";
    assert!(read_table(Format::Csv, DETECT, text).is_err());
    let skipping = |skip_rows| Dialect { skip_rows, ..DETECT };
    assert_reads(Format::Csv, skipping(2), text, "a 1i", None);
    assert_reads(Format::Csv, skipping(usize::MAX), text, "", None);
    let error = read_table(Format::Csv, skipping(2), &format!("{text}b")).unwrap_err();
    assert_eq!((error.kind(), &*place(&error)), (ErrorKind::Syntax, "in:5:1"));
}

#[test]
fn damaged_tables_give_whole_rows_or_an_error_that_names_the_file() {
    let tables = [
        "sep=;\r\nParts list;;\r\n;;\r\nid;name;mass\r\n;;(kg)\r\na;\"x\r\né\";1.234,5\r\nb;\"y\"@en;2\r\nTotal;;3\r\n",
        "# parts\na\t<urn:b>\t\n_:c\t-1.5\t\n",
        "id,name\n'=1,\"a \"\"b\"\"\"\n",
        "()\n",
    ];
    let pieces: [&[u8]; 18] = [
        b"",
        b"\"",
        b",",
        b";",
        b"\t",
        b" ",
        b"\n",
        b"\r",
        b"\0",
        b"\xe9",
        b"\xc3",
        b"\xef\xbb\xbf",
        b"\xff\xfe",
        b"1",
        b".",
        b"#",
        b"|",
        b"-",
    ];
    let mut random = fastrand::Rng::with_seed(9);
    for _ in 0..6000 {
        let mut bytes = random.choice(tables).unwrap().as_bytes().to_vec();
        for _ in 0..random.usize(1..6) {
            let start = random.usize(..=bytes.len());
            let end = bytes.len().min(start + random.usize(..4));
            bytes.splice(start..end, random.choice(pieces).unwrap().iter().copied());
        }
        let dialect = Dialect {
            header: random.choice([None, None, Some(true), Some(false)]).unwrap(),
            separator: random.choice([None, None, None, Some(Separator::Space)]).unwrap(),
            decimal_comma: random.choice([None, None, Some(true), Some(false)]).unwrap(),
            skip_rows: random.usize(..5) / 3,
            skip_last_rows: random.usize(..7) / 3,
            ..DETECT
        };
        let format = random.choice([Format::Csv, Format::Tsv, Format::Txt]).unwrap();
        let source = sources::Source::of_bytes("in", &bytes, format, dialect);
        let (mut loaded, chunk_bytes) = (Loaded::default(), random.usize(1..200));
        match pipeline::run(&[source], &Dictionary::default(), &OPTIONS, &|_, _| {}, chunk_bytes, &mut loaded)
        {
            Ok(()) => {
                let table = &loaded.tables[0];
                assert!(table.batches.iter().all(|batch| batch.len() % table.arity.unwrap().max(1) == 0));
            }
            Err(error) => assert!(error.to_string().contains("in:"), "{error}"),
        }
    }
}
