//! Refuses a query that is too large, too deep or not allowed, before the recursive parser sees it.

use foldhash::HashSet;

use super::lexer::{Kind, Lexer, Token};
use crate::maxima::{MAX_QUERY_BYTES, MAX_QUERY_NESTING, MAX_QUERY_PARTS, MAX_QUERY_VARIABLES};
use crate::syntax::{Source, Span};
use crate::{Error, ErrorKind, Result};

/// The tokens that the parser may have to read again. It takes about a second over them.
const MOST_REREADING: u64 = 1 << 21;
/// The parser copies a prefix or a subject for each use. This bounds the longest token times the count.
const MOST_COPIED_BYTES: usize = 1 << 29;

pub(super) struct Screened<'a> {
    pub(super) tokens: Vec<Placed<'a>>,
    /// At least the depth of any tree that is made of the query, in nodes of an operator or a pattern.
    pub(super) parts: usize,
    /// Without their sigils, in order of appearance.
    pub(super) variables: Vec<&'a str>,
}

#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub(super) token: Token<'a>,
    /// Whether the innermost open bracket is a round one.
    pub(super) is_in_parentheses: bool,
}

struct Bracket<'a> {
    token: Token<'a>,
    /// The most times that the parser reads what is inside.
    readings: u64,
    /// Whether it is, or lies in, the rows of `VALUES`.
    is_data: bool,
}

struct Screen<'a> {
    source: Source<'a>,
    screened: Screened<'a>,
    open: Vec<Bracket<'a>>,
    named: HashSet<&'a str>,
    awaits_data: bool,
    rereading: u64,
    longest: usize,
}

pub(super) fn screen(source: Source<'_>) -> Result<Screened<'_>> {
    if source.text.len() > MAX_QUERY_BYTES {
        let message =
            format!("{} has {} bytes, and the limit is {MAX_QUERY_BYTES}", source.name, source.text.len());
        return Err(Error::new(ErrorKind::Limit, message).with_help("load long lists of values as data"));
    }
    let mut screen = Screen {
        source,
        screened: Screened { tokens: Vec::new(), parts: 0, variables: Vec::new() },
        open: Vec::new(),
        named: HashSet::default(),
        awaits_data: false,
        rereading: 0,
        longest: 0,
    };
    let mut lexer = Lexer::new(source.text);
    let broken = |(span, cause): (Span, &str)| Error::new(ErrorKind::Syntax, cause).at(source.locate(span));
    while let Some(token) = lexer.next(screen.may_compare()).map_err(broken)? {
        screen.take(token).map_err(|error| error.at(source.locate(token.span())))?;
    }
    match screen.open.pop() {
        Some(Bracket { token, .. }) => {
            Err(broken((token.span(), &format!("this `{}` is never closed", token.text))))
        }
        None => Ok(screen.screened),
    }
}

impl<'a> Screen<'a> {
    /// The token that stands `distance` before the next one.
    fn back(&self, distance: usize) -> Option<Token<'a>> {
        self.screened.tokens.iter().nth_back(distance - 1).map(|placed| placed.token)
    }

    fn is_in_parentheses(&self) -> bool {
        self.open.last().is_some_and(|bracket| bracket.token.is("("))
    }

    fn is_in_data(&self) -> bool {
        self.open.last().is_some_and(|bracket| bracket.is_data)
    }

    fn may_compare(&self) -> bool {
        let follows_operand = self.back(1).is_some_and(|last| last.is_term() || last.kind == Kind::Close);
        follows_operand && self.is_in_parentheses() && !self.is_in_data()
    }

    fn take(&mut self, token: Token<'a>) -> Result<()> {
        let is_in_parentheses = self.is_in_parentheses();
        self.measure(token)?;
        match token.kind {
            Kind::Word => {
                refuse_keyword(token)?;
                self.awaits_data = token.is("VALUES");
            }
            Kind::Variable if self.named.insert(&token.text[1..]) => {
                self.screened.variables.push(&token.text[1..]);
                within(self.named.len(), MAX_QUERY_VARIABLES, "variables")?;
            }
            Kind::Open => {
                let is_data = self.is_in_data() || (token.is("{") && std::mem::take(&mut self.awaits_data));
                let readings =
                    self.open.last().map_or(1, |outer| outer.readings).saturating_mul(self.readings());
                self.open.push(Bracket { token, readings, is_data });
                within(self.open.len(), MAX_QUERY_NESTING, "levels of brackets")?;
            }
            Kind::Close => self.close(token)?,
            _ => {}
        }
        self.screened.tokens.push(Placed { token, is_in_parentheses });
        Ok(())
    }

    fn close(&mut self, token: Token<'a>) -> Result<()> {
        let message = match self.open.pop().map(|bracket| bracket.token) {
            Some(open) if matches!((open.text, token.text), ("(", ")") | ("[", "]") | ("{", "}")) => {
                return Ok(());
            }
            Some(open) => {
                let place = self.source.locate(open.span());
                format!(
                    "`{}` does not close the `{}` at {}:{}",
                    token.text, open.text, place.line, place.column
                )
            }
            None => format!("`{}` closes nothing", token.text),
        };
        Err(Error::new(ErrorKind::Syntax, message))
    }

    fn measure(&mut self, token: Token<'a>) -> Result<()> {
        self.screened.parts += match token.kind {
            _ if self.is_in_data() => 0,
            Kind::Symbol if token.is("^^") || (token.is(",") && self.is_in_parentheses()) => 0,
            Kind::Word | Kind::Symbol | Kind::Open => 1,
            Kind::Number => usize::from(token.text.starts_with(['+', '-'])),
            // The parser may read the start of a prefix as a keyword, and the rest as subtractions.
            Kind::Prefixed => token.text.split(':').next().map_or(0, |prefix| prefix.matches('-').count()),
            _ => 0,
        };
        within(self.screened.parts, MAX_QUERY_PARTS, "keywords, operators and patterns")?;

        self.longest = self.longest.max(token.text.len());
        if self.longest.saturating_mul(self.screened.tokens.len()) > MOST_COPIED_BYTES {
            let message = format!("the query is too long for one that has a term of {} bytes", self.longest);
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let again = self.open.last().map_or(0, |bracket| bracket.readings - 1);
        self.rereading =
            self.rereading.saturating_add(again.saturating_mul(1 + token.text.len() as u64 / 32));
        if self.rereading > MOST_REREADING {
            return Err(Error::new(ErrorKind::Limit, "negations and calls are nested too deeply to parse")
                .with_help("name the inner results with BIND"));
        }
        Ok(())
    }

    /// How often the parser may read the bracket that opens next. It backtracks without a memo.
    fn readings(&self) -> u64 {
        const OVERLOADED: [&str; 5] = ["REGEX", "REPLACE", "SUBSTR", "GROUP_CONCAT", "EXISTS"];
        let is_overloaded = self.back(1).is_some_and(|last| match last.kind {
            Kind::Word => OVERLOADED.iter().any(|name| last.text.to_ascii_uppercase().ends_with(name)),
            kind => matches!(kind, Kind::Iri | Kind::Prefixed),
        });
        let is_name = |token: &Token<'_>| matches!(token.kind, Kind::Word | Kind::Iri | Kind::Prefixed);
        let before_name = (1..=3).filter_map(|distance| self.back(distance)).find(|token| !is_name(token));
        let is_negated = before_name.is_some_and(|token| token.is("!"));
        if self.is_in_data() { 1 } else { 1 << (u32::from(is_overloaded) + u32::from(is_negated)) }
    }
}

fn within(count: usize, limit: usize, things: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    Err(Error::new(ErrorKind::Limit, format!("the query has more than the limit of {limit} {things}")))
}

fn refuse_keyword(word: Token<'_>) -> Result<()> {
    const UPDATES: [&str; 10] =
        ["INSERT", "DELETE", "LOAD", "CLEAR", "DROP", "CREATE", "COPY", "MOVE", "ADD", "WITH"];
    let (message, help) = if word.is("SERVICE") {
        ("SERVICE is refused: foldlog never opens a connection", "download the data, and give it as an input")
    } else if UPDATES.iter().any(|update| word.is(update)) {
        ("SPARQL Update is not supported", "a query starts with SELECT, ASK, CONSTRUCT or DESCRIBE")
    } else {
        return Ok(());
    };
    Err(Error::new(ErrorKind::Unsupported, message).with_help(help))
}
