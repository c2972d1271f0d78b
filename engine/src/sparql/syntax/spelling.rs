//! Spells screened tokens out for the parser.
//!
//! The parser has no lexer. Given the text as typed, it could cut it up differently, and so meet
//! brackets that were never counted. Some valid spellings that it misreads are replaced on the way.

use std::fmt::Write;

use super::lexer::Kind;
use super::screen::Placed;
use crate::terms::vocabulary::{XSD_DECIMAL, XSD_DOUBLE, XSD_INTEGER};

pub(super) struct Spelling {
    pub(super) text: String,
    /// By token.
    starts: Vec<usize>,
}

impl Spelling {
    /// `gap` stands between tokens.
    pub(super) fn new(tokens: &[Placed<'_>], gap: &str) -> Self {
        let (mut text, mut starts, mut is_grouping) = (String::new(), Vec::new(), false);
        // The names that the current SELECT clause has assigned so far.
        let mut assigned: Option<Vec<&str>> = None;
        for (index, &Placed { token, is_in_parentheses }) in tokens.iter().enumerate() {
            let near = |offset| index.checked_add_signed(offset).and_then(|at| tokens.get(at));
            let is_near = |offset, text| near(offset).is_some_and(|placed| placed.token.is(text));
            let takes_no_gap =
                token.is("(") && ["CONCAT", "COALESCE", "BNODE"].iter().any(|name| is_near(-1, name));
            if index > 0 && !takes_no_gap {
                text.push_str(gap);
            }
            starts.push(text.len());
            is_grouping = token.is("GROUP") || (is_grouping && !token.is("SELECT") && !token.is("}"));
            if token.is("SELECT") || token.is("{") {
                assigned = token.is("SELECT").then(Vec::new);
            }
            let is_assigned = || assigned.as_ref().is_some_and(|names| names.contains(&&token.text[1..]));
            match token.kind {
                Kind::Word if token.is_term() => text.push_str(&token.text.to_ascii_lowercase()),
                Kind::Iri if is_in_parentheses => spell_iri(token.text, &mut text),
                Kind::Prefixed => spell_prefixed(token.text, &mut text),
                // After a predicate, the sign would be taken for a path operator.
                Kind::Number if token.text.starts_with('+') && !is_in_parentheses => {
                    spell_number(token.text, &mut text)
                }
                // The alias of a bare variable would be dropped.
                Kind::Variable if is_grouping && is_near(-1, "(") && is_near(1, "AS") => {
                    text.extend(["COALESCE(", token.text, ")"])
                }
                Kind::Variable if is_near(-1, "AS") => {
                    assigned.iter_mut().for_each(|names| names.push(&token.text[1..]));
                    text.push_str(token.text);
                }
                // Beside an aggregate, an earlier column would be refused as not grouped by.
                Kind::Variable if is_in_parentheses && !is_near(-2, "BOUND") && is_assigned() => {
                    text.extend(["COALESCE(", token.text, ")"])
                }
                _ => text.push_str(token.text),
            }
        }
        Self { text, starts }
    }

    /// The token at this line and column of the text, which both count from 1.
    pub(super) fn token_at(&self, line: usize, column: usize) -> Option<usize> {
        let line_start: usize =
            self.text.split_inclusive('\n').take(line.checked_sub(1)?).map(str::len).sum();
        let (offset, _) = self.text[line_start..].char_indices().nth(column.checked_sub(1)?)?;
        self.starts.partition_point(|&start| start <= line_start + offset).checked_sub(1)
    }
}

/// An escape at its start keeps the IRI from being read as `<` and an expression.
fn spell_iri(iri: &str, out: &mut String) {
    let mut inner = iri[1..].chars();
    match inner.next() {
        Some(first) if first != '\\' && first != '>' => {
            write!(out, "<\\U{:08X}{}", u32::from(first), inner.as_str()).expect("a String takes any text")
        }
        _ => out.push_str(iri),
    }
}

/// The parser allows only one run of bare dots in a local name.
fn spell_prefixed(name: &str, out: &mut String) {
    let (mut is_local, mut is_escaped) = (false, false);
    for character in name.chars() {
        if character == '.' && is_local && !is_escaped {
            out.push('\\');
        }
        out.push(character);
        is_local |= character == ':';
        is_escaped = character == '\\';
    }
}

fn spell_number(number: &str, out: &mut String) {
    let datatype = match (number.contains(['e', 'E']), number.contains('.')) {
        (true, _) => XSD_DOUBLE,
        (false, true) => XSD_DECIMAL,
        (false, false) => XSD_INTEGER,
    };
    out.extend(["\"", number, "\"^^<", datatype, ">"]);
}
