use std::io::Write;

/// Writes a line to stderr. Unlike `eprintln!`, it does not panic if that is closed.
pub(crate) fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr().lock(), "{message}");
}

/// Writes a line to stdout. A reader that leaves early does not stop the measuring.
pub(crate) fn show(text: impl std::fmt::Display) {
    let _ = writeln!(std::io::stdout().lock(), "{text}");
}
