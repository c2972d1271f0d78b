//! What went wrong, and where.

use std::{fmt, io};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// The result of anything that reads input or writes output.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or stream could not be read or written.
    Io(io::ErrorKind),
    /// An input breaks the grammar of its format.
    Syntax,
    /// An input parses but has no meaning, as with an unsafe rule or a clash of arities.
    Invalid,
    /// An input uses a feature that foldlog does not have.
    Unsupported,
    /// A predicate or prefix is not known.
    UnknownName,
    /// An input exceeds a documented limit.
    Limit,
    /// A query was stopped through its [`Cancellation`](crate::Cancellation).
    Cancelled,
    /// A query ran for longer than it was allowed.
    TimedOut,
}

/// A place in an input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The path, or the name of an input given as text.
    pub file: String,
    /// The line, from 1.
    pub line: u64,
    /// The column in characters, from 1.
    pub column: u64,
    /// The text of the line, where it could be recovered.
    pub source_line: Option<String>,
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file: String = self.file.chars().map(printable).collect();
        write!(out, "{file}:{}:{}", self.line, self.column)
    }
}

/// A failure. It displays its cause, its place with the source line, and a suggested fix.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    location: Option<Location>,
    help: Option<String>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), location: None, help: None }))
    }

    /// `action` completes "cannot …", as in "read data.ttl".
    pub(crate) fn io(action: impl fmt::Display, cause: &io::Error) -> Self {
        Self::new(ErrorKind::Io(cause.kind()), format!("cannot {action}: {cause}"))
    }

    pub(crate) fn at(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The place in the input, if the cause has one.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// A suggested fix.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl From<foldlog_terms::LimitExceeded> for Error {
    #[cold]
    fn from(limit: foldlog_terms::LimitExceeded) -> Self {
        Self::new(ErrorKind::Limit, limit.to_string())
    }
}

impl From<foldlog_formats::Error> for Error {
    fn from(error: foldlog_formats::Error) -> Self {
        let kind = match error.kind() {
            foldlog_formats::ErrorKind::Io(kind) => ErrorKind::Io(kind),
            foldlog_formats::ErrorKind::Syntax => ErrorKind::Syntax,
            foldlog_formats::ErrorKind::Invalid => ErrorKind::Invalid,
            foldlog_formats::ErrorKind::Unsupported => ErrorKind::Unsupported,
            foldlog_formats::ErrorKind::Limit => ErrorKind::Limit,
        };
        Self(Box::new(Details {
            kind,
            message: error.message().to_owned(),
            location: error.location().cloned().map(Location::from),
            help: error.help().map(str::to_owned),
        }))
    }
}

impl From<foldlog_formats::Location> for Location {
    fn from(
        foldlog_formats::Location { file, line, column, source_line }: foldlog_formats::Location,
    ) -> Self {
        Self { file, line, column, source_line }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&printable_lines(self.message()))?;
        let mut details = Group::with_level(Level::ERROR);
        if let Some(location) = self.location() {
            let shown = location.source_line.as_ref().zip(u32::try_from(location.line).ok());
            // The renderer would count the column within the excerpt, so the place is written here.
            let gutter = shown.map_or(1, |(_, line)| line.to_string().len());
            write!(out, "\n{:gutter$}--> {location}", "")?;
            if let Some((text, line)) = shown {
                let (excerpt, at) = excerpt(text, location.column);
                let mark = AnnotationKind::Primary.span(at..at);
                details =
                    details.element(Snippet::source(excerpt).line_start(line as usize).annotation(mark));
            }
        }
        if let Some(help) = self.help() {
            details = details.element(Level::HELP.message(printable_lines(help)));
        }
        if details.is_empty() {
            return Ok(());
        }
        // Wide enough for an excerpt full of tabs, so that the renderer never clips it again.
        write!(out, "\n{}", Renderer::plain().term_width(8 * EXCERPT_CHARACTERS).render(&[details]))
    }
}

impl std::error::Error for Error {}

const EXCERPT_CHARACTERS: usize = 120;

/// The part of `line` around `column`, and the byte of it at which that column starts.
fn excerpt(line: &str, column: u64) -> (String, usize) {
    let line = line.trim_end_matches(['\r', '\n']);
    let length = line.chars().count();
    let marked = column.saturating_sub(1).min(length as u64) as usize;
    let first = marked.saturating_sub(EXCERPT_CHARACTERS / 2).min(length.saturating_sub(EXCERPT_CHARACTERS));
    let mut characters = line.chars().skip(first).take(EXCERPT_CHARACTERS).map(printable);
    let mut excerpt = String::from(if first > 0 { "..." } else { "" });
    excerpt.extend(characters.by_ref().take(marked - first));
    let at = excerpt.len();
    excerpt.extend(characters);
    if first + EXCERPT_CHARACTERS < length {
        excerpt.push_str("...");
    }
    (excerpt, at)
}

/// Errors quote their input, which must not be able to steer the terminal or reorder the text on it.
fn printable(character: char) -> char {
    let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if reorders || character.is_control() && character != '\t' {
        char::REPLACEMENT_CHARACTER
    } else {
        character
    }
}

fn printable_lines(text: &str) -> String {
    text.chars().map(|character| if character == '\n' { character } else { printable(character) }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error_at(line: u64, column: u64, source_line: Option<&str>) -> Error {
        let source_line = source_line.map(str::to_owned);
        Error::new(ErrorKind::Syntax, "cause").at(Location {
            file: "p.dlog".into(),
            line,
            column,
            source_line,
        })
    }

    /// The character above the caret, where each is one cell wide.
    fn marked(rendered: &str) -> Option<char> {
        let lines: Vec<_> = rendered.lines().collect();
        let caret = lines.iter().position(|line| line.ends_with('^'))?;
        lines[caret - 1].chars().nth(lines[caret].len() - 1)
    }

    #[test]
    fn shows_cause_place_line_and_fix() {
        let expected = "cause\n  --> p.dlog:12:6\n   |\n12 | edge(X) .\n   |      ^\n   |\n   = help: fix";
        assert_eq!(error_at(12, 6, Some("edge(X) .\r\n")).with_help("fix").to_string(), expected);
        assert_eq!(error_at(12, 6, None).to_string(), "cause\n --> p.dlog:12:6");
        assert_eq!(Error::new(ErrorKind::Limit, "cause").with_help("fix").to_string(), "cause\n = help: fix");
    }

    #[test]
    fn clips_a_long_line_around_the_column() {
        for before in [0, 59, 61, 50_000, 99_950, 100_000] {
            let line = format!("{}X{}", "é".repeat(before), "b".repeat(100_000 - before));
            let rendered = error_at(1, before as u64 + 1, Some(&line)).to_string();
            assert!(rendered.len() < 500, "{rendered}");
            assert!(rendered.contains(&format!("p.dlog:1:{}\n", before + 1)), "{rendered}");
            assert_eq!(marked(&rendered), Some('X'), "{rendered}");
        }
    }

    #[test]
    fn the_caret_allows_for_tabs() {
        assert_eq!(marked(&error_at(1, 4, Some("\ta\tX b")).to_string()), Some('X'));
    }

    #[test]
    fn any_place_in_any_line_renders() {
        let pieces = ["", "\t", " ", "日本", "e\u{301}", "👩\u{200d}🔬", "a\nb", "\r", "\0"];
        for text in
            pieces.iter().flat_map(|piece| [piece.to_string(), piece.repeat(300), piece.repeat(110) + "x"])
        {
            for line in [0, 1, u32::MAX.into(), u64::MAX] {
                for column in [0, 1, 2, 111, 299, 10_000, u64::MAX] {
                    let rendered = error_at(line, column, Some(&text)).to_string();
                    assert!(rendered.contains(&format!("p.dlog:{line}:{column}")), "{rendered}");
                }
            }
        }
    }

    #[test]
    fn control_characters_do_not_reach_the_terminal() {
        let text = "a\x1b[2J\x07\r\u{9b}\u{202e}b";
        let location = Location { file: text.into(), line: 1, column: 3, source_line: Some(text.into()) };
        let rendered = Error::new(ErrorKind::Syntax, text).at(location).with_help(text).to_string();
        assert_eq!(rendered.matches("a�[2J����b").count(), 4, "{rendered}");
    }
}
