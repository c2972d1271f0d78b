//! Finds the token that the parser stumbled over, and says why.
//!
//! The parser reports the furthest character that it looked at. It reads a whole keyword's length
//! before it compares, so that character can lie several tokens on, and hide the real cause.

use spargebra::SparqlParser;

use super::lexer::Kind;
use super::screen::Placed;
use super::spelling::Spelling;
use crate::syntax::{Source, Span};
use crate::{Error, ErrorKind};

/// Longer than any keyword, so that looking for one never reaches the next token.
const WIDE_GAP: &str = "                ";
const LONGEST_QUOTE: usize = 40;

/// The parser's words for what is wrong with the token that it has just read, and ours.
const TOKEN_FAULTS: [(&str, &str); 4] = [
    ("IRI parsing failed", "this is not a valid IRI"),
    ("IRIs are only allowed", "an IRI has an invalid escape"),
    ("Prefix not found", "this prefix is used before it is declared"),
    ("language tag parsing failed", "this is not a valid language tag"),
];

/// Likewise for the group or query that ends here.
const GROUP_FAULTS: [(&str, &str); 9] = [
    ("a variable that is unbound", "a variable is selected, but neither grouped by nor aggregated"),
    ("SELECT overrides", "SELECT assigns to a variable that is already bound"),
    ("BIND is overriding", "a BIND in this group assigns to a variable that is already bound"),
    ("Duplicated variable name", "a variable is selected twice"),
    ("SELECT * is not authorized", "a query with groups must list what it selects"),
    ("Repeated variables", "VALUES names a variable twice"),
    ("VALUES clause rows", "a row of VALUES has the wrong length; write UNDEF for a missing value"),
    ("Unexpected aggregate", "an aggregate can stand only in SELECT, HAVING or ORDER BY"),
    ("Double negation", "write `!(!…)` for a double negation"),
];

pub(super) fn diagnose(source: Source<'_>, tokens: &[Placed<'_>], parser: &SparqlParser) -> Error {
    let complaint = |spelling: &Spelling| {
        parser.clone().parse_query(&spelling.text).err().map(|error| error.to_string()).unwrap_or_default()
    };
    let fault_after = |length: usize, faults: &[(&str, &'static str)]| {
        let complaint = complaint(&Spelling::new(&tokens[..length], " "));
        faults.iter().find(|(theirs, _)| complaint.contains(theirs)).map(|&(_, ours)| ours)
    };
    let wide = Spelling::new(tokens, WIDE_GAP);
    let found = line_and_column(&complaint(&wide)).and_then(|(line, column)| wide.token_at(line, column));
    let index = found.or(tokens.len().checked_sub(1));
    let Some((index, token)) = index.map(|index| (index, tokens[index].token)) else {
        let error = Error::new(ErrorKind::Syntax, "the query is empty");
        return error.at(source.locate(Span { start: 0, end: 0 }));
    };
    let group_fault = || {
        let ends_group = found.is_none() || token.kind == Kind::Close;
        ends_group
            .then(|| fault_after(index + 1, &GROUP_FAULTS).or_else(|| fault_after(index, &GROUP_FAULTS)))?
    };
    let error = if let Some(cause) = fault_after(index + 1, &TOKEN_FAULTS) {
        Error::new(ErrorKind::Syntax, cause)
    } else if let Some(cause) = group_fault() {
        Error::new(ErrorKind::Invalid, cause)
    } else {
        let quoted: String = token.text.chars().take(LONGEST_QUOTE).collect();
        let message = match found {
            Some(_) => format!("unexpected `{quoted}`"),
            None => format!("the query ends unexpectedly with `{quoted}`"),
        };
        match hint(&tokens[..=index]) {
            Some(hint) => Error::new(ErrorKind::Syntax, message).with_help(hint),
            None => Error::new(ErrorKind::Syntax, message),
        }
    };
    error.at(source.locate(token.span()))
}

/// Reads the start of "error at 1:7: expected …".
fn line_and_column(complaint: &str) -> Option<(usize, usize)> {
    let mut fields = complaint.strip_prefix("error at ")?.split(':');
    Some((fields.next()?.parse().ok()?, fields.next()?.parse().ok()?))
}

/// A likely fix, if the last of `tokens` is unexpected.
fn hint(tokens: &[Placed<'_>]) -> Option<&'static str> {
    match tokens {
        [_] => Some("a query starts with PREFIX, SELECT, ASK, CONSTRUCT or DESCRIBE"),
        [earlier @ .., last]
            if last.token.kind == Kind::Blank
                && earlier.iter().any(|other| other.token.text == last.token.text) =>
        {
            Some("a blank node label cannot be shared by two groups; use a variable")
        }
        [.., before, last] if before.token.is("SELECT") && last.token.kind == Kind::Word => {
            Some("an expression is selected as in `SELECT (COUNT(*) AS ?n)`")
        }
        [.., before, last] if before.token.is_term() && last.token.is_term() && !last.is_in_parentheses => {
            Some("a triple pattern has three terms, and `.` stands between two patterns")
        }
        _ => None,
    }
}
