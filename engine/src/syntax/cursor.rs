//! A position in the tokens of a source. It is `Copy`, so looking ahead is advancing a copy.

use super::lexer::{Kind, Token};
use super::{Source, Span};
use crate::error::{Error, ErrorKind, Result};

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub(super) source: Source<'a>,
    /// The next token to be consumed.
    pub(super) token: Token<'a>,
    /// Where the last consumed token ends.
    pub(super) consumed: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(source: Source<'a>) -> Self {
        Self { source, token: Token::read(source.text, 0), consumed: 0 }
    }

    pub(super) fn at(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    /// The token after the next.
    pub(super) fn peek(&self) -> Token<'a> {
        Token::read(self.source.text, self.token.end())
    }

    pub(super) fn advance(&mut self) -> Token<'a> {
        self.consumed = self.token.end();
        let following = self.peek();
        std::mem::replace(&mut self.token, following)
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect(&mut self, kind: Kind, expected: &str) -> Result<Token<'a>> {
        if self.at(kind) { Ok(self.advance()) } else { Err(self.unexpected(expected)) }
    }

    /// Reads the next token again from its first `length` bytes alone, where the longest match is
    /// the wrong one.
    pub(super) fn shorten(&mut self, length: usize) {
        self.token = Token::read(&self.source.text[..self.token.start + length], self.token.start);
    }

    /// The text from the next token on.
    pub(super) fn rest(&self) -> &'a str {
        &self.source.text[self.token.start..]
    }

    pub(super) fn span_from(&self, start: usize) -> Span {
        Span { start, end: self.consumed }
    }

    pub(super) fn error(&self, kind: ErrorKind, span: Span, message: impl Into<String>) -> Error {
        self.place(Error::new(kind, message), span)
    }

    pub(super) fn place(&self, error: Error, span: Span) -> Error {
        error.at(self.source.locate(span))
    }
}
