//! Turtle and TriG. Ordinary statements are scanned, and the others go to oxttl.

use std::mem;

use foldlog_terms::vocabulary::DEFAULT_BASE;
use oxrdf::{GraphName, Quad};
use oxttl::{TriGParser, TurtleParser, TurtleSyntaxError};

use super::ordinary::{Scanner, skip_blanks};
use super::skim::Skimmer;
use super::{Document, VALID_BASE};
use crate::{Format, Result, Term};

/// What oxttl's parsers for Turtle and TriG have in common.
trait TerseParser {
    /// An empty piece ends the document.
    fn give(&mut self, piece: &[u8]);
    fn next_quad(&mut self) -> Option<Result<Quad, TurtleSyntaxError>>;
    fn declared(&self) -> impl Iterator<Item = (&str, &str)>;
}

impl TerseParser for oxttl::turtle::LowLevelTurtleParser {
    fn give(&mut self, piece: &[u8]) {
        if piece.is_empty() { self.end() } else { self.extend_from_slice(piece) }
    }

    fn next_quad(&mut self) -> Option<Result<Quad, TurtleSyntaxError>> {
        Some(self.parse_next()?.map(|triple| triple.in_graph(GraphName::DefaultGraph)))
    }

    fn declared(&self) -> impl Iterator<Item = (&str, &str)> {
        self.prefixes()
    }
}

impl TerseParser for oxttl::trig::LowLevelTriGParser {
    fn give(&mut self, piece: &[u8]) {
        if piece.is_empty() { self.end() } else { self.extend_from_slice(piece) }
    }

    fn next_quad(&mut self) -> Option<Result<Quad, TurtleSyntaxError>> {
        self.parse_next()
    }

    fn declared(&self) -> impl Iterator<Item = (&str, &str)> {
        self.prefixes()
    }
}

impl Document<'_, '_> {
    pub(super) fn parse_turtle(&mut self) -> Result<()> {
        if self.source.format == Format::Turtle && self.source.dialect.is_strict {
            self.parse_terse(TurtleParser::new().with_base_iri(DEFAULT_BASE).expect(VALID_BASE).low_level())
        } else {
            self.parse_terse(TriGParser::new().with_base_iri(DEFAULT_BASE).expect(VALID_BASE).low_level())
        }
    }

    fn parse_terse(&mut self, mut parser: impl TerseParser) -> Result<()> {
        let (mut skimmer, mut scanner) = (Skimmer::default(), Scanner::default());
        let (mut has_ended, mut may_have_new_prefixes) = (false, false);
        while !has_ended && self.is_wanted {
            if skimmer.is_between_statements() {
                if mem::take(&mut may_have_new_prefixes) {
                    scanner.set_prefixes(parser.declared());
                }
                self.scan_ordinary(&mut scanner);
            }
            let mut feed = self.feed.borrow_mut();
            let piece = feed.next_piece(usize::MAX)?;
            has_ended = piece.is_empty();
            let followed = skimmer.follow(piece);
            parser.give(piece);
            may_have_new_prefixes |= piece.windows(6).any(|word| word.eq_ignore_ascii_case(b"prefix"));
            followed.map_err(|fault| feed.in_piece(fault.offset, fault.error))?;
            let (skipped_bytes, skipped_lines) = feed.skipped;
            drop(feed);
            while self.is_wanted
                && let Some(quad) = parser.next_quad()
            {
                self.add(&quad.map_err(|cause| {
                    let start = cause.location().start;
                    self.syntax_error(
                        cause.message(),
                        start.offset + skipped_bytes,
                        start.line + skipped_lines,
                        start.column,
                    )
                })?)?;
            }
        }
        self.declare(parser.declared());
        if self.source.format == Format::Turtle && skimmer.has_seen_graph {
            self.summary.warnings.push("holds graph blocks, so it is read as TriG".to_owned());
        }
        Ok(())
    }

    /// Takes in the ordinary statements that come next in the latest chunk.
    fn scan_ordinary(&mut self, scanner: &mut Scanner) {
        /// Prefixes can make a statement's terms far longer than its text.
        const MOST_BATCH_BYTES: usize = 64 << 20;
        let (feed, mut triples) = (self.feed.borrow(), Vec::new());
        let mut rest = skip_blanks(feed.ahead());
        while self.is_wanted {
            let mut push = |term: Term<'_>| {
                self.push(term).ok().filter(|_| self.parsed.terms.text_bytes() < MOST_BATCH_BYTES)
            };
            let Some(after) = scanner.statement(rest, &mut push, &mut triples) else { break };
            rest = skip_blanks(after);
            self.parsed.triples.append(&mut triples);
            self.note_triples();
        }
        let length = feed.ahead().len() - rest.len();
        drop(feed);
        self.feed.borrow_mut().skip(length);
    }
}
