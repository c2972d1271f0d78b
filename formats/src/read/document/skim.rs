//! Tells where Turtle and TriG statements end and how deep they nest, without parsing them.

use crate::read::chunks::Fault;
use crate::read::limits::{MAX_DEPTH, too_deep};

/// Follows the pieces that the full parser is given.
///
/// It is exact for valid text. On anything else the full parser fails by the end of the statement.
#[derive(Default)]
pub(super) struct Skimmer {
    token: Token,
    is_escaped: bool,
    is_in_statement: bool,
    is_in_line: bool,
    is_in_graph: bool,
    pub(super) has_seen_graph: bool,
    depth: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Token {
    #[default]
    Other,
    /// It ends the statement, unless it is part of a name or a number.
    Dot,
    Comment,
    Iri,
    /// A quote, and how many of it have opened a string so far.
    Opening(u8, u8),
    ShortString(u8),
    /// A quote, and how many of it have come in a row.
    LongString(u8, u8),
}

impl Skimmer {
    /// Whether a statement of the default graph may start here.
    pub(super) fn is_between_statements(&self) -> bool {
        self.token == Token::Other && !(self.is_in_statement || self.is_in_line || self.is_in_graph)
    }

    pub(super) fn follow(&mut self, piece: &[u8]) -> Result<(), Fault> {
        self.is_in_line = !matches!(piece.last(), Some(b'\n' | b'\r'));
        for (offset, &byte) in piece.iter().enumerate() {
            self.token = self.step(byte);
            if self.depth > MAX_DEPTH {
                return Err(Fault { offset, error: too_deep("brackets", MAX_DEPTH) });
            }
        }
        Ok(())
    }

    fn step(&mut self, byte: u8) -> Token {
        if std::mem::take(&mut self.is_escaped) {
            return self.token;
        }
        self.is_escaped = byte == b'\\' && self.token != Token::Comment;
        match self.token {
            Token::Comment if matches!(byte, b'\n' | b'\r') => Token::Other,
            Token::Iri if byte == b'>' => Token::Other,
            Token::Opening(quote, 1) if byte == quote => Token::Opening(quote, 2),
            Token::Opening(quote, 1) => Token::ShortString(quote),
            Token::Opening(quote, _) if byte == quote => Token::LongString(quote, 0),
            Token::ShortString(quote) | Token::LongString(quote, 2) if byte == quote => Token::Other,
            Token::LongString(quote, run) => {
                Token::LongString(quote, if byte == quote { run + 1 } else { 0 })
            }
            Token::Comment | Token::Iri | Token::ShortString(_) => self.token,
            Token::Other | Token::Dot | Token::Opening(..) => self.start_token(byte),
        }
    }

    fn start_token(&mut self, byte: u8) -> Token {
        if matches!(byte, b' ' | b'\t' | b'\n' | b'\r' | b'#') {
            self.is_in_statement &= self.token != Token::Dot;
            return if byte == b'#' { Token::Comment } else { Token::Other };
        }
        self.is_in_statement = byte != b'}';
        match byte {
            b'.' => return Token::Dot,
            b'<' => return Token::Iri,
            b'"' | b'\'' => return Token::Opening(byte, 1),
            b'[' | b'(' => self.depth += 1,
            b']' | b')' => self.depth = self.depth.saturating_sub(1),
            b'{' => (self.is_in_graph, self.has_seen_graph) = (true, true),
            b'}' => self.is_in_graph = false,
            _ => {}
        }
        Token::Other
    }
}
