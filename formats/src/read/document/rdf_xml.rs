//! RDF/XML, by oxrdfxml.

use std::io::Read;

use foldlog_terms::vocabulary::DEFAULT_BASE;
use oxrdf::GraphName;
use oxrdfxml::{RdfXmlParseError, RdfXmlParser};

use super::feed::SharedFeed;
use super::{Document, VALID_BASE};
use crate::{Error, ErrorKind, Result};

impl Document<'_, '_> {
    pub(super) fn parse_rdf_xml(&mut self) -> Result<()> {
        // The parser accepts a document that stops with elements open. Its complaint about one more
        // end tag tells whether any were.
        let text = SharedFeed(self.feed).chain(&b"</end-of-input>"[..]);
        let mut parser = RdfXmlParser::new().with_base_iri(DEFAULT_BASE).expect(VALID_BASE).for_reader(text);
        while self.is_wanted {
            let triple = parser.next();
            let offset = parser.buffer_position();
            match triple {
                Some(Err(RdfXmlParseError::Io(cause))) => return Err(self.stream_error(&cause)),
                Some(Err(cause)) if offset <= self.feed.borrow().bytes_read() => {
                    let error = Error::new(ErrorKind::Syntax, cause.to_string()).with_help(
                        "this file is read as RDF/XML; OWL/XML, functional syntax and Manchester syntax \
                         need converting, and Turtle needs the extension .ttl",
                    );
                    let feed = self.feed.borrow();
                    return Err(match feed.locate(offset.saturating_sub(1)) {
                        Some(location) => error.at(location),
                        None => feed.here(error),
                    });
                }
                Some(Err(cause)) if cause.to_string().contains("does not match any open tag") => break,
                Some(Err(_)) | None => {
                    let error = Error::new(ErrorKind::Syntax, "the XML ends before its elements are closed");
                    return Err(self.feed.borrow().here(error));
                }
                Some(Ok(triple)) => {
                    if !self.summary.has_triples {
                        self.declare(parser.prefixes());
                    }
                    self.add(&triple.in_graph(GraphName::DefaultGraph))?;
                }
            }
        }
        Ok(())
    }
}
