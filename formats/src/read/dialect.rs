//! What the user has said about how files are written. Whatever is left open is detected.

use std::str::FromStr;

use crate::{Error, ErrorKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(super) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        encoding_rs::Encoding::for_label_no_replacement(name.as_bytes()).map(Self).ok_or_else(|| {
            Error::new(ErrorKind::Invalid, format!("the encoding {name} is not known")).with_help(
                "use a name from the WHATWG Encoding Standard, such as windows-1252, latin2, macintosh, \
                 shift_jis or utf-16le",
            )
        })
    }
}

/// What stands between the cells of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Separator {
    /// A tab.
    Tab,
    /// `,`
    Comma,
    /// `;`
    Semicolon,
    /// `|`
    Pipe,
    /// `:`
    Colon,
    /// A run of spaces.
    Space,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    /// Of files that have no mark and are not UTF-8.
    pub encoding: Option<Encoding>,
    pub header: Option<bool>,
    pub separator: Option<Separator>,
    pub decimal_comma: Option<bool>,
    pub skip_rows: usize,
    pub skip_last_rows: usize,
    /// Whether RDF must follow the grammar of its extension to the letter.
    pub is_strict: bool,
}
