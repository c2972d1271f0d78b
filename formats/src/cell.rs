//! The text of a table cell, and the term it stands for. The two directions are exact inverses.
//! RFC 4180 quoting is a layer outside this one.

use std::fmt::Write;

use foldlog_terms::vocabulary::{XSD_DECIMAL, XSD_INTEGER, XSD_STRING};

use super::ntriples_term::{RawLiteral, Suffix, is_absolute_iri, is_blank_label};
use crate::Term;

/// The row of a fact without arguments, since an empty row is skipped.
pub const NULLARY_ROW: &str = "()";

/// The term that a cell stands for. A blank node's label is as written.
#[inline]
pub fn parse_cell<'a>(cell: &'a str, scratch: &'a mut String) -> Term<'a> {
    match cell.as_bytes().first() {
        Some(b'0'..=b'9' | b'-') => number_datatype(cell).map(|datatype| Term::Typed(cell, datatype)),
        Some(b'<' | b'_' | b'"') => parse_ntriples_form(cell, scratch),
        _ => None,
    }
    .unwrap_or(Term::String(cell))
}

pub fn is_string(cell: &str) -> bool {
    matches!(parse_cell(cell, &mut String::new()), Term::String(_))
}

fn parse_ntriples_form<'a>(cell: &'a str, scratch: &'a mut String) -> Option<Term<'a>> {
    if let Some(rest) = cell.strip_prefix('<') {
        return rest.strip_suffix('>').filter(|iri| is_absolute_iri(iri)).map(Term::Iri);
    }
    if let Some(label) = cell.strip_prefix("_:") {
        return is_blank_label(label).then_some(Term::Blank(label));
    }
    match RawLiteral::split(cell)? {
        (literal, "") if !matches!(literal.suffix, Suffix::None) => literal.decode(scratch),
        _ => None,
    }
}

/// The datatype of a plain number: `42` or `-1.50`, but not `007`, `+1`, `.5` or `1e3`.
fn number_datatype(text: &str) -> Option<&'static str> {
    let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let (whole, rest) = unsigned.split_at(unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count());
    match (whole, rest) {
        ([] | [b'0', _, ..], _) | (_, [b'.']) => None,
        (_, []) => Some(XSD_INTEGER),
        (_, [b'.', fraction @ ..]) if fraction.iter().all(u8::is_ascii_digit) => Some(XSD_DECIMAL),
        _ => None,
    }
}

/// Appends the text of the cell for `term`.
///
/// `starts_row` says that the cell is in the first column, where an empty string or a leading `#`
/// could make a reader skip the row.
pub fn write_cell(term: Term<'_>, starts_row: bool, out: &mut String) {
    match term {
        Term::Iri(iri) => out.extend(["<", iri, ">"]),
        Term::String(text) if reads_as_itself(text, starts_row) => out.push_str(text),
        Term::Typed(lexical, datatype) if number_datatype(lexical) == Some(datatype) => out.push_str(lexical),
        _ => {
            let term = if let Term::String(text) = term { Term::Typed(text, XSD_STRING) } else { term };
            write!(out, "{term}").expect("a String takes any text");
        }
    }
}

fn reads_as_itself(text: &str, starts_row: bool) -> bool {
    let is_trimmed = |byte: Option<&u8>| matches!(byte, Some(b' ' | b'\t'));
    let may_be_skipped =
        starts_row && (text.is_empty() || text == NULLARY_ROW || text.starts_with(['#', '\u{feff}']));
    !may_be_skipped
        && !is_trimmed(text.as_bytes().first())
        && !is_trimmed(text.as_bytes().last())
        && !text.contains('\0')
        && matches!(parse_cell(text, &mut String::new()), Term::String(read) if read.len() == text.len())
}

/// Whether a line of a `.tsv` without tabs could be several cells. In prose, a space follows each mark.
pub fn may_be_split(line: &str) -> bool {
    line.match_indices([',', ';']).any(|(at, _)| !line[at + 1..].starts_with(' '))
}

/// Whether CSV output puts an apostrophe before this cell: a spreadsheet would run it as a formula,
/// or [`strip_formula_guard`] would take an apostrophe of its own for the guard.
pub fn needs_formula_guard(cell: &str) -> bool {
    cell.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
        && number_datatype(cell).is_none()
}

/// Takes off the apostrophe that [`needs_formula_guard`] asks for.
pub fn strip_formula_guard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_formula_guard(rest)).unwrap_or(cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(term: Term<'_>, starts_row: bool) -> String {
        let mut cell = String::new();
        write_cell(term, starts_row, &mut cell);
        cell
    }

    #[test]
    fn cells_are_typed_by_their_form() {
        for (cell, term) in [
            ("42", Term::Typed("42", XSD_INTEGER)),
            ("-1.50", Term::Typed("-1.50", XSD_DECIMAL)),
            ("<urn:a>", Term::Iri("urn:a")),
            ("_:b", Term::Blank("b")),
            (r#""a\tb"@EN-gb"#, Term::LangString("a\tb", "en-gb")),
            (r#""1"^^<urn:t>"#, Term::Typed("1", "urn:t")),
        ] {
            assert_eq!(parse_cell(cell, &mut String::new()), term);
        }
        for text in ["007", "1.", ".5", "+1", "1e3", "-", "true", "<init>", "<a: b>", "_:", r#""x""#, r"C:\t"]
        {
            assert_eq!(parse_cell(text, &mut String::new()), Term::String(text));
            assert_eq!(written(Term::String(text), true), text);
        }
    }

    #[test]
    fn strings_that_a_reader_would_skip_or_trim_are_written_in_full() {
        for text in ["", "()", "#1", " a", "a ", "7"] {
            assert_eq!(written(Term::String(text), true), format!("\"{text}\"^^<{XSD_STRING}>"));
        }
        assert_eq!(written(Term::String(""), false), "");
    }

    #[test]
    fn every_term_reads_back_as_itself() {
        let pieces = [
            "0",
            "7",
            "-",
            ".",
            " ",
            "\t",
            "\n",
            "\r",
            "\"",
            "\\",
            "'",
            "=",
            "+",
            "@",
            "@en",
            "#",
            "_:",
            "a",
            "é",
            "<urn:a>",
            "^^",
            "\0",
            "\u{feff}",
            "\"x\"",
            "^^<http://www.w3.org/2001/XMLSchema#string>",
        ];
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..30_000 {
            let text: String = (0..random.usize(..5)).map(|_| random.choice(pieces).unwrap()).collect();
            for term in [
                Term::String(&text),
                Term::LangString(&text, "en"),
                Term::Typed(&text, XSD_INTEGER),
                Term::Typed(&text, XSD_DECIMAL),
                parse_cell(&text, &mut String::new()),
            ] {
                let cell = written(term, random.bool());
                assert_eq!(parse_cell(&cell, &mut String::new()), term, "{cell}");
                let guarded = if needs_formula_guard(&cell) { format!("'{cell}") } else { cell.clone() };
                assert_eq!(strip_formula_guard(&guarded), cell);
                assert!(!guarded.starts_with(['=', '+', '-', '@']) || number_datatype(&guarded).is_some());
            }
        }
    }
}
