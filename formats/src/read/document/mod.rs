//! Turtle, TriG, RDF/XML and JSON-LD. No cut in these is sure to fall between triples, so one thread
//! parses a document and others intern its terms.

mod doctype;
mod feed;
mod json_guard;
mod json_ld;
mod ordinary;
mod rdf_xml;
mod skim;
mod turtle;
mod xml_guard;

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::{io, mem};

use foldhash::fast::FixedState;
use oxrdf::Quad;

use self::feed::{Feed, random_id};
use super::chunks::Chunker;
use super::limits::TERM_GROWTH;
use super::sources::Source;
use super::triples::{ParsedTriples, graph_of, terms_of};
use crate::{Error, ErrorKind, Format, Location, Result, Term};

const VALID_BASE: &str = "the default base is an IRI";

#[derive(Default)]
pub(super) struct Summary {
    /// Names and IRIs.
    pub(super) prefixes: BTreeSet<(String, String)>,
    pub(super) has_triples: bool,
    pub(super) warnings: Vec<String>,
}

/// Submits triples in batches of about `batch_bytes`, for as long as `submit` wants more.
pub(super) fn parse(
    chunker: Chunker<'_>,
    source: &Source<'_>,
    batch_bytes: usize,
    submit: &mut dyn FnMut(ParsedTriples) -> bool,
) -> Result<Summary> {
    let feed = &RefCell::new(Feed::new(chunker, source));
    let mut document = Document {
        source,
        feed,
        batch_bytes,
        submit,
        is_wanted: true,
        term_bytes: 0,
        refusal: None,
        parsed: ParsedTriples::default(),
        anonymous_nodes: HashMap::default(),
        label: String::new(),
        summary: Summary::default(),
    };
    match source.format {
        Format::RdfXml => document.parse_rdf_xml(),
        Format::JsonLd => document.parse_json_ld(),
        _ => document.parse_turtle(),
    }?;
    if let Some(error) = document.refusal {
        return Err(error);
    }
    (document.submit)(document.parsed);
    Ok(document.summary)
}

struct Document<'a, 'b> {
    source: &'b Source<'b>,
    feed: &'b RefCell<Feed<'a>>,
    batch_bytes: usize,
    submit: &'b mut dyn FnMut(ParsedTriples) -> bool,
    is_wanted: bool,
    /// In the batches so far.
    term_bytes: u64,
    /// Why no more is wanted, if the cause lies in the document.
    refusal: Option<Error>,
    parsed: ParsedTriples,
    /// From a parser's random label to the node's rank by first appearance, which is the same in every run.
    anonymous_nodes: HashMap<u128, u64, FixedState>,
    label: String,
    summary: Summary,
}

impl Document<'_, '_> {
    /// `line` and `column` count from 0.
    fn syntax_error(&self, message: &str, offset: u64, line: u64, column: u64) -> Error {
        let location = self.feed.borrow().locate(offset).unwrap_or_else(|| Location {
            file: self.source.name.clone(),
            line: line + 1,
            column: column + 1,
            source_line: None,
        });
        Error::new(ErrorKind::Syntax, message).at(location)
    }

    fn stream_error(&self, cause: &io::Error) -> Error {
        let mut feed = self.feed.borrow_mut();
        feed.failure
            .take()
            .unwrap_or_else(|| feed.here(Error::io(format_args!("read {}", self.source.name), cause)))
    }

    fn declare<'p>(&mut self, prefixes: impl Iterator<Item = (&'p str, &'p str)>) {
        self.summary.prefixes.extend(prefixes.map(|(name, iri)| (name.to_owned(), iri.to_owned())));
    }

    fn add(&mut self, quad: &Quad) -> Result<()> {
        self.push_quad(quad).map_err(|error| self.feed.borrow().here(error))?;
        self.feed.borrow_mut().bytes_since_triple = 0;
        self.note_triples();
        Ok(())
    }

    fn note_triples(&mut self) {
        self.summary.has_triples = true;
        if self.parsed.bytes() >= self.batch_bytes {
            let feed = self.feed.borrow();
            self.term_bytes += self.parsed.terms.text_bytes() as u64;
            self.refusal = TERM_GROWTH
                .check("the terms", self.term_bytes, feed.bytes_read())
                .err()
                .map(|error| feed.here(error));
            self.is_wanted = self.refusal.is_none() && (self.submit)(mem::take(&mut self.parsed));
        }
    }

    fn push_quad(&mut self, quad: &Quad) -> Result<()> {
        let [subject, predicate, object] = terms_of(quad);
        let triple = [self.push(subject)?, self.push(predicate)?, self.push(object)?];
        let graph = graph_of(quad).map(|graph| self.push(graph)).transpose()?;
        self.parsed.push(triple, graph);
        Ok(())
    }

    fn push(&mut self, term: Term<'_>) -> Result<u32> {
        let scope = self.source.scope;
        // A written label that looks random is renumbered too, unless other files may share it.
        if let Term::Blank(label) = term
            && let Some(id) = random_id(label)
            && !self.feed.borrow().written_ids.as_ref().is_some_and(|written| written.contains(&id))
        {
            let count = self.anonymous_nodes.len() as u64;
            let rank = *self.anonymous_nodes.entry(id).or_insert(count);
            return Ok(self.parsed.terms.push(Term::Blank(scope.anonymous_label(rank, &mut self.label)))?);
        }
        // RDF/XML and JSON-LD allow labels that N-Triples does not.
        if let Term::Blank(label) = term
            && (label.ends_with('.') || label.contains(':'))
        {
            let digits: String = label.bytes().map(|byte| format!("{byte:02x}")).collect();
            return Ok(self
                .parsed
                .terms
                .push(scope.apply(Term::Blank(&format!("hex·{digits}")), &mut self.label))?);
        }
        Ok(self.parsed.terms.push(scope.apply(term, &mut self.label))?)
    }
}
