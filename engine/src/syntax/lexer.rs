//! Tokens. Terms follow the grammar of Turtle 1.1.
//!
//! There are no keyword tokens, since any word may also name a predicate.

use logos::Logos;

use super::Span;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
// A byte-order mark is a space here and not, as in Turtle, a letter: files get concatenated.
#[logos(skip r"[ \t\r\n\x0C\u{A0}\u{FEFF}]+")]
#[logos(skip(r"[#%][^\r\n]*", allow_greedy = true))]
#[logos(subpattern letter = r"[A-Za-z\u{C0}-\u{D6}\u{D8}-\u{F6}\u{F8}-\u{2FF}\u{370}-\u{37D}\u{37F}-\u{1FFF}\u{200C}\u{200D}\u{2070}-\u{218F}\u{2C00}-\u{2FEF}\u{3001}-\u{D7FF}\u{F900}-\u{FDCF}\u{FDF0}-\u{FEFE}\u{FF00}-\u{FFFD}\u{10000}-\u{EFFFF}]")]
#[logos(subpattern inner = r"(?&letter)|[_0-9\u{B7}\u{300}-\u{36F}\u{203F}\u{2040}]")]
#[logos(subpattern dotted = r"((?&inner)|[-.])*((?&inner)|-)")]
#[logos(subpattern escape = r"%[0-9A-Fa-f]{2}|\\[-_~.!$&'()*+,;=/?#@%]")]
#[logos(subpattern local = r"((?&letter)|[_:0-9]|(?&escape))(((?&inner)|[-.:]|(?&escape))*((?&inner)|[-:]|(?&escape)))?")]
pub(super) enum Kind {
    #[regex(r"((?&letter)|_)(?&inner)*")]
    Word,
    #[regex(r"\?(?&inner)+")]
    Variable,
    #[regex(r#"<[^\x00-\x20<>"{}|^`]*>"#)]
    Iri,
    #[regex(r"((?&letter)(?&dotted)?)?:(?&local)?")]
    Prefixed,
    #[regex(r"_:((?&letter)|[_0-9])(?&dotted)?")]
    Blank,
    #[regex(r#""([^"\\\r\n]|\\[^\r\n])*""#)]
    #[regex(r"'([^'\\\r\n]|\\[^\r\n])*'")]
    String,
    #[regex(r#""""("{0,2}([^"\\]|\\(.|\n)))*""""#)]
    #[regex(r"'''('{0,2}([^'\\]|\\(.|\n)))*'''")]
    LongString,
    /// Keeps an opening `"""` from being read as an empty string and a quote.
    #[token(r#"""""#)]
    #[token("'''")]
    UnclosedLongString,
    /// A language tag, `@prefix` or `@base`.
    #[regex(r"@[A-Za-z]+(-[A-Za-z0-9]+)*")]
    AtWord,
    #[regex(r"[+-]?[0-9]+")]
    Integer,
    #[regex(r"[+-]?[0-9]*\.[0-9]+")]
    Decimal,
    #[regex(r"[+-]?([0-9]+\.[0-9]*|\.?[0-9]+)[eE][+-]?[0-9]+")]
    Double,
    #[token("^^")]
    Carets,
    #[token(":-")]
    If,
    #[token(".")]
    Dot,
    #[token(",")]
    Comma,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("=")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterOrEqual,
    #[token("&&")]
    And,
    #[token("||")]
    Or,
    #[token("!")]
    Not,
    #[regex(r"[-+*/]")]
    Arithmetic,
    /// A character with which no token starts.
    Unknown,
    End,
}

impl Kind {
    pub(super) fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Decimal | Self::Double)
    }

    pub(super) fn is_iri(self) -> bool {
        matches!(self, Self::Iri | Self::Prefixed)
    }

    /// Whether a token of this kind can name a predicate.
    pub(super) fn is_name(self) -> bool {
        self == Self::Word || self.is_iri()
    }

    pub(super) fn starts_term(self) -> bool {
        self.is_name()
            || self.is_number()
            || matches!(self, Self::Variable | Self::Blank | Self::String | Self::LongString)
    }

    pub(super) fn opens_arguments(self) -> bool {
        matches!(self, Self::OpenParen | Self::OpenBracket)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) start: usize,
}

impl<'a> Token<'a> {
    /// The first token of `text` at or after the byte `offset`.
    pub(super) fn read(text: &'a str, offset: usize) -> Self {
        let mut lexer = Kind::lexer(&text[offset..]);
        let Some(outcome) = lexer.next() else {
            return Self { kind: Kind::End, text: "", start: text.len() };
        };
        let start = offset + lexer.span().start;
        match outcome {
            Ok(kind) => Self { kind, text: lexer.slice(), start },
            Err(()) => {
                let width = text[start..].chars().next().map_or(0, char::len_utf8);
                Self { kind: Kind::Unknown, text: &text[start..start + width], start }
            }
        }
    }

    /// Whether all of `text` is one token of this kind.
    pub(super) fn spells(text: &'a str, kind: Kind) -> bool {
        let token = Self::read(text, 0);
        token.kind == kind && token.text.len() == text.len()
    }

    pub(super) fn end(self) -> usize {
        self.start + self.text.len()
    }

    pub(super) fn span(self) -> Span {
        Span { start: self.start, end: self.end() }
    }

    pub(super) fn is_keyword(self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub(super) fn is_boolean(self) -> bool {
        matches!(self.text, "true" | "false")
    }

    /// Whether the token is a variable when it stands for a term.
    pub(super) fn is_variable(self) -> bool {
        self.kind == Kind::Variable
            || self.kind == Kind::Word
                && self.text.starts_with(|first: char| first == '_' || first.is_uppercase())
    }
}
