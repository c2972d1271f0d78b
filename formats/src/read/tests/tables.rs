use super::*;
use crate::cell::{needs_formula_guard, write_cell};
use crate::{ErrorKind, Term};

fn load_table(format: Format, header: Option<bool>, text: &str) -> (Vec<String>, Loaded) {
    load_with(
        &[Input::text(format, "in", text)],
        &ReadOptions { dialect: Dialect { header, ..OPTIONS.dialect }, ..OPTIONS },
    )
    .unwrap()
}

fn rows(format: Format, header: Option<bool>, text: &str) -> String {
    load_table(format, header, text).0.join("/").replace('"', "")
}

#[test]
fn a_cell_that_looks_like_the_one_above_it_is_still_its_own() {
    let text = "ab\t\"x\"\nab\t\"x\"\nabc\t\"xy\"\nab\t\"x\"\"y\"\na\t\"x\ty\"\n_a\t'b\n_a\t'b \n";
    let cells = load_table(Format::Tsv, Some(false), text).0;
    let expected = [r#""ab" "x""#, r#""abc" "xy""#, r#""ab" "x\"y""#, r#""a" "x\ty""#, r#""_a" "'b""#];
    assert_eq!(std::collections::BTreeSet::from_iter(cells.iter().map(String::as_str)), expected.into());
}

#[test]
fn untidy_files_read_as_the_clean_one() {
    for text in [
        "id,name\np1,nut\np2,bolt\n",
        "\u{feff}id,name\r\np1,nut\r\n\u{feff}p2,bolt",
        "id;name\rp1;nut\rp2;bolt\r",
        "id\tname\np1\tnut\np2\tbolt\n",
        "id|name\np1|nut\np2|bolt\n",
        "sep=;\nid;name\np1;nut\np2;bolt\n",
        "# a \"comment\n\n#,b,c\nid,name\n\np1,nut\n  \n,\np2,bolt\n,,,\n",
        "\"id\", \"name\"\n p1 , \"nut\" \n\"p2\",\tbolt\n",
        "Parts,\n,\nid,name\np1,nut\np2,bolt\n",
        "Parts list\nid;name\np1;nut\np2;bolt\n",
        "id,name,\np1,nut,\np2,bolt,\n",
    ] {
        assert_eq!(rows(Format::Csv, None, text), "p1 nut/p2 bolt", "{text:?}");
    }
    for text in
        ["p1\tnut\np2\tbolt", "p1,nut\np2,bolt", " p1  nut \np2 \"bolt\"", "Parts\t\n\t\np1\tnut\np2\tbolt"]
    {
        assert_eq!(rows(Format::Txt, None, text), "p1 nut/p2 bolt", "{text:?}");
    }
}

#[test]
fn a_first_row_is_a_header_unless_it_looks_like_data() {
    assert_eq!(rows(Format::Csv, None, "a,b\nc,d\ne,b"), "a b/c d/e b");
    assert_eq!(rows(Format::Csv, None, "a,a\nc,d"), "a a/c d");
    assert_eq!(rows(Format::Csv, None, "a,1\nc,d"), "a 1^^<integer>/c d");
    assert_eq!(rows(Format::Csv, None, "a,<urn:b>\nc,d"), "a <urn:b>/c d");
    assert_eq!(rows(Format::Csv, None, ",b\n,d"), " d");
    assert_eq!(rows(Format::Csv, Some(false), "a,b\nc,d"), "a b/c d");
    assert_eq!(rows(Format::Tsv, None, "a\tb\nc\td"), "a b/c d");
    assert_eq!(rows(Format::Tsv, Some(true), "a\t1\na\td"), "a d");
    let notes = load_table(Format::Csv, None, "# x\na,b\nc,d").1.notes;
    let header = "in: skipped line 2 as the header (a, b); --no-header reads it as data";
    assert_eq!(notes, ["in: skipped 1 comment line at the top", header]);
}

#[test]
fn sparse_rows_are_not_taken_for_titles() {
    assert_eq!(rows(Format::Tsv, None, "a b\t\nc\td"), "a b /c d");
    assert_eq!(rows(Format::Tsv, None, "a\t\n\nc\ta"), "a /c a");
    assert_eq!(rows(Format::Tsv, Some(false), "a\t\n\nc\td"), "a /c d");
    assert_eq!(rows(Format::Csv, None, "name,\na,b\nc,d"), "a b/c d");
    assert_eq!(rows(Format::Csv, None, "full name,\na,b\nc,a"), "a b/c a");
}

#[test]
fn a_file_without_rows_has_the_arity_of_its_header() {
    assert_eq!(load_table(Format::Csv, None, "a,b\n").1.tables[0].arity, Some(2));
    assert_eq!(load_table(Format::Csv, None, "# nothing\n\n").1.tables[0].arity, None);
}

#[test]
fn literals_need_no_outer_quotes() {
    let text = "\"a, \\\"b\\\"\"@EN,\"\"\"c\"\"@en\"\n_:x,\"C:\\\"";
    assert_eq!(load(Format::Csv, text).unwrap(), [r#""a, \"b\""@en "c"@en"#, r#"_:f0_x "C:\\""#]);
}

#[test]
fn bad_rows_are_errors_with_their_place() {
    let wide = ["a"; 256].join("\t");
    for (format, text, kind, expected) in [
        (Format::Tsv, "a\tb\n\"b\nb\"\tc\nc\td\te\n", ErrorKind::Syntax, "in:4:5"),
        (Format::Tsv, "a\nb\tc\n", ErrorKind::Syntax, "in:2:3"),
        (Format::Tsv, "a\tb\n# late\n", ErrorKind::Syntax, "in:2:1"),
        (Format::Tsv, "a\tb\nc\t\"d\ne\tf\n", ErrorKind::Syntax, "in:2:3"),
        (Format::Tsv, "\"a\" b\tc\n", ErrorKind::Syntax, "in:1:1"),
        (Format::Csv, "a b\n1,2\n", ErrorKind::Syntax, "in:1:1"),
        (Format::Csv, "a;b,c\nd;e,f\n", ErrorKind::Invalid, "in:1:1"),
        (Format::Tsv, &wide, ErrorKind::Limit, "in:1:1"),
    ] {
        let error = load(format, text).unwrap_err();
        assert_eq!((error.kind(), &*place(&error)), (kind, expected), "{error}");
    }
}

#[test]
fn what_the_csv_crate_writes_reads_back_and_survives_damage() {
    let pieces = ["", "a", " ", "\"", ",", ";", "\t", "\n", "\r", "\\", "#", "=", "'", "1", "é", "\"@en"];
    let mut random = fastrand::Rng::with_seed(6);
    for round in 0..600 {
        let (format, separator) = [(Format::Csv, b','), (Format::Tsv, b'\t')][round % 2];
        let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
        let width = random.usize(1..4);
        writer.write_record(&["x", "y", "z"][..width]).unwrap();
        let mut expected = Vec::new();
        for _ in 0..random.usize(1..8) {
            let mut row = Vec::new();
            for column in 0..width {
                let text: String = (0..random.usize(..4)).map(|_| random.choice(pieces).unwrap()).collect();
                let term =
                    if random.u8(..4) == 0 { Term::LangString(&text, "en") } else { Term::String(&text) };
                let mut cell = String::new();
                write_cell(term, column == 0, &mut cell);
                let guard = if format == Format::Csv && needs_formula_guard(&cell) { "'" } else { "" };
                writer.write_field(format!("{guard}{cell}")).unwrap();
                row.push(term.to_string());
            }
            writer.write_record(None::<&[u8]>).unwrap();
            expected.push(row.join(" "));
        }
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        assert_eq!(load_table(format, Some(true), &text).0, expected, "{text:?}");
        if let Err(error) = load(format, &mutate(&text, &pieces, &mut random)) {
            assert!(error.location().is_some());
        }
    }
}

/// Bare cells take the fast way through a row, and padded ones the general way.
#[test]
fn padding_changes_no_cell() {
    const CELLS: [&str; 16] = [
        "0",
        "7",
        "07",
        "-7",
        "+7",
        "7.0",
        "7e0",
        "7a",
        "268435456",
        "999999999999999999",
        "9999999999999999999999",
        "a",
        "a b",
        "é",
        "true",
        "<urn:a>",
    ];
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let width = random.usize(2..5);
        let table: Vec<Vec<&str>> =
            (0..20).map(|_| (0..width).map(|_| CELLS[random.usize(..CELLS.len())]).collect()).collect();
        let line_end = ["\n", "\r\n"][random.usize(..2)];
        let read = |padding: &str| {
            let line = |row: &Vec<&str>| format!("{padding}{}{line_end}", row.join(&format!("{padding}\t")));
            load_table(Format::Tsv, Some(false), &table.iter().map(line).collect::<String>()).0
        };
        assert_eq!(read(""), read(" "), "seed {seed}");
    }
}
