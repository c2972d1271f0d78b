//! JSON-LD, by oxjsonld.

use foldlog_terms::vocabulary::DEFAULT_BASE;
use oxjsonld::{JsonLdErrorCode, JsonLdParseError, JsonLdParser};

use super::feed::SharedFeed;
use super::{Document, VALID_BASE};
use crate::{Error, ErrorKind, Result};

/// The parser recurses, within the limits on nesting.
const STACK_BYTES: usize = 16 << 20;

impl Document<'_, '_> {
    pub(super) fn parse_json_ld(&mut self) -> Result<()> {
        stacker::grow(STACK_BYTES, || self.add_json_ld_quads())
    }

    fn add_json_ld_quads(&mut self) -> Result<()> {
        let parser = JsonLdParser::new().with_base_iri(DEFAULT_BASE).expect(VALID_BASE);
        let mut parser = parser
            .for_reader(SharedFeed(self.feed))
            .with_load_document_callback(|_, _| Err("remote contexts are never fetched".into()));
        while self.is_wanted
            && let Some(quad) = parser.next()
        {
            let quad = quad.map_err(|cause| self.json_ld_error(cause))?;
            if !self.summary.has_triples {
                self.declare(parser.prefixes());
            }
            self.add(&quad)?;
        }
        Ok(())
    }

    fn json_ld_error(&self, cause: JsonLdParseError) -> Error {
        let cause = match cause {
            JsonLdParseError::Io(cause) => return self.stream_error(&cause),
            JsonLdParseError::Syntax(cause) => cause,
        };
        let message = cause.to_string();
        if let Some(std::ops::Range { start, .. }) = cause.location() {
            let without_place = message.split_once(": ").map_or(&*message, |(_, rest)| rest);
            return self.syntax_error(without_place, start.offset, start.line, start.column);
        }
        self.feed.borrow().here(match cause.code() {
            Some(JsonLdErrorCode::LoadingRemoteContextFailed) => Error::new(ErrorKind::Unsupported, message)
                .with_help("replace its address by a copy of the context"),
            _ => Error::new(ErrorKind::Syntax, message),
        })
    }
}
