use std::path::PathBuf;
use std::{fmt, io};

/// Why a command stopped.
#[derive(Debug)]
pub(crate) enum Failure {
    Engine(foldlog::Error),
    /// The engine could not print.
    Print(foldlog::Error),
    Stdout(io::Error),
    OutputFile(PathBuf, io::Error),
    QueryFile(PathBuf, io::Error),
    Listen(String, io::Error),
}

impl Failure {
    /// A reader such as `head` has seen enough, which is no fault.
    pub(crate) fn is_closed_stdout(&self) -> bool {
        match self {
            Self::Print(error) => error.kind() == foldlog::ErrorKind::Io(io::ErrorKind::BrokenPipe),
            Self::Stdout(error) => error.kind() == io::ErrorKind::BrokenPipe,
            Self::Engine(_) | Self::OutputFile(..) | Self::QueryFile(..) | Self::Listen(..) => false,
        }
    }
}

impl From<foldlog::Error> for Failure {
    fn from(error: foldlog::Error) -> Self {
        Self::Engine(error)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Engine(error) | Self::Print(error) => error.fmt(out),
            Self::Stdout(cause) => write!(out, "cannot write the output: {cause}"),
            Self::Listen(address, cause) => write!(out, "cannot listen on {address}: {cause}"),
            Self::QueryFile(path, cause) => write!(out, "cannot read the query {}: {cause}", path.display()),
            Self::OutputFile(path, cause) => write!(out, "cannot write {}: {cause}", path.display()),
        }
    }
}
