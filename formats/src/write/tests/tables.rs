use super::*;
use crate::cell::{parse_cell, strip_formula_guard};

fn strings<'a>(rows: &[&[&'a str]]) -> Vec<Vec<Term<'a>>> {
    rows.iter().map(|row| row.iter().map(|text| Term::String(text)).collect()).collect()
}

#[test]
fn cells_are_quoted_only_where_needed() {
    let mut facts = strings(&[&["nut, brass", "3\" bolt"], &["=1+1", ""], &[r"C:\temp", "top\nbottom"]]);
    facts.push(vec![Term::Iri("urn:a"), Term::Typed("-1.50", XSD_DECIMAL)]);
    assert_eq!(
        table_text(Format::Tsv, 2, &facts, None),
        "nut, brass\t\"3\"\" bolt\"\n=1+1\t\"\"\nC:\\temp\t\"top\nbottom\"\n<urn:a>\t-1.50\n"
    );
    assert_eq!(
        table_text(Format::Csv, 2, &facts, None),
        "\"column1\",\"column2\"\n\"nut, brass\",\"3\"\" bolt\"\n'=1+1,\nC:\\temp,\"top\nbottom\"\n<urn:a>,-1.50\n"
    );
}

#[test]
fn the_header_differs_from_all_data() {
    let facts = strings(&[&["column2", "column2_"]]);
    assert_eq!(table_text(Format::Csv, 2, &facts, None), "\"column1\",\"column2__\"\ncolumn2,column2_\n");
}

#[test]
fn empty_and_nullary_tables() {
    assert_eq!(table_text(Format::Tsv, 2, &[], None), "");
    assert_eq!(table_text(Format::Csv, 2, &[], None), "\"column1\",\"column2\"\n");
    for format in TABLE_FORMATS {
        assert_eq!(table_text(format, 0, &[], None), "");
        assert_eq!(table_text(format, 0, &[vec![]], None), "()\n");
    }
}

#[test]
fn labelled_predicates_are_sorted_together() {
    let ((terms, rows), pool) = (encode(&strings(&[&["b", "a"], &["a", "b"], &["b"]])), pool());
    let mut out = Vec::new();
    let mut writer = TableWriter::new(&mut out, Format::Tsv, &terms, Some(Sort::new(&pool)));
    writer.write(Some("path"), 2, &mut Rows(rows[..2].iter())).unwrap();
    writer.write(Some("done"), 0, &mut Rows([vec![]].iter())).unwrap();
    writer.write(Some("<urn:C>"), 1, &mut Rows(rows[2..].iter())).unwrap();
    assert_eq!(writer.finish().unwrap().facts, 4);
    assert_eq!(out, b"<urn:C>\tb\ndone\npath\ta\tb\npath\tb\ta\n");
}

#[test]
fn sorting_orders_bytes_and_keeps_the_header_first() {
    let facts = strings(&[&["é"], &["a\u{1}"], &["a"], &["B"], &["d"]]);
    for sort in sorts(&pool()) {
        assert_eq!(table_text(Format::Csv, 1, &facts, sort), "\"column1\"\nB\na\na\u{1}\nd\né\n");
    }
}

#[test]
fn the_csv_crate_reads_back_every_cell() {
    let random = &mut fastrand::Rng::with_seed(1);
    let texts = nasty_texts(random, 3000);
    for (format, arity) in TABLE_FORMATS.into_iter().flat_map(|format| [(format, 1), (format, 3)]) {
        let facts: Vec<Vec<_>> =
            (0..5000).map(|_| (0..arity).map(|_| nasty_term(random, &texts)).collect()).collect();
        let (text, is_csv) = (table_text(format, arity, &facts, None), format == Format::Csv);
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(if is_csv { b',' } else { b'\t' }).has_headers(is_csv).comment(Some(b'#'));
        let records: Vec<_> =
            reader.from_reader(text.as_bytes()).into_records().map(Result::unwrap).collect();
        assert_eq!(records.len(), facts.len());
        for (cell, term) in records.iter().flatten().zip(facts.concat()) {
            let cell = if is_csv { strip_formula_guard(cell) } else { cell };
            assert_eq!(parse_cell(cell, &mut String::new()), term);
        }
    }
}
