//! The formats that have a line for each row. A term that comes again is copied, not spelled again.
//!
//! sparesults is not used for these: it spells every cell afresh, and leaves a comma in an IRI unquoted.

use std::fmt::Write;
use std::io;

use super::buffer::Buffer;
use crate::Term;
use crate::builtin::Number;
use crate::io::cell::needs_formula_guard;
use crate::io::write::CellCache;
use crate::sparql::cell::{Cell, Terms};
use crate::syntax::is_bare;

/// A short result is not worth setting up the cache.
const ROWS_BEFORE_CACHING: u64 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Tsv,
    Csv { guards_formulas: bool },
    NTriples,
}

impl Dialect {
    fn separator(self) -> &'static str {
        match self {
            Self::Tsv => "\t",
            Self::Csv { .. } => ",",
            Self::NTriples => " ",
        }
    }

    fn line_end(self) -> &'static str {
        match self {
            Self::Tsv => "\n",
            Self::Csv { .. } => "\r\n",
            Self::NTriples => " .\n",
        }
    }

    /// The term and a separator.
    fn spell(self, term: Term<'_>, out: &mut String) {
        match (self, term) {
            (
                Self::Csv { guards_formulas },
                Term::Iri(text) | Term::String(text) | Term::LangString(text, _) | Term::Typed(text, _),
            ) => {
                let is_guarded = guards_formulas && needs_formula_guard(text) && Number::of(term).is_none();
                let guard = if is_guarded { "'" } else { "" };
                // Some spreadsheets start a new cell at a semicolon or a tab.
                let is_split = guards_formulas && text.contains([';', '\t']);
                if is_split || text.contains([',', '"', '\n', '\r']) {
                    out.extend(["\"", guard, &text.replace('"', "\"\""), "\""]);
                } else {
                    out.extend([guard, text]);
                }
            }
            (_, Term::Iri(iri)) => out.extend(["<", iri, ">"]),
            (Self::Tsv, Term::Typed(lexical, datatype)) if is_bare(lexical, datatype) => {
                out.push_str(lexical)
            }
            _ => write!(out, "{term}").expect("a String takes any text"),
        }
        out.push_str(self.separator());
    }
}

pub(super) struct Lines<'c, 'a> {
    dialect: Dialect,
    terms: &'c Terms<'a>,
    cache: Option<CellCache>,
    scratch: String,
    rows: u64,
}

impl<'c, 'a> Lines<'c, 'a> {
    /// Writes the header, if the dialect has one.
    pub(super) fn start(
        dialect: Dialect,
        names: &[&str],
        terms: &'c Terms<'a>,
        out: &mut Buffer<'_>,
    ) -> Self {
        if dialect != Dialect::NTriples {
            let sigil = if dialect == Dialect::Tsv { "?" } else { "" };
            let names: Vec<_> = names.iter().map(|name| format!("{sigil}{name}")).collect();
            out.bytes.extend((names.join(dialect.separator()) + dialect.line_end()).bytes());
        }
        Self { dialect, terms, cache: None, scratch: String::new(), rows: 0 }
    }

    #[inline]
    pub(super) fn push(&mut self, row: &[Cell], out: &mut Buffer<'_>) -> io::Result<()> {
        let Self { dialect, terms, cache, scratch, rows } = self;
        *rows += 1;
        if *rows == ROWS_BEFORE_CACHING {
            *cache = Some(CellCache::new());
        }
        for cell in row {
            out.bytes.extend_from_slice(match (cell, &mut *cache) {
                (&Cell::Known(id), Some(cache)) => {
                    cache.get(id, |text| terms.environment().with_term(id, |term| dialect.spell(term, text)))
                }
                _ => {
                    scratch.clear();
                    match terms.read(cell) {
                        Some(term) => dialect.spell(term, scratch),
                        None => scratch.push_str(dialect.separator()),
                    }
                    scratch.as_bytes()
                }
            });
        }
        out.bytes.truncate(out.bytes.len() - usize::from(!row.is_empty()));
        out.bytes.extend_from_slice(dialect.line_end().as_bytes());
        out.drain_if_full()
    }
}
