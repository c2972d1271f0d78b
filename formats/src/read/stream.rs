//! A stream of text, and the ways in which it can fail.

use std::io::{self, Read};
use std::{error, fmt};

use crate::{Error, ErrorKind};

pub(super) type Stream<'a> = Box<dyn Read + 'a>;

/// Why bytes are no text. It travels inside an [`io::Error`].
#[derive(Debug)]
pub(super) struct Undecodable {
    message: String,
    help: &'static str,
}

impl Undecodable {
    pub(super) fn error(message: String, help: &'static str) -> io::Error {
        io::Error::new(io::ErrorKind::InvalidData, Self { message, help })
    }
}

impl fmt::Display for Undecodable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl error::Error for Undecodable {}

pub(super) fn unreadable(file: &str, cause: &io::Error) -> Error {
    if let Some(cause) = cause.get_ref().and_then(|cause| cause.downcast_ref::<Undecodable>()) {
        return Error::new(ErrorKind::Syntax, format!("cannot read {file}: {cause}")).with_help(cause.help);
    }
    let error = Error::io(format_args!("read {file}"), cause);
    match cause.kind() {
        io::ErrorKind::UnexpectedEof => error.with_help("the archive is cut short; fetch or pack it again"),
        _ => error,
    }
}
