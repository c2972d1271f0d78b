use std::str::FromStr;

use crate::Error;

/// A character encoding, parsed from a name such as `windows-1251`, `latin2`, `macintosh` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Encoding(pub(crate) super::read::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Ok(Self(name.parse()?))
    }
}
