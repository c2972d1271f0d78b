//! What went wrong, and where.

use std::{fmt, io};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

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
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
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

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut report = Group::with_title(Level::ERROR.no_name().primary_title(self.message()));
        if let Some(Location { file, line, column, source_line }) = self.location() {
            let (line, column) = (*line as usize, *column as usize);
            report = match source_line {
                Some(text) => {
                    let start =
                        text.char_indices().nth(column.saturating_sub(1)).map_or(text.len(), |at| at.0);
                    let mark = AnnotationKind::Primary.span(start..start);
                    report.element(Snippet::source(text).line_start(line).path(file).annotation(mark))
                }
                None => report.element(Origin::path(file).line(line).char_column(column)),
            };
        }
        if let Some(help) = self.help() {
            report = report.element(Level::HELP.message(help));
        }
        out.write_str(&Renderer::plain().render(&[report]))
    }
}

impl std::error::Error for Error {}
